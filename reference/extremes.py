"""Range a statistic over all equilibria, by exact linear programs on the full matrix.

Source: Algorithm 2 of Kaźmierowski, "Equilibria of the Colonel Blotto Games with Costs" (2025).
"""

from __future__ import annotations

import numpy as np

from blotto.core.extreme_checker import Finding, Proof
from blotto.core.measure import Measure
from blotto.core.model import A, B
from blotto.equivalence.zero_sum import require_zero_sum
from blotto.games.game import Game, require_game
from blotto.monitor import Monitor, OutOfTime, Progress
from blotto.results.bounds import Bounds, Range
from blotto.results.ranging import Ranging, decoded_solution
from blotto.results.statistic import Statistic, to_measure
from blotto.results.stops import Uncertified, stopping_at
from reference.backends import require_backend
from reference.enumeration import require_small
from reference.matrix_game import greatest_mean
from reference.normal_form import encoded, normal_form, own_payoffs, strategy_on
from reference.solving import zero_sum_candidates


def bounds(
    game: Game,
    *,
    backend: str = "nashpy",
    exact: bool = True,
    by_battlefield: bool = False,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Bounds:
    """Range each player's resources, cost and payoff over all equilibria of a small game.

    Parameters
    ----------
    game : Game
        A strategically zero-sum game with at most a million pairs of allocations.
    backend : {"nashpy", "cvxpy"}
        The library whose answer in floats tells the exact method where to start.
    exact : bool
        It is taken as `fast.bounds` takes it, but the ranges here are always exact.
    by_battlefield : bool
        Whether also to range each battlefield's expected amount, and the chance of entering it.
    time_limit : float, optional
        The seconds after which to give up. A library's call is not cut short.
    progress : callable, optional
        It is called now and then with the name of the stage and the gap.

    Returns
    -------
    Bounds
        The ranges, with an equilibrium and a checked proof for each end.

    Raises
    ------
    InputError
        If the game is too large, or is not strategically zero-sum.
    Uncertified, Interrupted
        If time runs out, or at Ctrl-C.

    Examples
    --------
    >>> import blotto, reference
    >>> resources = reference.bounds(blotto.Game(1, 3, 1)).a.resources
    >>> print(resources.min, resources.max)
    2 3
    """
    prover = _MatrixProver(require_game(game, warn=True), backend, Monitor(time_limit, progress))
    with stopping_at(prover.ranging.solution):
        return prover.ranging.bounds(prover.prove, by_battlefield)


def range_of(
    game: Game,
    statistic: Statistic,
    *,
    backend: str = "nashpy",
    exact: bool = True,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Range:
    """Range one statistic of a player's strategy over all equilibria of a small game.

    Parameters
    ----------
    game : Game
        A strategically zero-sum game with at most a million pairs of allocations.
    statistic : Statistic
        The function of one player's allocation whose mean is ranged.
    backend : {"nashpy", "cvxpy"}
        The library whose answer in floats tells the exact method where to start.
    exact : bool
        It is taken as `fast.range_of` takes it, but the range here is always exact.
    time_limit : float, optional
        The seconds after which to give up. A library's call is not cut short.
    progress : callable, optional
        It is called now and then with the name of the stage and the gap.

    Returns
    -------
    Range
        The least and the greatest mean, with an equilibrium and a checked proof for each.

    Raises
    ------
    InputError
        If the game is too large or not strategically zero-sum, or the statistic does not fit it.
    Uncertified, Interrupted
        If time runs out, or at Ctrl-C.

    Examples
    --------
    >>> import blotto, reference
    >>> squares = reference.range_of(blotto.Game(1, 3, 1), blotto.Statistic("A", total="x^2"))
    >>> print(squares.min, squares.max)
    4 9
    """
    measure, rounded = to_measure(require_game(game, warn=True), statistic)
    prover = _MatrixProver(game, backend, Monitor(time_limit, progress))
    with stopping_at(prover.ranging.solution):
        return prover.ranging.range_of(measure, prover.prove, rounded=rounded)


class _MatrixProver:
    """Solves the matrix of the equivalent zero-sum game exactly, and then proves extremes in it."""

    def __init__(self, game: Game, backend: str, monitor: Monitor) -> None:
        require_backend(backend)
        require_small(game.model)
        zero_sum = require_zero_sum(game, "ranges over all equilibria")
        self._form = form = normal_form(game, "zero-sum")
        self._allocations = encoded(zero_sum, A, form.rows), encoded(zero_sum, B, form.columns)
        self._tick = monitor.tick
        try:
            *_, self._optimal = zero_sum_candidates(own_payoffs(form, A), backend, monitor)
        except OutOfTime:
            raise Uncertified("no certified range within the time limit") from None
        pair = list(map(strategy_on, self._allocations, self._optimal))
        self.ranging = Ranging(decoded_solution(game, zero_sum, pair, "reference"))

    def prove(self, _: tuple[str, str], measure: Measure, sense: int) -> tuple[Proof, Finding]:
        """Find the greatest mean of `sense` times the measure, and have its proof checked."""
        player, step = measure.player, 1 if measure.player == A else -1
        own, other = self._allocations[::step]
        f = measure.values(np.array(own))
        witness, dual, multiplier = greatest_mean(
            own_payoffs(self._form, player),
            step * self.ranging.value.lower,
            self._optimal[::step],
            f if sense > 0 else f.negated,
            self._tick,
        )
        proof = Proof(strategy_on(own, witness), strategy_on(other, dual), multiplier)
        finding = self.ranging.checker.check(measure, sense, proof)
        if finding.shortfall or finding.attained != finding.limit:
            raise Uncertified("the checker did not accept an extreme", self.ranging.solution)
        return proof, finding
