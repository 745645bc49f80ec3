"""A model's payoffs place by place, and their cross differences.

Take two allocations of each player. A payoff's *cross difference* is its signed sum over the four
profiles, in which terms of one player's allocation alone cancel. Rounding breaks such identities,
so in a rounded game each comes with the error that its own cells may carry.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from blotto.core.model import A, B, Model
from blotto.core.table import Array

DOUBT = 10**13  # a rounded number is trusted to one part in this many


class Crosses(NamedTuple):
    """Cross differences, and the summed sizes of the rounded numbers that went into each."""

    values: Array
    sizes: Array

    @classmethod
    def of_steps(cls, cells: Array, sizes: Array) -> Crosses:
        """Of each step of A, down the rows, with each step of B."""
        corners = sizes[1:, 1:] + sizes[1:, :-1] + sizes[:-1, 1:] + sizes[:-1, :-1]
        return cls(np.diff(np.diff(cells, axis=0), axis=1), corners)

    def at(self, index: Any) -> Crosses:
        return Crosses(self.values[index], self.sizes[index])

    def minus(self, other: Crosses) -> Crosses:
        return Crosses(self.values - other.values, self.sizes + other.sizes)

    def ends(self) -> tuple[Array, Array]:
        """The least and the most that each could be without rounding, times `DOUBT`."""
        scaled = self.values.ravel() * DOUBT
        return scaled - self.sizes.ravel(), scaled + self.sizes.ravel()

    def real(self) -> Array:
        """Which are more than rounding."""
        return np.asarray(abs(self.values) * DOUBT > self.sizes)


class Places:
    """Place k < n is a battlefield, and place n the totals. Payoffs of the whole match are out.

    Every array holds Python integers, `scale` times the payoffs, by A's amount and then B's.
    No rounded number, however large, is doubted by more than `most_doubt`.
    """

    def __init__(
        self, model: Model, rounded: bool = False, most_doubt: Fraction | None = None
    ) -> None:
        self.model, self.rounded = model, rounded
        self.totals = len(model.fields)  # the last place
        costs = [*model.cost_tables(A), *model.cost_tables(B)]
        valued = (
            field.weights[player].denominator * field.valued_by(player).denominator
            for field in set(model.fields)
            for player in (A, B)
        )
        self.scale = math.lcm(*valued, *(cost.denominator for cost in costs))
        self._largest = math.ceil(most_doubt * DOUBT * self.scale) if most_doubt else None

    def winnings(self, player: int, place: int, rows: slice = slice(None)) -> Array:
        """What the player gets there before costs, for those of A's amounts in `rows`."""
        if place == self.totals:
            shape = tuple(len(side.obtainment) for side in self.model.sides)
            return np.broadcast_to(np.array(0, dtype=object), shape)[rows]
        field = self.model.fields[place]
        table, sign = field.valued_by(player), 0 if self.model.score else 1 if player == A else -1
        return table.numerators[rows] * int(
            sign * field.weights[player] * self.scale / table.denominator
        )

    def cost(self, player: int, place: int, rows: slice = slice(None)) -> Array:
        """What the player pays there. It broadcasts along an amount that it does not depend on."""
        model = self.model
        is_total = place == self.totals
        cost = model.sides[player].obtainment if is_total else model.fields[place].costs[player]
        by_own = cost.numerators.reshape(len(cost), -1)
        by_a = by_own if player == A else by_own.T
        return (by_a[rows] if len(by_a) > 1 else by_a) * (self.scale // cost.denominator)

    def payoff(self, player: int, place: int, rows: slice = slice(None)) -> Array:
        """The winnings less the cost."""
        return np.asarray(self.winnings(player, place, rows) - self.cost(player, place, rows))

    def crosses(self, player: int, place: int, rows: slice = slice(None)) -> Crosses:
        """Of the payoff."""
        won, paid = self.winnings(player, place, rows), self.cost(player, place, rows)
        return Crosses.of_steps(won - paid, self._sizes(won) + self._sizes(paid))

    def cost_is_coupled(self, player: int, place: int) -> Array:
        """For each step of A and step of B, whether the player's cost has a cross term."""
        paid = np.broadcast_to(self.cost(player, place), self.winnings(player, place).shape)
        return Crosses.of_steps(paid, self._sizes(paid)).real()

    def _sizes(self, cells: Array) -> Array:
        if not self.rounded:
            return np.zeros(cells.shape, int)
        return abs(cells) if self._largest is None else np.minimum(abs(cells), self._largest)

    def kinds(self) -> list[int]:
        """One place for each kind of battlefield, and the totals."""
        return [*{field: k for k, field in enumerate(self.model.fields)}.values(), self.totals]
