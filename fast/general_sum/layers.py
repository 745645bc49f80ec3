"""An additive game as *layers*: one for each group of identical battlefields, and one for totals.

Some equilibrium treats identical battlefields alike, since a best reply to such a strategy stays
one when it is shuffled. So a *row* stands for all shuffles of an allocation. It lists the amounts
layer by layer, rising within each, and then their total. With U for the player's table on a layer
of m battlefields, row x earns against row y

    Σ over layers  (1 / m) · Σ over i and j in the layer  U[x_i, y_j].
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate, pairwise

import numpy as np

from blotto.core.model import A, Allocation, B, Model, identical_places
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Table
from blotto.monitor import Tick

Term = tuple[Fraction, Table]  # a factor, and a table indexed [own amount] or [own, opponent's]


class Layers:
    """`tables[player][layer]` holds Python integers, indexed [own amount, opponent's amount].

    They are the player's payoffs times `scales[player]`, less terms that change no regret: the
    greatest of each column, and with `spend_all` a price that every resource has. A table that
    does not depend on the opponent has a single column.
    """

    def __init__(self, model: Model, tick: Tick) -> None:
        self.model = model
        self._groups = identical_places(model, range(len(model.fields)))
        self._order = [place for group in self._groups for place in group]
        self.copies = [*map(len, self._groups), 1]
        ends = accumulate(self.copies, initial=0)
        self.columns = [slice(start, end) for start, end in pairwise(ends)]  # of a row
        self.tables: list[list[Array]] = []
        self.scales: list[int] = []
        for player in (A, B):
            layers = self._terms(player)
            denominators = (f.denominator * t.denominator for terms in layers for f, t in terms)
            self.scales.append(math.lcm(*denominators))
            sums = [_summed(terms, self.scales[player], tick) for terms in layers]
            if model.sides[player].spend_all:
                sums[:-1] = _without_common_price(sums[:-1])
            self.tables.append([_centred(table, tick) for table in sums])

    def _terms(self, player: int) -> list[list[Term]]:
        layers = []
        for group in self._groups:
            field = self.model.fields[group[0]]
            valuation, weight = field.valued_by(player), field.weights[player]
            winnings = (weight, valuation) if player == A else (-weight, valuation.transposed())
            layers.append([winnings, (Fraction(-1), field.costs[player])])
        return [*layers, [(Fraction(-1), self.model.sides[player].obtainment)]]

    def blocks(self, player: int, amounts: list[list[Array]], tick: Tick) -> list[Array]:
        """The player's tables on some amounts of both players, less each column's greatest."""
        layers = zip(self.tables[player], amounts[player], amounts[1 - player], strict=True)
        return [_centred(against(table, other)[own], tick) for table, own, other in layers]

    def row_of(self, allocation: Allocation) -> Array:
        """The row that stands for it."""
        amounts = [sorted(allocation[place] for place in group) for group in self._groups]
        return np.concatenate([*amounts, [sum(allocation)]])

    def strategy(self, rows: Array, weights: Iterable[int]) -> Strategy:
        """The strategy that plays the rows in proportion to the weights."""
        allocations = rows[:, np.argsort(self._order)]
        drawn = Strategy.from_weights(zip(allocations.tolist(), weights, strict=True))
        return shuffled(drawn, self._groups)

    def payoffs(self, player: int, own: Array, other: Array) -> Array:
        """What each row earns against each of the opponent's, in integers of one fixed scale."""
        common = math.lcm(*self.copies)
        earned = np.zeros((len(own), len(other)), object)
        for table, copies, columns in zip(
            self.tables[player], self.copies, self.columns, strict=True
        ):
            amounts, numbers = np.unique(own[:, columns], return_inverse=True)
            by_amount = sum(against(table, y)[amounts] for y in other[:, columns].T)
            by_amount = np.asarray(by_amount) * (common // copies)
            earned += sum(by_amount[x] for x in numbers.T)
        return earned

    def least_payoff(self, player: int) -> int:
        """No entry of `payoffs` is below this."""
        layers = zip(self.tables[player], self.copies, strict=True)
        return math.lcm(*self.copies) * sum(copies * int(table.min()) for table, copies in layers)


def against(table: Array, opposing: Array) -> Array:
    """The columns for those amounts of the opponent, or the single one that serves for all."""
    return table if table.shape[1] == 1 else table[:, opposing]


def _summed(terms: list[Term], scale: int, tick: Tick) -> Array:
    total = np.zeros((1, 1), object)
    for factor, table in terms:
        tick()
        multiple = int(factor * scale / table.denominator)
        total = total + table.numerators.reshape(len(table), -1) * multiple
    return total


def _without_common_price(tables: list[Array]) -> list[Array]:
    """If every further resource costs something, or every one gains, take off the least of it."""
    steps = np.concatenate([np.diff(table[:, 0]) for table in tables])
    if not len(steps) or steps.min() <= 0 <= steps.max():
        return tables
    least = min(steps, key=abs)
    return [table - least * np.arange(len(table), dtype=object)[:, None] for table in tables]


def _centred(table: Array, tick: Tick) -> Array:
    tick()
    return np.asarray(table - table.max(axis=0))
