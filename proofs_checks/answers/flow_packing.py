"""Find a mixture that has dense marginals, as a flow on the player's layered graph.

A node is (battlefield, resources used), an arc places an amount, and a *cell* is all arcs of one
battlefield and amount. The last layer takes what is left unspent.

    minimise 1 − (the flow's mass)   subject to   the flow through each cell ≤ its marginal

That is the program of `Packing`, which generates allocations and is slow on many cells. Here the
rows stand in the order of the layers, so they form a band.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from blotto.answers.flows import strategy_of_flows
from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.lp.highs import Unsolved, gather
from fast.model.game import Mix
from proofs_checks.answers.banded_program import USABLE_ERROR, BandedProgram, Point

_NOTHING = 1e-12  # a marginal or a flow that the program cannot tell from 0
_LOST = 1e-10  # mass that may go missing unnoticed
_RANDOM_COST = 1e-4  # of an arc, which makes the optimum a vertex: a mixture of few allocations
_OUTSIDE = 1e-4  # what a change within the rounding costs, where one beyond it costs 1
_MOST_ARCS = 3_000_000
_MOST_BAND = 40_000_000  # numbers


class _Layer(NamedTuple):
    """Its arcs, and their columns in a program."""

    used: Array
    amounts: Array
    columns: Array


class _Graph:
    """The arcs on the paths through open cells, and the rows that make them carry a unit flow.

    Row 0 is the source's. Each layer then has `depth` rows for each open cell with a finite
    marginal, and a row for each node that it leads to. Raises `Unsolved` if it is too large.
    """

    def __init__(self, marginals: Sequence[Floats], budget: int, depth: int = 1) -> None:
        self.layers = _layers([(row > _NOTHING).nonzero()[0] for row in marginals], budget)
        self.arcs = sum(len(layer.columns) for layer in self.layers)
        self.entries: list[tuple[Array, Array, float]] = []
        cell_rows, self.rows, widest = [], 1, 1
        node_rows = np.zeros(budget + 1, int)
        for row, (used, amounts, columns) in zip(marginals, self.layers, strict=True):
            first = self.rows
            self.entries.append((columns, node_rows[used], -1.0))
            bounded = (row > _NOTHING) & np.isfinite(row)
            cell_rows.append(np.full(len(row), -1))
            cell_rows[-1][bounded] = self._new_rows(depth * bounded.sum())[::depth]
            counted = bounded[amounts]
            self.entries.append((columns[counted], cell_rows[-1][amounts[counted]], 1.0))
            if len(cell_rows) < len(marginals):
                reached = np.unique(used + amounts)
                node_rows[reached] = self._new_rows(len(reached))
                self.entries.append((columns, node_rows[used + amounts], 1.0))
            widest = max(widest, self.rows - first)
        if self.rows * widest > _MOST_BAND:
            raise Unsolved("the graph is too wide")
        every_row = np.concatenate(cell_rows)
        self.cells = (every_row >= 0).nonzero()[0]  # among all the marginals in one line
        self.cell_rows = every_row[self.cells]
        self.limits = np.concatenate(marginals)[self.cells]
        self.right = np.zeros(self.rows)
        self.right[0], self.right[self.cell_rows] = -1, self.limits
        self._marginals, self._budget = marginals, budget

    def _new_rows(self, count: int) -> Array:
        self.rows += count
        return np.arange(self.rows - count, self.rows)

    def independent_flow(self) -> Floats:
        """Roughly that of drawing each amount by itself. It is positive on every arc."""
        flows = []
        at_node: Array = np.ones(1)
        for row, (used, amounts, _) in zip(self._marginals, self.layers, strict=True):
            flow = np.maximum(at_node[used] * np.minimum(row[amounts], 1), 1e-16)
            flows.append(flow / flow.sum())
            at_node = np.bincount(used + amounts, flows[-1], self._budget + 1)
        return np.concatenate(flows)

    def marginals_of(self, flow: Floats) -> list[Array]:
        """The flow through each cell."""
        return [
            np.bincount(layer.amounts, flow[layer.columns], len(row))
            for row, layer in zip(self._marginals, self.layers, strict=True)
        ]


def _layers(amounts: Sequence[Array], budget: int) -> list[_Layer]:
    """Without the arcs from which the budget cannot be met."""
    can_finish = np.zeros((len(amounts) + 1, 2 * budget + 1), bool)
    can_finish[-1, budget] = True
    for i in reversed(range(len(amounts))):
        for amount in amounts[i]:
            can_finish[i, : budget + 1] |= can_finish[i + 1, amount : amount + budget + 1]
    layers, nodes, arcs = [], np.zeros(1, int), 0
    for open_amounts, may_end_at in zip(amounts, can_finish[1:], strict=True):
        if arcs + len(nodes) * len(open_amounts) > _MOST_ARCS:
            raise Unsolved("the graph has too many arcs")
        tails, choices = may_end_at[nodes[:, None] + open_amounts].nonzero()
        layers.append(_Layer(nodes[tails], open_amounts[choices], arcs + np.arange(len(tails))))
        nodes, arcs = np.unique(nodes[tails] + open_amounts[choices]), arcs + len(tails)
    return layers


class FlowPacking:
    """As `Packing`: the last marginal is of the unspent resources, and may be infinite."""

    def __init__(self, marginals: Sequence[Floats], budget: int, monitor: Monitor) -> None:
        self._marginals, self._budget, self._monitor = marginals, budget, monitor
        self._graph = graph = _Graph(marginals, budget)
        missing = graph.arcs + len(graph.cells)  # the last column, after the cells' slacks
        slacks = np.arange(graph.arcs, missing), graph.cell_rows, 1.0
        entries = gather(*graph.entries, slacks, (np.array([missing]), 0, -1.0))
        self._program = BandedProgram(entries, graph.right, monitor)
        self._layers, self._flow = graph.layers, np.zeros(graph.arcs)
        self.mass = 0.0
        self.prices = np.where(np.concatenate(marginals) > _NOTHING, 0.0, 1.0)

    def fill(self) -> None:
        """Pack as much as fits. If that is not all, the prices show why."""
        graph = self._graph
        if not graph.arcs:
            return
        found = self._solved(_RANDOM_COST * np.random.default_rng(0).random(graph.arcs))
        if found.x[-1] > 10 * USABLE_ERROR:  # the random costs may be to blame
            fullest = self._solved(np.zeros(graph.arcs))
            self.prices[graph.cells] = np.maximum(-fullest.y[graph.cell_rows], 0)
            if fullest.x[-1] < found.x[-1] - _LOST:
                found = fullest
        self._flow, self.mass = found.x[: graph.arcs], 1 - float(found.x[-1])

    def cheapen(self, costs: Floats) -> None:
        """Keep the mass, and minimise a cost of the unspent amount, which lies within 0 to 1."""
        graph, by_arc = self._graph, np.zeros(self._graph.arcs)
        by_arc[graph.layers[-1].columns] = costs[graph.layers[-1].amounts]
        for weight in (1e-2, 1e-4, 1e-6):
            cheapest = self._solved(weight * by_arc)
            if 1 - cheapest.x[-1] >= self.mass - USABLE_ERROR:
                break
        else:
            raise Unsolved("the cost could not be told from the mass")
        unspent = graph.marginals_of(cheapest.x)[-1]
        fewer = FlowPacking([*self._marginals[:-1], unspent], self._budget, self._monitor)
        fewer.fill()
        self._layers, self._flow = fewer._layers, fewer._flow

    def mix(self) -> Mix:
        """The flow, cut into allocations."""
        steps = []
        for used, amounts, columns in self._layers:
            flow = self._flow[columns] / self._flow[columns].sum()
            kept = flow > _NOTHING
            chances = map(Fraction, flow[kept].tolist())
            steps.append(
                list(zip(used[kept].tolist(), amounts[kept].tolist(), chances, strict=True))
            )
        strategy, _ = strategy_of_flows(steps)
        return Mix.of(np.array(strategy.allocations), np.array(strategy.probabilities, float))

    def _solved(self, arc_costs: Floats) -> Point:
        graph = self._graph
        costs = np.concatenate([arc_costs, np.zeros(len(graph.cells)), [1.0]])
        start = np.concatenate([graph.independent_flow(), graph.limits, [0.1]])
        return self._program.minimise(costs, start)


def nearest_realisable(
    marginals: Sequence[Floats], radii: Sequence[Floats], budget: int, monitor: Monitor
) -> list[Floats] | None:
    """Realisable marginals with each chance within its radius, and the least change in all.

        flow through a cell − over + under − beyond + short = marginal,   over + under ≤ radius

    An infinite marginal stays so. A chance of 0 does too, unless that leaves none.
    """
    of_played = [radius * (row > 0) for row, radius in zip(marginals, radii, strict=True)]
    return _nearest(marginals, of_played, budget, monitor) or _nearest(
        marginals, radii, budget, monitor
    )


def _nearest(
    marginals: Sequence[Floats], radii: Sequence[Floats], budget: int, monitor: Monitor
) -> list[Floats] | None:
    widened = [row + radius for row, radius in zip(marginals, radii, strict=True)]
    graph = _Graph(widened, budget, depth=2)
    if not graph.arcs:
        return None
    rows, radius = graph.cell_rows, np.concatenate(radii)[graph.cells]
    over, under, spare, beyond, short = graph.arcs + np.arange(5 * len(rows)).reshape(5, -1)
    entries = gather(
        *graph.entries,
        *((over, rows, -1.0), (under, rows, 1.0), (beyond, rows, -1.0), (short, rows, 1.0)),
        *((columns, rows + 1, 1.0) for columns in (over, under, spare)),
    )
    right = graph.right.copy()
    right[rows], right[rows + 1] = graph.limits - radius, radius
    start = np.concatenate([graph.independent_flow(), np.tile(radius, 5)])
    costs = np.zeros(len(start))
    costs[over] = costs[under] = _OUTSIDE
    costs[beyond] = costs[short] = 1
    found = BandedProgram(entries, right, monitor).minimise(costs, start).x
    if found[beyond].sum() + found[short].sum() > _LOST:
        return None
    return [
        np.where(np.isfinite(row), near * (near > _LOST), np.inf)
        for row, near in zip(marginals, graph.marginals_of(found), strict=True)
    ]
