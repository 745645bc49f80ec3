"""A statistic of one player's strategy, held as exact tables."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property, lru_cache

from blotto.core import checker
from blotto.core.certificate import Response
from blotto.core.classes import list_classes
from blotto.core.gains import expectation
from blotto.core.model import Field, LinkedCost, Model, identical_places
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Table, multiples


@dataclass(frozen=True)
class Measure:
    """The mean of a function of one player's allocation.

    The function is the sum of a table per battlefield, indexed by the amount there, and a table of
    the total. It may also have a `linked` term, which reads the whole allocation. That term needs
    the `model`, which says which allocations there are.
    """

    player: int
    per_field: tuple[Table, ...]
    of_total: Table
    linked: LinkedCost | None = None
    model: Model | None = None

    def values(self, rows: Array) -> Table:
        """Evaluate the function at each row, which is an allocation."""
        values = self.of_total.take(rows.sum(axis=1), 0)
        for table, amounts in zip(self.per_field, rows.T, strict=True):
            values = values.plus(table.take(amounts, 0), Fraction(1))
        if self.linked:
            values = values.plus(self.linked.function.values(rows), self.linked.factor)
        return values

    def mean(self, strategy: Strategy) -> Fraction:
        """Return the mean of the function under a legal strategy."""
        mean = expectation(strategy, self.per_field, self.of_total)
        if self.linked and self.model:
            linked_mean = checker.linked_mean(self.model, self.linked.function, strategy)
            mean += self.linked.factor * linked_mean
        return mean

    @cached_property
    def span(self) -> Fraction:
        """An upper bound on how far the means of two strategies can differ."""
        counts = Counter(self.per_field).items()
        span = sum((count * table.span for table, count in counts), self.of_total.span)
        if self.linked and self.model:
            groups = identical_places(self.model)
            rows = list_classes(self.model, self.player, groups)
            span += abs(self.linked.factor) * self.linked.function.values(rows).span
        return span

    def greatest(self, model: Model) -> Response:
        """Maximise the function over the player's allocations.

        The maximiser is a best response in the game where nothing else pays.
        """
        nothing_pays = model.without_winnings().without_costs()
        anything = Strategy({model.first_allocation(1 - self.player): 1})
        rewarded = self.added_to_payoff(nothing_pays, Fraction(1))
        return checker.best_response(rewarded, self.player, anything)

    def added_to_payoff(self, model: Model, factor: Fraction) -> Model:
        """Make the model in which the player also earns `factor` times the function.

        The reward is taken off the player's costs, so an opposed model stays opposed.
        """

        @cache
        def rewarded(field: Field, reward: Table) -> Field:
            """Make the battlefield with `factor` times the reward taken off the player's cost."""
            costs = list(field.costs)
            costs[self.player] = _reduced(costs[self.player], reward, factor)
            return replace(field, costs=(costs[0], costs[1]))

        sides = list(model.sides)
        side = sides[self.player]
        side = replace(side, obtainment=_reduced(side.obtainment, self.of_total, factor))
        if self.linked:
            paid = side.linked_cost or LinkedCost(self.linked.function, Fraction(0))
            side = replace(side, linked_cost=paid.plus(self.linked, -factor))
        sides[self.player] = side
        fields = tuple(map(rewarded, model.fields, self.per_field))
        return replace(model, fields=fields, sides=(sides[0], sides[1]))


@lru_cache(maxsize=16)
def _reduced(cost: Table, reward: Table, factor: Fraction) -> Table:
    """Subtract `factor` times a reward from a cost.

    The result is cached, since a solver and the checker ask for the same rewarded game in turn.
    """
    return cost.plus(reward, -factor)


def resources_measure(model: Model, player: int) -> Measure:
    """Make the statistic of the resources that the player obtains."""
    nothing = tuple(multiples(cap + 1, 0) for cap in model.caps(player))
    return Measure(player, nothing, multiples(model.sides[player].most + 1, 1))


def cost_measure(model: Model, player: int) -> Measure:
    """Make the statistic of all the player's costs, which must not depend on the opponent."""
    side, costs = model.sides[player], tuple(field.costs[player] for field in model.fields)
    linked = side.linked_cost
    return Measure(player, costs, side.obtainment, linked, model if linked else None)


def battlefield_measure(model: Model, player: int, place: int, by_amount: Table) -> Measure:
    """Make the statistic that reads only the player's amount on the battlefield at `place`."""
    tables = [multiples(cap + 1, 0) for cap in model.caps(player)]
    tables[place] = by_amount
    return Measure(player, tuple(tables), multiples(model.sides[player].most + 1, 0))
