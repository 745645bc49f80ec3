"""From the classes that the floats have found to an exact equilibrium.

At a vertex, each player's classes make all of the opponent's equally good: one square system. If
the floats named a wrong vertex, the double oracle goes on in integers, with the checker as its
oracle. That ends on every game.
"""

from __future__ import annotations

import math

import numpy as np
from flint import fmpz_mat

from blotto.core.match_checker import Matches
from blotto.core.measure import cost_measure
from blotto.core.model import A, B, Model
from blotto.core.strategy import Strategy
from blotto.core.table import Array
from blotto.watch import Watch
from fast.exact.tableau import Tableau
from fast.methods.matches.lines import Lines


class Finisher:
    """For one model."""

    def __init__(self, model: Model, lines: Lines, watch: Watch) -> None:
        self._model, self._lines, self._watch = model, lines, watch
        self._cost_of_b = cost_measure(model, B)

    def vertex(self, basis: list[Array]) -> list[Strategy] | None:
        """The strategies on those classes that leave no choice among them, if there are any."""
        size = len(basis[A])
        if not size or len(basis[B]) != size:
            return None
        square, _, _ = _positive(*self._payoffs(basis))
        strategies = []
        for player, equations in enumerate((square.transpose(), square)):
            self._watch.tick()
            try:
                solved, _ = equations.solve(fmpz_mat(size, 1, [1] * size)).numer_denom()
            except ZeroDivisionError:
                return None
            weights = list(map(int, solved.entries()))
            if min(weights) < 0:
                return None
            strategies.append(self._lines.strategy(player, basis[player], weights))
        return strategies

    def by_pivoting(self, start: list[Array]) -> list[Strategy]:
        """An exact equilibrium, from any classes to start with."""
        known = list(start)
        matrix, scale, shift = _positive(*self._payoffs(known))
        tableau = Tableau(matrix)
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
                    matrix, scale, shift = _positive(*self._payoffs(known))
                    tableau = Tableau(matrix)
                else:
                    tableau.optimise(self._watch)
                    tableau.add(label, line.tolist())

    def _optimum(self, tableau: Tableau, known: list[Array]) -> list[Strategy]:
        tableau.optimise(self._watch)
        pair = []
        for player in (A, B):
            numbers, weights = tableau.support(player)
            pair.append(self._lines.strategy(player, known[player][numbers], weights))
        return pair

    def _better_reply(self, player: int, known: Array, against: Strategy) -> Array:
        """The best class if it beats all the known ones, and else none."""
        matches = Matches(self._model, player, against, self._watch.tick)
        earned, _ = matches.payoffs(self._lines.rows[player])
        best = earned.argmax()
        return np.array([best] if earned[best] > earned[known].max() else [], int)

    def _payoffs(self, classes: list[Array]) -> tuple[Array, int]:
        """A's in the zero-sum game, between those classes: Python integers and a denominator."""
        rows, columns = self._lines.rows[A][classes[A]], []
        for number in classes[B]:
            against = self._lines.strategy(B, np.array([number]), [1])
            earned, scale = Matches(self._model, A, against, self._watch.tick).payoffs(rows)
            columns.append((earned, scale, self._cost_of_b.mean(against)))
        common = math.lcm(*(math.lcm(scale, cost.denominator) for _, scale, cost in columns))
        scaled = [x * (common // scale) + int(cost * common) for x, scale, cost in columns]
        return np.column_stack(scaled), common


def _positive(tops: Array, bottom: int) -> tuple[fmpz_mat, int, int]:
    """The matrix of payoff·scale + shift, with its scale and shift. It leaves room for less."""
    least, most = tops.min(), tops.max()
    shift = 1 + (most - least) - least
    return fmpz_mat((tops + shift).tolist()), bottom, shift
