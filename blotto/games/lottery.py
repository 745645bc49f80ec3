"""The expected score of a match whose battlefields are drawn by lot.

A wins each battlefield with chance (1 + v)/2, and otherwise B does, independently. The score is
that of the drawn outcome, in which every valuation is +1 or −1.

Outcomes that the score cannot tell apart are merged as the battlefields are drawn one by one. So a
majority of n equal battlefields has n + 1 outcomes, and not 2ⁿ.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from blotto.core import limits
from blotto.core.model import Field
from blotto.core.table import Array, Table
from blotto.games.allocation_functions import all_pairs
from blotto.games.matrices import concatenated
from blotto.games.whole_formula import TOTALS, Points, entry_name
from blotto.games.whole_match import FormulaScore

_CHANCES_AT_ONCE = 2**18  # pairs of allocations × outcomes, which bounds memory


class _Draw(NamedTuple):
    """All that the score can see of the battlefields that have been drawn."""

    wins: Fraction  # the weight that A has won
    won: frozenset[int]  # the battlefields that A has won, among those whose v the score names


class LotteryScore:
    """An `AllocationFunction`: the expectation of `drawn`, which scores one drawn outcome."""

    def __init__(self, drawn: FormulaScore, fields: Sequence[Field]) -> None:
        self.drawn, self._fields, self._formula = drawn, fields, drawn.formula
        self.anonymous = drawn.anonymous
        variables = set(self._formula.variables)
        # For each battlefield and each outcome so far, the next outcome if A wins or loses there.
        self._steps: list[list[list[int]]] = []
        self._outcomes = [_Draw(Fraction(0), frozenset())]
        for place, field in enumerate(fields):
            weight = field.weight if variables & set(TOTALS) else 0
            seen = {place} if entry_name("v", place) in variables else set()
            numbers: dict[_Draw, int] = {}
            step = []
            for lost in self._outcomes:
                won = _Draw(lost.wins + weight, lost.won | seen)
                step.append([numbers.setdefault(x, len(numbers)) for x in (won, lost)])
            self._steps.append(step)
            self._outcomes = list(numbers)
            mend = "use fewer battlefields, or weights with fewer different sums"
            what = f"{self._formula.key}: outcomes of the lottery that the score tells apart"
            limits.require_within(len(numbers), limits.LOTTERY_OUTCOMES, what, mend)
            what = f"{self._formula.key}: battlefields under a lottery"
            limits.require_within(place + 1, limits.LISTED_BATTLEFIELDS, what, mend)
        self.most_pairs = limits.LOTTERY_STEPS // sum(map(len, self._steps))
        # The score of an outcome, where the formula names no amounts.
        self._fixed_score = cache(partial(self._score, amounts={}, count=1))

    def table(self, first: Array, second: Array) -> tuple[Array, int]:
        """Find the expected score for each of A's rows against each of B's."""
        a, b = all_pairs(first, second)
        size = max(1, _CHANCES_AT_ONCE // len(self._outcomes))
        parts = [self._expected(a[i : i + size], b[i : i + size]) for i in range(0, len(a), size)]
        numerators, common = concatenated(parts)
        return numerators.reshape(len(first), len(second)), common

    def _expected(self, a: Array, b: Array) -> tuple[Array, int]:
        """Find the expected score of each row of `a` against the same row of `b`."""
        chances: dict[int, Any] = {0: 1}  # of each outcome, times `denominator`
        denominator = 1
        for field, step, x, y in zip(self._fields, self._steps, a.T, b.T, strict=True):
            unit = field.valuation.denominator
            win = unit + field.valuation.numerators[x, y]
            loss = 2 * unit - win
            before, chances = chances, defaultdict(int)
            for outcome, (won, lost) in enumerate(step):
                chances[won] += before[outcome] * win
                chances[lost] += before[outcome] * loss
            denominator *= 2 * unit
        amounts = self._formula.amounts("a", a) | self._formula.amounts("b", b)
        terms = []
        for outcome, chance in chances.items():
            if not (possible := chance != 0).any():  # where it cannot occur, it needs no score
                continue
            if amounts:
                points = {name: (x[possible], unit) for name, (x, unit) in amounts.items()}
                score = self._score(outcome, points, possible.sum())
            else:
                score = self._fixed_score(outcome)
            terms.append((possible, chance[possible], score))
        unit = math.lcm(*(score.denominator for *_, score in terms))
        expected: Array = np.zeros(len(a), object)
        for possible, chance, score in terms:
            expected[possible] += chance * (score.numerators * (unit // score.denominator))
        return expected, denominator * unit

    def _score(self, outcome: int, amounts: Points, count: int) -> Table:
        """Score an outcome, beside each of `count` pairs of allocations with those amounts."""
        wins, won = self._outcomes[outcome]
        losses = sum(field.weight for field in self._fields) - wins
        known = {"wins": wins, "losses": losses, "total": wins - losses}
        for place in range(len(self._fields)):
            known[entry_name("v", place)] = Fraction(1 if place in won else -1)
        return self.drawn.at({**self.drawn.repeated(known, count), **amounts})
