"""Zero-sum matrix games in exact arithmetic. The row player maximises."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from blotto.core.table import Array, Table
from blotto.monitor import Tick
from reference.simplex import maximise


class Optimal(NamedTuple):
    """Whole-number weights on the rows and on the columns, and the value."""

    rows: Array
    columns: Array
    value: Fraction


def solve_exactly(
    payoffs: Table,
    rows: Sequence[int] = (0,),
    columns: Sequence[int] = (0,),
    tick: Tick = lambda: None,
) -> Optimal:
    """With positive payoffs U, maximise Σ w subject to U·w ≤ 1. Start from the given lines."""
    shift = 1 - payoffs.numerators.min()
    ones = [np.ones(length, dtype=object) for length in payoffs.shape]
    w, duals, scale = maximise(ones[1], payoffs.numerators + shift, ones[0], rows, columns, tick)
    return Optimal(duals, w, (Fraction(scale, w.sum()) - shift) / payoffs.denominator)


def greatest_mean(
    payoffs: Table, optimal: Optimal, f: Table, tick: Tick = lambda: None
) -> tuple[Array, Array, Fraction]:
    """The paper's Algorithm 2: maximise f·p over the p that guarantee the value.

    Returns weights for p, and the dual as weights on the columns with their multiplier.
    """
    value = optimal.value
    unit = payoffs.denominator * value.denominator
    losses = (value.numerator * payoffs.denominator - payoffs.numerators * value.denominator).T
    matrix = np.vstack([losses, np.ones(len(f), dtype=object)])  # no loss anywhere, and Σ p ≤ 1
    right = np.array([0] * len(losses) + [1], dtype=object)
    positive = f.numerators - f.numerators.min() + 1  # so that the optimum has Σ p = 1
    rows = [*optimal.columns.nonzero()[0], len(losses)]
    p, duals, scale = maximise(positive, matrix, right, rows, optimal.rows.nonzero()[0], tick)
    if not duals[:-1].any():  # f is at its maximum over all rows: any optimal opponent shows it
        return p, optimal.columns, Fraction(1)
    return p, duals[:-1], Fraction(duals[:-1].sum() * unit, scale * f.denominator)
