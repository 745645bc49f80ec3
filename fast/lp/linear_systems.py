"""Square systems of linear equations, solved in integers."""

from __future__ import annotations

import numpy as np
from flint import fmpz_mat

from blotto.core.table import Array


def solve_square(square: Array, right_sides: Array) -> tuple[Array, int]:
    """The solutions as integers, and their positive denominator.

    Raises `ZeroDivisionError` if the matrix is singular.
    """
    left, right = (
        fmpz_mat(*matrix.shape, matrix.ravel().tolist()) for matrix in (square, right_sides)
    )
    solved, denominator = left.solve(right).numer_denom()
    integers = np.array([int(entry) for entry in solved.entries()], object)
    return integers.reshape(right_sides.shape), int(denominator)
