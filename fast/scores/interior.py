"""A large, dense restricted game of the double oracle, solved by the interior-point method.

The *double oracle* solves a game *restricted* to the pure strategies found so far, adds better
responses, and repeats. Its *gap* is what both players gain by their best responses. The payoffs
come scaled so that the ordinary ones are about 1.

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
from scipy.linalg import blas, lapack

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

    The base class keeps each player's pure `strategies`, which are numbers, and A's `matrix` of
    payoffs between them. A `Support` is a mixed strategy: pure strategies and their `weights`. Gaps
    are measured in `unit`, which is 1 unless a penalty that cannot be avoided makes the value
    larger.
    """

    def __init__(
        self, payoffs: Callable[[Array, Array], Floats], start: Sequence[Support], tick: Tick
    ) -> None:
        """Restrict the game to the supports of `start`, which the first round starts from.

        `payoffs(a, b)` is A's matrix for some pure strategies of each player. `tick` enforces the
        time limit.
        """
        super().__init__(payoffs, start)
        self._tick = tick
        self._probabilities = [support.weights for support in start]
        # A round aims at the gap `_aim`, which is the share `_progress` of the gap at its start.
        self._progress, self._aim, self.unit = _PROGRESS, np.inf, 1.0
        # For each pure strategy: for how many rounds it has been idle, and how often it has left.
        self._idle_rounds = [np.zeros(0, int)] * 2
        self._departures: list[Counter[int]] = [Counter(), Counter()]

    def extend(self, responses: Sequence[Array]) -> bool:
        """Add each player's responses that are new, and say whether to solve the game again.

        Even if none is new, the answer is yes for as long as a smaller gap can be aimed at.
        """
        has_grown = super().extend(responses)
        self._progress = _PROGRESS if has_grown else _PROGRESS_WITHOUT_RESPONSES
        return has_grown or self._aim > _LEAST_AIM

    def solve(self) -> list[Support]:
        """Find A's and B's strategies with a smaller gap than the last ones, or raise `Unsolved`.

        Pure strategies that have long been idle are removed first.
        """
        a, b = (_padded(self._probabilities[p], self.matrix.shape[p]) for p in (A, B))
        self.unit = max(1.0, abs(float(a @ self.matrix @ b)))
        # Find what each pure strategy of A, and of B, earns against the opponent's last strategy.
        earned = self.matrix @ b / self.unit, -a @ self.matrix / self.unit
        gap = max(earned[A].max() + earned[B].max(), _LEAST_AIM)
        self._aim = max(gap * self._progress, _LEAST_AIM)
        stays = [self._drop_idle(p, earned[p].max() - earned[p], gap) for p in (A, B)]
        self.matrix = self.matrix[stays[A]].compress(stays[B], axis=1)

        # The value lies between `secured` and `secured + gap`. Shift and scale it into (0, 1].
        secured = -earned[B].max()  # by A's last strategy
        matrix = self.matrix + self.unit * (1 - secured)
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

    A point is a `PrimalDual`, whose `x` holds the primal variables (w, s), and whose `z` holds
    their dual slacks (z, y). For right-hand sides `top` and `bottom`, a direction solves

        U·dw − (s/y)·dy = top,   Uᵀ·dy + (z/w)·dw = bottom.

    Eliminating dw leaves the *normal equations* in dy, whose matrix is U·(w/z)·Uᵀ + s/y.
    """

    step_fraction = 0.99  # the share of the way to the boundary that a step goes
    centrality_correctors = 4  # the most of Gondzio's corrections in one iteration
    rounding_error = 1e-5  # a gap below this that stops falling is put down to the floats

    def __init__(self, payoffs: Floats) -> None:
        """Keep the matrix U, and make the room that every factorisation reuses."""
        self._payoffs = payoffs
        self._scaled = np.empty(payoffs.shape)  # U·√(w/z)
        self._root = np.empty((len(payoffs), len(payoffs)), order="F")  # the Cholesky factor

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
        np.multiply(self._payoffs, np.sqrt(w / z), out=self._scaled)
        normal = blas.dsyrk(
            1.0, self._scaled.T, c=self._root, trans=True, lower=True, overwrite_c=True
        )
        normal[np.diag_indices(len(normal))] += s / y
        self._root, failed = lapack.dpotrf(normal, lower=True, clean=False, overwrite_a=True)
        if failed:
            raise Unsolved("rounding has made the normal equations singular")

    def direction(self, change: Floats) -> PrimalDual:
        """Solve for the Newton direction, with each variable's change relative to its value.

        It meets both linear equations. To first order, it changes each product w·z and y·s by the
        share `change`. The result holds (dw/w, ds/s) and (dz/z, dy/y), at the point that was last
        factorised.
        """
        w, s, y, z = self._point
        primal_residual, dual_residual = self._residuals
        change_wz, change_ys = change[: len(w)], change[len(w) :]
        top = primal_residual - change_ys * s
        bottom = dual_residual + change_wz * z
        right_side = self._payoffs @ (w / z * bottom) - top  # of the normal equations
        halfway = blas.dtrsv(self._root, right_side, lower=True)
        dy = blas.dtrsv(self._root, halfway, lower=True, trans=True)
        dw_over_w = (bottom - dy @ self._payoffs) / z
        ds_over_s = change_ys - dy / y
        primal = np.append(dw_over_w, ds_over_s)
        return PrimalDual(primal, change - primal)


def _padded(values: Array, length: int) -> Array:
    """Append zeros, for the pure strategies that have joined since the values were found."""
    return np.pad(values, (0, length - len(values)))
