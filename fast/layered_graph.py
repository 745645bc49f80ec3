"""A player's strategies as unit flows through a layered graph.

Node (k, s) means that s resources are used after k battlefields, and an arc places t more. A last
step takes what is left unspent. So a path from (0, 0) to (n + 1, budget) is an allocation, and a
unit flow is a mixed strategy. `Graph.paths` is the way back, from a flow to allocations.

A *layer* is a group of identical battlefields, and a *cell* is a layer and an amount. The flow
through a cell's arcs is the strategy's *marginal* of that cell: how often an allocation has it, on
average. A *level* is the nodes with one k, and a `Mix` is rows of allocations with their chances.

Source: Behnezhad, Dehghani, Derakhshan, HajiAghayi and Seddighin, "Faster and simpler algorithm for
optimal strategies of Blotto game" (2017).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from blotto.core.table import Array, Floats
from fast.lp.highs import Unsolved
from fast.model.game import FloatGame, Mix

_SAME_CUT = 1e-14  # boundaries of two distributions that are this close differ only by rounding


@dataclass(frozen=True)
class Graph:
    """A layered graph, with a *step* of arcs for each battlefield and one for the unspent.

    Arcs are sorted by step, and then by tail. Node 0 is the source, and the last node is the sink.
    """

    positions: Array  # the place in an allocation that each step fills
    arc_starts: Array  # the first arc of each step, and then the number of arcs
    node_starts: Array  # the first node of each level, and then the number of nodes
    tail: Array  # the node that each arc leaves
    head: Array  # the node that each arc enters
    amount: Array  # the resources that each arc places
    cell: Array  # the index of each arc's (layer, amount) among all the player's cells

    @classmethod
    def of(cls, game: FloatGame, player: int, allowed: Array, positions: Array) -> Graph:
        """Build a player's graph in a game, on the cells that the flat mask `allowed` marks."""
        by_layer = game.split(player, allowed)
        return cls.through(by_layer, game.counts, game.budgets[player], positions)

    @classmethod
    def through(
        cls, allowed: Sequence[Array], counts: Sequence[int], budget: int, positions: Array
    ) -> Graph:
        """Build the graph of all paths that use the whole budget, and only allowed amounts.

        Layer k has `counts[k]` battlefields, which may get the amounts that `allowed[k]` marks.
        Identical battlefields may as well get rising amounts. So an arc places no more than each
        remaining battlefield of its layer could get too. Raises `Unsolved` if there is no path.
        """
        layer_of_step = np.arange(len(counts)).repeat(counts)[positions]

        # Forwards: find the arcs that the source can reach, as (resources used before, amount).
        steps, reached, copies_left = [], np.zeros(1, int), list(counts)
        for layer in layer_of_step:
            amounts = allowed[layer].nonzero()[0]
            i, j = (reached[:, None] <= budget - copies_left[layer] * amounts).nonzero()
            steps.append((reached[i], amounts[j]))
            reached = np.bincount(reached[i] + amounts[j]).nonzero()[0]
            copies_left[layer] -= 1

        # Backwards: keep those that reach the sink. A level marks its nodes by resources used.
        levels = [np.arange(budget + 1) == budget]
        for step, (before, amount) in reversed(list(enumerate(steps))):
            reaches_sink = levels[-1][before + amount]
            steps[step] = before[reaches_sink], amount[reaches_sink]
            levels.append(np.bincount(before[reaches_sink], minlength=budget + 1) > 0)
        if not levels[-1][0]:
            raise Unsolved("no allocation uses only these amounts")

        # Number the nodes, level by level.
        node_at = np.cumsum(levels[::-1]).reshape(len(levels), -1) - 1  # by step and resources used
        node_starts = np.append(0, node_at[:, -1] + 1)
        sizes = [len(amount) for _, amount in steps]
        step_of_arc = np.arange(len(steps)).repeat(sizes)
        before, amount = map(np.concatenate, zip(*steps, strict=True))
        tail = node_at[step_of_arc, before]
        head = node_at[step_of_arc + 1, before + amount]
        first_cells = np.cumsum([0, *map(len, allowed)])
        cell = first_cells[layer_of_step][step_of_arc] + amount
        return cls(positions, np.cumsum([0, *sizes]), node_starts, tail, head, amount, cell)

    @property
    def nodes(self) -> int:
        """The number of nodes."""
        return int(self.node_starts[-1])

    @property
    def steps(self) -> list[slice]:
        """The slice of the arcs that belongs to each step."""
        return [slice(*ends) for ends in pairwise(self.arc_starts.tolist())]

    def only(self, arcs: Array) -> Graph:
        """Make the graph that has the same nodes, and only the arcs that the mask marks."""
        kept = arcs.nonzero()[0]
        columns = (self.tail[kept], self.head[kept], self.amount[kept], self.cell[kept])
        return Graph(self.positions, kept.searchsorted(self.arc_starts), self.node_starts, *columns)

    def conserved(self, flow: Floats) -> Floats:
        """Mend a solver's flow, which may be a little off, into a unit flow that branches like it.

        Flow that is negative, or runs into a dead end, is dropped. Raises `Unsolved` if all is.
        """
        weight = np.maximum(flow, 0.0)
        reaches_sink = np.arange(self.nodes) == self.nodes - 1
        for step in self.steps[::-1]:
            weight[step] *= reaches_sink[self.head[step]]
            reaches_sink[self.tail[step][weight[step] > 0]] = True
        if not reaches_sink[0]:
            raise Unsolved("the flow does not reach the sink")
        return self.branching(weight)

    def branching(self, weight: Floats) -> Floats:
        """Find the unit flow that leaves each node in proportion to the weights of its arcs."""
        leaving = np.bincount(self.tail, weight, self.nodes)
        flow = weight / np.where(leaving > 0, leaving, 1.0)[self.tail]
        inflow = np.zeros(self.nodes)
        inflow[0] = 1.0
        for step in self.steps:
            flow[step] *= inflow[self.tail[step]]
            inflow += np.bincount(self.head[step], flow[step], self.nodes)
        return np.asarray(flow)

    def marginals(self, flow: Floats, cells: int) -> Floats:
        """Sum the flow through each cell, where the player has `cells` cells in all."""
        return np.asarray(np.bincount(self.cell, flow, cells), float)

    def paths(self, flow: Floats) -> Mix:
        """Decompose a flow into allocations, at most one for each arc that carries some of it.

        The paths grow a step at a time. At each node, the chances of the paths that end there are
        shared out among the arcs that leave it, by the north-west corner rule. One call does this
        for a whole level, since the paths and the arcs are both sorted by node.
        """
        flow = self.conserved(flow)
        chances, ends = np.ones(1), np.zeros(1, int)  # each path's chance, and its last node so far
        history = []
        for step in self.steps:
            arcs = flow[step].nonzero()[0] + step.start
            tails = self.tail[arcs]
            # Each node passes on exactly what reached it, or its rounding would shift all after it.
            inflow = np.bincount(ends, chances, self.nodes)
            outflow = np.bincount(tails, flow[arcs])
            arc_chances = flow[arcs] / outflow[tails] * inflow[tails]

            by_node = ends.argsort(kind="stable")
            i, j, chances = north_west_corner(chances[by_node], arc_chances)
            path, arc = by_node[i], arcs[j]
            connects = self.tail[arc] == ends[path]  # all but the pieces that rounding made
            path, arc, chances = path[connects], arc[connects], chances[connects]
            history.append((path, self.amount[arc]))
            ends = self.head[arc]
        allocations = np.empty((len(chances), len(history)), int)
        allocations[:, self.positions] = trace_back(history)
        return Mix.of(allocations, chances)


