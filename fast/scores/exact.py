"""From the classes of allocations that the floats have found to an exact equilibrium.

The floats say which classes of each player are best responses. A player's exact strategy uses only
their own best responses, and leaves the opponent indifferent between theirs: a linear system. If
the floats were wrong, the double oracle goes on in integers, which ends on every game.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from blotto.core.match_checker import Matches
from blotto.core.model import A, B, Model
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.double_oracle import ExactRestrictedGame, Support, exact_equilibrium, positive_shift
from fast.lp.linear_systems import solve_square
from fast.model.rounding import decimal_weights
from fast.scores.matrix import ScoreMatrix, exact_costs

_DEPENDENT = 1e-13  # a column depends on the others if QR leaves less of it, against the first


class ExactScoreGame:
    """The zero-sum game between the classes of a model with a score, in integers."""

    def __init__(self, model: Model, matrix: ScoreMatrix, monitor: Monitor) -> None:
        self._model, self._matrix, self._monitor = model, matrix, monitor

    def solve_indifference(self, basis: Sequence[Support]) -> list[Strategy] | None:
        """Find a candidate from each player's supposed best responses and their probabilities.

        Return None if no strategy on those classes leaves the opponent indifferent.
        """
        allocations = self._allocations(basis)
        payoffs, _ = self._payoffs(*allocations)
        payoffs += positive_shift(payoffs)
        pair = []
        for player, equations in ((A, payoffs.T), (B, payoffs)):
            self._monitor.tick()
            weights = _equalising_weights(equations, basis[player].weights)
            if not weights or min(weights) < 0:
                return None
            pair.append(self._matrix.strategy(allocations[player], weights))
        return pair

    def pivot_to_equilibrium(self, start: Sequence[Support]) -> list[Strategy]:
        """Find an exact equilibrium by the double oracle, from the classes of any strategies."""
        return exact_equilibrium(
            self._model,
            ExactRestrictedGame(self._payoffs, self._allocations(start), self._monitor),
            lambda _, *support: self._matrix.strategy(*support),
            lambda _, allocations: np.array(allocations),
        )

    def _allocations(self, pair: Sequence[Support]) -> list[Array]:
        """Look up an allocation of each class that A's strategy uses, and of each that B's does."""
        return [self._matrix.allocations[p][pair[p].strategies] for p in (A, B)]

    def _payoffs(self, a: Array, b: Array) -> tuple[Array, int]:
        """Compute A's zero-sum payoffs between the allocations' classes, and their denominator."""
        columns = [
            Matches(self._model, A, self._matrix.strategy(row, [1]), self._monitor.tick).payoffs(a)
            for row in b[:, None]
        ]
        costs, cost_denominator = exact_costs(self._model, B, b)
        common = math.lcm(cost_denominator, *(denominator for _, denominator in columns))
        payoffs = np.column_stack([top * (common // denominator) for top, denominator in columns])
        return payoffs + costs * (common // cost_denominator), common


def _equalising_weights(equations: Array, probabilities: Floats) -> list[int] | None:
    """Find whole weights of the columns at which all rows of a positive matrix earn the same.

    If there are many, they are chosen near the given probabilities: those are rounded, and then
    corrected on a largest set of independent columns.
    """
    if equations.shape[0] == equations.shape[1] and (
        solved := _solve(equations, np.ones(len(equations), object))
    ):
        return solved[0]
    from scipy.linalg import qr  # SciPy is slow to import

    floats = np.asarray(equations / equations.max(), float)
    triangle, column_order = qr(floats * probabilities, mode="r", pivoting=True)
    diagonal = np.abs(triangle.diagonal())
    rank = np.count_nonzero(diagonal > _DEPENDENT * diagonal[0])
    columns = column_order[:rank]
    _, row_order = qr(floats[:, columns].T, mode="r", pivoting=True)
    rows = row_order[:rank]

    weights = np.array(decimal_weights(probabilities / probabilities.sum()), object)
    earned = equations[rows].dot(weights)
    if not (solved := _solve(equations[np.ix_(rows, columns)], earned[0] - earned)):
        return None
    corrections, denominator = solved
    weights *= denominator
    weights[columns] += np.array(corrections, object)
    return list(weights)


def _solve(square: Array, right_side: Array) -> tuple[list[int], int] | None:
    """Solve a linear system, as numerators and a denominator. Return None if it is singular."""
    try:
        numerators, denominator = solve_square(square, right_side[:, None])
    except ZeroDivisionError:
        return None
    return list(numerators.flat), denominator
