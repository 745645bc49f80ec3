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
from blotto.watch import Tick

Term = tuple[Fraction, Table]  # a factor, and a table indexed [own amount] or [own, opponent's]


class Layers:
    """`tables[player][layer]` holds Python integers, indexed [own amount, opponent's amount].

    They are the player's payoffs times `scales[player]`, less the greatest of each column. What the
    opponent alone decides changes no regret.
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
            self.tables.append([])
            for terms, shape in zip(layers, self._shapes(player), strict=True):
                tick()
                self.tables[player].append(_summed(terms, self.scales[player], shape))

    def _terms(self, player: int) -> list[list[Term]]:
        layers = []
        for group in self._groups:
            field = self.model.fields[group[0]]
            valuation, weight = field.valued_by(player), field.weights[player]
            winnings = (weight, valuation) if player == A else (-weight, valuation.transposed())
            layers.append([winnings, (Fraction(-1), field.costs[player])])
        return [*layers, [(Fraction(-1), self.model.sides[player].obtainment)]]

    def _shapes(self, player: int) -> list[tuple[int, int]]:
        fields = [self.model.fields[group[0]] for group in self._groups]
        own, other = self.model.sides[player], self.model.sides[1 - player]
        caps = [(field.cap(player), field.cap(1 - player)) for field in fields]
        return [(x + 1, y + 1) for x, y in [*caps, (own.most, other.most)]]

    def blocks(self, player: int, amounts: list[list[Array]], tick: Tick) -> list[Array]:
        """The player's tables on some amounts of both players, again less each column's greatest."""
        blocks = []
        for table, own, other in zip(
            self.tables[player], amounts[player], amounts[1 - player], strict=True
        ):
            tick()
            block = table[np.ix_(own, other)]
            blocks.append(block - block.max(axis=0))
        return blocks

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
            by_amount = sum(table[np.ix_(amounts, y)] for y in other[:, columns].T)
            by_amount = np.asarray(by_amount) * (common // copies)
            earned += sum(by_amount[x] for x in numbers.T)
        return earned

    def least_payoff(self, player: int) -> int:
        """No entry of `payoffs` is below this."""
        layers = zip(self.tables[player], self.copies, strict=True)
        return math.lcm(*self.copies) * sum(copies * int(table.min()) for table, copies in layers)


def _summed(terms: list[Term], scale: int, shape: tuple[int, int]) -> Array:
    total = np.zeros((1, 1), object)
    for factor, table in terms:
        multiple = int(factor * scale / table.denominator)
        total = total + table.numerators.reshape(len(table), -1) * multiple
    return np.broadcast_to(total - total.max(axis=0), shape)
