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
    """Convert a NumPy matrix of integers to one of FLINT's."""
    return fmpz_mat(*matrix.shape, matrix.ravel().tolist())


def solve_square(
    square: Array, right_sides: Array, monitor: Monitor | None = None
) -> tuple[Array, int]:
    """Solve square·X = right_sides, and return X's numerators and their positive denominator.

    FLINT cannot be interrupted, so a solve that might outlast the monitor's time limit runs in
    another process. Raises `ZeroDivisionError` if the matrix is singular.
    """
    if monitor:
        bits = magnitude(square).bit_length()  # of the entry with the largest absolute value
        seconds = len(square) ** 3 * bits / _WORK_PER_SECOND
        if seconds > min(monitor.seconds_left + 1, _LONGEST_WAIT):
            return run_killably(monitor, solve_square, square, right_sides)
    solved, denominator = to_flint(square).solve(to_flint(right_sides)).numer_denom()
    integers = np.array([int(entry) for entry in solved.entries()], object)
    return integers.reshape(right_sides.shape), int(denominator)


def independent_columns(matrix: Array) -> list[int]:
    """List the indices of the columns that are no linear combination of those to their left.

    They are the pivot columns of the row echelon form, which is computed modulo a prime. So in rare
    cases a column is missed, but those that are listed are surely independent.
    """
    reduced, rank = nmod_mat(to_flint(matrix), _PRIME).rref()
    columns, j = [], 0
    for i in range(rank):
        while not int(reduced[i, j]):
            j += 1
        columns.append(j)
    return columns
