"""Approximate the flow of maximum entropy that has given marginals.

A *cell* is a battlefield and an amount, and its marginal is the chance of that amount there. A
*flow* is a mixed strategy written as a chance for each arc of a graph whose paths are the
allocations. A node counts the resources used so far, and an arc places an amount on the next
battlefield.

The flow of maximum entropy plays each allocation in proportion to the product of the weights of its
cells. Iterative proportional fitting finds the weights: each round multiplies a weight by the
cell's wanted marginal over its present one.

Source: Darroch and Ratcliff, "Generalized iterative scaling for log-linear models" (1972).
"""

from __future__ import annotations

import numpy as np

from blotto.core.table import Floats
from blotto.monitor import Monitor
from fast.layered_graph import Graph

_STEP_LENGTH = 0.5  # all battlefields move at once, so a whole step would overshoot
_MOMENTUM = 0.5


def maximum_entropy_flow(graph: Graph, wanted: Floats, rounds: int, monitor: Monitor) -> Floats:
    """Return the flow on each arc after some rounds of scaling toward the `wanted` marginals.

    A cell whose wanted marginal is infinite is free, and keeps the weight 1.
    """
    is_constrained = (wanted > 0) & np.isfinite(wanted)
    weights = np.where(is_constrained, wanted, 1.0)
    log_step = np.zeros(is_constrained.sum())
    for _ in range(rounds):
        monitor.tick()
        flow = _product_flow(graph, weights)
        present = graph.marginals(flow, len(wanted))[is_constrained]
        ratios = wanted[is_constrained] / (present + 1e-300)
        log_error = np.log(ratios).clip(-2, 2)
        log_step = _MOMENTUM * log_step + _STEP_LENGTH * log_error
        weights[is_constrained] *= np.exp(log_step)
    return flow


def _product_flow(graph: Graph, cell_weights: Floats) -> Floats:
    """Find the flow that takes each path in proportion to the product of its cells' weights.

    A backward pass gives each arc the summed weight of all paths from it to the sink. Each level
    of nodes is rescaled, so that the products do not underflow.
    """
    arc_weights = cell_weights[graph.cell]
    node_weights = np.ones(graph.nodes)
    for k, arcs in reversed(list(enumerate(graph.steps))):
        arc_weights[arcs] *= node_weights[graph.head[arcs]]
        first, beyond = graph.node_starts[k : k + 2]
        sums = np.bincount(graph.tail[arcs] - first, arc_weights[arcs], beyond - first)
        node_weights[first:beyond] = np.maximum(sums / sums.max(), 1e-100)
    return graph.branching(arc_weights)
