"""One equilibrium of an additive game, zero-sum or not, without a list of its allocations.

A game is *additive* if its payoffs add over the battlefields. The *gap* of a pair of strategies is
the sum of the two regrets. In a *logit equilibrium* each allocation is played in proportion to a
prior weight times exp(precision × its payoff).

Dominated amounts are removed first (`dominance`). Then each of up to eight rounds does this:

1. Follow the path of logit equilibria from a new prior, for a limited number of steps
   (`continuation`). It nears a Nash equilibrium as its precision grows (Turocy, 2005).
2. At a precision of 1,000, or more if many amounts are played, and each time it has grown fivefold,
   let the players take turns to minimise the gap from there (`descent`).
3. When the path ends, for whatever reason, make a limited number of exact pivots (`lemke_howson`),
   from where the last round left them.

The caller ends this at the first pair that the checker accepts. Each round has more steps and
pivots than the last.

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
from blotto.core.table import Floats
from blotto.core.tolerance import scale_of
from blotto.monitor import Monitor
from fast.general_sum.continuation import logit_path
from fast.general_sum.descent import descend
from fast.general_sum.dominance import undominated_amounts
from fast.general_sum.floats import GeneralSumFloats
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
_PRECISION_PER_AMOUNT = 7  # that is played: the more there are, the later the supports settle
_PLAYED = 1e-6  # the least marginal of such an amount
_DRAWS = 200  # allocations that stand for a logit equilibrium, if the work is cut short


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
        """Give the most promising pair so far, when a time limit or Ctrl-C has ended the work.

        It comes from the point with the least gap. If that is a logit equilibrium, which plays too
        many allocations to list, the pair is a sample of it, and may have a larger gap than was
        reported.
        """
        return self._latest()

    def _rounds(self) -> Iterator[list[Strategy]]:
        """Follow a path and then pivot, round after round, each time for longer."""
        tick = self._monitor.tick
        tick("tables")
        self._game = game = PooledGame(self._model, tick, self._symmetric)
        self._floats = floats = GeneralSumFloats(game, undominated_amounts(game, tick), tick)
        trees = [SplitTree(floats, player, tick) for player in game.players]
        pivots = lemke_howson(game, tick)
        for number in range(ROUNDS):
            effort = _GROWTH**number
            deviation = _DEVIATIONS[number % len(_DEVIATIONS)]
            cells = sum(len(tree.in_play) for tree in trees)
            prior = np.random.default_rng(number).normal(0, deviation, cells)
            path = islice(logit_path(trees, prior), round(_FIRST_STEPS * effort))
            for point in self._starting_points(path):
                yield from self._descent([point.marginals[A], point.marginals[-1]])
            tick("exact pivoting")
            yield from filter(None, islice(pivots, round(_FIRST_PIVOTS * effort)))

    def _starting_points(self, path: Iterator[LogitPoint]) -> Iterator[LogitPoint]:
        """Go along a path, and yield a point at each precision that is due for a descent."""
        goal = _FIRST_DESCENT
        self._monitor.tick("logit")
        for point in path:
            self._note(self._floats.true_gap(point.regrets()), partial(self._drawn, point))
            played = int((np.concatenate(point.marginals) > _PLAYED).sum())
            if point.precision >= max(goal, _PRECISION_PER_AMOUNT * played):
                yield point
                goal = 5 * point.precision
                self._monitor.tick("logit")
            if point.precision > _LAST_PRECISION:
                return

    def _descent(self, start: list[Floats]) -> Iterator[list[Strategy]]:
        """Descend from A's and B's marginals, and yield each pair whose gap is allowed."""
        tick = self._monitor.tick
        tick("descent")
        for pair, gap in descend(self._game, self._floats, start, self._allowed_gap, tick):
            self._note(gap, pair.copy)
            if gap <= self._allowed_gap:
                yield pair

    def _note(self, gap: Fraction, pair: Callable[[], list[Strategy]]) -> None:
        """Report progress, and remember how to make the pair if its gap is the least so far."""
        if (relative_gap := to_float(gap / self._scale)) < self._least_gap:
            self._least_gap, self._latest = relative_gap, pair
        self._monitor.tick(gap=self._least_gap)

    def _first_allocations(self) -> list[Strategy]:
        """Give a legal pair of pure strategies, which serves until the path has begun."""
        return [Strategy({self._model.first_allocation(player): 1}) for player in (A, B)]

    def _drawn(self, point: LogitPoint) -> list[Strategy]:
        """Give a pair of strategies that play a sample of the point's allocations."""
        noise = np.random.default_rng(0)
        draws = [strategy.sample(_DRAWS, noise) for strategy in point.strategies]
        of_a, of_b = draws[A], draws[-1]  # a symmetric game lists one player for both
        return [self._game.strategy(rows, [1] * _DRAWS) for rows in (of_a, of_b)]
