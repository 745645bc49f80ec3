"""The simplex method in exact arithmetic, for linear programs of this form.

    maximise c·x    subject to    M·x ≤ b and x ≥ 0,    where b ≥ 0.

Source: Chvátal, "Linear Programming" (1983), chapters 2, 3 and 5.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from blotto.core.table import Array
from blotto.monitor import Tick
from reference.tableau import Tableau

_ADDED_PER_ROUND = 8


class Optimum(NamedTuple):
    """An optimal solution x / scale, and the optimal dual solution y / scale."""

    x: Array
    y: Array
    scale: int


def simplex(c: Array, matrix: Array, b: Array, tick: Tick) -> Optimum:
    """Solve a bounded program, whose arrays hold Python integers.

    The variable with the most negative reduced cost enters the basis, until none is negative. The
    reduced costs of the slacks are then the dual solution.
    """
    tableau = Tableau(matrix, b.tolist(), c.tolist())
    while min(costs := tableau.reduced_costs()) < 0:
        tick()
        tableau.pivot(costs.index(min(costs)))
    x, y = tableau.solution(), costs[len(c) :]
    return Optimum(np.array(x, object), np.array(y, object), tableau.scale)


def maximise(
    c: Array, matrix: Array, b: Array, rows: Sequence[int], columns: Sequence[int], tick: Tick
) -> Optimum:
    """Solve a large program by row and column generation, from the given rows and columns.

    1. Solve the program on those rows and columns alone. The rows must keep every column bounded.
    2. Add the rows that the solution violates, and the columns that the dual solution violates.
    3. If there are none, both solutions are feasible in the whole program, and so are optimal.
    """
    rows, columns = list(rows), list(columns)
    while True:
        part = simplex(c[columns], matrix[np.ix_(rows, columns)], b[rows], tick)
        new_rows = _most_violated(matrix[:, columns].dot(part.x) - b * part.scale)
        new_columns = _most_violated(c * part.scale - part.y.dot(matrix[rows]))
        if not new_rows and not new_columns:
            x, y = np.zeros(len(c), object), np.zeros(len(b), object)
            x[columns], y[rows] = part.x, part.y
            return Optimum(x, y, part.scale)
        rows += new_rows
        columns += new_columns


def _most_violated(violations: Array) -> list[int]:
    """List the places of the few largest violations that are above 0."""
    largest = np.argsort(-violations, kind="stable")[:_ADDED_PER_ROUND]
    return [i for i in largest.tolist() if violations[i] > 0]
