"""A player's expected gain from each amount, against a fixed strategy of the opponent.

The players draw independently, so this needs only the opponent's marginals: the chances of each
amount on each battlefield, and of each total. A *tally* holds one marginal, as pairs of an amount
and a whole weight. Payoffs that read whole allocations, such as a score of the whole match, are
left to `match_checker`.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from blotto.core.model import A, Field, Model
from blotto.core.strategy import Strategy, Tally
from blotto.core.table import Array, Table


@dataclass(frozen=True)
class Gains:
    """A player's expected payoff from each amount and from each total, times `scale`."""

    fields: list[tuple[list[int], list[int]]]  # (battlefields that share them, gain by amount)
    totals: list[int]  # by total obtained
    scale: int

    def at(self, rows: Array) -> Array:
        """Sum the gains of each row, which is an allocation, as Python integers."""
        summed = np.array(self.totals, dtype=object)[rows.sum(axis=1)]
        for places, by_amount in self.fields:
            for place in places if any(by_amount) else ():
                summed += np.array(by_amount, dtype=object)[rows[:, place]]
        return np.asarray(summed)

    def mean(self, own: Strategy) -> Fraction:
        """Compute the expected payoff of a legal strategy."""
        tallies = own.amount_weights()
        earned = _dot(self.totals, own.total_weights())
        earned += sum(_dot(row, tallies[i]) for indices, row in self.fields for i in indices)
        return Fraction(earned, self.scale * own.denominator)


class _Row(NamedTuple):
    """A number for each of the player's amounts: `integers` times `factor`."""

    integers: Array
    factor: Fraction

    def times(self, scale: int) -> Array:
        """Return the row's numbers times `scale`, which must make them whole."""
        return self.integers * (self.factor.numerator * (scale // self.factor.denominator))


def gains_against(model: Model, player: int, against: Strategy) -> Gains:
    """Tabulate the player's gains, net of costs, against the opponent's strategy.

    Identical battlefields on which the opponent has the same marginals are worked out once.
    """
    alike: dict[tuple[Field, Tally], list[int]] = defaultdict(list)
    for index, kind in enumerate(zip(model.fields, against.amount_weights(), strict=True)):
        alike[kind].append(index)
    sign = 0 if model.score else 1 if player == A else -1  # a score replaces the valuations
    wins, costs = [], []
    for field, tally in alike:
        valued = _averaged(field.valued_by(player), 1 - player, tally)
        wins.append(_Row(valued.integers, valued.factor * sign * field.weights[player]))
        costs.append(_cost(field.costs[player], tally))
    obtainment = _cost(model.sides[player].obtainment, against.total_weights())
    scale = math.lcm(*{row.factor.denominator for row in (*wins, *costs, obtainment)})
    rows = [
        (win.times(scale) - cost.times(scale)).tolist()
        for win, cost in zip(wins, costs, strict=True)
    ]
    totals = (-obtainment.times(scale)).tolist()
    return Gains(list(zip(alike.values(), rows, strict=True)), totals, scale)


def expectation(strategy: Strategy, per_field: Sequence[Table], of_total: Table) -> Fraction:
    """Compute the mean of Σ per_field[i][amount on i] + of_total[total] under a strategy."""
    terms = Counter(zip(per_field, strategy.amount_weights(), strict=True))
    terms[of_total, strategy.total_weights()] += 1
    scale = math.lcm(*{table.denominator for table, _ in terms})
    total = sum(
        copies * _dot(table.numerators.tolist(), tally) * (scale // table.denominator)
        for (table, tally), copies in terms.items()
    )
    return Fraction(total, scale * strategy.denominator)


def _cost(table: Table, opponent: Tally) -> _Row:
    """Give a cost by the player's own amount, averaged over the opponent's if it reads that."""
    if len(table.shape) == 1:
        return _Row(table.numerators, Fraction(1, table.denominator))
    return _averaged(table, 1, opponent)


def _averaged(table: Table, axis: int, opponent: Tally) -> _Row:
    """Average a table over the opponent's amount, which indexes the given axis."""
    amounts, weights = zip(*opponent, strict=True)
    cells = table.take(amounts, axis)
    by_own_amount = cells.numerators if axis == 1 else cells.numerators.T
    sums = by_own_amount.dot(np.array(weights, dtype=object))  # machine integers could overflow
    return _Row(sums, Fraction(1, cells.denominator * sum(weights)))


def _dot(row: list[int], tally: Tally) -> int:
    """Sum the row's entry at each amount of the tally, times that amount's weight."""
    return sum(row[amount] * weight for amount, weight in tally)