def north_west_corner(first: Floats, second: Floats) -> tuple[Array, Array, Floats]:
    """Couple two distributions in their given orders, by the north-west corner rule.

    Both are laid along [0, 1], which is cut wherever either has a boundary. The result holds each
    piece's index in `first`, its index in `second`, and its chance. For example, (0.5, 0.5) and
    (0.2, 0.8) give the indices (0, 0, 1) and (0, 1, 1), with the chances (0.2, 0.3, 0.5).
    """
    ends_first, ends_second = first.cumsum(), second.cumsum()
    cuts = np.concatenate([[0.0], ends_first, ends_second])
    cuts.sort()
    cuts = cuts[np.concatenate([[True], cuts[1:] - cuts[:-1] > _SAME_CUT])]
    middles = (cuts[1:] + cuts[:-1]) / 2
    i, j = ends_first[:-1].searchsorted(middles), ends_second[:-1].searchsorted(middles)
    return i, j, cuts[1:] - cuts[:-1]


def trace_back(history: Sequence[tuple[Array, Array]]) -> Array:
    """Spell out paths that grew a step at a time, as rows of amounts.

    For each step, `history` holds which path of the step before each path extends, and by what
    amount.
    """
    rows = np.arange(len(history[-1][0]))
    columns = []
    for parents, amounts in history[::-1]:
        columns.append(amounts[rows])
        rows = parents[rows]
    return np.array(columns[::-1]).T
