"""Exact zero-sum payoffs between allocations, as integers on one scale.

A *cell* is an amount on a group of identical battlefields. A payoff is bilinear in how often each
allocation uses each cell, so a whole matrix of payoffs is a product of three matrices.

An allocation lists its amounts group by group, and last what it leaves unspent. Within a group they
are played in a random order. A's zero-sum payoff is A's winnings, less A's costs, plus B's costs.

A *field* is a battlefield, on which A wins its weight times its *valuation* of the two amounts. A
valuation or a cost is a table of integer numerators over one denominator.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats, magnitude
from fast.lp.linear_systems import to_flint
from fast.model.game import count_occurrences
from fast.reduction import SunkCostGame


class CellCounts(NamedTuple):
    """How often some allocations, or integer combinations of them, use each cell."""

    counts: Floats  # whole numbers, with a row per allocation; a last column of ones pays the costs
    amounts: list[Array]  # for each group of battlefields, the amounts that have a column


class ExactPayoffs:
    """A's payoffs in the zero-sum game, all multiplied by one positive integer."""

    def __init__(self, game: SunkCostGame) -> None:
        """Choose a scale that makes all costs and winnings whole."""
        self._game = game
        self._fields = [game.model.fields[group[0]] for group in game.groups]
        # For each player: the cost of an amount on each group, and last that of obtaining a total.
        self._costs = [
            [*(field.costs[player] for field in self._fields), side.obtainment]
            for player, side in enumerate(game.model.sides)
        ]
        # In a group of `count` battlefields, two given amounts meet with the chance 1 / count. So
        # a group's share is what 1 in a numerator of its valuation adds to A's winnings.
        shares = [
            field.weight / (count * field.valuation.denominator)
            for field, count in zip(self._fields, game.counts, strict=False)
        ]
        denominators = [table.denominator for table in self._costs[A] + self._costs[B]]
        self._scale = math.lcm(*denominators, *(share.denominator for share in shares))
        self._factors = [int(share * self._scale) for share in shares]

    def matrix(self, a: Array, b: Array) -> Array:
        """Tabulate the payoffs between some allocations of A, as rows, and some of B."""
        return self.product(self.cell_counts(A, a), self.cell_counts(B, b))

    def cell_counts(self, player: int, allocations: Array) -> CellCounts:
        """Count the cells that each of the player's allocations uses."""
        width = self._game.budgets[player] + 1
        group_of = self._game.layer_of  # for each entry of an allocation
        codes = group_of * width + allocations  # one number for each pair of a group and an amount
        used, cells = np.unique(codes, return_inverse=True)
        counts = count_occurrences(cells, len(used) + 1)
        counts[:, -1] = 1
        group_starts = used.searchsorted(np.arange(1, len(self._game.layers)) * width)
        return CellCounts(counts, np.split(used % width, group_starts))

    def product(self, a: CellCounts, b: CellCounts) -> Array:
        """Tabulate the payoffs between the rows of A's counts and those of B's."""
        by_cell = self._by_cell(a.amounts, b.amounts)
        most_a, most_b = (int(np.abs(x.counts).sum(axis=1).max(initial=1)) for x in (a, b))
        if most_a * magnitude(by_cell) * most_b < 2**53:  # so floats round no sum
            return np.asarray(a.counts @ by_cell.astype(float) @ b.counts.T).astype(int)
        left, right = to_flint(a.counts.astype(int)), to_flint(b.counts.T.astype(int))
        entries = (left * to_flint(by_cell) * right).entries()
        return np.array([int(x) for x in entries], object).reshape(len(a.counts), len(b.counts))

    def _by_cell(self, amounts_a: list[Array], amounts_b: list[Array]) -> Array:
        """Tabulate what each cell of A wins against each of B, times the common scale.

        The arguments list each player's amounts by group. Cells of different groups never meet, and
        get 0. An extra last column holds minus A's costs, and an extra last row holds B's costs.
        """
        size_a, size_b = (1 + sum(map(len, amounts)) for amounts in (amounts_a, amounts_b))
        by_cell = np.zeros((size_a, size_b), object)
        rows = columns = slice(0)
        for k, (a, b) in enumerate(zip(amounts_a, amounts_b, strict=True)):
            rows = slice(rows.stop, rows.stop + len(a))
            columns = slice(columns.stop, columns.stop + len(b))
            if k < len(self._fields):
                valuation = self._fields[k].valuation
                block = valuation.take(a, 0).take(b, 1)  # it is in its own lowest terms
                factor = self._factors[k] * (valuation.denominator // block.denominator)
                by_cell[rows, columns] = block.numerators * factor
            by_cell[rows, -1] = -self._cost(A, k, a)
            by_cell[-1, columns] = self._cost(B, k, b)
        return by_cell

    def _cost(self, player: int, k: int, amounts: Array) -> Array:
        """Look up the costs of amounts on group k, times the common scale.

        In the last group an amount is what is left unspent, so its cost is that of obtaining the
        budget less that amount.
        """
        table = self._costs[player][k]
        if k == len(self._fields):
            amounts = self._game.budgets[player] - amounts
        return np.asarray(table.numerators[amounts] * (self._scale // table.denominator))
