"""A large, dense restricted game of the double oracle, solved by the interior-point method.

With A's payoffs U shifted so that the value is positive, the optimality conditions of the game are

    U·w + s = 1,   Uᵀ·y − z = 1,   w·z = 0,   y·s = 0,   all ≥ 0,

where y and w are A's and B's strategies up to scale, and s and z are slacks. On a thousand pure
strategies, following the central path of these is far quicker than the simplex method.

Each round solves its game only a little better than the double oracle's gap, and starts from the
last round's strategies. That takes few iterations, and the oracle finds more useful responses to
such central strategies than to a vertex. Source: Gondzio, González-Brevis and Munari, "New
developments in the primal-dual column generation technique" (2013).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.linalg.lapack import dgetrf, dgetrs

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from blotto.monitor import Tick
from fast.double_oracle import RestrictedGame, Support
from fast.lp.highs import Unsolved
from fast.lp.interior_point import NewtonSystem, PrimalDual, follow_central_path

# Gaps and regrets are relative to the game's scale.
_PROGRESS = 0.2  # the share of the gap that a round may leave
_PROGRESS_WITHOUT_RESPONSES = 1e-3  # the same when the oracle had nothing to add
_NEARLY_SOLVED = 1e-8  # a round that would aim below this gap aims at the next one
_SOLVED = 1e-13  # the gap at which the support can be told from the rest
_HARMLESS = 2e-10  # the gap that may be left by dropping what is outside the support
_CHOLESKY_GAP = 1e-7  # the gap down to which the normal equations are accurate enough
_MARGIN = 0.15  # the share of the gap that is added to each slack of a warm start

_LEAST_REGRET = 1e-5  # of a pure strategy that counts as idle
_IDLE_ROUNDS = 2  # after which it leaves. Each time that it returns, it may stay twice as long


class InteriorRestrictedGame(RestrictedGame):
    """A restricted game that is solved more accurately in each round, and sheds idle strategies.

    `payoffs(a, b)` is A's matrix for some pure strategies of each player, which are numbers.
    `start` holds a mixed strategy of each player, from which the first round starts.
    """

    def __init__(
        self, payoffs: Callable[[Array, Array], Floats], start: Sequence[Support], tick: Tick
    ) -> None:
        self._payoffs, self._tick = payoffs, tick
        self._probabilities = [support.weights for support in start]
        self._basis = list(start)
        self._progress, self._aim = _PROGRESS, np.inf
        self._idle_rounds = [np.zeros(0, int)] * 2
        self._departures: list[Counter[int]] = [Counter(), Counter()]
        super().__init__([support.strategies for support in start])

    def extend(self, responses: Sequence[Array]) -> bool:
        """Add the new responses. Without any, the game is solved again until that is accurate."""
        has_grown = super().extend(responses)
        self._progress = _PROGRESS if has_grown else _PROGRESS_WITHOUT_RESPONSES
        return has_grown or self._aim > _SOLVED

    def solve(self) -> list[Support]:
        """Find strategies that have a smaller gap than the last ones, or raise `Unsolved`."""
        matrix = self._payoffs(*self.strategies)
        a, b = (_padded(self._probabilities[p], matrix.shape[p]) for p in (A, B))
        matrix /= max(1.0, abs(a @ matrix @ b))  # a penalty that cannot be avoided sets the unit
        earned = matrix @ b, -a @ matrix
        gap = earned[A].max() + earned[B].max()
        self._aim = gap * self._progress if gap * self._progress > _NEARLY_SOLVED else _SOLVED

        stays = [self._drop_idle(p, earned[p].max() - earned[p], gap) for p in (A, B)]
        system = _MatrixGameSystem(matrix[np.ix_(*stays)], -earned[B].max(), gap)
        point = system.solved(a[stays[A]], b[stays[B]], self._aim, self._tick)

        w, s, y, z = system.variables(point)
        self._probabilities = [y / y.sum(), w / w.sum()]
        in_support = y > s, w > z
        self._basis = [
            Support(self.strategies[p][in_support[p]], self._probabilities[p][in_support[p]])
            for p in (A, B)
        ]
        with np.errstate(all="ignore"):  # a support may be empty
            if system.gap(y * in_support[A], w * in_support[B]) <= _HARMLESS:
                return self._basis
        return list(map(Support, self.strategies, self._probabilities))

    def basis(self) -> list[Support]:
        """Return the pure strategies whose probability exceeds their slack, as best responses."""
        return self._basis

    def _drop_idle(self, player: int, regrets: Floats, gap: float) -> Array:
        """Remove the pure strategies that have long been far from best, and mark the others."""
        strategies, departures = self.strategies[player], self._departures[player]
        is_idle = regrets > max(gap, _LEAST_REGRET)
        idle_rounds = (_padded(self._idle_rounds[player], len(strategies)) + 1) * is_idle
        stays = idle_rounds < [_IDLE_ROUNDS << departures[x] for x in strategies.tolist()]
        departures.update(strategies[~stays].tolist())
        self.strategies[player], self._idle_rounds[player] = strategies[stays], idle_rounds[stays]
        return stays


class _MatrixGameSystem(NewtonSystem):
    """The Newton system of a matrix game whose value is between `lower` and `lower` + `gap`.

    The driver's primal variables are (w, s), and their dual slacks are (z, y). A direction solves

        U·dw − (s/y)·dy = top,   Uᵀ·dy + (z/w)·dw = bottom.

    Eliminating dw leaves the *normal equations*, which are four times as quick to factorise but
    square the condition number. So the last iterations factorise the whole system.
    """

    step_fraction = 0.99
    centrality_correctors = 2

    def __init__(self, payoffs: Floats, lower: float, gap: float) -> None:
        self._payoffs, self._last_gap = payoffs, gap
        self._shifted = (payoffs + (1 - lower)) / (1 + gap)  # its value is in (0, 1]

    def solved(self, a: Floats, b: Floats, aim: float, tick: Tick) -> PrimalDual:
        """Follow the central path from near those strategies, until the gap is at most `aim`."""
        margin = _MARGIN * max(self._last_gap / (1 + self._last_gap), _NEARLY_SOLVED)
        s = np.maximum(1 - self._shifted @ b, 0) + margin
        z = np.maximum(a @ self._shifted - 1, 0) + margin
        y = np.maximum(a, margin / len(s) / s)
        w = np.maximum(b, margin / len(z) / z)
        best, least = PrimalDual(np.append(w, s), np.append(z, y)), np.inf
        for iterate in follow_central_path(self, best, tick):
            self._last_gap = iterate.error
            if iterate.error < least:
                best, least = iterate.point, iterate.error
            if least <= aim:
                break
        if least > max(aim, self.rounding_error):
            raise Unsolved("the interior-point method stalled")
        return best

    def variables(self, point: PrimalDual) -> tuple[Floats, Floats, Floats, Floats]:
        """Split a point into w, s, y and z."""
        columns = self._payoffs.shape[1]
        return point.x[:columns], point.x[columns:], point.z[columns:], point.z[:columns]

    def gap(self, a: Floats, b: Floats) -> float:
        """Sum what both players gain by best responses, against strategies given up to scale."""
        return float((self._payoffs @ b).max() / b.sum() - (a @ self._payoffs).min() / a.sum())

    def error(self, point: PrimalDual) -> float:
        """Measure the gap of the point's strategies."""
        w, _, y, _ = self.variables(point)
        return self.gap(y, w)

    def factorise(self, point: PrimalDual) -> None:
        """Factorise the normal equations while they are accurate, and else the whole system."""
        self._point = w, s, y, z = self.variables(point)
        self._residuals = 1 - self._shifted @ w - s, 1 - y @ self._shifted + z
        normal = self._last_gap > _CHOLESKY_GAP and _normal_solver(self._shifted, s / y, w / z)
        self._solve = normal or _whole_solver(self._shifted, s / y, z / w)

    def direction(self, change: Floats) -> PrimalDual:
        """Solve for the relative changes that meet both equations and change the products so."""
        w, s, y, z = self._point
        change_wz, change_ys = change[: len(w)], change[len(w) :]
        primal_residual, dual_residual = self._residuals
        dy, dw = self._solve(primal_residual - change_ys * s, dual_residual + change_wz * z)
        primal = np.append(dw / w, change_ys - dy / y)
        return PrimalDual(primal, change - primal)


