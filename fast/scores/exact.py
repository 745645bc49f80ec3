"""From the classes of allocations that the floats have found to an exact equilibrium.

A *class* is an allocation up to the order of its amounts on identical battlefields, and is played
in a random order there. A `ScoreMatrix` lists one allocation of each class of each player, and a
class is given by its number in that list. The *double oracle* solves the game on a few classes,
adds best responses, and repeats.

The simplex method ends with a *basis*: k classes of A and k classes of B. A's exact strategy plays
those k classes of A, with the probabilities that make all k classes of B earn the same. That is a
square linear system, and B's strategy solves another. If the floats chose a wrong basis, the double
oracle goes on in integers, and that ends on every game.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from blotto.core.match_checker import Matches
from blotto.core.model import A, B, Model
from blotto.core.strategy import Strategy
from blotto.core.table import Array
from blotto.monitor import Monitor
from fast.double_oracle import ExactRestrictedGame, equalising_weights, exact_equilibrium
from fast.scores.matrix import ScoreMatrix, exact_costs


class ExactScoreGame:
    """The zero-sum game between both players' classes, in integers."""

    def __init__(self, model: Model, matrix: ScoreMatrix, monitor: Monitor) -> None:
        self._model, self._matrix, self._monitor = model, matrix, monitor

    def solve_basis(self, basis: Sequence[Array]) -> list[Strategy] | None:
        """Find for each player the strategy that makes the opponent's basic classes earn the same.

        `basis` holds the numbers of A's classes and those of B's, and each strategy plays only
        these. Return None if the system is not square, is singular, or gives a negative chance.
        """
        a, b = self._allocations(basis)
        if len(a) != len(b):
            return None
        payoffs, _ = self._payoffs(a, b)
        weights = equalising_weights(payoffs, (A, B), self._monitor)
        return list(map(self._matrix.strategy, (a, b), weights)) if weights else None

    def pivot_to_equilibrium(self, start: Sequence[Array]) -> list[Strategy]:
        """Find an exact equilibrium by the double oracle, from any classes of each player.

        `start` holds the numbers of A's first classes and those of B's. The double oracle's pure
        strategies are allocations, each of which stands for its class.
        """
        return exact_equilibrium(
            self._model,
            ExactRestrictedGame(self._payoffs, self._allocations(start), self._monitor),
            to_strategy=lambda _player, rows, weights: self._matrix.strategy(rows, weights),
            to_pure=lambda _player, allocations: np.array(allocations),
        )

    def _allocations(self, classes: Sequence[Array]) -> list[Array]:
        """Look up an allocation of each given class of A, and of each given class of B."""
        return [self._matrix.allocations[player][classes[player]] for player in (A, B)]

    def _payoffs(self, a: Array, b: Array) -> tuple[Array, int]:
        """Compute A's zero-sum payoffs between the allocations' classes, and their denominator.

        Such a payoff is A's own, net of A's costs, plus B's costs. The matrix holds numerators,
        with a row for each allocation in `a` and a column for each in `b`.
        """
        pure_strategies_of_b = (self._matrix.strategy(one_row, [1]) for one_row in b[:, None])
        # A column holds A's own payoffs against one class of B, as numerators and a denominator.
        columns = [
            Matches(self._model, A, opponent, self._monitor.tick).payoffs(a)
            for opponent in pure_strategies_of_b
        ]
        costs, cost_denominator = exact_costs(self._model, B, b)
        common = math.lcm(cost_denominator, *(denominator for _, denominator in columns))
        payoffs = np.column_stack(
            [numerators * (common // denominator) for numerators, denominator in columns]
        )
        return payoffs + costs * (common // cost_denominator), common
