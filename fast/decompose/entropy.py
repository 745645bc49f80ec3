"""The flow of greatest entropy that has given marginals, roughly.

It plays each allocation in proportion to the product of weights of its cells. Iterative scaling
finds them: each round multiplies a weight by its wanted marginal over its present one.
"""

from __future__ import annotations

import numpy as np

from blotto.core.table import Floats
from blotto.monitor import Monitor
from fast.layered_graph import Graph

_STEP, _MOMENTUM = 0.5, 0.5  # all layers move at once, and a whole step would overshoot


def spread_flow(graph: Graph, wanted: Floats, rounds: int, monitor: Monitor) -> Floats:
    """A cell whose wish is infinite is free, and keeps the weight 1."""
    bound = (wanted > 0) & np.isfinite(wanted)
    weights, move = np.where(bound, wanted, 1.0), np.zeros(bound.sum())
    for _ in range(rounds):
        monitor.tick()
        flow = _in_proportion(graph, weights)
        present = graph.marginals(flow, len(wanted))[bound]
        error = np.log(wanted[bound] / (present + 1e-300)).clip(-2, 2)
        move = _MOMENTUM * move + _STEP * error
        weights[bound] *= np.exp(move)
    return flow


def _in_proportion(graph: Graph, weights: Floats) -> Floats:
    """An arc weighs as much as all the ways on from it to the sink, scaled level by level."""
    arcs, onward = weights[graph.cell], np.ones(graph.nodes)
    for k, step in reversed(list(enumerate(graph.steps))):
        arcs[step] *= onward[graph.head[step]]
        first, beyond = graph.node_starts[k : k + 2]
        sums = np.bincount(graph.tail[step] - first, arcs[step], beyond - first)
        onward[first:beyond] = np.maximum(sums / sums.max(), 1e-100)
    return graph.branching(arcs)
