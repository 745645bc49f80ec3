"""From the classes that the floats have found to an exact equilibrium.

The floats say which classes are equally good. A player's exact strategy uses their own, and leaves
the opponent's tied: a linear system. If the floats were wrong, the double oracle goes on in
integers, with the checker as its oracle. That ends on every game.
"""

from __future__ import annotations

import math

import numpy as np
from flint import fmpz_mat

from blotto.core.match_checker import Matches
from blotto.core.measure import cost_measure
from blotto.core.model import A, B, Model
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.lp.linear_systems import solve_square
from fast.lp.tableau import Tableau
from fast.model.rounding import decimal_weights
from fast.scores.lines import Lines

_DEPENDENT = 1e-13  # what is left of a column, against the first, if it depends on others


class Finisher:
    """For one model."""

    def __init__(self, model: Model, lines: Lines, monitor: Monitor) -> None:
        self._model, self._lines, self._monitor = model, lines, monitor
        self._cost_of_b = cost_measure(model, B)

    def on_ties(self, tied: list[tuple[Array, Floats]]) -> list[Strategy] | None:
        """From each player's equally good classes and their chances: a candidate, or None."""
        tops, _ = self._payoffs([classes for classes, _ in tied])
        positive, pair = tops + _shift(tops), []
        for player, equations in ((A, positive.T), (B, positive)):
            self._monitor.tick()
            classes, chances = tied[player]
            weights = _only_solution(equations) or _solution_near(equations, chances)
            if not weights or min(weights) < 0:
                return None
            pair.append(self._lines.strategy(player, classes, weights))
        return pair

    def by_pivoting(self, start: list[Array]) -> list[Strategy]:
        """An exact equilibrium, from any classes to start with."""
        known = list(start)
        tableau, scale, shift = self._tableau(known)
        while True:
            pair = self._optimum(tableau, known)
            replies = {p: self._better_reply(p, known[p], pair[1 - p]) for p in (A, B)}
            if not len(replies[A]) and not len(replies[B]):
                return pair
            for player, reply in replies.items():
                if not len(reply):
                    continue
                tops, bottom = self._payoffs(
                    [reply, known[B]] if player == A else [known[A], reply]
                )
                label = player, len(known[player])
                known[player] = np.append(known[player], reply)
                line = tops.ravel() * (scale // bottom) + shift
                if scale % bottom or line.min() <= 0:  # it does not fit the tableau's numbers
                    tableau, scale, shift = self._tableau(known)
                else:
                    tableau.optimise(self._monitor)
                    tableau.add(label, line.tolist())

    def _tableau(self, known: list[Array]) -> tuple[Tableau, int, int]:
        """That of payoff·scale + shift, with its scale and shift."""
        tops, scale = self._payoffs(known)
        shift = _shift(tops)
        return Tableau(fmpz_mat((tops + shift).tolist())), scale, shift

    def _optimum(self, tableau: Tableau, known: list[Array]) -> list[Strategy]:
        tableau.optimise(self._monitor)
        pair = []
        for player in (A, B):
            numbers, weights = tableau.support(player)
            pair.append(self._lines.strategy(player, known[player][numbers], weights))
        return pair

    def _better_reply(self, player: int, known: Array, against: Strategy) -> Array:
        """The best class if it beats all the known ones, and else none."""
        matches = Matches(self._model, player, against, self._monitor.tick)
        earned, _ = matches.payoffs(self._lines.rows[player])
        best = earned.argmax()
        return np.array([best] if earned[best] > earned[known].max() else [], int)

    def _payoffs(self, classes: list[Array]) -> tuple[Array, int]:
        """A's in the zero-sum game, between those classes: Python integers and a denominator."""
        rows, columns = self._lines.rows[A][classes[A]], []
        for number in classes[B]:
            against = self._lines.strategy(B, np.array([number]), [1])
            earned, scale = Matches(self._model, A, against, self._monitor.tick).payoffs(rows)
            columns.append((earned, scale, self._cost_of_b.mean(against)))
        common = math.lcm(*(math.lcm(scale, cost.denominator) for _, scale, cost in columns))
        scaled = [x * (common // scale) + int(cost * common) for x, scale, cost in columns]
        return np.column_stack(scaled), common


def _shift(payoffs: Array) -> int:
    """What makes them all positive, with room for lower ones."""
    least, most = payoffs.min(), payoffs.max()
    return int(1 + (most - least) - least)


def _only_solution(equations: Array) -> list[int] | None:
    """Weights at which all rows are equal, where the matrix is square and regular."""
    rows, columns = equations.shape
    solved = _solve(equations, np.ones(rows, object)) if rows == columns else None
    return solved[0] if solved else None


def _solution_near(equations: Array, chances: Floats) -> list[int] | None:
    """The same for any matrix: independent columns take up the error of the chances."""
    from scipy.linalg import qr  # slow to import

    floats = np.asarray(equations / equations.max(), float)
    triangle, order = qr(floats * chances, mode="r", pivoting=True)
    diagonal = np.abs(triangle.diagonal())
    columns = order[: np.count_nonzero(diagonal > _DEPENDENT * diagonal[0])]
    rows = qr(floats[:, columns].T, mode="r", pivoting=True)[1][: len(columns)]
    weights = np.array(decimal_weights(chances / chances.sum()), object)
    levels = equations[rows].dot(weights)
    solved = _solve(equations[np.ix_(rows, columns)], levels[0] - levels)
    if not solved:
        return None
    changes, denominator = solved
    weights *= denominator
    weights[columns] += np.array(changes, object)
    return list(weights)


def _solve(square: Array, right: Array) -> tuple[list[int], int] | None:
    """Numerators and their denominator, unless the matrix is singular."""
    try:
        numerators, denominator = solve_square(square, right[:, None])
    except ZeroDivisionError:
        return None
    return list(numerators.flat), denominator
