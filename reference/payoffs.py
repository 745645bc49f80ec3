"""Payoff matrices, added up term by term from the definition of the game.

Every matrix here is indexed [A's allocation, B's allocation], for given lists of both.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from blotto.core.model import A, Allocation, AllocationFunction, Model
from blotto.core.table import Array, Table
from blotto.games.lottery import LotteryScore
from blotto.games.whole_formula import entry_name
from blotto.games.whole_match import FormulaScore


class Term(NamedTuple):
    """The matrix `factor` · `table`[`at`], where the index arrays `at` give its shape."""

    factor: Fraction | int
    table: Table
    at: tuple[Array, ...]


def added(terms: Sequence[Term]) -> Table:
    """Add up the terms exactly, in Python integers over their common denominator."""
    denominator = math.lcm(*(factor.denominator * table.denominator for factor, table, _ in terms))
    total = np.zeros((1, 1), object)
    for factor, table, index in terms:
        multiple = int(factor * Fraction(denominator, table.denominator))
        total = total + (multiple * table.numerators)[index]
    return Table.over(total, denominator)


class Profiles:
    """All pairs of one of A's allocations, the `rows`, and one of B's, the `columns`."""

    def __init__(
        self, model: Model, rows: Sequence[Allocation], columns: Sequence[Allocation]
    ) -> None:
        self._model = model
        self._allocations = a, b = np.array(rows), np.array(columns)
        # For each battlefield, A's amounts run down the rows and B's along the columns.
        self._amounts = a.T[:, :, None], b.T[:, None, :]
        self._every_cell = np.ix_(range(len(a)), range(len(b)))

    def winnings(self, player: int) -> list[Term]:
        """List what the player wins: the score, or else each battlefield's weighted valuation."""
        sign = 1 if player == A else -1
        if score := self._model.scored_by(player):
            return [Term(sign, self._scores(score), self._every_cell)]
        fields = zip(self._model.fields, *self._amounts, strict=True)
        return [Term(sign * f.weights[player], f.valued_by(player), (a, b)) for f, a, b in fields]

    def costs(self, player: int, sign: int) -> list[Term]:
        """List what the player pays, times `sign`."""
        side = self._model.sides[player]
        order = 1 if player == A else -1  # which puts the player's part of a pair first
        own, other = self._amounts[::order]
        tables = [field.costs[player] for field in self._model.fields]
        places = [*zip(tables, own, other, strict=True)]
        places.append((side.obtainment, own.sum(axis=0), other.sum(axis=0)))
        # A table is read at the player's own amount, and at the opponent's if it has a second axis.
        terms = [Term(sign, table, (x, y)[: len(table.shape)]) for table, x, y in places]

        # A cost of the whole allocation is tabulated on the listed allocations.
        own, other = self._allocations[::order]
        index = self._every_cell[::order]
        if side.allocation_cost:
            terms.append(Term(sign, Table.over(*side.allocation_cost.table(own, other)), index))
        if linked := side.linked_cost:
            terms.append(Term(sign * linked.factor, linked.function.values(own), index[:1]))
        return terms

    def _scores(self, score: AllocationFunction) -> Table:
        """Score each profile, by a formula, its mean under a lottery, or a Python function."""
        fields = zip(self._model.fields, *self._amounts, strict=True)
        valuations = [Term(1, field.valuation, (a, b)) for field, a, b in fields]
        if isinstance(score, FormulaScore):
            return self._by_formula(score, valuations)
        if isinstance(score, LotteryScore):
            return self._expected(score.drawn, [added([term]) for term in valuations])
        return Table.over(*score.table(*self._allocations))

    def _expected(self, score: FormulaScore, valuations: list[Table]) -> Table:
        """Average a score over all outcomes, where A wins a battlefield with chance (1 + v)/2."""
        zero = np.zeros((1, 1), int)
        denominator = math.prod(2 * v.denominator for v in valuations)
        expected = Table.over(np.zeros(valuations[0].shape, int))
        for outcome in product((1, -1), repeat=len(valuations)):
            drawn = zip(outcome, valuations, strict=True)
            chances = math.prod(v.denominator + side * v.numerators for side, v in drawn)
            results = [Term(1, Table.of([x]), (zero,)) for x in outcome]
            scores = self._by_formula(score, results, is_possible=chances != 0)
            weighted = Table.over(chances * scores.numerators, denominator * scores.denominator)
            expected = expected.plus(weighted, Fraction(1))
        return expected

    def _by_formula(
        self, score: FormulaScore, valuations: list[Term], is_possible: Array | bool = True
    ) -> Table:
        """Evaluate a score's formula at each profile, given each battlefield's valuation v.

        Where those valuations are not possible, the formula may be undefined, and 0 stands for it.
        """
        terms: dict[str, list[Term]] = defaultdict(list)  # those of each name in the formula
        for i, (field, v) in enumerate(zip(self._model.fields, valuations, strict=True)):
            won, lost = v.table.numerators > 0, v.table.numerators < 0
            terms["total"].append(Term(field.weight, v.table, v.at))
            terms["wins"].append(Term(field.weight, Table.over(won.astype(int)), v.at))
            terms["losses"].append(Term(field.weight, Table.over(lost.astype(int)), v.at))
            terms[entry_name("v", i)] = [v]
            for vector, rows, index in zip("ab", self._allocations, self._every_cell, strict=True):
                terms[entry_name(vector, i)] = [Term(1, Table.over(rows[:, i]), (index,))]
        values = {name: added(terms[name]) for name in {"total", *score.formula.variables}}

        if all(table.shape == (1, 1) for table in values.values()):  # one score for all profiles
            is_possible = bool(np.any(is_possible))

        @cache
        def score_at(is_needed: bool, *numerators: int) -> Fraction:
            if not is_needed:
                return Fraction(0)
            point = zip(values.items(), numerators, strict=True)
            return score.of({name: Fraction(x, table.denominator) for (name, table), x in point})

        at_each = np.vectorize(score_at, otypes=[object])
        return Table.of(at_each(is_possible, *(table.numerators for table in values.values())))
