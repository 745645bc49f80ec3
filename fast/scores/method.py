"""Solve a zero-sum game with a score of the whole match, by the double oracle.

A *score* is a function of both whole allocations, such as a majority, which A gains and B loses.
The *double oracle* solves the game *restricted* to a few pure strategies, adds better responses,
and repeats. Its *gap* is what both players gain by their best responses. Floats count in the game's
*scale*, which is the size of its ordinary payoffs.

The pure strategies are *classes*: allocations up to the order of identical battlefields, played in
a random order there. The oracle computes the expected payoff of every class, and picks some of the
best. The restricted game is solved in floats:

1. by the simplex method, while it is small;
2. by an interior-point method, while it is large and changes much from round to round;
3. by the simplex method again near the end, so that the last strategies are a basic solution.

Exact arithmetic follows only if the rounded strategies are not good enough.

Source: McMahan, Gordon and Blum, "Planning in the presence of cost functions controlled by an
adversary", ICML 2003.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from blotto.core.model import A, B, Model, identical_places
from blotto.core.rationals import to_float
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.double_oracle import DenseRestrictedGame, RestrictedGame, Support, double_oracle
from fast.lp.highs import Unsolved
from fast.model.rounding import decimal_weights, simple_weights
from fast.scores.matrix import ScoreMatrix
from fast.scores.size import require_solvable

_GROWTH = 0.8  # to a player's n classes, a round adds about n**_GROWTH / 2
_SPREAD = 8  # the best responses are much alike, so as few as every eighth is taken
_NOISE = 1e-11  # a response must be better by more than this share of the scale
_SIMPLEX_CLASSES = 100  # of each player, up to which the simplex method is the quicker
_CROSSOVER_GAP = 1e-7  # below which the simplex method needs few pivots, however large its game

# A strategy is quick to check if that takes at most these seconds, or this share of the time spent.
_QUICK_SECONDS = 0.2
_QUICK_SHARE = 0.035


class ScoreSolver:
    """The solver for a zero-sum game with a score. Making it refuses a game that is too large.

    `warm_start` is a dictionary in which the solver leaves its scores and its last strategies. A
    later solver that is given the same one reuses them, if the score and the groups of identical
    battlefields are the same. The caller must keep the budgets and the rules the same.

    The `ScoreMatrix` lists each player's classes and computes their scores. Here a class is its
    number in that list, and a `Support` is a mixed strategy: such numbers as its `strategies`, and
    their `weights`. A *pair* is A's support and B's.
    """

    method = "matches"
    matrix_type = ScoreMatrix
    require_solvable = staticmethod(require_solvable)

    def __init__(
        self,
        model: Model,
        allowed_gap: Fraction,
        monitor: Monitor,
        warm_start: dict[str, Any] | None = None,
    ) -> None:
        self.require_solvable(model)
        self._model, self._allowed_gap, self._monitor = model, allowed_gap, monitor
        self._warm_start = {} if warm_start is None else warm_start
        self._start_time = time.process_time()
        self._gap = math.inf  # of the last round, relative to the game's scale
        self._fallback: dict[int, Support] = {}  # each player's best that is quick to check
        self._conceded = [math.inf, math.inf]  # the most that the opponent earns against it

    def candidates(self) -> Iterator[list[Strategy]]:
        """Yield unchecked pairs of strategies, each dearer than the last. The last is exact.

        The floats are rounded once their gap is half the allowed one, and again whenever it has
        fallen a hundredfold. If no gap is allowed, only the last floats are tried, as simple
        fractions. Then come the exact solution on the last supports, and exact pivoting from them.
        """
        self._monitor.tick("listing allocations")
        matrix, pair = self._warm_start.get("scores", (None, None))
        if not (matrix and matrix.suits(self._model)):
            matrix, pair = self.matrix_type(self._model), None
        self._matrix: ScoreMatrix = matrix
        self._costs = [matrix.costs(self._model, player) for player in (A, B)]
        cheapest = [Support(costs.argmin(keepdims=True), np.ones(1)) for costs in self._costs]
        start = pair = pair or cheapest

        self._monitor.tick("double oracle")
        target_gap = to_float(self._allowed_gap / matrix.unit) / 2  # the unit is the game's scale
        with suppress(Unsolved):  # if the floats give out, exact arithmetic takes over
            for pair in self._rounds(start):
                self._warm_start["scores"] = matrix, pair
                if target_gap and self._gap <= target_gap:
                    yield from self._rounded(pair, simple_weights, decimal_weights)
                    target_gap = max(0.0, self._gap / 100)
        if not self._allowed_gap:
            yield from self._rounded(pair, simple_weights)

        from fast.scores.exact import ExactScoreGame  # FLINT is slow to import

        self._monitor.tick("exact arithmetic")
        exact = ExactScoreGame(self._model, matrix, self._monitor)
        classes = [support.strategies for support in pair]
        if candidate := exact.solve_basis(classes):
            yield candidate
        yield exact.pivot_to_equilibrium(classes)

    def latest(self) -> list[Strategy]:
        """Return the best strategies so far, when a time limit or Ctrl-C has ended the work.

        Only those that are quick to check count. Before the first round, any legal pair is
        returned.
        """
        model = self._model
        if len(self._fallback) == 2:
            return next(self._rounded([self._fallback[A], self._fallback[B]], decimal_weights))
        groups = identical_places(model)
        return [shuffled(Strategy({model.first_allocation(p): 1}), groups) for p in (A, B)]

    def _rounds(self, pair: list[Support]) -> Iterator[list[Support]]:
        """Run the double oracle from a pair of strategies, and yield the pair of each round.

        The restricted game is solved by the simplex method, then by an interior-point method, and
        then by the simplex method again. The last two follow only if the first fails, or if both
        players have many classes while the gap is still wide. `interior.unit` is the larger of 1
        and the size of the restricted game's value, and those two stages count in it.
        """
        tick = self._monitor.tick
        with suppress(Unsolved):  # penalties that dwarf the other payoffs can defeat the simplex
            self._restricted: RestrictedGame = DenseRestrictedGame(self._payoffs, pair, tick)
            for pair in double_oracle(self._restricted, self._better_responses):
                yield pair
                is_large = min(map(len, self._restricted.strategies)) > _SIMPLEX_CLASSES
                if is_large and self._gap > _CROSSOVER_GAP:
                    break
            else:
                return

        from fast.scores.interior import InteriorRestrictedGame  # SciPy is slow to import

        with suppress(Unsolved):
            known = self._restricted.strategies
            self._restricted = interior = InteriorRestrictedGame(self._payoffs, pair, tick)
            interior.extend(known)
            interior.extend(self._better_responses(pair))
            for pair in double_oracle(interior, self._better_responses):
                yield pair
                if self._gap <= _CROSSOVER_GAP * interior.unit:
                    break

        unit = interior.unit
        del interior, self._restricted  # its matrix is large
        self._restricted = DenseRestrictedGame(lambda a, b: self._payoffs(a, b) / unit, pair, tick)
        yield from double_oracle(self._restricted, self._better_responses)

    def _payoffs(self, a: Array, b: Array) -> Floats:
        """Compute A's payoffs in the zero-sum game, between some classes of A and some of B."""
        scores = self._matrix.between(a, b, self._monitor.tick)
        return np.asarray(scores - self._costs[A][a, None] + self._costs[B][b])

    def _better_responses(self, pair: list[Support]) -> list[Array]:
        """Find classes of each player that beat all those of the restricted game.

        The pair's gap is recorded and reported on the way.
        """
        responses, gap = [], 0.0
        for player, opponent in ((A, B), (B, A)):
            against, weights = pair[opponent]
            probabilities = weights / weights.sum()
            earned = self._matrix.expected(player, against, probabilities, self._monitor.tick)
            earned += probabilities @ self._costs[opponent][against] - self._costs[player]
            gap += earned.max()
            self._keep_as_fallback(opponent, pair[opponent], earned.max())

            known = self._restricted.strategies[player]
            better = np.flatnonzero(earned > earned[known].max() + _NOISE)
            responses.append(self._choose(player, better, earned[better]))
        self._gap = gap
        self._monitor.tick(gap=gap)
        return responses

    def _choose(self, player: int, better: Array, earned: Floats) -> Array:
        """Choose which of the player's better responses to add, given what each of them earns.

        They are taken at even steps down the ranking. If 3 are wanted out of 100, those are the
        1st, the 9th and the 17th best.
        """
        wanted = 1 + int(len(self._restricted.strategies[player]) ** _GROWTH / 2)
        best_first = better[np.argsort(-earned, kind="stable")]
        best = best_first[: _SPREAD * wanted]
        return best[:: max(1, len(best) // wanted)]

    def _keep_as_fallback(self, player: int, strategy: Support, conceded: float) -> None:
        """Keep a strategy for `latest`, if it concedes the least so far and is quick to check."""
        spent = time.process_time() - self._start_time
        seconds = self._matrix.seconds_to_check(player, strategy.strategies)
        is_quick = seconds <= max(_QUICK_SECONDS, _QUICK_SHARE * spent)
        if is_quick and conceded < self._conceded[player]:
            self._fallback[player], self._conceded[player] = strategy, conceded

    def _rounded(
        self, pair: list[Support], *ways: Callable[[Floats], list[int] | None]
    ) -> Iterator[list[Strategy]]:
        """Yield the pair as exact strategies, for each way of rounding that suits both players.

        A way turns probabilities into whole weights, or gives None. `simple_weights` suits only
        those that are very near simple fractions, and `decimal_weights` rounds any to 15 decimals.
        """
        allocations = [self._matrix.allocations[p][pair[p].strategies] for p in (A, B)]
        for to_weights in ways:
            a, b = (to_weights(weights / weights.sum()) for _, weights in pair)
            if a and b:
                yield list(map(self._matrix.strategy, allocations, (a, b)))
