"""One equilibrium of an additive game, zero-sum or not, without a list of its allocations.

A game is *additive* if its payoffs add over the battlefields. The *gap* of a pair of strategies is
the sum of the two regrets. In a *logit equilibrium* each allocation is played in proportion to a
prior weight times exp(precision × its payoff).

Dominated amounts are removed first (`dominance`). A game with many amounts on few battlefields then
goes to the interior-point method (`interior`), which is quick but may stall. If that gives no
equilibrium, and in any other game, each of up to eight rounds does this:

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
from fast.flows.path import FlowPair
from fast.general_sum.continuation import logit_path
from fast.general_sum.descent import descend
from fast.general_sum.dominance import undominated_amounts
from fast.general_sum.floats import GeneralSumFloats
from fast.general_sum.gibbs import SplitTree
from fast.general_sum.interior import ever_better_flows, mixture_for, suits_interior
from fast.general_sum.lemke_howson import lemke_howson
from fast.general_sum.newton import LogitPoint
from fast.general_sum.pooled_game import PooledGame
from fast.lp.elimination import single_threaded
from fast.model.game import Mix
from fast.model.rounding import decimal_weights

ROUNDS = 8
_FIRST_STEPS, _FIRST_PIVOTS = 200, 500  # in the first round
_GROWTH = 1.6  # how many times more of both the next round has
_DEVIATIONS = 0.3, 0.05, 1.0  # of a prior's log-weights, round after round
_FIRST_DESCENT, _LAST_PRECISION = 1e3, 1e9  # the precisions at which descents begin and paths end
_DESCENT_SPACING = 5  # the factor by which the precision grows from one descent to the next
_RATING_SPACING = 1.5  # the factor by which it grows before the gap is measured again
# A descent waits for this much precision per amount played, since large supports settle late.
_PRECISION_PER_AMOUNT = 7
_PLAYED = 1e-6  # an amount counts as played if its marginal is above this
_ACCURATE = 2e-10  # the least gap that the interior-point method is asked for, in the floats
_NEAR = 1e-6  # the gap from which a descent may finish its work
_DRAWS = 200  # allocations that stand for a logit equilibrium, if the work is cut short


class GeneralSumSolver:
    """The proposer of strategies for an additive game that need not be zero-sum.

    With `symmetric`, the players must have the same payoffs, and both get the same strategy.
    `method` names the method in use, and `monitor` hears of the progress and may stop the work.

    The work is done on two forms of the model. `_game` has its exact payoffs, with identical
    battlefields grouped, and its `players` are A and B, or only A if `symmetric`. `_floats` has
    them rescaled in floats, where a payoff of 1 is worth `units[player]` in the model. A player's
    *marginals* say how many battlefields of each group get each amount, on average.
    """

    method = "logit"

    def __init__(
        self, model: Model, allowed_gap: Fraction, monitor: Monitor, symmetric: bool = False
    ) -> None:
        self._model, self._allowed_gap, self._monitor = model, allowed_gap, monitor
        self._symmetric, self._scale = symmetric, scale_of(model)  # the size of ordinary payoffs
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

        It comes from the point with the least gap. If that is a logit equilibrium or a pair of
        flows, which play too many allocations to list, the pair is a sample of it, and may have a
        larger gap than was reported.
        """
        return self._latest()

    def _rounds(self) -> Iterator[list[Strategy]]:
        """Yield the candidate pairs of the interior-point method, and then those of each round.

        A round follows a logit path, descends from some of its points, and then pivots.
        """
        tick = self._monitor.tick
        tick("tables")
        self._game = game = PooledGame(self._model, tick, self._symmetric)
        self._floats = floats = GeneralSumFloats(game, undominated_amounts(game, tick), tick)
        # A player's tree serves to sum over all their allocations without listing them.
        trees = [SplitTree(floats, player, tick) for player in game.players]
        if suits_interior(floats):
            self.method = "interior"
            yield from self._by_interior_point()
        self.method = "logit"
        pivots = lemke_howson(game, tick)  # yields None for each pivot, and at last an equilibrium
        for number in range(ROUNDS):
            effort = _GROWTH**number
            deviation = _DEVIATIONS[number % len(_DEVIATIONS)]
            # The prior has a log-weight for each player, group of battlefields and amount.
            cells = sum(len(tree.in_play) for tree in trees)
            prior = np.random.default_rng(number).normal(0, deviation, cells)
            path = islice(logit_path(trees, prior), round(_FIRST_STEPS * effort))
            for point in self._starting_points(path):
                yield from self._descent(point.both_marginals[B])
            tick("exact pivoting")
            yield from filter(None, islice(pivots, round(_FIRST_PIVOTS * effort)))

    def _by_interior_point(self) -> Iterator[list[Strategy]]:
        """Run the interior-point method. If it converges, yield its pair, and then descend.

        The method gives *flows*: strategies as chances on a graph whose paths are the allocations.
        Their pair is yielded only if its gap is allowed. The descent serves where floats are not
        accurate enough, as for an exact equilibrium.
        """
        floats, monitor = self._floats, self._monitor
        monitor.tick("interior")
        allowed = to_float(self._allowed_gap / max(floats.units))  # in the floats
        target, pair = max(allowed / 2, _ACCURATE), None
        for pair in ever_better_flows(floats, target, monitor, self._symmetric):
            self._note(floats.true_gap(pair.regrets), partial(self._sampled, pair))
        if not pair or sum(pair.regrets) > max(target, _NEAR):
            return
        if sum(pair.regrets) < allowed:
            # Turning a flow into allocations may use up a third of what is left of the allowance.
            spare = (allowed - sum(pair.regrets)) / 3
            yield self._rounded([mixture_for(p, pair, spare, monitor) for p in self._game.players])
        yield from self._descent(pair.marginals[B])

    def _starting_points(self, path: Iterator[LogitPoint]) -> Iterator[LogitPoint]:
        """Go along a path, and yield a point at each precision that is due for a descent.

        On the way, measure the gap now and then, and remember the point that has the least.
        """
        goal, last_rated = _FIRST_DESCENT, 0.0  # the precisions of the next descent and last gap
        self._monitor.tick("logit")
        for point in path:
            # The gap falls about as the precision rises, so it need not be measured at every step.
            if point.precision > _RATING_SPACING * last_rated:
                regrets = self._floats.evaluate(point.both_marginals).regrets
                self._note(self._floats.true_gap(regrets), partial(self._drawn, point))
                last_rated = point.precision
            played = int((np.concatenate(point.marginals) > _PLAYED).sum())
            if point.precision >= max(goal, _PRECISION_PER_AMOUNT * played):
                yield point
                goal = _DESCENT_SPACING * point.precision
                self._monitor.tick("logit")
            if point.precision > _LAST_PRECISION:
                return

    def _descent(self, start: Floats) -> Iterator[list[Strategy]]:
        """Descend from B's marginals, and yield each pair whose gap is allowed."""
        tick = self._monitor.tick
        tick("descent")
        for pair, gap in descend(self._game, self._floats, start, self._allowed_gap, tick):
            self._note(gap, pair.copy)
            if gap <= self._allowed_gap:
                yield pair

    def _note(self, gap: Fraction, pair: Callable[[], list[Strategy]]) -> None:
        """Report progress, and keep `pair` for `latest` if `gap` is the least so far.

        `gap` is in the model's payoffs, and `pair` is a function that makes the two strategies.
        """
        if (relative_gap := to_float(gap / self._scale)) < self._least_gap:
            self._least_gap, self._latest = relative_gap, pair
        self._monitor.tick(gap=self._least_gap)

    def _first_allocations(self) -> list[Strategy]:
        """Give a legal pair of pure strategies, which serves until the path has begun."""
        return [Strategy({self._model.first_allocation(player): 1}) for player in (A, B)]

    def _sampled(self, pair: FlowPair) -> list[Strategy]:
        """Give a pair of strategies that play a sample of the paths of two flows."""
        return self._rounded([pair.flows[player].sample() for player in self._game.players])

    def _drawn(self, point: LogitPoint) -> list[Strategy]:
        """Draw allocations from a logit equilibrium, and give a pair that plays each draw alike."""
        noise, chances = np.random.default_rng(0), np.full(_DRAWS, 1 / _DRAWS)
        return self._rounded([Mix(x.sample(_DRAWS, noise), chances) for x in point.strategies])

    def _rounded(self, mixes: list[Mix]) -> list[Strategy]:
        """Turn mixtures in floats into A's and B's strategies, with chances of 15 decimals.

        `mixes` has A's and B's. In a symmetric game it has only one, which serves both.
        """
        found = [self._game.strategy(x.allocations, decimal_weights(x.chances)) for x in mixes]
        return [found[A], found[-1]]
