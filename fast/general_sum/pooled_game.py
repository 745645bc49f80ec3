"""Both players' payoffs in an additive game, as integer tables with identical battlefields pooled.

A game is *additive* if its payoffs add over the battlefields. A *layer* is a group of identical
battlefields. One more layer, the last, stands for the total that a player obtains, and holds the
obtainment cost. To *shuffle* is to put the amounts of each layer in a random order.

Some equilibrium treats identical battlefields alike, since a best response to such a strategy stays
one when it is shuffled. So a *pooled allocation* stands for all shuffles of an allocation. It lists
the amounts layer by layer, rising within each, and then their total. With U for the player's table
on a layer of m battlefields, pooled allocation x earns against the opponent's y

    Σ over layers  (1 / m) · Σ over i and j in the layer  U[x_i, y_j].
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise

import numpy as np

from blotto.core import limits
from blotto.core.model import A, Allocation, B, Model, identical_places
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Table
from blotto.monitor import Tick

SMALLER_GAME = "use smaller budgets, caps, or fewer battlefields"

_MACHINE_SIZED = 2**40  # payoffs below it stay within 64 bits when multiplied by a budget


class PooledGame:
    """The exact payoffs of an additive model, layer by layer.

    `tables[player][layer]` is indexed [own amount, opponent's amount], and holds the player's
    payoffs times `denominator`. For a player who spends all, they are shifted so that each
    allocation's payoff changes by one constant. A table that does not depend on the opponent has a
    single column.

    `groups` lists the battlefields of each layer, `counts` how many each layer has, and `positions`
    where each layer lies in a pooled allocation. If `symmetric` is true, the players have the same
    payoffs and are to get the same strategy, so that `players` holds only A.
    """

    def __init__(self, model: Model, tick: Tick, symmetric: bool = False) -> None:
        """Build the tables, or refuse a game in which they would have too many entries."""
        self.model = model
        self.players = (A,) if symmetric else (A, B)
        self.groups = identical_places(model, range(len(model.fields)))
        self.counts = [*map(len, self.groups), 1]
        ends = accumulate(self.counts, initial=0)
        self.positions = [slice(start, end) for start, end in pairwise(ends)]

        fields = [model.fields[group[0]] for group in self.groups]  # one battlefield of each layer
        pairs = sum(math.prod(field.valuation.shape) for field in fields)
        what = (
            "pairs of amounts, summed over the kinds of battlefield, in a game that is not zero-sum"
        )
        limits.require_within(pairs, limits.TABLE_CELLS, what, SMALLER_GAME)

        # Each term of a payoff is a factor times a table of fractions. All get one denominator, and
        # are held as machine integers if they are small enough, or else as Python's.
        winnings = [(f.weights[p], f.valued_by(p)) for f in fields for p in (A, B)]
        costs = [(Fraction(1), table) for p in (A, B) for table in model.cost_tables(p)]
        terms = winnings + costs
        self.denominator = math.lcm(*(w.denominator * table.denominator for w, table in terms))
        largest = max((1 + abs(w)) * (1 + abs(end)) for w, table in terms for end in table.extremes)
        integer = np.int64 if largest * self.denominator < _MACHINE_SIZED else object
        numerators = cache(lambda table: table.numerators.astype(integer).reshape(len(table), -1))

        def scaled(table: Table, factor: Fraction | int) -> Array:
            """Give `factor` times a table, as integers over the common denominator."""
            tick()
            return np.asarray(numerators(table) * (factor * self.denominator // table.denominator))

        self.tables: list[list[Array]] = []
        for player, side in enumerate(model.sides):
            tables = []
            for field in fields:
                won = scaled(field.valued_by(player), field.weights[player])
                if player == B:  # a valuation is indexed [A's amount, B's], and B loses it
                    won = -won.T
                tables.append(won - scaled(field.costs[player], 1))
            if side.spend_all:
                tables = _without_common_price(tables)
            self.tables.append([*tables, scaled(side.obtainment, -1)])

    def losses(self, player: int, amounts: list[list[Array]], tick: Tick) -> list[Array]:
        """Give, for each layer, how much less each own amount earns than the best own amount.

        `amounts[player][layer]` lists the amounts to consider. The player's are the rows, and the
        opponent's are the columns. The best is taken column by column, so a column of payoffs
        5, 2, 4 becomes the losses 0, 3, 1. That changes no best response, and removes any cost that
        all the amounts share. Like `tables`, the losses are multiplied by `denominator`.
        """
        losses = []
        layers = zip(self.tables[player], amounts[player], amounts[1 - player], strict=True)
        for table, own, opposing in layers:
            tick()
            payoffs = against(table[own], opposing)
            losses.append(payoffs.max(axis=0) - payoffs)
        return losses

    def pool(self, allocation: Allocation) -> tuple[int, ...]:
        """Give the pooled allocation that stands for an allocation."""
        layers = (sorted(allocation[place] for place in group) for group in self.groups)
        return (*(amount for layer in layers for amount in layer), sum(allocation))

    def strategy(self, pooled: Array, weights: Iterable[int]) -> Strategy:
        """Make the strategy that plays pooled allocations in proportion to the weights.

        `pooled` has one of them in each row. The strategy shuffles the one that it draws.
        """
        column_of_battlefield = np.concatenate(self.groups).argsort()
        allocations = pooled[:, column_of_battlefield]
        drawn = Strategy.from_weights(zip(allocations.tolist(), weights, strict=True))
        return shuffled(drawn, self.groups)

    def payoffs(self, player: int, own: Array, opposing: Array) -> Array:
        """Give the player's payoff matrix, with rows for `own` and columns for `opposing`.

        Both arguments have a pooled allocation in each row. The entries are Python integers: the
        payoffs times one positive factor for the whole game.
        """
        common = math.lcm(*self.counts)
        payoffs = np.zeros((len(own), len(opposing)), object)
        for table, count, at in zip(self.tables[player], self.counts, self.positions, strict=True):
            # Sum U[x, y_j] over j once for each distinct own amount x, and then sum those over i.
            amounts, amount_indices = np.unique(own[:, at], return_inverse=True)
            by_amount = sum(against(table[amounts], y) for y in opposing[:, at].T)
            by_amount = np.asarray(by_amount, object) * (common // count)
            payoffs += sum(by_amount[indices] for indices in amount_indices.T)
        return payoffs

    def least_payoff(self, player: int) -> int:
        """Give a number that no entry of the player's `payoffs` is below."""
        layers = zip(self.tables[player], self.counts, strict=True)
        return math.lcm(*self.counts) * sum(count * int(table.min()) for table, count in layers)


def against(table: Array, opposing: Array) -> Array:
    """Select the columns for the opponent's amounts. A single column serves for all of them."""
    return table if table.shape[1] == 1 else table[:, opposing]


def _without_common_price(tables: list[Array]) -> list[Array]:
    """Remove from the tables the part of a resource's price that is the same wherever it is placed.

    If every further resource lowers the payoff against the amount 0, or every one raises it, then
    the smallest such step is taken off each resource. A player who spends all pays it in any case,
    and floats would otherwise lose the digits of the other payoffs to a huge price.
    """
    steps = np.concatenate([np.diff(table[:, 0]) for table in tables])
    if not len(steps) or steps.min() <= 0 <= steps.max():
        return tables
    least = min(steps, key=abs)
    return [table - least * np.arange(len(table), dtype=table.dtype)[:, None] for table in tables]
