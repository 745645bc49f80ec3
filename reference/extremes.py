"""The paper's Algorithm 2 on the full matrix, always in exact arithmetic."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from blotto.core.extreme_checker import LEAST, MOST, ExtremeChecker, Proof
from blotto.core.measure import Measure
from blotto.core.model import A, Allocation
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Table
from blotto.games.game import Game, model_of
from blotto.results.bounds import Bounds, Extreme, Range, assemble, to_extreme
from blotto.results.statistic import Statistic, to_measure
from blotto.results.stops import Uncertified, stopping_at
from blotto.watch import Progress, Watch
from reference.matrix_game import Optimal, greatest_mean
from reference.normal_form import normal_form, own_payoffs, strategy_on
from reference.solving import solve_form


def bounds(
    game: Game,
    *,
    backend: str = "nashpy",
    exact: bool = True,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Bounds:
    """As `fast.bounds`, for a small game. The answer is exact whatever `exact` says."""
    model_of(game, warn=True)
    ranger = _Ranger(game, backend, Watch(time_limit, progress))
    return assemble(ranger.solution, lambda _, measure: ranger.range_of(measure))


def range_of(
    game: Game,
    statistic: Statistic,
    *,
    backend: str = "nashpy",
    exact: bool = True,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Range:
    """As `fast.range_of`, for a small game. The answer is exact whatever `exact` says."""
    model_of(game, warn=True)
    measure = to_measure(game, statistic)
    return _Ranger(game, backend, Watch(time_limit, progress)).range_of(measure)


class _Ranger:
    def __init__(self, game: Game, backend: str, watch: Watch) -> None:
        self._form = form = normal_form(game, "zero-sum")
        self._watch = watch
        self.solution = solve_form(game, form, backend, Fraction(0), watch)
        self._checker = ExtremeChecker(model_of(game), self.solution.value)
        self._lines = form.rows, form.columns
        self._weights = (
            _weights(form.rows, self.solution.a),
            _weights(form.columns, self.solution.b),
        )

    def range_of(self, measure: Measure) -> Range:
        with stopping_at(self.solution):
            return Range(self._extreme(measure, LEAST), self._extreme(measure, MOST))

    def _extreme(self, measure: Measure, sense: int) -> Extreme:
        player, value = measure.player, self.solution.value.lower
        own, other = self._lines[player], self._lines[1 - player]
        payoffs = own_payoffs(self._form, player)
        optimal = Optimal(
            self._weights[player], self._weights[1 - player], value if player == A else -value
        )
        f = Table.of([sense * _at(measure, allocation) for allocation in own])
        witness, dual, multiplier = greatest_mean(payoffs, optimal, f, self._watch.tick)
        proof = Proof(strategy_on(own, witness), strategy_on(other, dual), multiplier)
        extreme = to_extreme(
            self.solution, player, proof, self._checker.check(measure, sense, proof)
        )
        if not extreme.exact:
            raise Uncertified("the checker did not accept an extreme", self.solution)
        return extreme


def _at(measure: Measure, allocation: Allocation) -> Fraction:
    parts = (table[amount] for table, amount in zip(measure.per_field, allocation, strict=True))
    return sum(parts, measure.of_total[sum(allocation)])


def _weights(lines: Sequence[Allocation], strategy: Strategy) -> Array:
    weights = dict(zip(strategy.allocations, strategy.weights, strict=True))
    return np.array([weights.get(line, 0) for line in lines], dtype=object)
