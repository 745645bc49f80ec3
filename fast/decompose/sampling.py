"""Draw allocations at random from a flow, or evenly from a long mixture.

A *cell* is an amount on a group of identical battlefields, and its *marginal* is how often an
allocation has it, on average. A *flow* is a mixed strategy written as a chance for each arc of a
graph whose paths are the allocations. An arc goes from its *tail* to its *head*, and each *step* of
a path places an amount on one battlefield, or leaves it unspent. A `Mix` is a mixture: rows of
allocations, and their chances.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from blotto.core.table import Array, Floats
from fast.layered_graph import Graph
from fast.model.game import Mix

DRAWS_PER_CELL = 3

_NO_FLOW = 1e-200  # an arc that carries no more than this counts as unused


def draw_paths(graph: Graph, flow: Floats) -> Array:
    """Draw a few allocations through each cell that the flow uses, however rare that cell is.

    Each draw picks an arc of the cell, and follows the flow from there forwards to the sink and
    backwards to the source. The draws are seeded, so they are the same in every run. The result has
    an allocation in each row, and may repeat some. A draw is dropped if it meets a node whose flow
    has underflowed.
    """
    is_used = flow > _NO_FLOW
    graph, flow = graph.only(is_used), flow[is_used]
    random = np.random.default_rng(0)
    arc_within = _arc_sampler(graph.cell, flow, random)
    arc_leaving = _arc_sampler(graph.tail, flow, random)
    arc_entering = _arc_sampler(graph.head, flow, random)

    first_arcs = arc_within(np.unique(graph.cell).repeat(DRAWS_PER_CELL))
    # Arcs are sorted by step, and `arc_starts` holds the first arc of each step.
    first_steps = graph.arc_starts.searchsorted(first_arcs, side="right") - 1
    steps = len(graph.positions)
    arcs = np.zeros((len(first_arcs), steps), int)  # a path in each row
    arcs[np.arange(len(arcs)), first_steps] = first_arcs
    for step in range(1, steps):
        rows = first_steps < step
        arcs[rows, step] = arc_leaving(graph.head[arcs[rows, step - 1]])
    for step in reversed(range(steps - 1)):
        rows = first_steps > step
        arcs[rows, step] = arc_entering(graph.tail[arcs[rows, step + 1]])

    # A walk goes astray only at a node whose flow has underflowed.
    is_path = (graph.head[arcs[:, :-1]] == graph.tail[arcs[:, 1:]]).all(axis=1)
    amounts = graph.amount[arcs[is_path]]  # in the order of the steps
    step_of_battlefield = graph.positions.argsort()  # `positions` gives each step's battlefield
    return np.asarray(amounts[:, step_of_battlefield])


def _arc_sampler(
    groups: Array, flow: Floats, random: np.random.Generator
) -> Callable[[Array], Array]:
    """Make a function that draws an arc from each group that it is given, in proportion to flow.

    `groups` holds each arc's group, such as its tail. The arcs are laid along a line by group, so
    that each group has length 1, and a uniform point of the group picks the arc.
    """
    order = groups.astype(np.min_scalar_type(groups.max())).argsort(kind="stable")  # a radix sort
    shares = flow / np.bincount(groups, flow)[groups]
    ends = shares[order].cumsum()
    stops = np.bincount(groups).cumsum()
    starts = np.append(0, stops[:-1])

    def draw(wanted: Array) -> Array:
        """Draw one arc from each of the `wanted` groups. An empty group gets another's arc."""
        first, last = starts.take(wanted, mode="clip"), stops.take(wanted, mode="clip") - 1
        points = ends[last] - random.random(len(wanted))
        return np.asarray(order[ends.searchsorted(points).clip(first, last)])

    return draw


def systematic_sample(mix: Mix, draws: int) -> Mix:
    """Shorten a mixture to at most `draws` allocations, by evenly spaced draws from it.

    The marginals stay roughly the same. A mixture that is already that short is returned as it is.
    """
    if len(mix.chances) <= draws:
        return mix
    draws_so_far = np.rint(mix.chances.cumsum() * draws)
    times_drawn = np.diff(draws_so_far, prepend=0.0)
    return Mix.of(mix.allocations, times_drawn)  # which drops the zeros, and rescales the rest
