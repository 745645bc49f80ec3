"""The paper's reduction to a zero-sum game with sunk costs (Propositions 1 and 2), and its inverse.

Battlefield i ≤ n is worth  v_i(a, b) − c_A(a) + c_B(b)  to A. A further battlefield holds what a
player does not obtain, and is worth  −g_A(D_A − a) + g_B(D_B − b). Every allocation then uses its
whole budget, and dropping the last amount maps it back.

Solvers work in floats, so each table is shifted to start at zero and scaled to about one. Neither
step changes the equilibria. An amount whose cost no valuation could repay is given an infinite
cost, which keeps a prohibitive number out of the linear programs.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import pairwise

import numpy as np

from blotto.core.model import A, B, Model
from blotto.core.rationals import to_float
from blotto.core.table import Array, Floats, Table
from blotto.core.tolerance import scale_of
from fast.best_replies import Chain

_DEAREST = 1e9  # where even a cost that cannot be avoided is cut off, for the floats' sake


@dataclass(frozen=True)
class Layer:
    """`count` identical battlefields of the sunk-cost game, each worth weight·table − costs."""

    count: int
    weight: float
    table: Floats
    costs: tuple[Floats, Floats]


@dataclass(frozen=True)
class Mix:
    """A solver's proposal: rows of n + 1 amounts, in the order of the layers, with chances."""

    allocations: Array
    chances: Floats

    @classmethod
    def of(cls, allocations: Array, chances: Floats) -> Mix:
        """The mix without the allocations whose chance is only rounding noise."""
        keep = chances > 1e-14
        return cls(allocations[keep], chances[keep] / chances[keep].sum())


