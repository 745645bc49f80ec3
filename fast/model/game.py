"""A Blotto game with sunk costs, in floats, and what its strategies earn.

A *layer* is a group of identical battlefields, and the last layer holds what is left unspent. A
*cell* is a layer and an amount. Payoffs add over battlefields, so all that matters of a strategy is
its *marginals*: how many battlefields of each layer get each amount, on average. Marginals, costs
and gains are flat vectors over one player's cells.

An allocation lists its amounts layer by layer, in n + 1 *positions*. The costs are *sunk*: a player
pays them whatever the opponent does. With the opponent's costs added to each payoff, which changes
no best response, the game is zero-sum, unless B has tables of their own.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from fast.model.best_responses import BestResponses


@dataclass(frozen=True)
class Layer:
    """A group of `count` identical battlefields.

    On each, A wins weight·table[a, b] from B, and both players pay their costs. A player may place
    the amounts whose cost is listed and finite. The table may reach further. In a game that is not
    zero-sum, B loses weight·table_b[a, b] instead of what A wins.
    """

    count: int
    weight: float
    table: Floats
    costs: tuple[Floats, Floats]
    table_b: Floats | None = None

    def winnings(self, player: int) -> tuple[float, Floats]:
        """Give a factor and a table whose product the player wins. Rows are their own amounts."""
        if player == A:
            return self.weight, self.table
        return -self.weight, (self.table if self.table_b is None else self.table_b).T


@dataclass(frozen=True)
class Mix:
    """A mixed strategy in floats: a row of amounts for each allocation, and its probability.

    A row lists the battlefields layer by layer, and then what is left unspent.
    """

    allocations: Array
    chances: Floats

    @classmethod
    def of(cls, allocations: Array, chances: Floats) -> Mix:
        """Make a mixture from chances, without those up to 1e-14, and rescaled to sum to 1."""
        keep = (chances > 1e-14).nonzero()[0]
        kept = chances[keep]
        return cls(allocations.take(keep, 0), kept / kept.sum())


class Hint(NamedTuple):
    """A guess at an equilibrium. Each list holds a vector over A's cells, and one over B's."""

    cells: list[Array]  # marks the amounts that are likely to be played
    marginals: list[Floats]


class Evaluation(NamedTuple):
    """What each player can earn against the opponent's strategy. Each list has A's entry first."""

    gains: list[Floats]  # of each of the player's cells
    best_payoffs: list[float]  # of a best response
    regrets: list[float]  # how much more that is than the player's own strategy earns


class FloatGame:
    """A game on layers of battlefields, in which each allocation uses the whole budget.

    It does so because the last of the `layers` takes what is left unspent. `budgets` has A's and
    B's, and `counts` has the number of battlefields in each layer.
    """

    def __init__(self, layers: Sequence[Layer], budgets: tuple[int, int]) -> None:
        self.layers, self.budgets = layers, budgets
        self.counts = [layer.count for layer in layers]
        self.is_zero_sum = all(layer.table_b is None for layer in layers)
        # The number of battlefields, without the unspent. The caller scales the payoffs to be
        # about 1 on each, so this is also the size of a whole payoff.
        self.span = float(sum(self.counts) - 1)

    @cached_property
    def layer_of(self) -> Array:
        """The layer of each of the n + 1 positions of an allocation."""
        return np.arange(len(self.layers)).repeat(self.counts)

    @cached_property
    def starts(self) -> tuple[Array, Array]:
        """For each player, the number of each layer's first cell, and then the count of cells."""
        a, b = (np.array([0, *accumulate(len(x.costs[p]) for x in self.layers)]) for p in (A, B))
        return a, b

    @cached_property
    def costs(self) -> tuple[Floats, Floats]:
        """For each player, the cost of every cell."""
        a, b = (np.concatenate([layer.costs[p] for layer in self.layers]) for p in (A, B))
        return a, b

    @cached_property
    def stepwise(self) -> Array:
        """For each layer, whether its table mostly stays the same as B's amount rises by one."""
        tables = {id(layer.table): layer.table for layer in self.layers if layer.weight}
        # Layers may share a table. It is flat if under half its entries differ from the next one.
        flat = {key: 2 * np.count_nonzero(np.diff(t)) < t.size for key, t in tables.items()}
        return np.array([flat.get(id(layer.table), False) for layer in self.layers])

    @cached_property
    def all_places(self) -> list[tuple[Array, Array]]:
        """For each player, the layer and the amount of every cell."""
        return [self.places(p, np.arange(self.starts[p][-1])) for p in (A, B)]

    @cached_property
    def likely_reach(self) -> Array:
        """For each layer but the last, a guess at the most that is placed on one battlefield.

        Each player has a guess, and the larger counts. It is 1 more than twice the battlefield's
        share of their budget by weight, rounded down. But it is at most the number of amounts that
        cost no more than the weight, with the resources obtained at their least marginal cost.
        """
        weights = [abs(layer.weight) for layer in self.layers[:-1]]
        total = sum(map(operator.mul, weights, self.counts)) or 1.0
        reach = [0] * len(weights)
        for player in (A, B):
            obtaining = self.layers[-1].costs[player][::-1]  # the cost by total, not by the unspent
            finite = obtaining[np.isfinite(obtaining)]
            least_step = (finite[1:] - finite[:-1]).min() if len(finite) > 1 else 0.0
            price = max(0.0, float(least_step))  # of obtaining one more resource
            prices = price * np.arange(self.budgets[player] + 1)
            for k, weight in enumerate(weights):
                cost = self.layers[k].costs[player]
                worthwhile = int(np.count_nonzero(cost + prices[: len(cost)] <= weight))
                share = int(2 * self.budgets[player] * (weight / total)) + 1
                reach[k] = max(reach[k], min(worthwhile, share))
        return np.array(reach)

    def cells(self, player: int, allocations: Array) -> Array:
        """Look up the cell of each amount in some allocations of the player."""
        return np.asarray(allocations + self.starts[player][self.layer_of])

    def places(self, player: int, cells: Array) -> tuple[Array, Array]:
        """Look up the layer and the amount of each of some cells of the player."""
        layers = self.starts[player].searchsorted(cells, side="right") - 1
        return layers, cells - self.starts[player][layers]

    def split(self, player: int, flat: Array) -> list[Array]:
        """Cut a vector over the player's cells into one view for each layer."""
        starts = self.starts[player].tolist()
        return [flat[start:end] for start, end in pairwise(starts)]

    def marginals(self, player: int, mix: Mix) -> Floats:
        """Find how many battlefields of each layer get each amount, on average."""
        cells = self.cells(player, mix.allocations)
        chances = mix.chances.repeat(cells.shape[1])
        return np.asarray(np.bincount(cells.ravel(), chances, self.starts[player][-1]), float)

    def gains(self, player: int, against: Floats) -> Floats:
        """Find what each of the player's cells earns against the opponent's marginals.

        The opponent's expected cost is spread evenly over the positions, so that an allocation's
        gains add up to its payoff in the zero-sum game.
        """
        gains = -self.costs[player]
        gains += expected(self.costs[1 - player], against) / len(self.layer_of)
        pieces = self.split(player, gains), self.split(1 - player, against)
        for layer, gain, marginal in zip(self.layers, *pieces, strict=True):
            if layer.weight:
                reach = len(marginal) - (marginal[::-1] != 0).argmax()  # past the last amount used
                factor, table = layer.winnings(player)
                gain += table[: len(gain), :reach] @ (factor / layer.count * marginal[:reach])
        return gains

    def payoffs(self, a: Array, b: Array) -> Floats:
        """Tabulate A's zero-sum payoffs between some allocations of A, as rows, and some of B.

        Within a layer, the amounts are played in a random order.
        """
        cost_a = self.costs[A].take(self.cells(A, a)).sum(axis=1)
        cost_b = self.costs[B].take(self.cells(B, b)).sum(axis=1)
        payoffs, start = cost_b - cost_a[:, None], 0
        for layer in self.layers[:-1]:
            x, y = (rows[:, start : start + layer.count] for rows in (a, b))
            start += layer.count
            if layer.count == 1:
                payoffs += layer.weight * layer.table[x, y.T]
            else:
                x, y = (count_occurrences(rows, int(rows.max(initial=0)) + 1) for rows in (x, y))
                table = layer.table[: x.shape[1], : y.shape[1]]
                payoffs += x @ (layer.weight / layer.count * table) @ y.T
        return np.asarray(payoffs)

    def best_responses(self, player: int, gains: Floats) -> BestResponses:
        """Find the player's best allocations, given the gain of each cell.

        The result's `value` is the greatest total gain, and its `best()` has an allocation with it.
        """
        return BestResponses(self.split(player, gains), self.counts, self.budgets[player])

    def guarantee(self, player: int, marginals: Floats) -> float:
        """Find what the player's marginals earn against a best response, in a zero-sum game."""
        return -self.best_responses(1 - player, self.gains(1 - player, marginals)).value

    def evaluate(self, marginals: Sequence[Floats]) -> Evaluation:
        """Find what A and what B can earn against the other, given the marginals of both."""
        gains = [self.gains(player, marginals[1 - player]) for player in (A, B)]
        best = [self.best_responses(player, gains[player]).value for player in (A, B)]
        regrets = [best[player] - expected(gains[player], marginals[player]) for player in (A, B)]
        return Evaluation(gains, best, regrets)

    def cheapest(self, player: int) -> Mix:
        """Find the player's allocation of least cost, as a mixture that always plays it."""
        return Mix(self.best_responses(player, -self.costs[player]).best(), np.ones(1))


def expected(by_cell: Floats, marginals: Floats) -> float:
    """Sum values by cell in proportion to the marginals. A cell that is not played may be ±∞."""
    is_played = marginals > 0
    return float(by_cell[is_played] @ marginals[is_played])


def count_occurrences(amounts: Array, width: int) -> Floats:
    """Count, for each row, how often each number below `width` stands in it."""
    height = len(amounts)
    places = amounts + np.arange(0, height * width, width)[:, None]
    counts = np.bincount(places.ravel(), minlength=height * width)
    return counts.reshape(height, width).astype(float)
