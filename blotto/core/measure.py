"""A linear statistic of one player's marginals, as exact tables."""

from __future__ import annotations

import dataclasses
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, lru_cache

from blotto.core import checker
from blotto.core.certificate import Response
from blotto.core.gains import expectation
from blotto.core.model import Field, Model
from blotto.core.strategy import Strategy
from blotto.core.table import Table, multiples


@dataclass(frozen=True)
class Measure:
    """A statistic as exact tables: one per battlefield, and one of the total."""

    player: int
    per_field: tuple[Table, ...]
    of_total: Table

    def mean(self, strategy: Strategy) -> Fraction:
        """Its value at a legal strategy."""
        return expectation(strategy, self.per_field, self.of_total)

    @cached_property
    def span(self) -> Fraction:
        """No two strategies differ in it by more than this."""
        counts = Counter(self.per_field).items()
        return sum((count * table.span for table, count in counts), self.of_total.span)

    def greatest(self, model: Model) -> Response:
        """Its maximum over the player's allocations: a best response where nothing else pays."""
        nothing_pays = model.without_winnings().without_costs()
        anything = Strategy({model.first_allocation(1 - self.player): 1})
        rewarded = self.added_to_payoff(nothing_pays, Fraction(1))
        return checker.best_response(rewarded, self.player, anything)

    def added_to_payoff(self, model: Model, factor: Fraction) -> Model:
        """The opposed model in which the player also earns `factor` times this statistic."""

        @cache
        def rewarded(field: Field, reward: Table) -> Field:
            costs = list(field.costs)
            costs[self.player] = _less(costs[self.player], reward, factor)
            return Field(field.valuation, field.weights, (costs[0], costs[1]))

        sides = list(model.sides)
        obtainment = _less(sides[self.player].obtainment, self.of_total, factor)
        sides[self.player] = dataclasses.replace(sides[self.player], obtainment=obtainment)
        fields = tuple(map(rewarded, model.fields, self.per_field))
        return Model(fields, (sides[0], sides[1]), model.score)


@lru_cache(maxsize=16)
def _less(cost: Table, reward: Table, factor: Fraction) -> Table:
    """A solver and the checker ask for the same rewarded game in turn."""
    return cost.plus(reward, -factor)


def resources_measure(model: Model, player: int) -> Measure:
    """The resources that the player obtains."""
    nothing = tuple(multiples(cap + 1, 0) for cap in model.caps(player))
    return Measure(player, nothing, multiples(model.sides[player].most + 1, 1))


def cost_measure(model: Model, player: int) -> Measure:
    """The player's assignment and obtainment costs, where they pay alone."""
    costs = tuple(field.costs[player] for field in model.fields)
    return Measure(player, costs, model.sides[player].obtainment)
