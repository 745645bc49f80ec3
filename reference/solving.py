"""Find an equilibrium from the full matrices alone, and let the checker decide."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from blotto.core.model import A, B
from blotto.core.rationals import Number
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Table
from blotto.core.tolerance import SOLVE_TOLERANCE, Tolerance
from blotto.games.game import Game, require_game
from blotto.games.symmetry import require_symmetric
from blotto.monitor import Monitor, OutOfTime, Progress
from blotto.results.solution import Solution, certify
from blotto.results.stops import Interrupted, Uncertified
from reference.backends import propose, require_backend, small_fractions
from reference.enumeration import require_small
from reference.lemke_howson import lemke_howson, symmetric_lemke_howson
from reference.matrix_game import Weights, solve_exactly
from reference.normal_form import NormalForm, normal_form, payoff_table, strategy_on

_FIRST_SUPPORT = 30  # the likeliest rows and columns, from which the exact method starts


def solve(
    game: Game,
    *,
    backend: str = "nashpy",
    exact: bool = False,
    symmetric: bool = False,
    tolerance: Number = SOLVE_TOLERANCE,
    absolute_tolerance: Number = 0,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Find a certified equilibrium of a small game by brute force.

    If the matrices are strategically zero-sum, a library solves their linear program in floats, and
    the exact simplex method finishes an answer that misses the tolerance. Any other game goes to
    the Lemke–Howson method.

    Parameters
    ----------
    game : Game
        A game with at most a million pairs of allocations.
    backend : {"nashpy", "cvxpy"}
        The library that solves the linear program in floats.
    exact : bool
        Whether the gap must be exactly 0.
    symmetric : bool
        Whether both players must get one strategy. The game must then be symmetric.
    tolerance, absolute_tolerance : number
        The gap that will do: as a share of what the game has at stake, or in units of payoff.
    time_limit : float, optional
        The seconds after which to give up. A library's call is not cut short.
    progress : callable, optional
        It is called now and then with the name of the stage and the gap.

    Returns
    -------
    Solution
        Both strategies and their certificate.

    Raises
    ------
    InputError
        If the game is too large or does not suit `symmetric`, or an argument is not valid.
    Uncertified, Interrupted
        If time runs out, or at Ctrl-C. Each holds the `best` pair so far.

    Examples
    --------
    >>> import blotto, reference
    >>> print(reference.solve(blotto.Game(3, 6, 5), exact=True).value)
    4/9
    """
    monitor, accuracy = Monitor(time_limit, progress), Tolerance.of(tolerance, absolute_tolerance)
    require_backend(backend)
    require_small(require_game(game, warn=True).model)
    if symmetric:
        require_symmetric(game)
    accuracy = Tolerance() if exact else accuracy
    allowed_gap = accuracy.allowed_gap(game.model)

    def checked(a: Strategy, b: Strategy) -> Solution:
        b = a if symmetric else b
        certificate = certify(game, a, b, allowed_gap, accuracy.relative)
        return Solution(game, a, b, "reference", certificate)

    best = checked(*(Strategy({game.model.first_allocation(player): 1}) for player in (A, B)))
    try:
        form = normal_form(game)
        for p, q in _candidates(form, symmetric, backend, monitor):
            solution = checked(strategy_on(form.rows, p), strategy_on(form.columns, q))
            if solution.certificate.equilibrium:
                return solution
            best = min(solution, best, key=lambda each: each.gap)
    except OutOfTime:
        raise Uncertified("no certified answer within the time limit", best) from None
    except KeyboardInterrupt:
        raise Interrupted(best) from None
    raise Uncertified("the checker did not accept the exact solution of the matrix", best)


def zero_sum_candidates(payoffs: Table, backend: str, monitor: Monitor) -> Iterator[Weights]:
    """Propose optimal strategies: as small fractions, then as decimals, and last exactly."""
    monitor.tick(backend)
    supports = [[0], [0]]
    if found := propose(backend, payoffs.floats(payoffs.extremes[0], payoffs.span or Fraction(1))):
        yield [small_fractions(chances) for chances in found]
        yield [[round(chance * 10**15) for chance in chances.tolist()] for chances in found]
        supports = [[i for i in np.argsort(-x)[:_FIRST_SUPPORT].tolist() if x[i]] for x in found]
    monitor.tick("exact arithmetic")
    yield solve_exactly(payoffs, supports[A], supports[B], monitor.tick)


def _candidates(
    form: NormalForm, symmetric: bool, backend: str, monitor: Monitor
) -> Iterator[Weights]:
    """Propose equilibria of the game with these two matrices. The last one is exact."""
    a, b = payoff_table(form, A), payoff_table(form, B)
    if (payoffs := _equivalent_zero_sum(a, b)) is not None:
        yield from zero_sum_candidates(payoffs, backend, monitor)
    monitor.tick("Lemke–Howson")
    if symmetric or a == b.transposed():
        yield [symmetric_lemke_howson(a.numerators, monitor.tick)] * 2
    else:
        yield lemke_howson(a.numerators, b.numerators, monitor.tick)


def _equivalent_zero_sum(a: Table, b: Table) -> Table | None:
    """Find a zero-sum matrix with the same equilibria, up to rounding, or return None.

    One exists if A + λ·B = r(row) + c(column) for some λ > 0. No best response of the row player
    depends on c, nor one of the column player on r, so A − c is such a matrix.

    Source: Moulin and Vial, "Strategically zero-sum games" (1978).
    """
    size_a, size_b = _interaction(a.numerators), _interaction(b.numerators)
    rate = Fraction(size_a or 1, size_b or 1)  # the only λ at which the two can cancel
    scaled_a = rate.denominator * a.numerators
    total = scaled_a + rate.numerator * b.numerators
    if 10**9 * _interaction(total) > rate.denominator * size_a:
        return None
    return Table.over(scaled_a - total[0], rate.denominator * a.denominator)


def _interaction(matrix: Array) -> int:
    """Measure how far a matrix is from any r(row) + c(column), with 0 for such a sum."""
    return int(abs(matrix - matrix[:, :1] - matrix[0] + matrix[0, 0]).max())
