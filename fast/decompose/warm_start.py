"""First allocations for the column generation that finds a mixture with given marginals.

A *cell* is a battlefield and an amount, and its marginal is the chance of that amount there. A
*flow* is a mixed strategy written as a chance for each arc of a graph whose paths are the
allocations. An allocation's last amount is what it leaves unspent. A `Mix` is a mixture: rows of
allocations, and their chances.

From nothing, column generation (see `packing`) needs very many rounds once the marginals are spread
over hundreds of cells. Paths drawn from a flow that has about those marginals are nearly all that
it needs. They only save time, so none are returned if the graph is too big or has no path.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.decompose.entropy import maximum_entropy_flow
from fast.decompose.sampling import draw_paths
from fast.layered_graph import Graph
from fast.lp.highs import LinearProgram, Unsolved, gather
from fast.model.game import Mix

_MOST_ARCS = 5_000_000
_NEGLIGIBLE = 1e-12  # a cell with less chance is left out of the graph
_FITTING_ROUNDS = 16  # of iterative proportional fitting, which need only come near the marginals
_SLACK = 1e-6  # the share by which a marginal may be exceeded, so that the program has an interior
_NO_ALLOCATIONS = np.zeros((0, 0), int)


def typical_allocations(limits: Sequence[Floats], budget: int, monitor: Monitor) -> Array:
    """Draw allocations from the flow of maximum entropy whose marginals are the `limits`.

    `limits[k][t]` is the chance that is wanted for the amount t on battlefield k, and the last row
    is for the unspent resources. An infinite limit leaves its cell free. The result has a row for
    each allocation, with a few drawn through each cell that the flow uses.
    """
    try:
        graph = _graph(limits, budget)
    except Unsolved:
        return _NO_ALLOCATIONS
    flow = maximum_entropy_flow(graph, np.concatenate(limits), _FITTING_ROUNDS, monitor)
    return draw_paths(graph, flow)


def cheap_allocations(mix: Mix, costs: Floats, budget: int, monitor: Monitor) -> Array:
    """List the allocations of the cheapest flow with the mixture's marginals on the battlefields.

    `costs[t]` is the cost of leaving t resources unspent. The flow solves a linear program with a
    column for each arc. A row for each node conserves the flow, and a row for each cell keeps the
    flow through it within its marginal. The result has a row for each path of that flow.
    """
    marginals = [np.bincount(amounts, mix.chances) for amounts in mix.allocations.T[:-1]]
    limits = [*marginals, np.full(budget + 1, np.inf)]
    try:
        graph = _graph(limits, budget)
        program, arcs = LinearProgram(monitor), np.arange(len(graph.tail))
        supply = np.zeros(graph.nodes)
        supply[[0, -1]] = 1.0, -1.0
        program.add_rows(graph.nodes, lower=supply, upper=supply)
        cell_limits = np.concatenate(limits) * (1 + _SLACK)
        cell_rows = program.add_rows(len(cell_limits), lower=-np.inf, upper=cell_limits)
        entries = gather(  # each triple holds columns, their rows, and the coefficient there
            (arcs, graph.tail, 1.0), (arcs, graph.head, -1.0), (arcs, cell_rows[graph.cell], 1.0)
        )
        is_unspent = arcs >= graph.steps[-1].start  # the last arc of a path takes what is left
        arc_costs = np.where(is_unspent, costs[graph.amount], 0.0)
        program.add_columns(len(arcs), entries, gain=-arc_costs)
        program.solve(solver="ipm")
        return graph.paths(program.values).allocations
    except Unsolved:
        return _NO_ALLOCATIONS


def _graph(limits: Sequence[Floats], budget: int) -> Graph:
    """Build the graph of the cells that have some chance, or raise `Unsolved` if it is too big."""
    allowed = [row > _NEGLIGIBLE for row in limits]
    if (budget + 1) * np.concatenate(allowed).sum() > _MOST_ARCS:
        raise Unsolved("the graph has too many arcs")
    return Graph.through(allowed, [1] * len(limits), budget, np.arange(len(limits)))
