"""A dense matrix game, roughly solved by an interior-point method.

With A's payoffs U shifted to a positive value, the game is

    U·w + s = 1,   Uᵀ·y − z = 1,   w·z = 0,   y·s = 0,   all ≥ 0,

where y and w are A's and B's strategies, up to scale. Mehrotra's predictor–corrector steps follow
w·z = y·s = μ down to zero. Each is one Cholesky factorisation, in dense linear algebra. On a
thousand classes that is far quicker than the simplex method, and strategies from the middle of the
optimal set also draw more useful replies than its corners do.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from threadpoolctl import ThreadpoolController

from blotto.core.table import Floats
from blotto.watch import Tick

_MOST_STEPS = 50
_TO_BOUNDARY = 0.995
_THREADS = ThreadpoolController()  # NumPy's and SciPy's collide, so each gets one


class _Point(NamedTuple):
    """The variables, or a direction in them."""

    w: Floats
    s: Floats
    y: Floats
    z: Floats

    @property
    def mu(self) -> float:
        return float(self.w @ self.z + self.y @ self.s) / (len(self.w) + len(self.y))

    def moved(self, step: _Point, share: float) -> _Point:
        """Each player goes that share of the way to the boundary, or of the whole step."""
        primal = share * min(_room(self.w, step.w), _room(self.s, step.s))
        dual = share * min(_room(self.y, step.y), _room(self.z, step.z))
        lengths = primal, primal, dual, dual
        return _Point(*(x + length * d for x, d, length in zip(self, step, lengths, strict=True)))


def central_equilibrium(payoffs: Floats, gap: float, tick: Tick) -> tuple[Floats, Floats]:
    """A's and B's chances, within that gap unless the floats give out first."""
    rows, columns = payoffs.shape
    shifted = payoffs + (1 - payoffs.min(axis=1).max())  # one row now secures 1
    shifted /= shifted.max(axis=0).min()  # and one column concedes no more than 1
    w, y = np.full(columns, 1 / columns), np.full(rows, 1 / rows)
    point = _Point(w, np.full(rows, 0.1), y, np.full(columns, 0.1))
    for _ in range(_MOST_STEPS):
        tick()
        a, b = point.y / point.y.sum(), point.w / point.w.sum()
        if (payoffs @ b).max() - (a @ payoffs).min() <= gap:
            break
        try:
            with _THREADS.limit(limits=1, user_api="blas"):
                point = _step(shifted, point)
        except LinAlgError:
            break
    return a, b


def _step(shifted: Floats, point: _Point) -> _Point:
    w, s, y, z = point
    scaled = shifted * np.sqrt(w / z)
    normal = scaled @ scaled.T
    normal[np.diag_indices(len(y))] += s / y
    factor = cho_factor(normal.T, overwrite_a=True, check_finite=False)
    solve = partial(cho_solve, factor, check_finite=False)

    predictor = _direction(shifted, point, solve, -w * z, -y * s)
    target = point.mu * (point.moved(predictor, 1.0).mu / point.mu) ** 3
    change_wz = target - w * z - predictor.w * predictor.z
    change_ys = target - y * s - predictor.y * predictor.s
    return point.moved(_direction(shifted, point, solve, change_wz, change_ys), _TO_BOUNDARY)


def _direction(
    shifted: Floats,
    point: _Point,
    solve: Callable[[Floats], Floats],
    change_wz: Floats,
    change_ys: Floats,
) -> _Point:
    """Newton's, which meets both equations and changes the products w·z and y·s as asked."""
    w, s, y, z = point
    primal_miss = 1 - shifted @ w - s
    dual_miss = 1 - y @ shifted + z
    dy = solve(shifted @ ((change_wz + w * dual_miss) / z) + change_ys / y - primal_miss)
    dz = dy @ shifted - dual_miss
    return _Point((change_wz - w * dz) / z, (change_ys - s * dy) / y, dy, dz)


def _room(values: Floats, step: Floats) -> float:
    """The share of the step, up to all of it, that keeps the values positive."""
    return 1 / max(1.0, float((-step / values).max()))
