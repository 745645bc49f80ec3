"""The part of a model's payoffs that is a sum of tables, and its cross differences.

Take two allocations a, a' of A and two allocations b, b' of B. The *cross difference* of a payoff u
is  u(a, b) − u(a, b') − u(a', b) + u(a', b'). Terms of one player's allocation alone cancel in it.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from blotto.core.model import A, B, Model
from blotto.core.table import Array


def cross_differences(cells: Array) -> Array:
    """Return the cross difference of each two adjacent rows with each two adjacent columns."""
    return np.diff(np.diff(cells, axis=0), axis=1)


class PayoffTables:
    """Both players' payoffs, as one table per *place*. Functions of whole allocations are left out.

    With n battlefields, the places 0 … n − 1 are the battlefields, and place n is the two totals.
    Every array holds Python integers, which are the payoffs times `denominator`. It is indexed by
    A's amount and then by B's. The argument `rows` picks some of A's amounts.

    A cross difference of at most `error` counts as 0, since rounding may have caused it.
    """

    def __init__(self, model: Model, error: Fraction = Fraction(0)) -> None:
        self.model = model
        self.totals = len(model.fields)  # the last place
        costs = [*model.cost_tables(A), *model.cost_tables(B)]
        valued = (
            field.weights[player].denominator * field.valued_by(player).denominator
            for field in set(model.fields)
            for player in (A, B)
        )
        self.denominator = math.lcm(*valued, *(cost.denominator for cost in costs))
        self.error = math.floor(error * self.denominator)

    def winnings(self, player: int, place: int, rows: slice = slice(None)) -> Array:
        """Return what the player gets at a place before costs. Under a score, that is nothing."""
        if place == self.totals:
            shape = tuple(len(side.obtainment) for side in self.model.sides)
            return np.broadcast_to(np.array(0, dtype=object), shape)[rows]
        field = self.model.fields[place]
        table, sign = field.valued_by(player), 0 if self.model.score else 1 if player == A else -1
        factor = sign * field.weights[player] * self.denominator / table.denominator
        return table.numerators[rows] * int(factor)

    def cost(self, player: int, place: int, rows: slice = slice(None)) -> Array:
        """Return what the player pays at a place. An axis that the cost ignores has length 1."""
        model = self.model
        is_total = place == self.totals
        cost = model.sides[player].obtainment if is_total else model.fields[place].costs[player]
        by_own = cost.numerators.reshape(len(cost), -1)
        by_a = by_own if player == A else by_own.T
        return (by_a[rows] if len(by_a) > 1 else by_a) * (self.denominator // cost.denominator)

    def payoff(self, player: int, place: int, rows: slice = slice(None)) -> Array:
        """Return the player's winnings at a place, less the cost there."""
        return np.asarray(self.winnings(player, place, rows) - self.cost(player, place, rows))

    def cost_is_coupled(self, player: int, place: int) -> bool:
        """Say whether the player's cost at a place has a cross difference beyond rounding."""
        return bool((abs(cross_differences(self.cost(player, place))) > self.error).any())

    def distinct_places(self) -> list[int]:
        """List one place for each kind of battlefield, and the place of the totals."""
        return [*{field: k for k, field in enumerate(self.model.fields)}.values(), self.totals]
