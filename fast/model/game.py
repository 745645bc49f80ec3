"""A Blotto game with sunk costs, in floats, and what its strategies earn.

A *layer* is a group of identical battlefields, and the last layer holds what is left unspent. A
*cell* is a layer and an amount. Payoffs add over battlefields, so all that matters of a strategy is
its *marginals*: how many battlefields of each layer get each amount, on average. Marginals, costs
and gains are flat vectors over one player's cells.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from fast.model.best_responses import BestResponses


@dataclass(frozen=True)
class Layer:
    """`count` battlefields. On each, A gains weight·table[a, b], and both players pay their costs.

    A player has the amounts whose cost is listed and finite. The table may reach further.
    """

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
        keep = (chances > 1e-14).nonzero()[0]
        kept = chances[keep]
        return cls(allocations.take(keep, 0), kept / kept.sum())


class FloatGame:
    """An allocation has a position for each battlefield, layer by layer, and uses its budget."""

    def __init__(self, layers: Sequence[Layer], budgets: tuple[int, int]) -> None:
        self.layers, self.budgets = layers, budgets
        self.counts = [layer.count for layer in layers]
        self.span = float(sum(self.counts) - 1)  # the tolerance's scale: a unit per battlefield

    @cached_property
    def layer_of(self) -> Array:
        """The layer of each of the n + 1 positions of an allocation."""
        return np.arange(len(self.layers)).repeat(self.counts)

    @cached_property
    def starts(self) -> tuple[Array, Array]:
        """Per player, where each layer begins in a flat vector indexed by (layer, amount)."""
        a, b = (np.array([0, *accumulate(len(x.costs[p]) for x in self.layers)]) for p in (A, B))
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

    @cached_property
    def all_places(self) -> list[tuple[Array, Array]]:
        """Per player, the layer and the amount of every cell."""
        return [self.places(p, np.arange(self.starts[p][-1])) for p in (A, B)]

    @cached_property
    def likely_reach(self) -> Array:
        """Per layer, a guess at the most placed: twice its share by weight, if that pays."""
        weights = [abs(layer.weight) for layer in self.layers[:-1]]
        total = sum(map(operator.mul, weights, self.counts)) or 1.0
        reach = [0] * len(weights)
        for player in (A, B):
            obtaining = self.layers[-1].costs[player][::-1]
            finite = obtaining[np.isfinite(obtaining)]
            price = max(0.0, float((finite[1:] - finite[:-1]).min())) if len(finite) > 1 else 0.0
            prices = price * np.arange(self.budgets[player] + 1)
            for k, weight in enumerate(weights):
                cost = self.layers[k].costs[player]
                pays = int(np.count_nonzero(cost + prices[: len(cost)] <= weight))
                share = int(2 * self.budgets[player] * (weight / total)) + 1
                reach[k] = max(reach[k], min(pays, share))
        return np.array(reach)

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
                reach = int(placed[-1]) + 1 if len(placed := marginal.nonzero()[0]) else 0
                table = layer.table if player == A else layer.table.T
                share = layer.weight / layer.count * (1 if player == A else -1)
                gain += table[: len(gain), :reach] @ (share * marginal[:reach])
        return gains

    def payoffs(self, a: Array, b: Array) -> Floats:
        """A's zero-sum payoffs between some allocations of A, in rows, and some of B."""
        cost_a, cost_b = (self.costs[p].take(self.cells(p, x)).sum(1) for p, x in ((A, a), (B, b)))
        payoffs, start = cost_b - cost_a[:, None], 0
        for layer in self.layers[:-1]:
            x, y = (rows[:, start : start + layer.count] for rows in (a, b))
            start += layer.count
            if layer.count == 1:
                payoffs += layer.weight * layer.table[x, y.T]
            else:
                x, y = (tallied(rows, int(rows.max(initial=0)) + 1) for rows in (x, y))
                payoffs += (
                    x @ (layer.weight / layer.count * layer.table[: x.shape[1], : y.shape[1]]) @ y.T
                )
        return np.asarray(payoffs)

    def best_responses(self, player: int, gains: Floats) -> BestResponses:
        """The player's best allocations, for a flat vector of gains."""
        return BestResponses(self.split(player, gains), self.counts, self.budgets[player])

    replies = best_responses  # its former name

    def guarantee(self, player: int, marginals: Floats) -> float:
        """What the player's marginals earn against the opponent's best reply."""
        return -self.replies(1 - player, self.gains(1 - player, marginals)).value

    def cheapest(self, player: int) -> Mix:
        """The pure strategy of least cost: a first proposal that every game has."""
        return Mix(self.replies(player, -self.costs[player]).best(), np.ones(1))


def tallied(amounts: Array, width: int) -> Floats:
    """Per row, how often each number below `width` stands in it."""
    height = len(amounts)
    places = amounts + np.arange(0, height * width, width)[:, None]
    return (
        np.bincount(places.ravel(), minlength=height * width).reshape(height, width).astype(float)
    )
