"""Everything that an answer states beside its strategies, held against the checker's certificate.

That is the value, the *gap*, which is the sum of the two regrets, a claim to be exact, and each
player's *figures*: payoff, regret, cost and expected resources. The *certificate* has their true
values. The game's *scale* is the size of its ordinary payoffs.

A solution file is *strict*: it must be right to the last digit. In any other answer a figure may be
off by the gap that the tolerance allows, by its own printed precision, and by what the doubt in the
chances can move it by. A chance's *doubt* is how far printing and floats may have moved it, and a
chance that is no greater than its printed precision is *noise*.
"""

from __future__ import annotations

import decimal
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property

from blotto.answers.answer import Answer
from blotto.answers.conventions import CONVENTIONS, as_sum
from blotto.answers.figure_doubts import figure_range
from blotto.answers.noise import precision_of
from blotto.answers.probabilities import FLOAT_NOISE, SIXTH_DECIMAL
from blotto.answers.verdict import would_pass_at
from blotto.core.certificate import Certificate
from blotto.core.interval import Interval
from blotto.core.model import PLAYERS, A, B
from blotto.core.rationals import show, show_decimal
from blotto.core.sure_gap import Play, with_sure_gap
from blotto.core.tolerance import Tolerance, scale_of
from blotto.display import show_apart
from blotto.games.game import Game
from blotto.results.solution import certify

_FLOAT_PRECISION = Fraction(1, 10**14)  # the share of a figure that floats may have lost
_MOST_PRINTING = Fraction(1, 10**3)  # of the scale: the most that printing may take from a figure
_MOST_NOISE = Fraction(1, 10**4)  # of the scale: the most that noise may move a stated value


