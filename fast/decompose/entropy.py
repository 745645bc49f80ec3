"""Approximate the flow of maximum entropy that has given marginals.

A *cell* is an amount on a group of identical battlefields, and its *marginal* is how often an
allocation has it, on average. A *flow* is a mixed strategy written as a chance for each arc of a
graph whose paths are the allocations. A node counts the resources used so far, and an arc places an
amount on the next battlefield. The arcs of one battlefield form a *step*.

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

_STEP_LENGTH = 0.5  # all battlefields move at once, so a whole correction would overshoot
_MOMENTUM = 0.5  # the share of the last change of a log weight that is made again
_MOST_LOG_ERROR = 2  # a marginal that is off by a factor beyond e² counts as off by e²
_TINY_MARGINAL = 1e-300  # is added to each present marginal, so that none is 0
_LEAST_NODE_WEIGHT = 1e-100  # as a share of the greatest in the same step


def maximum_entropy_flow(graph: Graph, wanted: Floats, rounds: int, monitor: Monitor) -> Floats:
    """Return the flow on each arc after some rounds of scaling toward the `wanted` marginals.

    `wanted` has an entry for each cell. A cell whose entry is infinite is free, and keeps the
    weight 1. So does one whose entry is 0, so the graph should have no arc of such a cell.
    `rounds` must be at least 1.
    """
    is_constrained = (wanted > 0) & np.isfinite(wanted)
    weights = np.where(is_constrained, wanted, 1.0)
    log_step = np.zeros(is_constrained.sum())
    for _ in range(rounds):
        monitor.tick()
        flow = _product_flow(graph, weights)
        present = graph.marginals(flow, len(wanted))[is_constrained]
        ratios = wanted[is_constrained] / (present + _TINY_MARGINAL)
        log_error = np.log(ratios).clip(-_MOST_LOG_ERROR, _MOST_LOG_ERROR)
        log_step = _MOMENTUM * log_step + _STEP_LENGTH * log_error
        weights[is_constrained] *= np.exp(log_step)
    return flow


def _product_flow(graph: Graph, cell_weights: Floats) -> Floats:
    """Find the flow that takes each path in proportion to the product of its cells' weights.

    A backward pass gives each arc the summed weight of all paths from it to the sink. The flow
    then leaves each node in proportion to those sums. The nodes that one step leaves are rescaled
    together, so that the products do not underflow.
    """
    arc_weights = cell_weights[graph.cell]
    node_weights = np.ones(graph.nodes)
    for k, arcs in reversed(list(enumerate(graph.steps))):
        arc_weights[arcs] *= node_weights[graph.head[arcs]]
        first, beyond = graph.node_starts[k : k + 2]  # the range of nodes that step k leaves
        sums = np.bincount(graph.tail[arcs] - first, arc_weights[arcs], beyond - first)
        node_weights[first:beyond] = np.maximum(sums / sums.max(), _LEAST_NODE_WEIGHT)
    return graph.branching(arc_weights)
