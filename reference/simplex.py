"""maximise c·x  subject to  M·x ≤ b, x ≥ 0,  with b ≥ 0, in exact arithmetic.

1. Solve the program on some rows and columns, by the simplex method.
2. Add the rows that the answer violates and the columns that its duals underprice.
3. With none left, x and the duals are both feasible in the whole program, and so optimal.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from blotto.core.table import Array

_ADDED_PER_ROUND = 8


class Optimum(NamedTuple):
    """The solution is x / scale, and the duals are y / scale."""

    x: Array
    y: Array
    scale: int


def maximise(
    c: Array,
    matrix: Array,
    b: Array,
    rows: Iterable[int],
    columns: Iterable[int],
    tick: Callable[[], None],
) -> Optimum:
    """All arrays hold Python integers. The first `rows` must keep every column bounded."""
    rows, columns = sorted(set(rows)), sorted(set(columns))
    while True:
        part = _simplex(c[columns], matrix[np.ix_(rows, columns)], b[rows], tick)
        violations = matrix[:, columns].dot(part.x) - b * part.scale
        gains = c * part.scale - part.y.dot(matrix[rows])
        if violations.max() <= 0 and gains.max() <= 0:
            x, y = np.zeros(len(c), dtype=object), np.zeros(len(b), dtype=object)
            x[columns], y[rows] = part.x, part.y
            return Optimum(x, y, part.scale)
        rows, columns = rows + _largest(violations), columns + _largest(gains)


def _largest(values: Array) -> list[int]:
    return [int(i) for i in np.argsort(-values, kind="stable")[:_ADDED_PER_ROUND] if values[i] > 0]


def _simplex(c: Array, matrix: Array, b: Array, tick: Callable[[], None]) -> Optimum:
    """The tableau [b | I | M] over `scale`, with the objective below. Every division is exact."""
    height = len(b)
    tableau = np.zeros((height + 1, 1 + height + len(c)), dtype=object)
    tableau[:-1] = np.column_stack([b, np.eye(height, dtype=int).astype(object), matrix])
    tableau[-1, 1 + height :] = -c
    basis, scale = list(range(1, 1 + height)), 1
    while tableau[-1, (entering := 1 + int(tableau[-1, 1:].argmin()))] < 0:
        tick()
        leaving = _leaving_row(tableau, entering)
        row, pivot = tableau[leaving], tableau[leaving, entering]
        tableau = (tableau * pivot - np.outer(tableau[:, entering], row)) // scale
        tableau[leaving], basis[leaving], scale = row, entering, pivot
    values = np.zeros(tableau.shape[1], dtype=object)
    values[basis] = tableau[:-1, 0]
    return Optimum(values[1 + height :], tableau[-1, 1 : 1 + height], scale)


def _leaving_row(tableau: Array, entering: int) -> int:
    """The lexicographic ratio test, with which the method cannot cycle."""
    tied = [i for i in range(len(tableau) - 1) if tableau[i, entering] > 0]
    column = 0
    while len(tied) > 1:
        if any(tableau[tied, column]):
            ratios = [Fraction(tableau[i, column], tableau[i, entering]) for i in tied]
            least = min(ratios)
            tied = [i for i, ratio in zip(tied, ratios, strict=True) if ratio == least]
        column += 1
    return tied[0]