class Statements:
    """The check of an answer's value and figures. `found` is the certificate of its `plays`.

    `plays` has A's strategy and B's, each with its doubts. If the answer leaves a player out, an
    equilibrium strategy stands in. Each method named `_of_…` yields a message for each fault.

    A value is stated in a *convention*, `answer.value_as`: as the "sum" over the battlefields, as a
    "mean" per unit of weight, as "wins", or as their "share". `as_sum` converts it to the first,
    in which the proved bounds are.
    """

    def __init__(
        self,
        game: Game,
        answer: Answer,
        tolerance: Tolerance,
        found: Certificate,
        plays: Sequence[Play],
    ) -> None:
        self._game, self._model, self._answer = game, game.model, answer
        self._tolerance, self._found, self._plays = tolerance, found, plays
        self._gives_both = len(answer.strategies) == 2
        self._strict = answer.strict and self._gives_both
        self._scale = scale_of(game.model)

    def faults(self, value: Interval | None) -> Iterator[str]:
        """Describe each false statement. `value` holds proved bounds on the game's value."""
        answer = self._answer
        if answer.value is not None:
            yield from self._of_value(answer.value, value)
        for (player, key), stated in answer.figures.items():
            yield from self._of_figure(player, key, stated)
        if answer.gap is not None and not answer.strategies:
            yield "a gap is stated, but no play that could have it; give the strategies, or drop it"
        elif answer.gap is not None:
            yield from self._of_regret("the gap", answer.gap, A, B)
        if answer.exact:
            yield from self._of_exactness(value)

    def _of_exactness(self, value: Interval | None) -> Iterator[str]:
        """Check a claim to be exact, which is made of the play, or else of the value.

        Floats cannot hold an exact equilibrium, so their noise is allowed.
        """
        answer, gap = self._answer, self._found.gap
        noise = Fraction(0) if answer.strict else self._scale * FLOAT_NOISE
        if answer.strategies:
            if gap > noise:
                yield f"it is stated to be exact, but the gap is {show(gap)}"
        elif answer.value is not None and value is not None:
            miss = _miss(as_sum(answer.value, answer.value_as, self._model), value)
            if miss > noise:
                yield f"it is stated to be exact, but the value is off by {show(miss, 2)}"

    def _of_value(self, stated: Interval, value: Interval | None) -> Iterator[str]:
        """Check a stated value against the proved bounds, which are None if the game has no value.

        A strict answer's sum must equal the bounds. Any other must lie within them, or nearly.
        """
        convention = self._answer.value_as
        if value is None:
            yield f"the stated value is {stated}, but the game is not zero-sum and has none"
        elif self._strict and convention == "sum":
            if stated != value:
                miss = max(abs(stated.lower - value.lower), abs(stated.upper - value.upper))
                yield (
                    f"the stated value is {stated}, but the proof gives {value} "
                    f"(off by {show(miss, 2)})"
                )
        elif not self._fits(stated, convention, value := self._without_noise(value)):
            claim = as_sum(stated, convention, self._model)
            converted = f", which is {claim} as a sum" * (claim != stated)
            miss = _miss(claim, value)
            yield (
                f"the stated value is {stated}{converted}, but the game's value is {value}: off by "
                f"{show(miss, 2)}, and {would_pass_at(miss, self._found.allowed_gap, self._scale)}"
                + self._likely_slip(stated, value)
            )

    def _without_noise(self, value: Interval) -> Interval:
        """Narrow the bounds on the value, by taking them from the strategies without their noise.

        A tiny chance of a huge penalty makes the bounds wide. A solver may have computed its value
        from the noisy strategies, so up to 1e-4 of the scale stays on each side.

        A play's `kept` is its strategy without the noise. The bounds are left as they are if the
        gap alone passed the play, which is when the certificate has no `deviations`.
        """
        a, b = self._plays
        if not self._found.deviations or (a.kept, b.kept) == (a.strategy, b.strategy):
            return value
        narrow = certify(self._game, a.kept, b.kept, Fraction(0)).known_value
        noise = self._scale * _MOST_NOISE
        return Interval(
            max(value.lower, narrow.lower - noise), min(value.upper, narrow.upper + noise)
        )

    def _fits(self, stated: Interval, convention: str, value: Interval) -> bool:
        """Say whether both ends of a stated value lie within the proved bounds, or nearly."""
        claim = as_sum(stated, convention, self._model)
        slack = max(self._slack(end) for end in (stated.lower, stated.upper))
        return _miss(claim, value) <= slack

    def _likely_slip(self, stated: Interval, value: Interval) -> str:
        """Suggest, as the end of a message, what a wrong value may be, such as B's value."""
        chosen, of_b = self._answer.value_as, Interval(-value.upper, -value.lower)
        if self._fits(stated, chosen, of_b):
            return ". That is B's value; state A's"
        for name, meaning in CONVENTIONS.items():
            if self._fits(stated, name, value):
                return f". It is right as {meaning}: use --value-as {name}"
        payoff = self._found.a.payoff
        if self._gives_both and self._fits(stated, chosen, Interval(payoff, payoff)):
            return ". That is A's payoff; the value also counts what B pays"
        return ""

    def _of_figure(self, player: int, key: str, stated: Fraction) -> Iterator[str]:
        """Check a player's stated "payoff", "regret", "resources" or "cost".

        Unless the answer is strict or claims to be exact, a figure other than a regret may also be
        off by the most that the doubts in the chances can move it.
        """
        what = f"{PLAYERS[player]}'s {key}"
        if not self._gives_both and not self._is_known_alone(player, key):
            yield (
                f"{what} is stated, but cannot be checked without {PLAYERS[1 - player]}'s "
                "strategy; give that, or drop the figure"
            )
        elif key == "regret":
            yield from self._of_regret(what, stated, player)
        else:
            actual = getattr((self._found.a, self._found.b)[player], key)
            budget = Fraction(max(1, self._model.sides[player].most))
            slack = self._slack(stated, budget if key == "resources" else None)
            if abs(stated - actual) > slack and not (self._strict or self._answer.exact):
                possible = figure_range(self._model, player, key, self._plays)
                slack += max(possible.upper - actual, actual - possible.lower)
            yield from _unless_near(what, stated, actual, slack)

    def _of_regret(self, what: str, stated: Fraction, *players: int) -> Iterator[str]:
        """Check a stated sum of the players' regrets, which the message calls `what`.

        Unless the answer is strict, the slack grows by the difference between the true sum and what
        the players gain for sure, since the doubts in the chances may explain that much.
        """
        actual = sum(((self._found.a, self._found.b)[p].regret for p in players), Fraction(0))
        slack = self._slack(stated)
        if abs(stated - actual) > slack and not self._strict:
            slack += abs(actual - sum(self._sure_gains[player] for player in players))
        yield from _unless_near(what, stated, actual, slack)

    @cached_property
    def _sure_gains(self) -> list[Fraction]:
        """The least that each player's best deviation gains, over all chances within doubt."""
        found = self._found
        found = found if found.deviations else with_sure_gap(self._model, found, *self._plays)
        return [deviation.gain for deviation in found.deviations or ()]

    def _is_known_alone(self, player: int, key: str) -> bool:
        """Say whether a figure is the same against every equilibrium strategy of the opponent.

        Resources and a regret count as known. A cost is known if it depends only on the player's
        own amounts. A payoff is known if B loses what A wins, each pays for their own allocation
        alone (the model is `opposed`), and the opponent's cost is constant.
        """
        model = self._model
        if key == "payoff":
            costs_vary = any(table.span for table in model.cost_tables(1 - player))
            return model.opposed and not costs_vary and not model.sides[1 - player].linked_cost
        return key != "cost" or model.pays_alone(player)

    def _slack(self, stated: Fraction, budget: Fraction | None = None) -> Fraction:
        """Return how far a stated figure may be off, before any doubt in the chances is counted.

        That is 0 in a strict answer whose convention is "sum". Otherwise it is the allowed gap,
        plus what floats may have lost. At a tolerance of 1e-6 or more, it is at least the figure's
        printed precision, up to a thousandth of the scale. An amount of resources is no payoff, so
        for that the `budget` takes the place of the scale.
        """
        relative = self._tolerance.relative
        if self._strict and self._answer.value_as == "sum":
            return Fraction(0)
        slack = relative * budget if budget else self._found.allowed_gap
        slack += abs(stated) * min(relative, _FLOAT_PRECISION)
        if relative >= SIXTH_DECIMAL:
            printing = min(precision_of(stated), (budget or self._scale) * _MOST_PRINTING)
            return max(slack, printing)
        return slack


def _unless_near(what: str, stated: Fraction, actual: Fraction, slack: Fraction) -> Iterator[str]:
    """Describe the fault, if a stated figure is further from the actual one than the slack."""
    if (miss := abs(stated - actual)) > slack:
        yield (
            f"{what} is stated as {show_apart(stated, actual)}, but is {show(actual)} (off by "
            f"{show(miss, 2)}, where {show_decimal(slack, 2, decimal.ROUND_FLOOR)} is allowed)"
        )


def _miss(claim: Interval, value: Interval) -> Fraction:
    """Return how far an end of the claim lies outside the value's bounds, or past its other end."""
    return max(
        value.lower - claim.lower, claim.upper - value.upper, claim.lower - claim.upper, Fraction(0)
    )
