"""What the checker reports."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from blotto.core.errors import InputError
from blotto.core.interval import Interval
from blotto.core.model import Allocation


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

    value: Interval | None  # A's value in the equivalent zero-sum game, if there is one
    a: Outcome
    b: Outcome
    allowed_gap: Fraction  # what the tolerance comes to in this game

    @property
    def known_value(self) -> Interval:
        """`value`, for a caller that needs one."""
        if self.value is None:
            raise InputError("the game is not strategically zero-sum, so it has no value")
        return self.value

    @property
    def gap(self) -> Fraction:
        """The sum of the two regrets. In the paper's form it is the width of `value`."""
        return self.a.regret + self.b.regret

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
