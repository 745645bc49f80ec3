"""Payoff matrices, added up term by term from the definition of the game.

Every matrix here is indexed [A's allocation, B's allocation], for given lists of both.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from blotto.core.model import A, Allocation, Model
from blotto.core.table import Array, Table
from blotto.games.whole_match import FormulaScore


class Term(NamedTuple):
    """The matrix `factor` · `table`[`index`], where the index arrays broadcast to its shape."""

    factor: Fraction | int
    table: Table
    index: tuple[Array, ...]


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
        if self._model.score:
            return [Term(sign, self._scores(), self._every_cell)]
        fields = zip(self._model.fields, *self._amounts, strict=True)
        return [Term(sign * f.weights[player], f.valued_by(player), (a, b)) for f, a, b in fields]

    def costs(self, player: int, sign: int) -> list[Term]:
        """List what the player pays, times `sign`."""
        side, own, other = self._model.sides[player], *self._amounts[:: 1 if player == A else -1]
        tables = [field.costs[player] for field in self._model.fields]
        places = [*zip(tables, own, other, strict=True)]
        places.append((side.obtainment, own.sum(axis=0), other.sum(axis=0)))
        # A table is read at the player's own amount, and at the opponent's if it has a second axis.
        terms = [Term(sign, table, (x, y)[: len(table.shape)]) for table, x, y in places]
        return terms + self.allocation_costs(player, sign)

    def allocation_costs(self, player: int, sign: int) -> list[Term]:
        """List what the player pays for the allocation as a whole, times `sign`."""
        side, terms = self._model.sides[player], []
        own, other = self._allocations[player], self._allocations[1 - player]
        index = self._every_cell[player], self._every_cell[1 - player]
        if side.allocation_cost:
            terms.append(Term(sign, Table.over(*side.allocation_cost.table(own, other)), index))
        return terms

    def _scores(self) -> Table:
        """Score each profile, from the definitions of `total`, `wins` and `losses`."""
        score = self._model.score
        if not isinstance(score, FormulaScore):
            assert score
            return Table.over(*score.table(*self._allocations))
        terms: dict[str, list[Term]] = {"total": [], "wins": [], "losses": []}
        for field, a, b in zip(self._model.fields, *self._amounts, strict=True):
            cells = field.valuation.numerators
            terms["total"].append(Term(field.weight, field.valuation, (a, b)))
            terms["wins"].append(Term(field.weight, Table.over((cells > 0).astype(int)), (a, b)))
            terms["losses"].append(Term(field.weight, Table.over((cells < 0).astype(int)), (a, b)))
        sums = [added(parts) for parts in terms.values()]

        @cache
        def of(*numerators: int) -> Fraction:
            totals = (Fraction(x, t.denominator) for x, t in zip(numerators, sums, strict=True))
            return score.of(dict(zip(terms, totals, strict=True)))

        return Table.of(np.asarray(np.frompyfunc(of, 3, 1)(*(t.numerators for t in sums))))
