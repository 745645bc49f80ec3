"""A player's strategies as unit flows through a layered graph (Behnezhad et al.).

Node (k, s) means that s resources are used after k battlefields, and an arc places t more. A path
from (0, 0) to (n + 1, D) is an allocation, so a unit flow is a mixed strategy. `Graph.paths` is
the way back, from a flow to allocations.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from blotto.core.table import Array, Floats
from fast.lp.highs import Unsolved
from fast.model.game import FloatGame, Mix


@dataclass(frozen=True)
class Graph:
    """Arcs are sorted by step, then by tail. Node 0 is the source and the last node the sink."""

    positions: Array  # the place in an allocation that each step fills
    arc_starts: Array  # per step, and one past the end
    node_starts: Array  # per level of nodes, and one past the end
    tail: Array
    head: Array
    amount: Array
    cell: Array  # in the player's flat (layer, amount) vector

    @classmethod
    def of(cls, game: FloatGame, player: int, allowed: Array, positions: Array) -> Graph:
        """Every arc on a whole path that uses only the allowed cells.

        Identical battlefields may as well get rising amounts. So an arc places no more than each
        battlefield that is left of its layer could get too.
        """
        budget, layers = game.budgets[player], game.layer_of[positions]
        by_layer = [cells.nonzero()[0] for cells in game.split(player, allowed)]
        copies_left, used, steps = list(game.counts), np.zeros(1, int), []
        for k in layers:
            i, j = (used[:, None] <= budget - copies_left[k] * by_layer[k]).nonzero()
            steps.append((used[i], by_layer[k][j]))
            used = np.bincount(np.add(*steps[-1])).nonzero()[0]
            copies_left[k] -= 1
        levels = [np.arange(budget + 1) == budget]
        for step, (before, amount) in reversed(list(enumerate(steps))):
            goes_on = levels[-1][before + amount]
            steps[step] = before[goes_on], amount[goes_on]
            levels.append(np.bincount(steps[step][0], minlength=budget + 1) > 0)
        if not levels[-1][0]:
            raise Unsolved("no allocation uses only these amounts")
        node_at = np.cumsum(levels[::-1]).reshape(len(levels), -1) - 1  # by step and resources used
        sizes = [len(amount) for _, amount in steps]
        before, amount = map(np.concatenate, zip(*steps, strict=True))
        step_of = np.arange(len(steps)).repeat(sizes)
        tail, head = node_at[step_of, before], node_at[step_of + 1, before + amount]
        cell = amount + game.starts[player][layers][step_of]
        node_starts = np.append(0, node_at[:, -1] + 1)
        return cls(positions, np.cumsum([0, *sizes]), node_starts, tail, head, amount, cell)

    @property
    def nodes(self) -> int:
        return int(self.node_starts[-1])

    @property
    def steps(self) -> list[slice]:
        """The arcs of each step."""
        return [slice(*ends) for ends in pairwise(self.arc_starts.tolist())]

    def only(self, arcs: Array) -> Graph:
        """The graph of the marked arcs."""
        kept = arcs.nonzero()[0]
        columns = (self.tail[kept], self.head[kept], self.amount[kept], self.cell[kept])
        return Graph(self.positions, kept.searchsorted(self.arc_starts), self.node_starts, *columns)

    def conserved(self, flow: Floats) -> Floats:
        """A true unit flow that branches like `flow`, which may be a little off."""
        weight = np.maximum(flow, 0.0)
        alive = np.arange(self.nodes) == self.nodes - 1
        for step in self.steps[::-1]:  # drop what runs into a dead end
            weight[step] *= alive[self.head[step]]
            alive[self.tail[step][weight[step] > 0]] = True
        if not alive[0]:
            raise Unsolved("the flow does not reach the sink")
        return self.branching(weight)

    def branching(self, weight: Floats) -> Floats:
        """The unit flow that leaves each node in proportion to the weights of its arcs."""
        leaving = np.bincount(self.tail, weight, self.nodes)
        flow = weight / np.where(leaving > 0, leaving, 1.0)[self.tail]
        mass = np.zeros(self.nodes)
        mass[0] = 1.0
        for step in self.steps:
            flow[step] *= mass[self.tail[step]]
            mass += np.bincount(self.head[step], flow[step], self.nodes)
        return np.asarray(flow)

    def marginals(self, flow: Floats, cells: int) -> Floats:
        """How much of it passes through each of the player's cells."""
        return np.asarray(np.bincount(self.cell, flow, cells), float)

    def paths(self, flow: Floats) -> Mix:
        """Allocations that make up the flow: at most one for each arc that carries some.

        The paths so far and the next arcs are laid along [0, 1], both by node, and cut together.
        """
        flow = self.conserved(flow)
        chances, nodes = np.ones(1), np.zeros(1, int)
        history = []
        for step in self.steps:
            arcs = flow[step].nonzero()[0] + step.start
            order = nodes.argsort(kind="stable")
            # Each node passes on exactly what reached it, or the slivers would shift all after it.
            tails = self.tail[arcs]
            reached, leaving = (
                np.bincount(nodes, chances, self.nodes),
                np.bincount(tails, flow[arcs]),
            )
            path, arc, chances = overlay(
                chances[order], flow[arcs] / leaving[tails] * reached[tails]
            )
            path, arc = order[path], arcs[arc]
            sound = self.tail[arc] == nodes[path]  # all but slivers of rounding noise
            path, arc, chances = path[sound], arc[sound], chances[sound]
            history.append((path, self.amount[arc]))
            nodes = self.head[arc]
        allocations = np.empty((len(chances), len(history)), int)
        allocations[:, self.positions] = trace_back(history)
        return Mix.of(allocations, chances)


def overlay(first: Floats, second: Floats) -> tuple[Array, Array, Floats]:
    """Couple two distributions in their given orders: each piece's two indices, and its chance."""
    ends_first, ends_second = first.cumsum(), second.cumsum()
    cuts = np.concatenate([[0.0], ends_first, ends_second])
    cuts.sort()
    cuts = cuts[np.concatenate([[True], cuts[1:] - cuts[:-1] > 1e-14])]
    middles = (cuts[1:] + cuts[:-1]) / 2
    i, j = ends_first[:-1].searchsorted(middles), ends_second[:-1].searchsorted(middles)
    return i, j, cuts[1:] - cuts[:-1]


def trace_back(history: Sequence[tuple[Array, Array]]) -> Array:
    """Rows of amounts, from each step's (parent row, amount) pairs."""
    rows = np.arange(len(history[-1][0]))
    columns = []
    for parents, amounts in history[::-1]:
        columns.append(amounts[rows])
        rows = parents[rows]
    return np.array(columns[::-1]).T
