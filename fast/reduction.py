"""The reduction to a zero-sum game with sunk costs, and its inverse.

Proposition 1: adding the opponent's costs to each payoff changes no equilibrium, and makes the game
zero-sum. Proposition 2: that game is a Blotto game with sunk costs on n + 1 battlefields, worth

    v̂_i(a, b) = v_i(a, b) − c_i^A(a) + c_i^B(b)        for i ≤ n,
    v̂_i(a, b) = −g^A(D^A − a) + g^B(D^B − b)           for i = n + 1

to A. Here v is the weighted valuation, c an assignment cost, g an obtainment cost and D a budget.

The last battlefield holds what a player does not obtain, so the map of strategies is

    m(s) = (s_1, …, s_n, D − Σ s_i).

Source: Kaźmierowski, "Equilibria of the Colonel Blotto Games with Costs" (2025).
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from blotto.core.model import A, B, Model, Side
from blotto.core.table import Array, Floats, Table
from blotto.core.tolerance import scale_of
from fast.model.game import FloatGame
from fast.model.scaling import ExactLayer, plain_layers, scaled_layers


class SunkCostGame(FloatGame):
    """The reduced game in floats, whose battlefields are kept in *layers* of identical ones.

    Each of `groups` lists the battlefields of one layer. By default each battlefield is a layer of
    its own. A further, last layer is battlefield n + 1.

    Each table is shifted by a constant and divided by `unit`, which is `natural_unit` by default.
    Huge costs may be lowered by a price per resource, and amounts that are found to be strictly
    dominated are ruled out. None of that changes an equilibrium. With `scaled=False` the floats
    stay the game's own numbers. The model's minimum amounts on battlefields are not read.
    """

    def __init__(
        self,
        model: Model,
        groups: Sequence[Sequence[int]] | None = None,
        unit: Fraction | None = None,
        *,
        scaled: bool = True,
    ) -> None:
        self.model = model
        self.groups = groups or [[index] for index in range(len(model.fields))]
        exact = []
        for group in self.groups:
            field = model.fields[group[0]]
            exact.append(ExactLayer(len(group), field.weight, field.valuation, field.costs))
        unspent_costs = _cost_by_unspent(model.sides[A]), _cost_by_unspent(model.sides[B])
        exact.append(ExactLayer(1, Fraction(0), None, unspent_costs))  # it has nothing to win
        budgets = model.sides[A].most, model.sides[B].most  # the most that each can obtain
        if scaled:
            super().__init__(scaled_layers(exact, budgets, unit or natural_unit(model)), budgets)
        else:
            super().__init__(plain_layers(exact), budgets)

    def valuation(self, k: int) -> Floats:
        """Tabulate v̂ for one battlefield of layer k, indexed by A's amount and then B's.

        The infinite cost that marks an amount as ruled out counts as 0 here.
        """
        layer = self.layers[k]
        cost_a, cost_b = (np.where(np.isfinite(cost), cost, 0.0) for cost in layer.costs)
        won = layer.weight * layer.table[: len(cost_a), : len(cost_b)]
        return won - cost_a[:, None] + cost_b

    def reduce(self, player: int, allocations: Array) -> Array:
        """Apply m: list each allocation's amounts layer by layer, and then the unspent rest."""
        placed = allocations[:, np.concatenate(self.groups)]
        unspent = self.budgets[player] - allocations.sum(axis=1)
        return np.column_stack([placed, unspent])

    def restore(self, allocations: Array) -> Array:
        """Invert m: list the first n amounts of each allocation in the game's own order."""
        restored = np.empty((len(allocations), len(self.model.fields)), int)
        restored[:, np.concatenate(self.groups)] = allocations[:, :-1]
        return restored


def _cost_by_unspent(side: Side) -> Table:
    """Tabulate g(D − t) for each amount t that the player may leave on battlefield n + 1."""
    unspent = np.arange(1 if side.spend_all else side.most + 1)
    return side.obtainment.take(side.most - unspent, 0)


def natural_unit(model: Model) -> Fraction:
    """Give the size of the game's ordinary payoffs, divided by the number of battlefields."""
    return scale_of(model) / len(model.fields)
