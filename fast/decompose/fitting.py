"""A mixture with given marginals, from a flow whose marginals are near them.

1. Draw a few paths of the flow through each cell. Weighted by importance, as w, they have roughly
   the flow's marginals.
2. Give allocation j the chance w_j·max(0, 1 + the sum of θ over its cells). The θ at which the
   marginals fit minimises a convex, piecewise quadratic function, so Newton's method finds it.
3. Where a step falls short, its direction prices the cells. Either some allocation is worth more
   than the marginals are, and joins the others, or no mixture at all has those marginals.
   Marginals near the edge of what is possible need rare allocations, so where the flow has them
   exactly, the best of all its paths join too.

A step is one dense system with a row per cell, and about five steps are enough.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.layered_graph import Graph
from fast.model.game import FloatGame, Mix

MOST_CELLS = 4_000  # a step takes a second there

_DRAWS = 3  # per cell
_MOST_STEPS = 40
_FITS = 1e-13  # the summed error of the marginals, per battlefield


class Goal(NamedTuple):
    """A cell whose wish is infinite is free. A guarantee of `enough` ends the fitting."""

    marginals: Floats
    enough: float


def fitted(
    game: FloatGame, player: int, goal: Goal, graph: Graph, flow: Floats, monitor: Monitor
) -> Mix | None:
    """The mixture, or None if none was found."""
    fit = _Fit(game, player, goal.marginals)
    fit.add(_drawn(graph, flow), 1.0)
    has_the_marginals = np.allclose(graph.marginals(flow, len(goal.marginals)), goal.marginals)
    paths = cache(lambda: graph.paths(flow))
    for _ in range(_MOST_STEPS):
        monitor.tick()
        before = fit.error
        prices, length = fit.step()
        mix, error = fit.mix(), fit.error
        guarantee = game.guarantee(player, game.marginals(player, mix))
        if error < _FITS * game.span or guarantee >= goal.enough:
            return mix
        if error > before / 2:
            if has_the_marginals:
                fit.add_best_of(paths(), prices)
            if not fit.add_better(prices, is_priced=length > 0.3):
                break
    return None


class _Fit:
    def __init__(self, game: FloatGame, player: int, wanted: Floats) -> None:
        self._game, self._player, self._allowed = game, player, wanted > 0
        self._bound = self._allowed & np.isfinite(wanted)  # the cells that have a row
        self._row = self._bound.cumsum() - 1
        self._wanted = wanted[self._bound]
        self._allocations = np.zeros((0, len(game.layer_of)), int)
        self._uses = sparse.csr_array((0, len(self._wanted)))
        self._weights = self._levels = np.zeros(0)  # w, and 1 + the sum of θ

    @property
    def error(self) -> float:
        return float(np.abs(self._missing(self._levels)).sum())

    def _missing(self, levels: Floats) -> Floats:
        return np.asarray(self._wanted - (self._weights * np.maximum(levels, 0.0)) @ self._uses)

    def mix(self) -> Mix:
        chances = self._weights * np.maximum(self._levels, 0.0)
        return Mix(self._allocations[chances > 0], chances[chances > 0] / chances.sum())

    def add(self, allocations: Array, level: float) -> None:
        """Each weighs about as much as its rarest cell."""
        cells = self._game.cells(self._player, allocations)
        bound = self._bound[cells]
        starts = np.append(0, bound.sum(axis=1).cumsum())
        shape = len(allocations), len(self._wanted)
        uses = sparse.csr_array((np.ones(starts[-1]), self._row[cells[bound]], starts), shape)
        uses.sum_duplicates()
        self._allocations = np.concatenate([self._allocations, allocations])
        self._uses = sparse.vstack([self._uses, uses], format="csr")
        self._weights = np.append(self._weights, 1 / (uses @ (_DRAWS / self._wanted)))
        self._levels = np.append(self._levels, np.full(len(allocations), level))

    def step(self) -> tuple[Floats, float]:
        """One damped Newton step: its direction for θ, and how far along it went."""
        missing, active = self._missing(self._levels), self._levels > 0
        uses = self._uses[active]
        hessian = (uses.T @ (uses * self._weights[active, None])).toarray(order="F")
        damping = np.clip(np.sqrt(missing @ (missing / self._wanted)), 1e-11, 1e-3)
        hessian[np.diag_indices(len(missing))] += damping * self._wanted
        direction = lapack.dposv(hessian, missing, lower=True, overwrite_a=True)[1]
        change, length = self._uses @ direction, 1.0
        slope = missing @ direction
        while length > 1e-5:  # until it does not overshoot by much
            if self._missing(self._levels + length * change) @ direction > -0.3 * slope:
                break
            length *= 0.7
        self._levels = self._levels + length * change
        return direction, length

    def add_best_of(self, mix: Mix, prices: Floats) -> None:
        """Add those of its allocations that the prices favour, by their chances."""
        gains = np.zeros(len(self._bound))
        gains[self._bound] = prices
        worth = gains[self._game.cells(self._player, mix.allocations)].sum(axis=1)
        merit = (worth - prices @ self._wanted) * mix.chances
        best = np.argsort(-merit)[: len(prices) // 2 + 1]
        self.add(mix.allocations[best[merit[best] > 0]], 1e-30)

    def add_better(self, prices: Floats, is_priced: bool) -> bool:
        """Say whether a fit may yet exist. If the prices are sound, add allocations for it."""
        gains = np.where(self._allowed, 0.0, -np.inf)
        gains[self._bound] = prices
        replies, needed = self._game.replies(self._player, gains), float(prices @ self._wanted)
        if replies.value < needed - 1e-9 * np.abs(prices) @ self._wanted:
            return False
        if is_priced:
            self.add(replies.better_than(needed, len(prices) // 2 + 1), 1e-30)
        return True


def _drawn(graph: Graph, flow: Floats) -> Array:
    """Allocations. From an arc of each cell, the flow is walked forwards and backwards."""
    graph, flow, noise = graph.only(flow > 1e-200), flow[flow > 1e-200], np.random.default_rng(0)
    within_cell, leaving, entering = (
        _chooser(key, flow, noise) for key in (graph.cell, graph.tail, graph.head)
    )
    first = within_cell(np.unique(graph.cell).repeat(_DRAWS))
    start, steps = graph.arc_starts.searchsorted(first, side="right") - 1, len(graph.positions)
    arcs = np.zeros((len(first), steps), int)
    arcs[np.arange(len(first)), start] = first
    for k in range(1, steps):
        arcs[start < k, k] = leaving(graph.head[arcs[start < k, k - 1]])
    for k in range(steps - 2, -1, -1):
        arcs[start > k, k] = entering(graph.tail[arcs[start > k, k + 1]])
    allocations = np.empty_like(arcs)
    allocations[:, graph.positions] = graph.amount[arcs]
    return allocations


def _chooser(keys: Array, flow: Floats, noise: np.random.Generator) -> Callable[[Array], Array]:
    """A function that draws, for each key, one of the arcs that have it, by their flows."""
    order = keys.astype(np.min_scalar_type(keys.max())).argsort(kind="stable")
    ends = (flow / np.bincount(keys, flow)[keys])[order].cumsum()
    stops = np.bincount(keys).cumsum()
    starts = np.append(0, stops[:-1])

    def choose(wanted: Array) -> Array:
        last = stops[wanted] - 1
        places = ends.searchsorted(ends[last] - noise.random(len(wanted)))
        return np.asarray(order[places.clip(starts[wanted], last)])

    return choose
