"""Exact linear algebra on arrays of integers, by FLINT."""

from __future__ import annotations

import numpy as np
from flint import fmpz_mat, nmod_mat

from blotto.core.table import Array, magnitude
from blotto.monitor import Monitor
from fast.lp.killable import run_killably

_PRIME = 2**25 - 39  # small enough for FLINT's quickest products
_WORK_PER_SECOND = 4e9  # a cautious figure for a solve, whose work is size³ times an entry's bits
_LONGEST_WAIT = 20.0  # seconds for which Ctrl-C may go unanswered


def to_flint(matrix: Array) -> fmpz_mat:
    """Convert a matrix of integers."""
    return fmpz_mat(*matrix.shape, matrix.ravel().tolist())


def solve_square(
    square: Array, right_sides: Array, monitor: Monitor | None = None
) -> tuple[Array, int]:
    """Solve a square system, and return the solutions' numerators and positive denominator.

    FLINT cannot be interrupted, so a solve that might outlast the monitor's time limit runs in
    another process. Raises `ZeroDivisionError` if the matrix is singular.
    """
    if monitor:
        seconds = len(square) ** 3 * magnitude(square).bit_length() / _WORK_PER_SECOND
        if seconds > min(monitor.seconds_left + 1, _LONGEST_WAIT):
            return run_killably(monitor, solve_square, square, right_sides)
    solved, denominator = to_flint(square).solve(to_flint(right_sides)).numer_denom()
    integers = np.array([int(entry) for entry in solved.entries()], object)
    return integers.reshape(right_sides.shape), int(denominator)


def independent_columns(matrix: Array) -> list[int]:
    """List the first linearly independent columns. Working modulo a prime can only miss some."""
    reduced, rank = nmod_mat(to_flint(matrix), _PRIME).rref()
    columns, j = [], 0
    for i in range(rank):
        while not int(reduced[i, j]):
            j += 1
        columns.append(j)
    return columns
