"""Everything that an answer states beside its play, held against the checker's certificate.

A solution file must be right to the last digit. Any other answer has the slack of the tolerance,
or of what six printed decimals cannot hold.
"""

from __future__ import annotations

import decimal
from collections.abc import Iterator, Sequence
from fractions import Fraction

from blotto.answers.answer import Answer
from blotto.answers.blurred_figures import blurred_range
from blotto.answers.conventions import CONVENTIONS, as_sum
from blotto.answers.probabilities import DUST, MOST_ROUNDED_ROWS, NOISE, last_digit
from blotto.core.certificate import Certificate
from blotto.core.interval import Interval
from blotto.core.model import PLAYERS, Model
from blotto.core.rationals import show, show_decimal
from blotto.core.strategy import Strategy
from blotto.core.tolerance import Tolerance, scale_of

_FLOAT = Fraction(1, 10**14)  # of a number, what a float cannot hold
_MOST_PRINTED = Fraction(1, 10**3)  # of the scale, what printing may take from a figure
_MOST_DUST = Fraction(1, 10**4)  # of the scale, how far dust may have moved a stated value


def forgives_noise(tolerance: Tolerance) -> bool:
    """Whoever asks for less than the default tolerance gets the numbers judged as they stand."""
    return tolerance.relative >= NOISE


def would_pass_at(miss: Fraction, allowed: Fraction, scale: Fraction) -> str:
    """The end of a failure's message."""
    relative, absolute = (show_decimal(x, 2, decimal.ROUND_CEILING) for x in (miss / scale, miss))
    return (
        f"the tolerance allows {show_decimal(allowed, 2, decimal.ROUND_FLOOR)}; it would pass at "
        f"--tolerance {relative}, or --absolute-tolerance {absolute}"
    )


