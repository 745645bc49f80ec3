"""Minimise c·x subject to A·x = b and x ≥ 0, where A·Aᵀ is a band matrix.

This is the primal-dual interior method with a predictor and a corrector. With y for the duals and
z = c − Aᵀ·y, each step drives x·z toward 0 and solves one system in A·(x/z)·Aᵀ. A program on a
layered graph has many columns but a narrow band, so that system takes milliseconds.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve_banded, cholesky_banded

from blotto.core.table import Floats
from blotto.monitor import Monitor
from fast.lp.elimination import single_threaded
from fast.lp.highs import Entries, Unsolved

_STEPS = 200
_ACCURATE = 1e-14  # the error at which to stop
USABLE_ERROR = 1e-8  # the error that will do, once floats give out
_PATIENCE = 4  # steps without a better point
_TO_BOUNDARY = 0.95
_LEAST_CENTRING = 0.1  # a bolder aim strays from the central path, and takes more steps in all
_DAMPING = 1e-7  # bounds x/z, so that chances of 1e-12 are not lost beside those near 1


class Point(NamedTuple):
    """The variables x, the duals y, and the reduced costs z."""

    x: Floats
    y: Floats
    z: Floats


class BandedProgram:
    """A and b. The entries are (column, row, value), and a column has only a few."""

    def __init__(self, entries: Entries, right: Floats, monitor: Monitor) -> None:
        columns, rows, values = entries
        self._right, self._monitor = right, monitor
        self._matrix = matrix = sparse.csc_array((values, (rows, columns)))
        matrix.sort_indices()

        # Each pair of entries in a column adds to one place in the lower band of A·D·Aᵀ.
        counts = np.diff(matrix.indptr)
        column_of = np.arange(len(counts)).repeat(counts)
        pairs = []
        for apart in range(counts.max()):
            (upper,) = (column_of[: len(column_of) - apart] == column_of[apart:]).nonzero()
            pairs.append((upper, upper + apart))
        upper, lower = map(np.concatenate, zip(*pairs, strict=True))
        diagonal = matrix.indices[lower] - matrix.indices[upper]
        self._width = int(diagonal.max()) + 1
        self._places = matrix.indices[upper].astype(int) * self._width + diagonal
        self._products = matrix.data[upper] * matrix.data[lower]
        self._sources = column_of[upper]

    def minimise(self, costs: Floats, start: Floats) -> Point:
        """`start` is positive, and has about the size of a solution. Raises `Unsolved`."""
        point = Point(start, np.zeros(len(self._right)), start.mean() / start + np.abs(costs))
        best, least_error, stalled = point, np.inf, 0
        with single_threaded(), np.errstate(all="ignore"):
            for _ in range(_STEPS):
                self._monitor.tick()
                unmet = self._right - self._matrix @ point.x
                unpriced = costs - self._matrix.T @ point.y - point.z
                errors = np.abs(unmet).max(), np.abs(unpriced) @ point.x, point.x @ point.z
                error = float(np.max(errors))
                if error < least_error:
                    best, least_error, stalled = point, error, 0
                elif least_error < USABLE_ERROR:
                    stalled += 1
                if not error > _ACCURATE or stalled >= _PATIENCE:
                    break
                point = self._step(point, unmet, unpriced)
        if least_error > USABLE_ERROR:
            raise Unsolved("the interior method stalled")
        return best

    def _step(self, point: Point, unmet: Floats, unpriced: Floats) -> Point:
        x, y, z = point
        spread = x / (z + _DAMPING * x)
        solve = self._factorised(spread)

        def direction(change: Floats, passes: int) -> Point:
            """Newton's, toward feasibility and that change in x·z. A second pass refines it."""
            dx, dy = spread * (change / x - unpriced), np.zeros(len(y))
            for _ in range(passes):
                correction = solve(unmet - self._matrix @ dx)
                dx, dy = dx + spread * (self._matrix.T @ correction), dy + correction
            return Point(dx, dy, (change - z * dx) / x)

        predictor = direction(-x * z, passes=1)
        predicted_x = x + _reach(x, predictor.x) * predictor.x
        predicted_z = z + _reach(z, predictor.z) * predictor.z
        centring = max(_LEAST_CENTRING, float(predicted_x @ predicted_z / (x @ z)) ** 3)
        target = centring * (x @ z) / len(x)
        dx, dy, dz = direction(target - x * z - predictor.x * predictor.z, passes=2)
        primal, dual = _TO_BOUNDARY * _reach(x, dx), _TO_BOUNDARY * _reach(z, dz)
        return Point(x + primal * dx, y + dual * dy, z + dual * dz)

    def _factorised(self, spread: Floats) -> Callable[[Floats], Floats]:
        """Near a degenerate optimum the system is all but singular, so its diagonal is raised."""
        terms = self._products * spread[self._sources]
        size = len(self._right) * self._width
        band = np.bincount(self._places, terms, size).reshape(-1, self._width).T
        for lift in (1e-15, 1e-13, 1e-11, 1e-8):
            band[0] *= 1 + lift
            with suppress(np.linalg.LinAlgError):
                factor = cholesky_banded(band, lower=True, check_finite=False), True
                break
        else:
            raise Unsolved("the interior method met a singular system")
        return lambda right: np.asarray(cho_solve_banded(factor, right, check_finite=False))


def _reach(positive: Floats, change: Floats) -> float:
    """The longest step, up to 1, that leaves nothing negative."""
    return 1 / max(1.0, float((-change / positive).max()))
