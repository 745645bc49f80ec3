"""Where the interior-point method starts: near a guess at the marginals, and well inside.

That saves a third of the steps, and most of those to a loose tolerance.
"""

from __future__ import annotations

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Floats
from blotto.monitor import Monitor
from fast.decompose.entropy import spread_flow
from fast.layered_graph import Graph
from fast.model.game import FloatGame

_BLUR = 0.1  # the share of even marginals in the guess
_EVEN = 0.15  # the share of the flow that is laid evenly on all arcs, and so is not conserved
_SCALINGS = 4  # more gain nothing, as no flow may have those marginals
_LEAST_SLACK = 1e-3


def first_flow(
    game: FloatGame, player: int, graph: Graph, guess: Floats, monitor: Monitor
) -> Floats:
    """Positive on every arc."""
    layers = game.all_places[player][0]
    has = np.bincount(graph.cell, minlength=len(layers)) > 0
    even = (game.counts / np.bincount(layers, has))[layers]
    spread = spread_flow(graph, has * (guess + _BLUR * even), _SCALINGS, monitor)
    widths = np.diff(graph.arc_starts)
    return np.asarray((1 - _EVEN) * spread + _EVEN * np.repeat(1 / widths, widths))


def first_slacks(game: FloatGame, graphs: list[Graph], gains: list[Floats]) -> list[Floats]:
    """What each arc loses against the best way on, and the gap per battlefield on top."""
    losses, best = zip(*(_losses(graphs[p], gains[p]) for p in (A, B)), strict=True)
    return [loss + max(sum(best) / game.span, _LEAST_SLACK) for loss in losses]


def _losses(graph: Graph, gains: Floats) -> tuple[Floats, float]:
    """And the gain of the best path."""
    onward, through = np.full(graph.nodes, -np.inf), gains[graph.cell]
    onward[-1] = 0.0
    for step in graph.steps[::-1]:
        through[step] += onward[graph.head[step]]
        np.maximum.at(onward, graph.tail[step], through[step])
    return onward[graph.tail] - through, float(onward[0])
