"""A large, dense restricted game of the double oracle, solved by the interior-point method.

The *double oracle* solves a game *restricted* to the pure strategies found so far, adds better
responses, and repeats. Its *gap* is what both players gain by their best responses, in floats that
count in the game's *scale*, the size of its ordinary payoffs.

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

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from blotto.monitor import Tick
from fast.double_oracle import MatrixRestrictedGame, Support
from fast.lp.highs import Unsolved
from fast.lp.interior_point import NewtonSystem, PrimalDual, follow_central_path

_PROGRESS = 0.2  # the share of the gap that a round may leave
_PROGRESS_WITHOUT_RESPONSES = 1e-3  # the same when the oracle had nothing to add
_LEAST_AIM = 3e-8  # the normal equations lose their accuracy at a gap not far below this
_MARGIN = 0.3  # the share of the gap that is added to each slack of a warm start

_IDLE_REGRET = 1.5  # times the gap: a pure strategy that is further from the best is idle
_IDLE_ROUNDS = 2  # after which it leaves. Each time that it returns, it may stay twice as long


class InteriorRestrictedGame(MatrixRestrictedGame):
    """A restricted game that is solved more accurately in each round, and sheds idle strategies.

    `payoffs(a, b)` is A's matrix for some pure strategies of each player, which are numbers.
    `start` holds a mixed strategy of each player, from which the first round starts. Gaps are
    measured in `unit`, which is 1 unless a penalty that cannot be avoided makes the value larger.
    """

    def __init__(
        self, payoffs: Callable[[Array, Array], Floats], start: Sequence[Support], tick: Tick
    ) -> None:
        super().__init__(payoffs, start)
        self._tick = tick
        self._probabilities = [support.weights for support in start]
        self._progress, self._aim, self.unit = _PROGRESS, np.inf, 1.0
        self._idle_rounds = [np.zeros(0, int)] * 2
        self._departures: list[Counter[int]] = [Counter(), Counter()]

    def extend(self, responses: Sequence[Array]) -> bool:
        """Add the new responses. Without any, the rounds go on while the gap can still fall."""
        has_grown = super().extend(responses)
        self._progress = _PROGRESS if has_grown else _PROGRESS_WITHOUT_RESPONSES
        return has_grown or self._aim > _LEAST_AIM

    def solve(self) -> list[Support]:
        """Find strategies that have a smaller gap than the last ones, or raise `Unsolved`."""
        a, b = (_padded(self._probabilities[p], self.matrix.shape[p]) for p in (A, B))
        self.unit = max(1.0, abs(float(a @ self.matrix @ b)))
        earned = self.matrix @ b / self.unit, -a @ self.matrix / self.unit
        gap = max(earned[A].max() + earned[B].max(), _LEAST_AIM)
        self._aim = max(gap * self._progress, _LEAST_AIM)
        stays = [self._drop_idle(p, earned[p].max() - earned[p], gap) for p in (A, B)]
        self.matrix = self.matrix[stays[A]].compress(stays[B], axis=1)

        # The value is within `gap` of what A's last strategy secures. This moves it into (0, 1].
        matrix = self.matrix + self.unit * (1 + earned[B].max())
        matrix /= self.unit * (1 + gap)
        system = _MatrixGameSystem(matrix)
        start = system.point_near(a[stays[A]], b[stays[B]], _MARGIN * gap / (1 + gap))
        for iterate in follow_central_path(system, start, self._tick):
            if iterate.error * (1 + gap) <= self._aim:
                w, _, y, _ = system.variables(iterate.point)
                self._probabilities = [y / y.sum(), w / w.sum()]
                return list(map(Support, self.strategies, self._probabilities))
        raise Unsolved("the interior-point method stalled")

    def _drop_idle(self, player: int, regrets: Floats, gap: float) -> Array:
        """Remove the pure strategies that have long been far from best, and mark the others."""
        strategies, departures = self.strategies[player], self._departures[player]
        is_idle = regrets > _IDLE_REGRET * gap
        idle_rounds = (_padded(self._idle_rounds[player], len(strategies)) + 1) * is_idle
        patience = [_IDLE_ROUNDS * 2 ** departures[number] for number in strategies.tolist()]
        stays: Array = idle_rounds < patience
        departures.update(strategies[~stays].tolist())
        self.strategies[player], self._idle_rounds[player] = strategies[stays], idle_rounds[stays]
        return stays


class _MatrixGameSystem(NewtonSystem):
    """The Newton system of a matrix game whose payoffs U give it a positive value.

    The primal variables are (w, s), and their dual slacks are (z, y). A direction solves

        U·dw − (s/y)·dy = top,   Uᵀ·dy + (z/w)·dw = bottom.

    Eliminating dw leaves the *normal equations* in dy, whose matrix is U·(w/z)·Uᵀ + s/y.
    """

    step_fraction = 0.99
    centrality_correctors = 4
    rounding_error = 1e-5

    def __init__(self, payoffs: Floats) -> None:
        self._payoffs = payoffs

    def point_near(self, a: Floats, b: Floats, margin: float) -> PrimalDual:
        """Make a start from A's and B's probabilities, with every slack at least `margin`.

        Small probabilities are raised, so that no product with a slack is far below the mean.
        """
        s = np.maximum(1 - self._payoffs @ b, 0) + margin
        z = np.maximum(a @ self._payoffs - 1, 0) + margin
        y = np.maximum(a, margin / len(s) / s)
        w = np.maximum(b, margin / len(z) / z)
        return PrimalDual(np.append(w, s), np.append(z, y))

    def variables(self, point: PrimalDual) -> tuple[Floats, Floats, Floats, Floats]:
        """Split a point into w, s, y and z."""
        columns = self._payoffs.shape[1]
        return point.x[:columns], point.x[columns:], point.z[columns:], point.z[:columns]

    def error(self, point: PrimalDual) -> float:
        """Measure the gap of the point's strategies: what both players gain by best responses."""
        w, _, y, _ = self.variables(point)
        return float((self._payoffs @ w).max() / w.sum() - (y @ self._payoffs).min() / y.sum())

    def factorise(self, point: PrimalDual) -> None:
        """Factorise the normal equations by Cholesky's method, or raise `Unsolved`."""
        self._point = w, s, y, z = self.variables(point)
        self._residuals = 1 - self._payoffs @ w - s, 1 - y @ self._payoffs + z
        scaled = self._payoffs * np.sqrt(w / z)
        normal = scaled @ scaled.T
        normal[np.diag_indices(len(normal))] += s / y
        try:
            self._factor = cho_factor(normal.T, overwrite_a=True, check_finite=False)
        except LinAlgError:
            raise Unsolved("rounding has made the normal equations singular") from None

    def direction(self, change: Floats) -> PrimalDual:
        """Solve for the Newton direction, with each variable's change relative to its value.

        It meets both linear equations, and changes each product w·z and y·s by the share `change`.
        """
        w, s, y, z = self._point
        primal_residual, dual_residual = self._residuals
        change_wz, change_ys = change[: len(w)], change[len(w) :]
        top = primal_residual - change_ys * s
        bottom = dual_residual + change_wz * z
        dy = cho_solve(self._factor, self._payoffs @ (w / z * bottom) - top, check_finite=False)
        dw_over_w = (bottom - dy @ self._payoffs) / z
        primal = np.append(dw_over_w, change_ys - dy / y)
        return PrimalDual(primal, change - primal)


def _padded(values: Array, length: int) -> Array:
    """Append zeros, for the pure strategies that have joined since the values were found."""
    return np.pad(values, (0, length - len(values)))
