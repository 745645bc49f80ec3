"""What the checker reports."""

from __future__ import annotations

import decimal
from dataclasses import dataclass
from fractions import Fraction

from blotto.core.errors import InputError, located
from blotto.core.model import Allocation
from blotto.core.rationals import Number, show, show_decimal, to_fraction

SOLVE_TOLERANCE = 1e-9
VERIFY_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Interval:
    """Proved bounds on a number. `float()` gives the middle; `in` tests a candidate."""

    lower: Fraction
    upper: Fraction

    def __contains__(self, value: Fraction | float) -> bool:
        return self.lower <= value <= self.upper

    def __float__(self) -> float:
        return float((self.lower + self.upper) / 2)

    def __str__(self) -> str:
        if self.lower == self.upper:
            return show(self.lower, 12)
        lower = show_decimal(self.lower, 12, decimal.ROUND_FLOOR)
        return f"{lower} to {show_decimal(self.upper, 12, decimal.ROUND_CEILING)}"


@dataclass(frozen=True)
class Response:
    """A best allocation against a fixed opponent, and its expected payoff net of costs."""

    allocation: Allocation
    payoff: Fraction


@dataclass(frozen=True)
class Outcome:
    """One player's expected payoff, resources and cost in the game with costs."""

    payoff: Fraction
    resources: Fraction
    cost: Fraction
    best_response: Response

    @property
    def regret(self) -> Fraction:
        """What the player would gain by switching to the best response."""
        return self.best_response.payoff - self.payoff


@dataclass(frozen=True)
class Certificate:
    """The checker's findings on a pair of strategies. It is true when they are an equilibrium."""

    value: Interval  # A's value in the equivalent zero-sum game
    a: Outcome
    b: Outcome
    allowed_gap: Fraction  # the tolerance times the summed spans of the weighted valuations

    @property
    def gap(self) -> Fraction:
        """The width of `value`, which is the sum of the two regrets."""
        return self.value.upper - self.value.lower

    @property
    def exact(self) -> bool:
        """Whether neither player has any regret at all."""
        return self.gap == 0

    @property
    def equilibrium(self) -> bool:
        """Whether the gap is within the tolerance."""
        return self.gap <= self.allowed_gap

    def __bool__(self) -> bool:
        return self.equilibrium


def to_tolerance(value: Number) -> Fraction:
    """`value` as an exact tolerance."""
    with located("tolerance"):
        tolerance = to_fraction(value)
        if tolerance < 0:
            raise InputError("is negative; give 0 or more, such as 1e-9")
    return tolerance
