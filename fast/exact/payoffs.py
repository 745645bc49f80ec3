"""Exact zero-sum payoffs between pooled allocations, as integers on one scale."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
from flint import fmpz_mat

from blotto.core.model import A, B
from blotto.core.table import Array, Table
from fast.reduction import SunkCostGame


class ExactPayoffs:
    """For one game."""

    def __init__(self, game: SunkCostGame) -> None:
        self._game = game
        model = game.model
        self._fields = [model.fields[group[0]] for group in game.groups]
        self._costs = [
            [*(f.costs[p] for f in self._fields), model.sides[p].obtainment] for p in (A, B)
        ]
        shares = [
            field.weight / (count * field.valuation.denominator)
            for field, count in zip(self._fields, game.counts, strict=False)
        ]
        tables = self._costs[A] + self._costs[B]
        self._scale = math.lcm(*(s.denominator for s in shares), *(t.denominator for t in tables))
        self._factors = [int(share * self._scale) for share in shares]
        largest = sum((abs(f.weight) * _largest(f.valuation) for f in model.fields), Fraction(0))
        largest += sum(n * _largest(t) for n, t in zip(game.counts * 2, tables, strict=True))
        self._bound = int(largest * self._scale) + 1

    def matrix(self, player: int, own: Array, other: Array) -> fmpz_mat:
        """The player's payoffs, with a row for each of their own allocations."""
        if player == B:
            return -self.matrix(A, other, own).transpose()
        (uses_a, amounts_a), (uses_b, amounts_b) = self._uses(A, own), self._uses(B, other)
        # One more cell, which every allocation uses once, carries the costs.
        between = np.zeros((uses_a.ncols(), uses_b.ncols()), dtype=object)
        i = j = 0
        for k, (a, b) in enumerate(zip(amounts_a, amounts_b, strict=True)):
            rows, columns = slice(i, i + len(a)), slice(j, j + len(b))
            if k < len(self._fields):
                cells = self._fields[k].valuation.take(a, 0).take(b, 1)
                rescale = self._fields[k].valuation.denominator // cells.denominator
                between[rows, columns] = cells.numerators * (rescale * self._factors[k])
            between[rows, -1], between[-1, columns] = -self._cost(A, k, a), self._cost(B, k, b)
            i, j = rows.stop, columns.stop
        return uses_a * fmpz_mat(between.tolist()) * uses_b.transpose()

    def positive(self, a: Array, b: Array) -> fmpz_mat:
        """A's payoffs plus a constant that makes every payoff of the game positive."""
        return self.matrix(A, a, b) + fmpz_mat(len(a), len(b), [self._bound] * (len(a) * len(b)))

    def _uses(self, player: int, allocations: Array) -> tuple[fmpz_mat, list[Array]]:
        """How often each allocation uses each cell that any uses, and those amounts by layer."""
        layers, width = self._game.layer_of, self._game.budgets[player] + 1
        used, cells = np.unique(allocations + layers * width, return_inverse=True)
        counts = np.zeros((len(allocations), len(used) + 1), int)
        np.add.at(counts, (np.arange(len(allocations))[:, None], cells), 1)
        counts[:, -1] = 1
        cuts = used.searchsorted(np.arange(1, len(self._game.layers)) * width)
        return fmpz_mat(counts.tolist()), np.split(used % width, cuts)

    def _cost(self, player: int, k: int, amounts: Array) -> Array:
        table = self._costs[player][k]
        if k == len(self._fields):
            amounts = self._game.budgets[player] - amounts
        return np.asarray(table.numerators[amounts] * (self._scale // table.denominator))


def _largest(table: Table) -> Fraction:
    return max(map(abs, table.extremes))
