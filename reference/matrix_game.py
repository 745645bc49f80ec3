"""Zero-sum matrix games as linear programs, in exact arithmetic. The row player maximises.

Source: Chvátal, "Linear Programming" (1983), chapter 15.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from blotto.core.table import Array, Table
from blotto.monitor import Tick
from reference.simplex import maximise

Weights = Sequence[Sequence[int]]  # whole numbers, on the rows and on the columns


def solve_exactly(payoffs: Table, rows: list[int], columns: list[int], tick: Tick) -> Weights:
    """Find optimal strategies, starting from the rows and columns that are likely to be played.

    With the payoffs U raised above 0, the column player maximises Σ w subject to U·w ≤ 1. The dual
    solution is the row player's strategy.
    """
    positive = payoffs.numerators - payoffs.numerators.min() + 1
    height, width = payoffs.shape
    c, b = np.ones(width, object), np.ones(height, object)
    optimum = maximise(c, positive, b, rows, columns, tick)
    return optimum.y.tolist(), optimum.x.tolist()


def greatest_mean(
    payoffs: Table, value: Fraction, optimal: Weights, f: Table, tick: Tick
) -> tuple[Array, Array, Fraction]:
    """Maximise f·p over the row player's optimal strategies p. This is the paper's Algorithm 2.

    `optimal` is any pair of optimal strategies. The result is the weights of the best p, and then
    the dual solution that proves it: weights on the columns, and their total in the units of f.
    """
    # Against each column, p falls short of the value by at most 0. In the last row, Σ p ≤ 1.
    unit = payoffs.denominator * value.denominator
    shortfalls = int(value * unit) - payoffs.numerators.T * value.denominator
    matrix = np.vstack([shortfalls, np.ones(len(f), object)])
    b = np.array([0] * len(shortfalls) + [1], object)
    c = f.numerators - f.numerators.min() + 1  # positive, so that the optimum has Σ p = 1

    own_support, other_support = (np.flatnonzero(weights).tolist() for weights in optimal)
    optimum = maximise(c, matrix, b, [*other_support, len(shortfalls)], own_support, tick)
    duals = optimum.y[:-1]
    if not duals.any():  # f is at its maximum over all rows, which any optimal opponent shows
        return optimum.x, np.array(optimal[1], object), Fraction(1)
    return optimum.x, duals, Fraction(duals.sum() * unit, optimum.scale * f.denominator)
