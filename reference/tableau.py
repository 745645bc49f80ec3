"""A simplex tableau in integers, which the simplex and the Lemke–Howson methods both pivot on.

Sources: von Stengel, "Equilibrium computation for two-player games in strategic and extensive
form" (2007), for integer pivoting; Chvátal, "Linear Programming" (1983), for ties.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from flint import fmpq, fmpz_mat

from blotto.core.table import Array


class Tableau:
    """The equations M·x + s = b for x ≥ 0 and slacks s ≥ 0, with an objective c·x below them.

        M   I   b
        −c  0   0

    The columns of x come first, and then those of the slacks, which are the first basis. So b must
    not be negative. Every entry is held as an integer, and stands for that integer over `scale`.
    """

    def __init__(self, matrix: Array, b: Sequence[int], c: Sequence[int]) -> None:
        height, width = matrix.shape
        equations = np.column_stack([matrix, np.eye(height, dtype=int), b]).tolist()
        objective = [-gain for gain in c] + [0] * (height + 1)
        self._entries = fmpz_mat([*equations, objective])
        self._variables, self._slacks = range(width), range(width, width + height)
        self._right_side = width + height
        self._basis = list(self._slacks)  # the basic variable of each equation
        self.scale = 1

    def solution(self) -> list[int]:
        """Read x at the present basis, times `scale`."""
        basic = dict(zip(self._basis, self._column(self._right_side), strict=False))
        return [basic.get(variable, 0) for variable in self._variables]

    def reduced_costs(self) -> list[int]:
        """Read the objective row under x and the slacks, times `scale`."""
        return self._row(len(self._basis))[:-1]

    def pivot(self, entering: int) -> int:
        """Bring a variable into the basis, and return the variable that leaves it."""
        row = self._minimum_ratio_row(entering)
        pivot_row, pivot_column = self._row(row), self._column(entering)
        pivot = pivot_column[row]

        # Multiply all rows by the pivot, and subtract the multiples of the pivot row that clear the
        # entering column. The previous pivot divides the result exactly. The pivot row is kept.
        multiples = fmpz_mat([pivot_column]).transpose() * fmpz_mat([pivot_row])
        self._entries = (self._entries * pivot - multiples) / self.scale
        for column, entry in enumerate(pivot_row):
            self._entries[row, column] = entry
        self.scale = pivot

        leaving, self._basis[row] = self._basis[row], entering
        return leaving

    def _minimum_ratio_row(self, entering: int) -> int:
        """Find the equation whose basic variable first falls to 0 as the entering one rises.

        Ties are broken by the same ratio in each slack's column in turn. That is the lexicographic
        rule, which leaves exactly one equation, and with which no basis is ever visited twice.
        """
        entries = self._entries
        rows = [row for row in range(len(self._basis)) if entries[row, entering] > 0]
        for column in (self._right_side, *self._slacks):
            ratios = {row: fmpq(entries[row, column], entries[row, entering]) for row in rows}
            least = min(ratios.values())
            rows = [row for row in rows if ratios[row] == least]
            if len(rows) == 1:
                break
        return rows[0]

    def _row(self, row: int) -> list[int]:
        """Read one row of the tableau, times `scale`."""
        return [int(self._entries[row, column]) for column in range(self._entries.ncols())]

    def _column(self, column: int) -> list[int]:
        """Read one column of the tableau, times `scale`."""
        return [int(self._entries[row, column]) for row in range(self._entries.nrows())]
