"""One equilibrium of an additive game, zero-sum or not, without a list of its allocations.

1. Follow the logit equilibria from a prior (`path`).
2. Each time the precision has grown fivefold, or has long failed to, try to close the gap at a pair
   of vertices (`descent`), and make those exact (`exact_vertex`).
3. If the path is long or lost, pivot in integers for a while (`pivoting`). Then start again from
   another prior, with more patience for both.

The priors are scattered a little, since the path of a symmetric one forks in a symmetric game. They
are seeded, and no choice looks at the clock, so the same game gives the same equilibrium.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import islice

import numpy as np

from blotto.core.model import A, B, Model
from blotto.core.rationals import to_float
from blotto.core.strategy import Strategy
from blotto.core.tolerance import scale_of
from blotto.monitor import Monitor
from fast.general_sum.descent import descend
from fast.general_sum.exact_vertex import exact_pair, is_short
from fast.general_sum.float_game import FloatGame
from fast.general_sum.gap_program import Vertex
from fast.general_sum.gibbs import Tree
from fast.general_sum.layers import Layers
from fast.general_sum.newton import Point
from fast.general_sum.path import trace
from fast.general_sum.pivoting import pivots
from fast.lp.elimination import single_threaded
from fast.lp.highs import Unsolved

ROUNDS = 8
_FIRST_STEPS, _FIRST_PIVOTS = 200, 500  # in the first round
_PATIENCE = 1.6  # how many times more of both the next round has
_SCATTERS = 0.3, 0.05, 1.0  # of a prior's θ, round after round
_LONGEST_WAIT = 50  # steps between two descents
_FIRST_DESCENT, _LAST_PRECISION = 1e3, 1e9
_CLOSED = 1e-10  # a gap in the blocks' units, that may be nothing but rounding
_DRAWS = 200  # that stand for a logit equilibrium after a stop


class LogitTracing:
    """A `Proposer`."""

    method = "logit"

    def __init__(self, model: Model, allowed_gap: Fraction, monitor: Monitor) -> None:
        self._model, self._monitor = model, monitor
        self._allowed = to_float(allowed_gap / scale_of(model))
        self._least_gap = math.inf  # relative to the scale, as `_allowed` is
        self._latest: Callable[[], list[Strategy]] = self._first_allocations

    def candidates(self) -> Iterator[list[Strategy]]:
        """BLAS gets one thread meanwhile: with more, its sums would depend on the machine."""
        rounds = self._rounds()
        while True:
            with single_threaded():
                pair = next(rounds, None)
            if pair is None:
                return
            yield pair

    def latest(self) -> list[Strategy]:
        return self._latest()

    def _rounds(self) -> Iterator[list[Strategy]]:
        self._monitor.tick("tables")
        layers = Layers(self._model, self._monitor.tick)
        game = FloatGame(layers, self._monitor.tick)
        trees = [Tree(side, self._monitor.tick) for side in game.sides]
        pivoting = pivots(layers, self._monitor.tick)
        for number in range(ROUNDS):
            patience, noise = _PATIENCE**number, np.random.default_rng(number)
            scatter = _SCATTERS[number % len(_SCATTERS)]
            prior = noise.normal(0, scatter, sum(side.size for side in game.sides))
            points = islice(trace(trees, prior), round(_FIRST_STEPS * patience))
            for point in self._promising(layers, game, points):
                with suppress(Unsolved):
                    yield from self._finished(layers, game, point, noise)
            self._monitor.tick("exact pivoting")
            yield from filter(None, islice(pivoting, round(_FIRST_PIVOTS * patience)))

    def _promising(
        self, layers: Layers, game: FloatGame, points: Iterator[Point]
    ) -> Iterator[Point]:
        """The points of a path that are worth a descent."""
        goal, waited = _FIRST_DESCENT, 0
        self._monitor.tick("logit")
        for point in points:
            self._note(game.relative_gap(point.usages), partial(_drawn, layers, point))
            waited += 1
            if point.precision >= goal or waited == _LONGEST_WAIT:
                yield point
                goal, waited = max(goal, 5 * point.precision), 0
                self._monitor.tick("logit")
            if point.precision > _LAST_PRECISION:
                return

    def _finished(
        self, layers: Layers, game: FloatGame, point: Point, noise: np.random.Generator
    ) -> Iterator[list[Strategy]]:
        self._monitor.tick("vertices")
        for vertices, usages, gap in descend(game, point, noise, self._monitor):
            relative_gap = game.relative_gap(usages)
            self._note(relative_gap, partial(_rounded, layers, vertices))
            is_closed = gap < _CLOSED
            is_close_enough = self._allowed > 0 and relative_gap <= self._allowed
            exact_first = is_closed and is_short(layers, vertices)
            if is_close_enough and not exact_first:
                yield _rounded(layers, vertices)
            if is_closed:
                self._monitor.tick("exact arithmetic")
                if pair := exact_pair(layers, vertices, self._monitor.tick):
                    yield pair
            if is_close_enough and exact_first:
                yield _rounded(layers, vertices)

    def _note(self, relative_gap: float, pair: Callable[[], list[Strategy]]) -> None:
        if relative_gap < self._least_gap:
            self._least_gap, self._latest = relative_gap, pair
        self._monitor.tick(gap=self._least_gap)

    def _first_allocations(self) -> list[Strategy]:
        return [Strategy({self._model.first_allocation(player): 1}) for player in (A, B)]


def _drawn(layers: Layers, point: Point) -> list[Strategy]:
    noise = np.random.default_rng(0)
    draws = [strategy.sample(_DRAWS, noise) for strategy in point.strategies]
    return [layers.strategy(rows, [1] * _DRAWS) for rows in draws]


def _rounded(layers: Layers, vertices: list[Vertex]) -> list[Strategy]:
    return [layers.strategy(v.rows, np.rint(v.chances * 1e15).astype(int)) for v in vertices]
