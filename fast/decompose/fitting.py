"""Fit a mixture to given marginals, from a flow whose marginals are near them.

A *cell* is a battlefield and an amount, and its marginal is the chance of that amount there. A
*flow* is a mixed strategy written as a chance for each arc of a graph whose paths are the
allocations. A `Mix` is a mixture: rows of allocations, and their chances.

1. Draw a few paths of the flow through each cell. With importance weights w, they have roughly the
   flow's marginals.
2. Give allocation j the chance w_j·max(0, f_j), where its *calibration factor* f_j is 1 plus the
   sum of θ over its cells. The θ at which the marginals fit minimises a convex, piecewise quadratic
   function, so Newton's method finds it.
3. If a step does not halve the error, allocations may be missing. Read the step's direction as a
   price for each cell, and value an allocation at the sum of its cells' prices. Either some
   allocation is worth more than the wanted marginals are, and joins the others with a factor near
   0, or no mixture at all has those marginals. Marginals near the edge of what is possible need
   rare allocations, so where the flow has them exactly, the best of all its paths join too.

A step is one dense system with a row per cell, and about five steps are enough.

Source: step 2 is the truncated linear calibration of Deville and Särndal, "Calibration estimators
in survey sampling" (1992).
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
from fast.decompose.sampling import DRAWS_PER_CELL, draw_paths
from fast.layered_graph import Graph
from fast.model.game import FloatGame, Mix

MOST_CELLS = 4_000  # a step takes a second there

_MOST_STEPS = 40
_TOLERANCE = 1e-13  # of the summed error of the marginals, for each battlefield
_TINY_FACTOR = 1e-30  # a factor that adds no chance, yet lets the next step move it
_PRICE_NOISE = 1e-9  # the share of the prices' size by which rounding may move a worth
_SHORT_STEP = 0.3  # a step no longer than this gives no sound prices for a best response
_LEAST_DAMPING, _MOST_DAMPING = 1e-11, 1e-3  # times its marginal, added to a cell's diagonal entry
_OVERSHOOT = 0.3  # the slope allowed past the minimum, as a share of that at the step's start
_BACKTRACKING = 0.7  # the factor by which a step that overshoots is shortened
_LEAST_STEP_LENGTH = 1e-5


class Goal(NamedTuple):
    """The marginals to fit, and a test of whether other marginals are already close enough."""

    marginals: Floats  # infinite where any marginal will do, which is only for unspent resources
    is_enough: Callable[[Floats], bool]


def fit_mixture(
    game: FloatGame, player: int, goal: Goal, graph: Graph, flow: Floats, monitor: Monitor
) -> Mix | None:
    """Find a mixture that meets the goal, starting from paths of the flow, or else return None.

    The goal is met when the mixture's marginals fit, or when `goal.is_enough` accepts them. `flow`
    has the chance of each arc of the player's `graph`.
    """
    fit = _Calibration(game, player, goal.marginals)
    fit.add(draw_paths(graph, flow), factor=1.0)
    # This is false if any marginal is infinite, but the flow is then only an approximation anyway.
    has_the_marginals = np.allclose(graph.marginals(flow, len(goal.marginals)), goal.marginals)
    all_paths = cache(lambda: graph.paths(flow))
    for _ in range(_MOST_STEPS):
        monitor.tick()
        error_before = fit.error
        prices, step_length = fit.newton_step()
        mix, error = fit.mix(), fit.error
        tolerance = _TOLERANCE * game.span  # the span is the number of battlefields
        if error < tolerance or goal.is_enough(game.marginals(player, mix)):
            return mix
        if error > error_before / 2:
            if has_the_marginals:
                fit.add_best_of(all_paths(), prices)
            needed = float(prices @ fit.wanted)  # what a mixture with the marginals is worth
            best = game.best_responses(player, fit.by_cell(prices))
            noise = _PRICE_NOISE * np.abs(prices) @ fit.wanted
            if best.value < needed - noise:
                break  # no allocation is worth that much, so no mixture has the marginals
            if step_length > _SHORT_STEP:
                most_added = len(prices) // 2 + 1
                fit.add(best.better_than(needed, most_added), _TINY_FACTOR)
    return None


class _Calibration:
    """Allocations with weights, and the factors of those weights that fit the marginals.

    There is an equation for each cell whose wanted marginal is positive and finite.
    """

    def __init__(self, game: FloatGame, player: int, wanted: Floats) -> None:
        self._game, self._player = game, player
        self._is_allowed = wanted > 0
        self._has_equation = self._is_allowed & np.isfinite(wanted)
        self._equation_of_cell = self._has_equation.cumsum() - 1
        self.wanted = wanted[self._has_equation]
        self._allocations = np.zeros((0, len(game.layer_of)), int)
        self._uses = sparse.csr_array((0, len(self.wanted)))  # of each cell by each allocation
        self._weights = np.zeros(0)  # w
        self._factors = np.zeros(0)  # f, as it was added plus the later changes of θ on its cells

    @property
    def error(self) -> float:
        """The summed distance of the present marginals from the wanted ones."""
        return float(np.abs(self._residual(self._factors)).sum())

    def _residual(self, factors: Floats) -> Floats:
        """Subtract the marginals that these factors give from the wanted ones."""
        chances = self._weights * np.maximum(factors, 0.0)
        return np.asarray(self.wanted - chances @ self._uses)

    def mix(self) -> Mix:
        """Return the present mixture, rescaled so that its chances sum to 1."""
        chances = self._weights * np.maximum(self._factors, 0.0)
        return Mix(self._allocations[chances > 0], chances[chances > 0] / chances.sum())

    def by_cell(self, prices: Floats) -> Floats:
        """Spread the equations' prices over all cells, with 0 if free and −∞ if not allowed."""
        gains = np.where(self._is_allowed, 0.0, -np.inf)
        gains[self._has_equation] = prices
        return gains

    def add(self, allocations: Array, factor: float) -> None:
        """Add allocations, each with that factor and its importance weight.

        The weight is 1 / Σ (draws per cell / the cell's marginal), summed over the allocation's
        cells that have an equation. It has one on each battlefield, so the sum is above 0.
        """
        cells = self._game.cells(self._player, allocations)  # the number of each amount's cell
        counted = self._has_equation[cells]
        row_starts = np.append(0, counted.sum(axis=1).cumsum())
        columns = self._equation_of_cell[cells[counted]]
        shape = len(allocations), len(self.wanted)
        uses = sparse.csr_array((np.ones(len(columns)), columns, row_starts), shape)
        uses.sum_duplicates()
        self._allocations = np.concatenate([self._allocations, allocations])
        self._uses = sparse.vstack([self._uses, uses], format="csr")
        self._weights = np.append(self._weights, 1 / (uses @ (DRAWS_PER_CELL / self.wanted)))
        self._factors = np.append(self._factors, np.full(len(allocations), factor))

    def add_best_of(self, mix: Mix, prices: Floats) -> None:
        """Add allocations of the mixture that are worth more than the wanted marginals are.

        They are ranked by that excess at these prices, times their chance. At most one is added for
        every two equations, and one more.
        """
        worth = self.by_cell(prices)[self._game.cells(self._player, mix.allocations)].sum(axis=1)
        merit = (worth - prices @ self.wanted) * mix.chances
        best = np.argsort(-merit)[: len(prices) // 2 + 1]
        self.add(mix.allocations[best[merit[best] > 0]], _TINY_FACTOR)

    def newton_step(self) -> tuple[Floats, float]:
        """Take one damped Newton step in θ, and return its direction and its step length.

        The step changes the factors. The convex function's gradient is minus the residual, and only
        the allocations with a positive factor add to its Hessian.
        """
        residual = self._residual(self._factors)
        is_active = self._factors > 0
        uses = self._uses[is_active]
        weighted_uses = uses * self._weights[is_active, None]
        hessian = (uses.T @ weighted_uses).toarray(order="F")
        relative_error = np.sqrt(residual @ (residual / self.wanted))
        damping = np.clip(relative_error, _LEAST_DAMPING, _MOST_DAMPING)
        hessian[np.diag_indices(len(residual))] += damping * self.wanted
        # Damping makes the Hessian positive definite. Should rounding undo that, LAPACK returns the
        # residual itself, which is still a direction of descent.
        direction = lapack.dposv(hessian, residual, lower=True, overwrite_a=True)[1]

        # Backtrack until the step no longer overshoots the minimum along the direction by much.
        change = self._uses @ direction
        first_slope = residual @ direction
        length = 1.0
        while length > _LEAST_STEP_LENGTH:
            slope = self._residual(self._factors + length * change) @ direction
            if slope > -_OVERSHOOT * first_slope:
                break
            length *= _BACKTRACKING
        self._factors = self._factors + length * change
        return direction, length
