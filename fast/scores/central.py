"""A dense matrix game, roughly solved by an interior-point method.

With A's payoffs U shifted to a positive value, the game is

    U·w + s = 1,   Uᵀ·y − z = 1,   w·z = 0,   y·s = 0,   all ≥ 0,

where y and w are A's and B's strategies, up to scale. Mehrotra's predictor–corrector steps follow
w·z = y·s = μ down to zero. Each is one factorisation, in dense linear algebra. On a thousand
classes that is far quicker than the simplex method. Newton's direction solves

    U·dw − (s/y)·dy = top,   Uᵀ·dy + (z/w)·dw = bottom.

Eliminating dw leaves a positive matrix, which is four times as quick to factorise but squares the
condition number. So the last steps take the system whole.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.linalg.lapack import dgetrf, dgetrs

from blotto.core.table import Array, Floats
from blotto.monitor import Tick
from fast.lp.elimination import single_threaded
from fast.lp.highs import Unsolved

_MOST_STEPS = 50
_ELIMINATED_TO = 1e-7  # the gap down to which the quicker factorisation serves
_ROUNDING = 1e-10  # a gap that, if it stops falling, is put down to the floats
_TO_BOUNDARY = 0.995

_Solve = Callable[[Floats, Floats], tuple[Floats, Floats]]  # from top and bottom to dy and dw


class _Point(NamedTuple):
    """The variables, or a direction in them."""

    w: Floats
    s: Floats
    y: Floats
    z: Floats

    @property
    def mu(self) -> np.float64:
        return np.float64(self.w @ self.z + self.y @ self.s) / (len(self.w) + len(self.y))

    def moved(self, step: _Point, share: float) -> _Point:
        """Each player goes that share of the way to the boundary, or of the whole step."""
        primal = share * min(_room(self.w, step.w), _room(self.s, step.s))
        dual = share * min(_room(self.y, step.y), _room(self.z, step.z))
        lengths = primal, primal, dual, dual
        return _Point(*(x + length * d for x, d, length in zip(self, step, lengths, strict=True)))


class Central(NamedTuple):
    """By player: the chances, and which of them exceed their slack and so will stay positive."""

    chances: tuple[Floats, Floats]
    lasting: tuple[Array, Array]


def central_equilibrium(payoffs: Floats, gap: float, tick: Tick) -> Central:
    """Strategies within that gap, or as near as floats come. Raises `Unsolved`."""
    rows, columns = payoffs.shape
    shifted = payoffs + (1 - payoffs.min(axis=1).max())  # one row now secures 1
    shifted /= shifted.max(axis=0).min()  # and one column concedes no more than 1
    w, y = np.full(columns, 1 / columns), np.full(rows, 1 / rows)
    point, before = _Point(w, np.full(rows, 0.1), y, np.full(columns, 0.1)), np.inf
    for _ in range(_MOST_STEPS):
        tick()
        a, b = point.y / point.y.sum(), point.w / point.w.sum()
        reached = gap_in(payoffs, a, b)
        if reached <= gap or 0.9 * before < reached < _ROUNDING:
            return Central((a, b), (point.y > point.s, point.w > point.z))
        with single_threaded(), np.errstate(all="ignore"):
            quick = _eliminated(shifted, point) if reached > _ELIMINATED_TO else None
            point, before = _step(shifted, point, quick or _whole(shifted, point)), reached
        if not all(np.isfinite(x).all() for x in point):
            break
    raise Unsolved("the interior method stalled")


def gap_in(payoffs: Floats, a: Floats, b: Floats) -> float:
    """What both players together gain by their best replies, for strategies in proportion."""
    return float((payoffs @ b).max() / b.sum() - (a @ payoffs).min() / a.sum())


def _step(shifted: Floats, point: _Point, solve: _Solve) -> _Point:
    w, s, y, z = point
    primal_miss = 1 - shifted @ w - s
    dual_miss = 1 - y @ shifted + z

    def direction(change_wz: Floats, change_ys: Floats) -> _Point:
        """It meets both equations, and changes the products w·z and y·s as asked."""
        dy, dw = solve(primal_miss - change_ys / y, dual_miss + change_wz / w)
        return _Point(dw, (change_ys - s * dy) / y, dy, (change_wz - z * dw) / w)

    predictor = direction(-w * z, -y * s)
    target = point.mu * (point.moved(predictor, 1.0).mu / point.mu) ** 3
    change_wz = target - w * z - predictor.w * predictor.z
    change_ys = target - y * s - predictor.y * predictor.s
    return point.moved(direction(change_wz, change_ys), _TO_BOUNDARY)


def _eliminated(shifted: Floats, point: _Point) -> _Solve | None:
    """By Cholesky's factorisation, or None if rounding leaves the matrix without one."""
    ratio = point.w / point.z
    scaled = shifted * np.sqrt(ratio)
    normal = scaled @ scaled.T
    normal[np.diag_indices(len(normal))] += point.s / point.y
    try:
        factor = cho_factor(normal.T, overwrite_a=True, check_finite=False)
    except LinAlgError:
        return None

    def solve(top: Floats, bottom: Floats) -> tuple[Floats, Floats]:
        dy = cho_solve(factor, shifted @ (ratio * bottom) - top, check_finite=False)
        return dy, ratio * (bottom - dy @ shifted)

    return solve


def _whole(shifted: Floats, point: _Point) -> _Solve:
    w, s, y, z = point
    system = np.block([[np.diag(-s / y), shifted], [shifted.T, np.diag(z / w)]])
    triangles, pivots, _ = dgetrf(system.T, overwrite_a=True)  # it is symmetric

    def solve(top: Floats, bottom: Floats) -> tuple[Floats, Floats]:
        both, _ = dgetrs(triangles, pivots, np.append(top, bottom))
        return both[: len(y)], both[len(y) :]

    return solve


def _room(values: Floats, step: Floats) -> float:
    """The share of the step, up to all of it, that keeps the values positive."""
    return 1 / max(1.0, float((-step / values).max()))
