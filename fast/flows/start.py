"""The first point of the interior-point method: near a guess at the marginals, and well inside.

That saves a third of the iterations, and most of those to a loose tolerance.

A *flow* is a mixed strategy written as a chance for each arc of the layered graph, whose paths are
the allocations. Its *marginals* say how often each amount is placed on each group of identical
battlefields. An arc's *slack* is its dual variable, which at an equilibrium is what a path loses by
taking it. A *cell* is an amount on a group, and a *step* is the arcs of one battlefield.
"""

from __future__ import annotations

import numpy as np

from blotto.core.table import Floats
from blotto.monitor import Monitor
from fast.decompose.entropy import maximum_entropy_flow
from fast.layered_graph import Graph
from fast.model.game import FloatGame

_UNIFORM_MARGINALS = 0.1  # how much of uniform marginals is added to the guess
_UNIFORM_FLOW = 0.15  # the share of the flow that is laid evenly on all arcs, unconserved
_SCALINGS = 4  # rounds of iterative scaling; there may be no flow with those marginals
_LEAST_SLACK = 1e-3


def first_flow(
    game: FloatGame, player: int, graph: Graph, guess: Floats, monitor: Monitor
) -> Floats:
    """Make a flow that is positive on every arc, and whose marginals are near `guess`.

    Each step's chances sum to 1, but what enters a node need not equal what leaves it.
    """
    group_of_cell, _ = game.all_places[player]
    has_arc = np.bincount(graph.cell, minlength=len(group_of_cell)) > 0
    # Uniform marginals share each group's battlefields equally among its cells that have an arc.
    cells_per_group = np.bincount(group_of_cell, has_arc)
    uniform_marginals = (game.counts / cells_per_group)[group_of_cell]
    wanted = has_arc * (guess + _UNIFORM_MARGINALS * uniform_marginals)
    fitted_flow = maximum_entropy_flow(graph, wanted, _SCALINGS, monitor)
    arcs_per_step = np.diff(graph.arc_starts)
    uniform_flow = np.repeat(1 / arcs_per_step, arcs_per_step)
    return np.asarray((1 - _UNIFORM_FLOW) * fitted_flow + _UNIFORM_FLOW * uniform_flow)


def first_slacks(graph: Graph, gains: Floats, margin: float) -> Floats:
    """Give each arc what it loses against the best path from its tail, plus a positive margin.

    `gains` holds what each cell earns against the opponent's first flow. The margin is raised to
    `_LEAST_SLACK` if it is less.
    """
    # A backward pass finds the best gain to the sink: `onward` from each node, `through` each arc.
    onward, through = np.full(graph.nodes, -np.inf), gains[graph.cell]
    onward[-1] = 0.0
    for step in graph.steps[::-1]:
        through[step] += onward[graph.head[step]]
        np.maximum.at(onward, graph.tail[step], through[step])
    return np.asarray(onward[graph.tail] - through + max(margin, _LEAST_SLACK))
