"""The payoffs of a game with linked costs or rules, between its listed allocations.

In the equivalent zero-sum game A gets  Σ w·v(a_i, b_i) − cost_A(a) + cost_B(b).  Each cost is one
number per allocation, and the sum needs only the opponent's marginals. So the payoffs of all of a
player's allocations take one pass over them, and the whole matrix is never formed.

Identical battlefields that no cost or rule tells apart are *pooled*: one allocation is listed for
all orders of its amounts on them, and is played in a random order.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from blotto.core.classes import count_classes, list_classes
from blotto.core.match_checker import Matches, require_affordable
from blotto.core.model import A, Allocation, B, Model, identical_places
from blotto.core.rationals import to_float
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Floats, Table

_LARGEST = 1e100  # floats are cut off here, so that sums of them stay finite


def pooled_groups(model: Model) -> list[tuple[int, ...]]:
    """Group the battlefields for pooling, and refuse a game with too many allocations to list."""
    groups = identical_places(model, range(len(model.fields)))
    for player in (A, B):
        require_affordable(model, player, count_classes(model, player, groups), opponents=0)
    return groups


class LinkedPayoffs:
    """Both players' allocations, by number, and their payoffs. Floats count in `unit`s."""

    def __init__(self, model: Model, groups: list[tuple[int, ...]], unit: Fraction) -> None:
        self._groups, self._fields = groups, [model.fields[group[0]] for group in groups]
        self.allocations = [np.asfortranarray(list_classes(model, p, groups)) for p in (A, B)]
        self._exact_costs = [self._costs_of(model, player) for player in (A, B)]
        self.costs = [
            cost.floats(cost.extremes[0], unit).clip(max=_LARGEST) for cost in self._exact_costs
        ]
        # A pooled battlefield meets each of its group's amounts with the same chance.
        self._shares = [f.weight / len(g) for f, g in zip(self._fields, groups, strict=True)]
        self._valuations = [
            field.valuation.floats(unit=unit / abs(share or 1)).clip(-_LARGEST, _LARGEST)
            * np.sign(to_float(share))
            for field, share in zip(self._fields, self._shares, strict=True)
        ]

    def between(self, a: Array, b: Array) -> Floats:
        """Compute A's payoffs in floats, for the numbered allocations of A against those of B."""
        return self._summed(self._valuations, a, b) - self.costs[A][a, None] + self.costs[B][b]

    def exactly_between(self, a: Array, b: Array) -> tuple[Array, int]:
        """Compute the same payoffs as Python integers over a denominator, in the game's units."""
        costs = self._exact_costs
        factors = [
            x / f.valuation.denominator for x, f in zip(self._shares, self._fields, strict=True)
        ]
        scale = math.lcm(*(x.denominator for x in factors), *(x.denominator for x in costs))
        valuations = [
            field.valuation.numerators * int(factor * scale)
            for field, factor in zip(self._fields, factors, strict=True)
        ]
        paid_a = costs[A].numerators[a] * (scale // costs[A].denominator)
        paid_b = costs[B].numerators[b] * (scale // costs[B].denominator)
        return self._summed(valuations, a, b) - paid_a[:, None] + paid_b, scale

    def against(self, player: int, numbers: Array, probabilities: Floats) -> Floats:
        """Compute the player's payoff from each allocation, against a mix of the opponent's."""
        own, others = self.allocations[player], self.allocations[1 - player][numbers]
        payoffs = probabilities @ self.costs[1 - player][numbers] - self.costs[player]
        for group, valuation in zip(self._groups, self._valuations, strict=True):
            by_opponents_amount = valuation.T if player == A else -valuation
            gains = probabilities @ by_opponents_amount[others[:, group]].sum(axis=1)
            for place in group:
                payoffs += gains.take(own[:, place])
        return np.asarray(payoffs)

    def strategy(self, player: int, numbers: Array, weights: Iterable[int]) -> Strategy:
        """Make the strategy that plays the numbered allocations in proportion to the weights."""
        rows = self.allocations[player][numbers].tolist()
        drawn = Strategy.from_weights(zip(rows, map(int, weights), strict=True))
        return shuffled(drawn, self._groups)

    def numbers(self, player: int, allocations: list[Allocation]) -> Array:
        """Find the numbers of allocations whose amounts fall within each pooled group."""
        return np.array([(self.allocations[player] == x).all(axis=1).argmax() for x in allocations])

    def _costs_of(self, model: Model, player: int) -> Table:
        """Work out all that the player pays for each listed allocation."""
        anything = Strategy({model.first_allocation(1 - player): 1})
        matches = Matches(model.without_winnings(), player, anything)
        return Table.over(*matches.payoffs(self.allocations[player])).negated

    def _summed(self, valuations: list[Array], a: Array, b: Array) -> Array:
        """Add up each group's table over all pairs of its battlefields, for rows against rows."""
        first, second = self.allocations[A][a], self.allocations[B][b]
        total = np.zeros((len(a), len(b)), valuations[0].dtype)
        for group, valuation in zip(self._groups, valuations, strict=True):
            by_amount_of_b = valuation[first[:, group]].sum(axis=1)
            total += by_amount_of_b[:, second[:, group]].sum(axis=2)
        return total
