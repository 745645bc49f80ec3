"""Solve the full matrices, and let the checker decide."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from blotto.advice import suggest
from blotto.core.errors import InputError, brief
from blotto.core.model import A, B
from blotto.core.rationals import Number
from blotto.core.strategy import Strategy
from blotto.core.table import Floats, Table
from blotto.core.tolerance import SOLVE_TOLERANCE, Tolerance
from blotto.equivalence.zero_sum import zero_sum_of
from blotto.games.game import Game, require_game
from blotto.monitor import Monitor, OutOfTime, Progress
from blotto.results.solution import Solution, certify
from blotto.results.stops import Interrupted, Uncertified
from reference.backends import BACKENDS, propose
from reference.enumeration import require_small
from reference.lemke_howson import lemke_howson
from reference.matrix_game import solve_exactly
from reference.normal_form import normal_form, payoff_table, strategy_on

_FIRST_LINES = 30  # the likeliest rows and columns, from which the exact method starts


def solve(
    game: Game,
    *,
    backend: str = "nashpy",
    exact: bool = False,
    tolerance: Number = SOLVE_TOLERANCE,
    absolute_tolerance: Number = 0,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Solution:
    """A certified equilibrium of a small game, from "nashpy" or from "cvxpy" with Clarabel.

    An answer that misses the tolerance is finished by the exact simplex method. A game that is not
    zero-sum goes to the Lemke–Howson method. The other arguments and the exceptions are those of
    `fast.solve`, but the clock cannot stop a back end.
    """
    monitor, accuracy = Monitor(time_limit, progress), Tolerance.of(tolerance, absolute_tolerance)
    require_backend(backend)
    require_small(require_game(game, warn=True).model)
    allowed = Fraction(0) if exact else accuracy.allowed_gap(game.model)

    def checked(a: Strategy, b: Strategy) -> Solution:
        return Solution(game, a, b, "reference", certify(game, a, b, allowed))

    best = checked(*(Strategy({game.model.first_allocation(player): 1}) for player in (A, B)))
    try:
        for a, b in _candidates(game, backend, monitor):
            best = min(checked(a, b), best, key=lambda solution: solution.gap)
            if best.certificate.equilibrium:
                return best
    except OutOfTime:
        raise Uncertified("no certified answer within the time limit", best) from None
    except KeyboardInterrupt:
        raise Interrupted(best) from None
    raise Uncertified("the checker did not accept the exact solution of the matrix", best)


def require_backend(backend: str) -> None:
    """Refuse an unknown name."""
    if backend not in BACKENDS:
        raise InputError(f"there is no back end {brief(backend)}; {suggest(backend, BACKENDS)}")


def _candidates(game: Game, backend: str, monitor: Monitor) -> Iterator[tuple[Strategy, Strategy]]:
    if zero_sum := zero_sum_of(game, monitor.tick):
        form = normal_form(game, "zero-sum")
        for rows, columns in zero_sum_candidates(payoff_table(form, A), backend, monitor):
            yield strategy_on(form.rows, rows), strategy_on(form.columns, columns)
        if not zero_sum.rough:
            return
    monitor.tick("Lemke–Howson")
    form = normal_form(game)
    a, b = (payoff_table(form, player).numerators for player in (A, B))
    rows, columns = lemke_howson(a, b, monitor.tick)
    yield strategy_on(form.rows, rows), strategy_on(form.columns, columns)


def zero_sum_candidates(
    payoffs: Table, backend: str, monitor: Monitor
) -> Iterator[list[list[int]]]:
    """Weights on the rows and columns: as small fractions, as decimals, and at last exactly."""
    monitor.tick(backend)
    start = [[0], [0]]
    if found := propose(backend, payoffs.floats(payoffs.extremes[0], payoffs.span or Fraction(1))):
        yield [small_fractions(chances) for chances in found]
        yield [[round(chance * 10**15) for chance in chances.tolist()] for chances in found]
        start = [[i for i in np.argsort(-x)[:_FIRST_LINES].tolist() if x[i]] for x in found]
    monitor.tick("exact arithmetic")
    optimal = solve_exactly(payoffs, start[0], start[1], monitor.tick)
    yield [optimal.rows.tolist(), optimal.columns.tolist()]


def small_fractions(chances: Floats) -> list[int]:
    """Weights from the nearest small fractions, or from decimals if those have little in common."""
    fractions = [Fraction(x).limit_denominator(10**6) if x > 0 else 0 for x in chances.tolist()]
    common = min(math.lcm(*(fraction.denominator for fraction in fractions)), 10**15)
    return [round(fraction * common) for fraction in fractions]
