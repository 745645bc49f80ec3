"""One equilibrium of an additive game, zero-sum or not, without a list of its allocations.

1. Remove dominated amounts (`dominance`), and follow the path of logit equilibria from a prior
   (`continuation`). It nears a Nash equilibrium as its precision grows (Turocy, 2005).
2. At a precision of 1,000, and each time it has grown fivefold, let the players take turns to
   minimise the gap from there (`descent`).
3. If the path is long or lost, pivot in integers for a while (`lemke_howson`). Then start again
   from another prior, with more steps for both.

The priors are scattered a little, since the path of a symmetric one forks in a symmetric game. They
are seeded, and no choice looks at the clock, so the same game gives the same equilibrium.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import islice

import numpy as np

from blotto.core.model import A, B, Model
from blotto.core.rationals import to_float
from blotto.core.strategy import Strategy
from blotto.core.tolerance import scale_of
from blotto.monitor import Monitor
from fast.general_sum.continuation import logit_path
from fast.general_sum.descent import descend
from fast.general_sum.dominance import undominated_amounts
from fast.general_sum.floats import float_game
from fast.general_sum.gibbs import SplitTree
from fast.general_sum.lemke_howson import lemke_howson
from fast.general_sum.newton import LogitPoint
from fast.general_sum.pooled_game import PooledGame
from fast.lp.elimination import single_threaded

ROUNDS = 8
_FIRST_STEPS, _FIRST_PIVOTS = 200, 500  # in the first round
_GROWTH = 1.6  # how many times more of both the next round has
_DEVIATIONS = 0.3, 0.05, 1.0  # of a prior's log-weights, round after round
_FIRST_DESCENT, _LAST_PRECISION = 1e3, 1e9
_DRAWS = 200  # that stand for a logit equilibrium after a stop


class LogitTracing:
    """The proposer of strategies for an additive game that need not be zero-sum.

    With `symmetric`, the players must have the same payoffs, and both get the same strategy.
    """

    method = "logit"

    def __init__(
        self, model: Model, allowed_gap: Fraction, monitor: Monitor, symmetric: bool = False
    ) -> None:
        self._model, self._allowed_gap, self._monitor = model, allowed_gap, monitor
        self._symmetric, self._scale = symmetric, scale_of(model)
        self._least_gap = math.inf  # relative to the scale
        self._latest: Callable[[], list[Strategy]] = self._first_allocations

    def candidates(self) -> Iterator[list[Strategy]]:
        """Yield pairs of strategies that may be an equilibrium, for the checker to judge.

        BLAS gets one thread meanwhile: with more, its sums would depend on the machine.
        """
        rounds = self._rounds()
        while True:
            with single_threaded():
                pair = next(rounds, None)
            if pair is None:
                return
            yield pair

    def latest(self) -> list[Strategy]:
        """Give the pair with the least gap so far, after a stop."""
        return self._latest()

    def _rounds(self) -> Iterator[list[Strategy]]:
        """Follow a path and then pivot, round after round, each time for longer."""
        tick = self._monitor.tick
        tick("tables")
        self._game = game = PooledGame(self._model, tick, self._symmetric)
        amounts = undominated_amounts(game, tick)
        floats = [float_game(game, player, amounts, tick) for player in game.players]
        payoffs, self._units, ordinary = zip(*floats, strict=True)
        trees = [SplitTree(each, tick) for each in payoffs]
        pivots = lemke_howson(game, tick)
        for number in range(ROUNDS):
            effort, deviation = _GROWTH**number, _DEVIATIONS[number % len(_DEVIATIONS)]
            cells = sum(len(tree.in_play) for tree in trees)
            prior = np.random.default_rng(number).normal(0, deviation, cells)
            path = islice(logit_path(trees, prior), round(_FIRST_STEPS * effort))
            for point in self._starting_points(path):
                tick("descent")
                for pair, gap in descend(game, ordinary, point, self._allowed_gap, tick):
                    self._note(gap, pair.copy)
                    if gap <= self._allowed_gap:
                        yield pair
            tick("exact pivoting")
            yield from filter(None, islice(pivots, round(_FIRST_PIVOTS * effort)))

    def _starting_points(self, path: Iterator[LogitPoint]) -> Iterator[LogitPoint]:
        """Go along a path, and yield the points that are worth a descent."""
        goal = _FIRST_DESCENT
        self._monitor.tick("logit")
        for point in path:
            regrets = zip(point.regrets(), self._units, strict=True)
            total = sum(Fraction(regret) * unit for regret, unit in regrets)
            self._note(Fraction(2 * total, len(self._units)), partial(self._drawn, point))
            if point.precision >= goal:
                yield point
                goal = 5 * point.precision
                self._monitor.tick("logit")
            if point.precision > _LAST_PRECISION:
                return

    def _note(self, gap: Fraction, pair: Callable[[], list[Strategy]]) -> None:
        """Report progress, and remember how to make the pair if its gap is the least so far."""
        if (relative_gap := to_float(gap / self._scale)) < self._least_gap:
            self._least_gap, self._latest = relative_gap, pair
        self._monitor.tick(gap=self._least_gap)

    def _first_allocations(self) -> list[Strategy]:
        """Give a legal pair of pure strategies, for a stop before the path has begun."""
        return [Strategy({self._model.first_allocation(player): 1}) for player in (A, B)]

    def _drawn(self, point: LogitPoint) -> list[Strategy]:
        """Give a pair of strategies that play a sample of the point's allocations."""
        noise = np.random.default_rng(0)
        draws = [strategy.sample(_DRAWS, noise) for strategy in point.strategies]
        return [self._game.strategy(draws[player], [1] * _DRAWS) for player in (A, -1)]
