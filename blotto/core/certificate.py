"""What the checker reports.

A player's *regret* is what a best response earns more than their strategy, and the *gap* is the sum
of the two regrets. Printed chances may be slightly off. A player's *sure gain* is what a deviation
gains even when those errors are least favourable to it, and the *sure gap* is the sum of the two.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from blotto.core.errors import InputError
from blotto.core.interval import Interval
from blotto.core.model import Allocation


@dataclass(frozen=True)
class Response:
    """A best response: an allocation that earns the most against a fixed opponent.

    Attributes
    ----------
    allocation : tuple of int
        The amount on each battlefield.
    payoff : Fraction
        Its expected payoff, net of costs.

    Examples
    --------
    >>> import blotto
    >>> blotto.best_response(blotto.Game(2, 2, 1), {(1, 0): 1}).payoff
    Fraction(1, 1)
    """

    allocation: Allocation
    payoff: Fraction


@dataclass(frozen=True)
class Deviation:
    """An allocation, and the least that a player gains by it if the chances are slightly off."""

    allocation: Allocation
    gain: Fraction


@dataclass(frozen=True)
class Outcome:
    """What one player can expect when both play their strategies, in the game with costs.

    Attributes
    ----------
    payoff : Fraction
        The expected winnings, less the expected cost.
    resources : Fraction
        The expected total that the player obtains.
    cost : Fraction
        The expected sum of all the player's costs.
    best_response : Response
        The player's best allocation against the opponent's strategy.

    Examples
    --------
    >>> import blotto
    >>> outcome = blotto.verify(blotto.Game(1, 2, 1), {(1,): 1}, {(1,): 1}).a
    >>> print(outcome.payoff, outcome.regret, outcome.best_response.allocation)
    0 1 (2,)
    """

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
    """The checker's findings on a pair of strategies. It is true when they are an equilibrium.

    Attributes
    ----------
    value : Interval or None
        Proved bounds on A's value in the equivalent zero-sum game, if there is such a game.
    a, b : Outcome
        Each player's payoff, cost and best response.
    allowed_gap : Fraction
        What the tolerance comes to in this game's payoffs.
    deviations : tuple or None
        Where the gap alone did not decide, each player's best sure deviation: an `allocation`, and
        the least that it can `gain` if the chances are slightly off.

    Examples
    --------
    >>> import blotto
    >>> certificate = blotto.verify(blotto.Game(1, 2, 1), {(2,): 1}, {(1,): 1})
    >>> print(certificate.equilibrium, certificate.gap, certificate.value)
    True 0 1
    """

    value: Interval | None
    a: Outcome
    b: Outcome
    allowed_gap: Fraction
    deviations: tuple[Deviation, Deviation] | None = None

    @property
    def known_value(self) -> Interval:
        """The bounds on the value. It raises `InputError` if the game has none."""
        if self.value is None:
            raise InputError("the game is not strategically zero-sum, so it has no value")
        return self.value

    @property
    def gap(self) -> Fraction:
        """The sum of the two regrets. In the paper's form it is the width of `value`."""
        return self.a.regret + self.b.regret

    @property
    def sure_gap(self) -> Fraction | None:
        """The sum of the two players' sure gains, or None where the gap alone decided."""
        return self.deviations and self.deviations[0].gain + self.deviations[1].gain

    @property
    def exact(self) -> bool:
        """Whether neither player has any regret at all."""
        return self.gap == 0

    @property
    def equilibrium(self) -> bool:
        """Whether the gap, or else the sure gap, is within the tolerance."""
        return (self.gap if self.sure_gap is None else self.sure_gap) <= self.allowed_gap

    def __bool__(self) -> bool:
        """Say whether the pair is an equilibrium, within the tolerance."""
        return self.equilibrium
