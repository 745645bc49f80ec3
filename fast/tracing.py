"""Exact equilibria for a whole interval of a cost parameter c, by parametric programming.

A *trace* covers the interval with *pieces*. Along a piece, the equilibrium moves linearly from a
pair of strategies at one end to a pair at the other. A strategy's *guarantee* is the least that it
earns in the zero-sum game, and a player's *slope* is the derivative of their cost by c.

Give each player a parameter of their own. The value v(c_A, c_B) is then convex and piecewise linear
in c_A, and concave in c_B. Its pieces are rectangles, and those of the trace are where they meet
the diagonal c_A = c_B. A piece is found from an exact equilibrium (p, q) at an *anchor* c inside:

1. Move c_A alone. The piece ends no later than where p stops being optimal, which is the first kink
   of v. Newton's method finds it from outside: if another strategy does better than p, go to where
   the two do equally well, and solve again.
2. At that kink, B's optimal strategy is the one that B plays at the end of the piece.
3. Do the same with c_B, which gives A's strategy. The nearer kink ends the piece.

The parts of the interval to the left and to the right are then traced in the same way. None of this
is trusted: `blotto.core.piece_checker` proves each piece in the game itself.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial

from blotto.core import checker
from blotto.core.errors import InputError, located
from blotto.core.model import A, B, Model
from blotto.core.piece_checker import mixture
from blotto.core.rationals import Number, show, to_fraction
from blotto.core.strategy import Pair, Strategy
from blotto.core.tolerance import scale_of
from blotto.equivalence.zero_sum import zero_sum_of
from blotto.games.game import Game, require_game
from blotto.games.linearity import require_linear
from blotto.monitor import Monitor, OutOfTime, Progress
from blotto.results.solution import Solution
from blotto.results.stops import Interrupted, Uncertified
from blotto.results.trace import Piece, Trace, faults_of, game_at, slopes_of, solution_of
from fast.solving import solve_model_exactly
from fast.zero_sum.warm_start import WarmStart

_ANCHORS = 20  # to try in one interval. Only one that falls on a breakpoint can fail
_FIRST_FACTOR = 101  # in an anchor's denominator. Later anchors have the odd numbers that follow


def trace(
    game: Game,
    parameter: str,
    low: Number,
    high: Number,
    *,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Trace:
    """Find an exact equilibrium for every value of a cost parameter in an interval.

    Parameters
    ----------
    game : Game
        A strategically zero-sum game.
    parameter : str
        The name of a parameter that enters only costs of a player's own amounts, linearly.
    low, high : number
        The ends of the interval.
    time_limit : float, optional
        The seconds after which to stop.
    progress : callable, optional
        It is called often, with the name of the stage and an infinite gap.

    Returns
    -------
    Trace
        Linear pieces between rational breakpoints, each proved in exact arithmetic.

    Raises
    ------
    InputError
        If the game or the parameter does not qualify, or `low` is not below `high`.
    Uncertified, Interrupted
        If time runs out, or at Ctrl-C. `best` is then a `Trace` of the pieces that are proved.

    Examples
    --------
    >>> import blotto
    >>> player = blotto.Player(12, obtainment_cost="c * x")
    >>> game = Game(3, player, player, parameters={"c": 0})
    >>> print(*trace(game, "c", "1/10", 1).thresholds)
    7/30 1/4 1/3 1/2
    """
    with located(parameter):
        low, high = to_fraction(low), to_fraction(high)
        if low >= high:
            raise InputError(
                f"the interval from {show(low)} to {show(high)} is empty; put the lower end first"
            )
    require_linear(require_game(game, warn=True), parameter)
    found = Trace(game, parameter, low, high, ())
    # Whatever stage and gap a solver reports to the monitor, `progress` gets the latest `stage`.
    stage = _stage(found)
    monitor = Monitor(time_limit, lambda *_: progress and progress(stage, math.inf))
    try:
        with monitor.enforced():
            tracer = _Tracer(game, parameter, low, monitor)
            while found.missing:  # the intervals that no piece covers yet
                pieces = [*found.pieces, tracer.piece_within(*found.missing[0])]
                found = replace(found, pieces=tuple(sorted(pieces, key=lambda piece: piece.low)))
                stage = _stage(found)
    except OutOfTime:
        raise Uncertified("the trace did not end within the time limit", found) from None
    except KeyboardInterrupt:
        raise Interrupted(found) from None
    return found


def _stage(found: Trace) -> str:
    """Say how far the work has come."""
    share = 1 - sum(high - low for low, high in found.missing) / (found.high - found.low)
    return f"{len(found.pieces)} pieces cover {float(share):.0%} of the interval"


class _Tracer:
    """The search for one game's pieces, in its equivalent zero-sum game at the value `origin`.

    A `Pair` is A's strategy and B's in that zero-sum game, whose allocations may be written
    differently from the game's own. Its `encoding` translates between the two.
    """

    def __init__(self, game: Game, parameter: str, origin: Fraction, monitor: Monitor) -> None:
        """Find the zero-sum game and both slopes, or raise `InputError` if none is exact."""
        self._game_at = cache(partial(game_at, game, parameter))
        zero_sum = zero_sum_of(self._game_at(origin), monitor.tick)
        if not zero_sum or zero_sum.rough:
            raise InputError(
                f"the game is {'only up to rounding' if zero_sum else 'not'} strategically "
                "zero-sum, so it has no exact trace; use `blotto sweep`"
            )
        self._zero_sum, self._origin, self._monitor = zero_sum, origin, monitor
        # Each player's slope, as a function of their allocation in the zero-sum game.
        self._slopes = list(map(zero_sum.encoding.measure, slopes_of(game, parameter, origin)))
        self._scale = scale_of(zero_sum.model)  # the size of ordinary payoffs
        # A game whose payoffs do not add over battlefields has its allocations listed, and the list
        # is worth keeping from solve to solve. An additive game would keep a simplex basis, but the
        # solves lie in different pieces, and starting afresh is three times quicker.
        self._warm_start = None if zero_sum.model.additive else WarmStart()
        # The equilibria at the ends of the pieces found so far, by the parameter's value there.
        self._ends: dict[Fraction, list[Pair]] = defaultdict(list)

    def piece_within(self, low: Fraction, high: Fraction) -> Piece:
        """Find and prove the piece around the middle of an interval, as far as it reaches in it."""
        for anchor in _anchors(low, high):
            pair = self._solve(self._model(anchor, anchor))
            (left, start), (right, end) = (self._end(pair, anchor, limit) for limit in (low, high))
            piece = Piece(left, right, self._solution(left, start), self._solution(right, end))
            if left < anchor < right and not any(faults_of(piece)):
                self._ends[left].append(start)
                self._ends[right].append(end)
                return piece
        raise Uncertified(f"no piece between {show(low)} and {show(high)} passed the checker")

    def _end(self, pair: Pair, anchor: Fraction, limit: Fraction) -> tuple[Fraction, Pair]:
        """Find where the anchor's piece ends on the way to `limit`, and its equilibrium there.

        `pair` is the equilibrium at the anchor. If B's kink comes before A's, then B's strategy has
        gone only part of the way to the one at A's kink.
        """
        kink_of_a, b = self._kink(A, pair, anchor, limit)
        end, a = self._kink(B, pair, anchor, kink_of_a)
        if end != kink_of_a:
            b = mixture(pair[B], b, share=(end - anchor) / (kink_of_a - anchor))
        return end, (a, b)

    def _kink(
        self, player: int, pair: Pair, anchor: Fraction, value: Fraction
    ) -> tuple[Fraction, Strategy]:
        """Find how far towards `value` the player's own parameter leaves their strategy optimal.

        `pair` is the equilibrium at the anchor, where the opponent's parameter stays. Return the
        kink, or `value` itself if no kink comes before it, and an optimal strategy of the opponent
        at that point.
        """
        own, slope = pair[player], self._slopes[player]
        while True:
            model = self._model(*((value, anchor) if player == A else (anchor, value)))
            guaranteed = checker.guarantee(model, player, own)
            # An end of a neighbouring piece often decides, which spares a solve.
            for rival in self._candidates(model, [pair, *self._ends[value]]):
                # If the two guarantees sum to 0, both strategies are optimal.
                if guaranteed == -checker.guarantee(model, 1 - player, rival[1 - player]):
                    return value, rival[1 - player]
                if (lead := checker.guarantee(model, player, rival[player]) - guaranteed) > 0:
                    # Newton's step: go back to where the rival strategy's lead vanishes.
                    slope_difference = slope.mean(own) - slope.mean(rival[player])
                    lead_per_unit = slope_difference * self._zero_sum.rate_of(player)
                    value -= lead / lead_per_unit
                    break

    def _candidates(self, model: Model, known: list[Pair]) -> Iterator[Pair]:
        """Yield the known pairs, and then an exact equilibrium of the model."""
        yield from known
        yield self._solve(model)

    def _model(self, *values: Fraction) -> Model:
        """Make the zero-sum game in which A's parameter and B's have these values.

        A player's own costs count there at a fixed exchange rate, which is `rate_of(player)`. So
        raising their parameter from the origin by d takes d · rate · slope off their payoff.
        """
        model = self._zero_sum.model
        for player, value in enumerate(values):
            reward = (self._origin - value) * self._zero_sum.rate_of(player)
            model = self._slopes[player].added_to_payoff(model, reward)
        return model

    def _solve(self, model: Model) -> Pair:
        """Find an exact equilibrium of a zero-sum model."""
        return solve_model_exactly(model, "auto", self._monitor, self._warm_start, self._scale)

    def _solution(self, value: Fraction, pair: Pair) -> Solution:
        """Turn a pair of the zero-sum game into a solution of the game at that value."""
        a, b = (self._zero_sum.encoding.decode(player, pair[player]) for player in (A, B))
        return solution_of(self._game_at(value), a, b)


def _anchors(low: Fraction, high: Fraction) -> Iterator[Fraction]:
    """Yield points near the middle of an interval, with denominators that few breakpoints have.

    For the interval from 0 to 1 they are 51/101, 52/103, 53/105, and so on.
    """
    fineness = math.ceil(1 / (high - low))
    for factor in range(_FIRST_FACTOR, _FIRST_FACTOR + 2 * _ANCHORS, 2):
        denominator = factor * fineness
        yield Fraction(math.floor((low + high) / 2 * denominator) + 1, denominator)
