"""The paper's Algorithm 2 on the full matrix, always in exact arithmetic."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from blotto.core import checker
from blotto.core.extreme_checker import Finding, Proof
from blotto.core.measure import Measure
from blotto.core.model import A, Allocation, B
from blotto.core.table import Table
from blotto.equivalence.zero_sum import require_zero_sum
from blotto.games.game import Game, require_game
from blotto.monitor import Monitor, OutOfTime, Progress
from blotto.results.bounds import Bounds, Range
from blotto.results.ranging import Ranging, decoded_solution
from blotto.results.statistic import Statistic, to_measure
from blotto.results.stops import Uncertified, stopping_at
from reference.enumeration import require_small
from reference.matrix_game import Optimal, greatest_mean
from reference.normal_form import encoded, normal_form, own_payoffs, payoff_table, strategy_on
from reference.solving import require_backend, zero_sum_candidates


def bounds(
    game: Game,
    *,
    backend: str = "nashpy",
    exact: bool = True,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Bounds:
    """As `fast.bounds`, for a small game. The answer is exact whatever `exact` says."""
    require_game(game, warn=True)
    ranger = _Ranger(game, backend, Monitor(time_limit, progress))
    with stopping_at(ranger.ranging.solution):
        return ranger.ranging.bounds(ranger.prove)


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
    require_game(game, warn=True)
    measure, rounded = to_measure(game, statistic)
    ranger = _Ranger(game, backend, Monitor(time_limit, progress))
    with stopping_at(ranger.ranging.solution):
        return ranger.ranging.range_of(measure, ranger.prove, rounded=rounded)


class _Ranger:
    """Works on the equivalent zero-sum game's allocations."""

    def __init__(self, game: Game, backend: str, monitor: Monitor) -> None:
        require_backend(backend)
        require_small(game.model)
        zero_sum = require_zero_sum(game, "ranges over all equilibria")
        self._form, self._monitor = normal_form(game, "zero-sum"), monitor
        self._lines = (
            encoded(zero_sum, A, self._form.rows),
            encoded(zero_sum, B, self._form.columns),
        )
        try:
            for weights in zero_sum_candidates(payoff_table(self._form, A), backend, monitor):
                a, b = map(strategy_on, self._lines, weights)
                if checker.check(zero_sum.model, a, b, Fraction(0)).exact:
                    break
        except OutOfTime:
            raise Uncertified("no certified range within the time limit") from None
        self._weights = [np.array(x, dtype=object) for x in weights]
        self.ranging = Ranging(decoded_solution(game, zero_sum, (a, b), "reference"))

    def prove(self, _: tuple[str, str], measure: Measure, sense: int) -> tuple[Proof, Finding]:
        player, value = measure.player, self.ranging.value.lower
        own, other = self._lines[player], self._lines[1 - player]
        payoffs = own_payoffs(self._form, player)
        optimal = Optimal(
            self._weights[player], self._weights[1 - player], value if player == A else -value
        )
        f = Table.of([sense * _at(measure, allocation) for allocation in own])
        witness, dual, multiplier = greatest_mean(payoffs, optimal, f, self._monitor.tick)
        proof = Proof(strategy_on(own, witness), strategy_on(other, dual), multiplier)
        finding = self.ranging.checker.check(measure, sense, proof)
        if finding.shortfall or finding.attained != finding.limit:
            raise Uncertified("the checker did not accept an extreme", self.ranging.solution)
        return proof, finding


def _at(measure: Measure, allocation: Allocation) -> Fraction:
    parts = (table[amount] for table, amount in zip(measure.per_field, allocation, strict=True))
    return sum(parts, measure.of_total[sum(allocation)])
