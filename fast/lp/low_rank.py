"""A matrix game of low rank, solved by the simplex method without ever writing out its matrix.

With A's payoffs U shifted so that the value is positive, the game is

    maximise Σ w   subject to   U·w ≤ 1,  w ≥ 0,

where w is B's strategy and the duals are A's, each up to scale. U is a sum of a few products of a
column and a row, and each pivot adds one more. So a pivot costs the number of products times the
*sum* of the two sides.

Source: the entering variable is chosen by the steepest edge of Goldfarb and Reid, "A practicable
steepest-edge simplex algorithm" (1977).
"""

from __future__ import annotations

import numpy as np

from blotto.core.table import Array, Floats
from blotto.monitor import Tick
from fast.lp.highs import Unsolved

_MOST_PIVOTS = 200
_LEAST_VALUE = 0.1  # of the game after the shift; a greater one takes more pivots
_NEGLIGIBLE = 1e-12  # a reduced cost or a pivot up to this counts as 0
_PERTURBATION = 1e-8  # each bound is raised by a different share of this, to break ties


def optimal_basis(of_a: Floats, of_b: Floats, tick: Tick) -> list[Array]:
    """Find a square submatrix of the game whose equilibrium is one of the whole game.

    A's payoffs are `of_a.T @ of_b`. The result is the numbers of the submatrix's rows, and those of
    its columns. `tick` is called at each pivot, and may raise to stop the work. Raises `Unsolved`
    if it takes too many pivots, or if a pivot is too small for floats.
    """
    uniform_guarantee = (of_a.mean(axis=1) @ of_b).min()  # if A plays all rows equally often
    shift = _LEAST_VALUE - uniform_guarantee
    (rank, height), width = of_a.shape, of_b.shape[1]
    # The tableau is always columns[:terms].T @ rows[:terms].
    columns, rows = (np.empty((rank + 1 + _MOST_PIVOTS, size)) for size in (height, width))
    columns[:rank], columns[rank] = of_a, shift
    rows[:rank], rows[rank] = of_b, 1
    left, right = columns[: rank + 1], rows[: rank + 1]
    # The squared length of a nonbasic variable's edge is 1 plus that of its column in the tableau.
    gram = left @ left.T
    squared_edges = 1 + (gram @ right * right).sum(axis=0)
    values = 1 + _PERTURBATION * np.sqrt(np.arange(height) / height)  # of the basic variables
    gains = np.ones(width)  # the reduced costs of the nonbasic ones
    # The rows' slacks are numbered from 0, and the variables w from `height`.
    basic, nonbasic = np.arange(height), np.arange(height, height + width)
    for terms in range(rank + 1, len(rows)):
        tick()
        j = (gains / np.sqrt(squared_edges)).argmax()  # the entering variable
        if gains[j] <= _NEGLIGIBLE:
            return [nonbasic[nonbasic < height], basic[basic >= height] - height]
        left, right = columns[:terms], rows[:terms]
        column = right[:, j] @ left
        i = (column / np.maximum(values, _NEGLIGIBLE)).argmax()  # it leaves, by the ratio test
        if not (pivot := column[i]) > _NEGLIGIBLE:
            break
        row = left[:, i] @ right / pivot

        # Update the squared lengths by Goldfarb and Reid's recurrence.
        entering_edge = 1 + column @ column
        inner_products = left @ column @ right  # of the entering column with each other one
        squared_edges += row * (entering_edge * row - 2 * inner_products)
        squared_edges = np.maximum(squared_edges, 1)  # only rounding could make one less
        squared_edges[j] = entering_edge / pivot**2

        column[i] -= 1  # with these two changes, one update also covers row i and column j
        row[j] += 1 / pivot
        values -= values[i] / pivot * column
        gains -= gains[j] * row
        columns[terms], rows[terms] = -column, row
        basic[i], nonbasic[j] = nonbasic[j], basic[i]
    raise Unsolved("too many pivots, or too small a one")