class Statements:
    """`found` is for the play that is judged, and `as_given` for that before any adjustment."""

    def __init__(
        self,
        model: Model,
        answer: Answer,
        tolerance: Tolerance,
        found: Certificate,
        as_given: Certificate,
    ) -> None:
        self._model, self._answer, self._tolerance = model, answer, tolerance
        self._found, self._as_given = found, as_given
        self._both = len(answer.strategies) == 2
        self._strict = answer.strict and self._both
        self._scale = scale_of(model)

    def faults(self, value: Interval | None) -> Iterator[str]:
        """`value` bounds the game's own."""
        answer, gap = self._answer, self._as_given.gap
        if answer.value is not None:
            yield from self._of_value(answer.value, value)
        for (player, key), stated in answer.figures.items():
            yield from self._of_figure(player, key, stated)
        if answer.gap is not None and not answer.strategies:
            yield "a gap is stated, but no play that could have it; give the strategies, or drop it"
        elif answer.gap is not None:
            gaps = gap, self._found.gap
            yield from self._unless_near("the gap", answer.gap, gaps, self._slack(answer.gap))
        if answer.exact:
            yield from self._of_exactness(value)

    def _of_exactness(self, value: Interval | None) -> Iterator[str]:
        """It is said of the play, or else of the value."""
        answer, gap = self._answer, self._as_given.gap
        dust = Fraction(0) if answer.strict else self._scale * DUST
        if answer.strategies:
            if gap > dust:
                yield f"it is stated to be exact, but the gap is {show(gap)}"
        elif answer.value is not None and value is not None:
            miss = _miss(as_sum(answer.value, answer.value_as, self._model), value)
            if miss > dust:
                yield f"it is stated to be exact, but the value is off by {show(miss, 2)}"

    def _of_value(self, stated: Interval, value: Interval | None) -> Iterator[str]:
        if value is None:
            yield f"the stated value is {stated}, but the game is not zero-sum and has none"
        elif self._strict and self._answer.value_as == "sum":
            if stated != value:
                miss = max(abs(stated.lower - value.lower), abs(stated.upper - value.upper))
                yield (
                    f"the stated value is {stated}, but the proof gives {value} "
                    f"(off by {show(miss, 2)})"
                )
        elif not self._fits(stated, self._answer.value_as, value) and not self._is_moved_by_dust(
            stated, value
        ):
            claim = as_sum(stated, self._answer.value_as, self._model)
            converted = f", which is {claim} as a sum" * (claim != stated)
            miss = _miss(claim, value)
            yield (
                f"the stated value is {stated}{converted}, but the game's value is {value}: off by "
                f"{show(miss, 2)}, and {would_pass_at(miss, self._found.allowed_gap, self._scale)}"
                + self._likely_slip(stated, value)
            )

    def _fits(self, stated: Interval, convention: str, value: Interval) -> bool:
        """Both ends must lie at the value: a wide interval states none."""
        claim = as_sum(stated, convention, self._model)
        printed = self._printed([stated.lower, stated.upper])
        float_error = max(abs(claim.lower), abs(claim.upper)) * min(
            self._tolerance.relative, _FLOAT
        )
        return _miss(claim, value) <= max(self._found.allowed_gap + float_error, printed)

    def _is_moved_by_dust(self, stated: Interval, value: Interval) -> bool:
        """Whether it is the zero-sum payoff of play that has passed without its dust."""
        given = self._as_given
        if given is self._found or not self._both or not self._model.opposed:
            return False
        payoff = given.a.payoff + given.b.cost
        own = Interval(payoff, payoff)
        return _miss(own, value) <= self._scale * _MOST_DUST and self._fits(
            stated, self._answer.value_as, own
        )

    def _likely_slip(self, stated: Interval, value: Interval) -> str:
        chosen, of_b = self._answer.value_as, Interval(-value.upper, -value.lower)
        if self._fits(stated, chosen, of_b):
            return ". That is B's value; state A's"
        for name, meaning in CONVENTIONS.items():
            if self._fits(stated, name, value):
                return f". It is right as {meaning}: use --value-as {name}"
        payoff = self._found.a.payoff
        if self._both and self._fits(stated, chosen, Interval(payoff, payoff)):
            return ". That is A's payoff; the value also counts what B pays"
        return ""

    def _of_figure(self, player: int, key: str, stated: Fraction) -> Iterator[str]:
        what, other = f"{PLAYERS[player]}'s {key}", 1 - player
        if not self._both and not self._is_known_alone(player, key):
            yield (
                f"{what} is stated, but cannot be checked without {PLAYERS[other]}'s strategy; "
                "give that, or drop the figure"
            )
            return
        actual = [getattr((x.a, x.b)[player], key) for x in (self._as_given, self._found)]
        if key != "resources":
            slack = self._slack(stated)
            if min(abs(stated - x) for x in actual) > slack:
                actual += self._as_meant(player, key, stated)
            yield from self._unless_near(what, stated, actual, slack)
            return
        share = max(self._tolerance.relative, self._drift)  # of the budget, as it is no payoff
        budget = max(1, self._model.sides[player].most)
        slack = max(share * budget, self._printed([stated], Fraction(1)))
        yield from self._unless_near(what, stated, actual, Fraction(0) if self._strict else slack)

    def _as_meant(self, player: int, key: str, stated: Fraction) -> list[Fraction]:
        """The figure nearest to the stated one that noise and rounding in the play explain."""
        answer, other = self._answer, 1 - player
        is_linear = key == "cost" or (key == "payoff" and self._both)
        if not is_linear or answer.strict or answer.exact or not forgives_noise(self._tolerance):
            return []
        reply = (self._found.a, self._found.b)[other].best_response.allocation
        pair = {other: Strategy({reply: 1})} | answer.strategies  # a lone cost ignores the reply
        meant = blurred_range(self._model, answer, pair, player, key)
        return [min(max(stated, meant.lower), meant.upper)]

    def _is_known_alone(self, player: int, key: str) -> bool:
        """Whether the figure is the same against every equilibrium strategy of the opponent."""
        if key == "payoff":
            tables = self._model.cost_tables(1 - player)
            return self._model.opposed and not any(table.span for table in tables)
        return key != "cost" or self._model.pays_alone(player)

    @staticmethod
    def _unless_near(
        what: str, stated: Fraction, actual: Sequence[Fraction], slack: Fraction
    ) -> Iterator[str]:
        if (miss := min(abs(stated - x) for x in actual)) > slack:
            yield (
                f"{what} is stated as {show(stated)}, but is {show(actual[0])} "
                f"(off by {show(miss, 2)}, "
                f"where {show_decimal(slack, 2, decimal.ROUND_FLOOR)} is allowed)"
            )

    def _slack(self, stated: Fraction) -> Fraction:
        if self._strict:
            return Fraction(0)
        float_error = abs(stated) * min(self._tolerance.relative, _FLOAT)
        return max(
            self._found.allowed_gap + float_error,
            self._printed([stated]),
            self._drift * self._scale,
        )

    @property
    def _drift(self) -> Fraction:
        """The chance that printing may have moved between allocations."""
        if not forgives_noise(self._tolerance):
            return Fraction(0)
        rows = {p: len(strategy.drawn) - 1 for p, strategy in self._answer.strategies.items()}
        return sum(
            (
                min(rows[p], MOST_ROUNDED_ROWS) * self._answer.leeway.get(p, Fraction(0))
                for p in rows
            ),
            Fraction(0),
        )

    def _printed(self, numbers: list[Fraction], scale: Fraction | None = None) -> Fraction:
        """Half of a sixth decimal, for numbers that have no more."""
        if not forgives_noise(self._tolerance) or last_digit(numbers) < NOISE:
            return Fraction(0)
        return min(NOISE / 2, (scale or self._scale) * _MOST_PRINTED)


def _miss(claim: Interval, value: Interval) -> Fraction:
    """How far an end of the claim lies outside the value's bounds, or past the other end."""
    return max(
        value.lower - claim.lower, claim.upper - value.upper, claim.lower - claim.upper, Fraction(0)
    )