_Solver = Callable[[Floats, Floats], tuple[Floats, Floats]]  # from top and bottom to dy and dw


def _normal_solver(shifted: Floats, s_over_y: Floats, w_over_z: Floats) -> _Solver | None:
    """Factorise the normal equations by Cholesky's method, or return None if rounding spoils it."""
    scaled = shifted * np.sqrt(w_over_z)
    normal = scaled @ scaled.T
    normal[np.diag_indices(len(normal))] += s_over_y
    try:
        factor = cho_factor(normal.T, overwrite_a=True, check_finite=False)
    except LinAlgError:
        return None

    def solve(top: Floats, bottom: Floats) -> tuple[Floats, Floats]:
        dy = cho_solve(factor, shifted @ (w_over_z * bottom) - top, check_finite=False)
        return dy, w_over_z * (bottom - dy @ shifted)

    return solve


def _whole_solver(shifted: Floats, s_over_y: Floats, z_over_w: Floats) -> _Solver:
    """Factorise the whole Newton system by Gaussian elimination."""
    system = np.block([[np.diag(-s_over_y), shifted], [shifted.T, np.diag(z_over_w)]])
    triangles, pivots, _ = dgetrf(system.T, overwrite_a=True)  # it is symmetric

    def solve(top: Floats, bottom: Floats) -> tuple[Floats, Floats]:
        both, _ = dgetrs(triangles, pivots, np.append(top, bottom))
        return both[: len(top)], both[len(top) :]

    return solve


def _padded(values: Array, length: int) -> Array:
    """Append zeros, for the pure strategies that have joined since the values were found."""
    return np.pad(values, (0, length - len(values)))