class SunkCostGame:
    """The reduced game. Each of `groups` lists identical battlefields and becomes one layer.

    With `scaled=False` the numbers stay the game's own, for a reader other than our solvers.
    """

    def __init__(
        self, model: Model, groups: Sequence[Sequence[int]] | None = None, *, scaled: bool = True
    ) -> None:
        self.model = model
        self.groups = groups or [[index] for index in range(len(model.fields))]
        self.budgets = model.sides[A].most, model.sides[B].most
        self.span = float(len(model.fields))  # what the tolerance's scale is after scaling
        self.counts = [*map(len, self.groups), 1]
        fields = [model.fields[group[0]] for group in self.groups]
        unit = natural_unit(model) if scaled else Fraction(1)

        @cache
        def floats(table: Table, unit: Fraction) -> Floats:
            return table.floats(table.extremes[0] if scaled else Fraction(0), unit)

        own = []
        for player, side in enumerate(model.sides):
            unspent = floats(side.obtainment, unit)[::-1]
            if side.spend_all:
                unspent = np.zeros(1) if scaled else unspent[:1]
            costs = [*(floats(field.costs[player], unit) for field in fields), unspent]
            own.append(self._without_prohibitive(costs, side.most) if scaled else costs)
        spans = [field.valuation.span if scaled else Fraction(1) for field in fields]
        tables = [floats(f.valuation, s or Fraction(1)) for f, s in zip(fields, spans, strict=True)]
        weights = [to_float(f.weight * s / unit) for f, s in zip(fields, spans, strict=True)]
        tables.append(np.broadcast_to(0.0, (len(own[A][-1]), len(own[B][-1]))))
        pairs = zip(own[A], own[B], strict=True)
        self.layers = [*map(Layer, self.counts, [*weights, 0.0], tables, pairs)]

    def _without_prohibitive(self, costs: list[Floats], budget: int) -> list[Floats]:
        """Make infinite each cost that alone exceeds a whole allocation's by more than the span."""
        if max(cost.max() for cost in costs) <= self.span:
            return costs
        free = np.dot(self.counts, [cost.argmin() for cost in costs]) == budget
        cheapest = 0.0 if free else -Chain([-cost for cost in costs], self.counts, budget).value
        trimmed = []
        for cost in costs:
            worthwhile = cost <= (cheapest + self.span) * 1.001
            cut = np.where(worthwhile, np.minimum(cost, _DEAREST), np.inf)
            trimmed.append(cut[: worthwhile.nonzero()[0][-1] + 1])
        return trimmed

    def valuation(self, k: int) -> Floats:
        """The paper's v̂ for layer k, indexed [a, b]. A prohibitive cost is left out."""
        layer = self.layers[k]
        cost_a, cost_b = (np.where(np.isfinite(cost), cost, 0.0) for cost in layer.costs)
        return layer.weight * layer.table[: len(cost_a), : len(cost_b)] - cost_a[:, None] + cost_b

    @cached_property
    def layer_of(self) -> Array:
        """The layer of each of the n + 1 positions of an allocation."""
        return np.repeat(np.arange(len(self.layers)), self.counts)

    @cached_property
    def starts(self) -> tuple[Array, Array]:
        """Per player, where each layer begins in a flat vector indexed by (layer, amount)."""
        a, b = (np.cumsum([0] + [len(layer.costs[p]) for layer in self.layers]) for p in (A, B))
        return a, b

    @cached_property
    def costs(self) -> tuple[Floats, Floats]:
        """Per player, the flat vector of costs."""
        a, b = (np.concatenate([layer.costs[p] for layer in self.layers]) for p in (A, B))
        return a, b

    @cached_property
    def stepwise(self) -> Array:
        """Per layer, whether the table mostly stays the same as B's amount rises by one."""
        tables = {id(layer.table): layer.table for layer in self.layers if layer.weight}
        flat = {key: 2 * np.count_nonzero(np.diff(t)) < t.size for key, t in tables.items()}
        return np.array([flat.get(id(layer.table), False) for layer in self.layers])

    def cells(self, player: int, allocations: Array) -> Array:
        """The place of each amount in the player's flat vector."""
        return np.asarray(allocations + self.starts[player][self.layer_of])

    def places(self, player: int, cells: Array) -> tuple[Array, Array]:
        """The layer and the amount of each cell."""
        layers = self.starts[player].searchsorted(cells, side="right") - 1
        return layers, cells - self.starts[player][layers]

    def split(self, player: int, flat: Array) -> list[Array]:
        """A flat vector, layer by layer."""
        starts = self.starts[player].tolist()
        return [flat[start:end] for start, end in pairwise(starts)]

    def marginals(self, player: int, mix: Mix) -> Floats:
        """The flat vector of how many battlefields of each layer get each amount, on average."""
        cells = self.cells(player, mix.allocations)
        chances = mix.chances.repeat(cells.shape[1])
        return np.asarray(np.bincount(cells.ravel(), chances, self.starts[player][-1]), float)

    def gains(self, player: int, against: Floats) -> Floats:
        """The flat vector of what each amount earns against the opponent's marginals.

        The opponent's cost is spread over it, so an allocation's sum is its zero-sum payoff.
        """
        gains = -self.costs[player]
        used = against > 0
        gains += self.costs[1 - player][used] @ against[used] / len(self.layer_of)
        pieces = self.split(player, gains), self.split(1 - player, against)
        for layer, gain, marginal in zip(self.layers, *pieces, strict=True):
            if layer.weight:
                reach = int(marginal.nonzero()[0].max(initial=0)) + 1
                table = layer.table if player == A else layer.table.T
                share = layer.weight / layer.count * (1 if player == A else -1)
                gain += table[: len(gain), :reach] @ (share * marginal[:reach])
        return gains

    def payoffs(self, a: Array, b: Array) -> Floats:
        """A's zero-sum payoffs between some allocations of A, in rows, and some of B."""
        cost_a, cost_b = (self.costs[p][self.cells(p, x)].sum(axis=1) for p, x in ((A, a), (B, b)))
        payoffs, start = cost_b - cost_a[:, None], 0
        for layer in self.layers[:-1]:
            x, y = (rows[:, start : start + layer.count] for rows in (a, b))
            start += layer.count
            if layer.count == 1:
                payoffs += layer.weight * layer.table[x, y.T]
            else:
                x, y = _tallied(x), _tallied(y)
                payoffs += (
                    x @ (layer.weight / layer.count * layer.table[: x.shape[1], : y.shape[1]]) @ y.T
                )
        return np.asarray(payoffs)

    def replies(self, player: int, gains: Floats) -> Chain:
        """The player's best allocations, for a flat vector of gains."""
        return Chain(self.split(player, gains), self.counts, self.budgets[player])

    def guarantee(self, player: int, marginals: Floats) -> float:
        """What the player's marginals earn against the opponent's best reply."""
        return -self.replies(1 - player, self.gains(1 - player, marginals)).value

    def cheapest(self, player: int) -> Mix:
        """The pure strategy of least cost: a first proposal that every game has."""
        return Mix(self.replies(player, -self.costs[player]).best(), np.ones(1))

    def restore(self, allocations: Array) -> Array:
        """The inverse of the reduction: the first n amounts, in the game's own order."""
        restored = np.empty((len(allocations), len(self.model.fields)), int)
        restored[:, np.concatenate(self.groups)] = allocations[:, :-1]
        return restored

    def reduce(self, player: int, allocations: Array) -> Array:
        """The reduction itself: amounts in the order of the layers, then the unspent rest."""
        unspent = self.budgets[player] - allocations.sum(axis=1)
        return np.column_stack([allocations[:, np.concatenate(self.groups)], unspent])


def _tallied(amounts: Array) -> Floats:
    """Per row, how often each amount stands in it."""
    height, width = len(amounts), int(amounts.max(initial=0)) + 1
    places = amounts + np.arange(0, height * width, width)[:, None]
    return (
        np.bincount(places.ravel(), minlength=height * width).reshape(height, width).astype(float)
    )


def natural_unit(model: Model) -> Fraction:
    """A payoff of ordinary size: one battlefield's share of the tolerance's scale."""
    return scale_of(model) / len(model.fields)
