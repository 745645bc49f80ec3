"""A matrix game of low rank, solved by the simplex method without ever writing out its matrix.

With A's payoffs U shifted so that the value is positive, the game is

    maximise Σ w   subject to   U·w ≤ 1,  w ≥ 0,

as in `tableau`. U is a sum of a few products of a column and a row, and each pivot adds one more.
So a pivot costs the number of products times the *sum* of the two sides.
"""

from __future__ import annotations

import numpy as np

from blotto.core.table import Array, Floats
from blotto.monitor import Tick
from fast.lp.highs import Unsolved

_MOST_PIVOTS = 200
_LEAST_VALUE = 0.1  # after the shift; a greater one takes more pivots
_NEGLIGIBLE = 1e-12
_NUDGE = 1e-8  # of each bound, by a different share, which breaks the ties of the ratio test


class LowRankGame:
    """A's payoffs are `of_a.T @ of_b`."""

    def __init__(self, of_a: Floats, of_b: Floats) -> None:
        self._of_a, self._of_b = of_a, of_b
        self._shift = _LEAST_VALUE - float((of_a.mean(axis=1) @ of_b).min())

    def optimal_basis(self, tick: Tick) -> list[Array]:
        """The rows and the columns of a square game whose equilibrium is one of the whole."""
        (rank, height), width = self._of_a.shape, self._of_b.shape[1]
        columns, rows = (np.empty((rank + 1 + _MOST_PIVOTS, size)) for size in (height, width))
        columns[:rank], columns[rank] = self._of_a, self._shift
        rows[:rank], rows[rank] = self._of_b, 1
        terms = rank + 1
        gram = columns[:terms] @ columns[:terms].T
        edges = 1 + (gram @ rows[:terms] * rows[:terms]).sum(axis=0)  # their squared lengths
        values, gains = 1 + _NUDGE * np.sqrt(np.arange(height) / height), np.ones(width)
        basic, free = np.arange(height), np.arange(height, height + width)  # the slacks come first
        for terms in range(rank + 1, len(rows)):
            tick()
            j = (gains / np.sqrt(edges)).argmax()  # the steepest edge
            if gains[j] <= _NEGLIGIBLE:
                return [np.sort(free[free < height]), np.sort(basic[basic >= height]) - height]
            left, right = columns[:terms], rows[:terms]
            column = right[:, j] @ left
            i = (column / np.maximum(values, _NEGLIGIBLE)).argmax()
            if not (pivot := column[i]) > _NEGLIGIBLE:
                break
            row, edge = left[:, i] @ right / pivot, 1 + column @ column
            edges = np.maximum(edges + row * (edge * row - 2 * (left @ column) @ right), 1)
            edges[j] = edge / pivot**2
            column[i] -= 1  # these two make row i and column j right too
            row[j] += 1 / pivot
            values -= values[i] / pivot * column
            gains -= gains[j] * row
            columns[terms], rows[terms] = -column, row
            basic[i], free[j] = free[j], basic[i]
        raise Unsolved("too many pivots, or too small a one")

    def chances(self, basis: list[Array]) -> list[Floats]:
        """Each player's, solved afresh on the basis, and so free of the nudges."""
        square = self._of_a[:, basis[0]].T @ self._of_b[:, basis[1]] + self._shift
        try:
            weights = [np.linalg.solve(side, np.ones(len(side))) for side in (square.T, square)]
        except np.linalg.LinAlgError:
            raise Unsolved("a singular basis") from None
        if not all(each.sum() > 0 for each in weights):
            raise Unsolved("a basis that rounding has spoilt")
        return [each / each.sum() for each in weights]
