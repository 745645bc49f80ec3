"""How a game's allocations, and statistics of them, are written in another model."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from blotto.core import limits
from blotto.core.classes import count_classes, legal_allocations
from blotto.core.measure import Measure
from blotto.core.model import A, Allocation, B, Field, Model, Side
from blotto.core.strategy import Strategy
from blotto.core.table import Array, multiples
from blotto.equivalence.separation import by_unspent
from blotto.games import matrices
from blotto.monitor import Tick


class Encoding:
    """A translation from a game into an equivalent model. This base class changes nothing."""

    def allocation(self, player: int, allocation: Allocation) -> Allocation:
        """Translate a legal allocation of the game into the equivalent model."""
        return allocation

    def encode(self, player: int, strategy: Strategy) -> Strategy:
        """Translate a legal strategy of the game into the equivalent model."""
        if type(self) is Encoding:
            return strategy
        return Strategy((self.allocation(player, x), p) for x, p in strategy)

    def decode(self, player: int, strategy: Strategy) -> Strategy:
        """Translate a strategy of the equivalent model back into the game."""
        return strategy

    def measure(self, measure: Measure) -> Measure:
        """Translate a statistic, so that each strategy keeps its mean when it is encoded."""
        return measure


class WithUnspent(Encoding):
    """The encoding in which one more battlefield holds the resources that are not obtained."""

    def __init__(self, equivalent: Model) -> None:
        self._model = equivalent

    def allocation(self, player: int, allocation: Allocation) -> Allocation:
        """Append the resources that are left unspent."""
        return (*allocation, self._model.sides[player].budget - sum(allocation))

    def decode(self, player: int, strategy: Strategy) -> Strategy:
        """Drop the last amount of each allocation."""
        return Strategy((x[:-1], p) for x, p in strategy)

    def measure(self, measure: Measure) -> Measure:
        """Move the table of the total onto the battlefield of unspent resources."""
        per_field = (*measure.per_field, by_unspent(measure.of_total))
        linked = self._model.sides[measure.player].linked_cost
        linked = measure.linked and linked and replace(linked, factor=measure.linked.factor)
        nothing = multiples(len(measure.of_total), 0)
        return Measure(measure.player, per_field, nothing, linked, self._model)


class NumberedAllocations(Encoding):
    """The encoding of a small game as one battlefield, whose amounts number the allocations.

    `model` is that game of one battlefield. Its valuations and costs are the whole payoff matrices.
    It has the given `allocations` of A and of B, and each player's first allocation as number 0.
    """

    def __init__(self, model: Model, allocations: Iterable[Array], tick: Tick) -> None:
        self._numbers: list[dict[Allocation, int]] = []
        for player, rows in enumerate(allocations):
            distinct = dict.fromkeys([model.first_allocation(player), *map(tuple, rows.tolist())])
            self._numbers.append({x: number for number, x in enumerate(distinct)})
        self.rows = [np.array(list(numbers)) for numbers in self._numbers]
        of_a, of_b = self.rows
        gain = matrices.winnings(model, A, of_a, of_b, tick)
        is_shared = model.score and not model.loss
        loss = gain if is_shared else matrices.winnings(model, B, of_a, of_b, tick)
        costs = (
            matrices.costs(model, A, of_a, of_b, tick),
            matrices.costs(model, B, of_b, of_a, tick),
        )
        field = Field(gain, (Fraction(1), Fraction(1)), costs, None if loss == gain else loss)
        a, b = (Side(len(rows) - 1, False, multiples(len(rows), 0)) for rows in self.rows)
        self.model = Model((field,), (a, b))

    def allocation(self, player: int, allocation: Allocation) -> Allocation:
        """Return the allocation's number, as the amount on the one battlefield."""
        return (self._numbers[player][allocation],)

    def decode(self, player: int, strategy: Strategy) -> Strategy:
        """Look up the allocation that each number stands for."""
        return Strategy((self.rows[player][number].tolist(), p) for (number,), p in strategy)

    def measure(self, measure: Measure) -> Measure:
        """Tabulate the statistic by the numbers of the allocations."""
        rows = self.rows[measure.player]
        return Measure(measure.player, (measure.values(rows),), multiples(len(rows), 0))


def require_listable(model: Model) -> None:
    """Refuse a game whose whole matrices are too large, before any is built."""
    singles = [(place,) for place in range(len(model.fields))]
    a, b = (
        len(legal_allocations(model, p)) if side.rule else count_classes(model, p, singles)
        for p, side in enumerate(model.sides)
    )
    mend = "use smaller budgets, or payoffs that add over battlefields"
    what = "pairs of allocations, in a game that must be listed whole"
    limits.require_within(a * b, limits.LISTED_PAIRS, what, mend)
    limits.require_within(max(a, b), limits.BUDGET, "allocations of such a game", mend)
