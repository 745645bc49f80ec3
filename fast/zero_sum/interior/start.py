"""The first point of the interior-point method: near a guess at the marginals, and well inside.

That saves a third of the iterations, and most of those to a loose tolerance.

A *flow* is a mixed strategy written as a chance for each arc of the layered graph, whose paths are
the allocations. Its *marginals* say how often each amount is placed on each group of identical
battlefields. An arc's *slack* is its dual variable, which at an equilibrium is what a path loses by
taking it. The *gap* is the sum of the two players' regrets.
"""

from __future__ import annotations

import numpy as np

from blotto.core.model import A, B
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


def first_slacks(game: FloatGame, graphs: list[Graph], gains: list[Floats]) -> list[Floats]:
    """Give each arc its regret against the opponent's first flow, plus the gap per battlefield.

    `gains` holds what each player's amounts earn against that flow.
    """
    regrets, best = zip(*(_regrets(graphs[p], gains[p]) for p in (A, B)), strict=True)
    return [regret + max(sum(best) / game.span, _LEAST_SLACK) for regret in regrets]


def _regrets(graph: Graph, gains: Floats) -> tuple[Floats, float]:
    """Find what each arc loses against the best path from its tail, and the best path's gain."""
    onward, through = np.full(graph.nodes, -np.inf), gains[graph.cell]
    onward[-1] = 0.0
    for step in graph.steps[::-1]:
        through[step] += onward[graph.head[step]]
        np.maximum.at(onward, graph.tail[step], through[step])
    return onward[graph.tail] - through, float(onward[0])
