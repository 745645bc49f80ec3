"""The first point of the interior-point method: near a guess at the marginals, and well inside.

That saves a third of the iterations, and most of those to a loose tolerance.

A *flow* is a mixed strategy written as a chance for each arc of the layered graph, whose paths are
the allocations. Its *marginals* say how often each amount is placed on each group of identical
battlefields. An arc's *slack* is its dual variable, which at an equilibrium is what a path loses by
taking it.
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
    """Make a flow that is positive on every arc, and whose marginals are near `guess`."""
    layers = game.all_places[player][0]
    has = np.bincount(graph.cell, minlength=len(layers)) > 0
    even = (game.counts / np.bincount(layers, has))[layers]
    spread = maximum_entropy_flow(
        graph, has * (guess + _UNIFORM_MARGINALS * even), _SCALINGS, monitor
    )
    widths = np.diff(graph.arc_starts)
    return np.asarray((1 - _UNIFORM_FLOW) * spread + _UNIFORM_FLOW * np.repeat(1 / widths, widths))


def first_slacks(graph: Graph, gains: Floats, margin: float) -> Floats:
    """Give each arc what it loses against the best path from its tail, plus a positive margin.

    `gains` holds what each amount on each battlefield earns against the opponent's first flow.
    """
    onward, through = np.full(graph.nodes, -np.inf), gains[graph.cell]
    onward[-1] = 0.0
    for step in graph.steps[::-1]:
        through[step] += onward[graph.head[step]]
        np.maximum.at(onward, graph.tail[step], through[step])
    return np.asarray(onward[graph.tail] - through + max(margin, _LEAST_SLACK))
