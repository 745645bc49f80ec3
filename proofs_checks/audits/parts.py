"""A model's payoffs place by place, and the best replies that they give."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from blotto.core.certificate import Response
from blotto.core.measure import Measure
from blotto.core.model import A, B, Model
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Table
from proofs_checks.audits.result import Play
from reference.enumeration import MOST_BATTLEFIELDS, allocations_of, count
from reference.normal_form import own_payoffs, with_costs

EXHAUSTIVE = 150_000  # profiles that the audit goes through one by one


def has_whole_costs(model: Model) -> bool:
    """Whether a cost is a Python function of whole allocations, of which nothing is known."""
    return any(side.allocation_cost for side in model.sides)


class Parts:
    """Place k < n is a battlefield, and place n the totals. Whole allocations' costs are out."""

    def __init__(self, model: Model) -> None:
        self.model, self.places = model, len(model.fields) + 1
        fields = set(model.fields)
        costs = [side.obtainment for side in model.sides] + [c for f in fields for c in f.costs]
        valued = (w.denominator * f.valuation.denominator for f in fields for w in f.weights)
        self.scale = math.lcm(*valued, *(cost.denominator for cost in costs))

    def valuation(self, player: int, place: int, rows: slice = slice(None)) -> Array:
        """The player's weight times the valuation, times `scale`."""
        if place == self.places - 1:
            shape = tuple(len(side.obtainment) for side in self.model.sides)
            return np.broadcast_to(np.array(0, dtype=object), shape)[rows]
        field = self.model.fields[place]
        factor = field.weights[player] * self.scale / field.valuation.denominator
        return field.valuation.numerators[rows] * int(factor)

    def payoff(self, player: int, place: int, rows: slice = slice(None)) -> Array:
        """What the player gets there, times `scale`, by A's amount (within `rows`) and B's."""
        fields = self.model.fields
        cost = (
            fields[place].costs[player]
            if place < len(fields)
            else self.model.sides[player].obtainment
        )
        by_own = cost.numerators.reshape(len(cost), -1)
        by_a = by_own if player == A else by_own.T
        paid = (by_a[rows] if len(by_a) > 1 else by_a) * (self.scale // cost.denominator)
        won = self.valuation(player, place, rows)
        return np.asarray(won - paid if player == A else -won - paid)

    def against(self, player: int, other: Strategy) -> Measure:
        """The player's payoff against a fixed opponent, as a statistic of their own strategy."""
        tables = []
        for place, tally in enumerate([*other.amount_weights(), other.total_weights()]):
            amounts, weights = map(list, zip(*tally, strict=True))
            by_own = self.payoff(A, place) if player == A else self.payoff(B, place).T
            earned = by_own[:, amounts].dot(np.array(weights, dtype=object))
            tables.append(Table.over(earned, self.scale * other.denominator))
        return Measure(player, tuple(tables[:-1]), tables[-1])


def played(model: Model, a: Strategy, b: Strategy) -> Play:
    """The payoffs and regrets of two strategies in the model itself, where they can be found."""
    first, second = _earned(model, A, a, b), _earned(model, B, b, a)
    if first is None or second is None:
        return Play(a, b, None, None)
    return Play(
        a, b, (first[0], second[0]), (first[1].payoff - first[0], second[1].payoff - second[0])
    )


def _earned(
    model: Model, player: int, own: Strategy, other: Strategy
) -> tuple[Fraction, Response] | None:
    if not has_whole_costs(model):
        measure = Parts(model).against(player, other)
        return measure.mean(own), measure.greatest(model)
    profiles = count(model, player, EXHAUSTIVE) * len(other)
    if profiles > EXHAUSTIVE or len(model.fields) > MOST_BATTLEFIELDS:
        return None
    lines = allocations_of(model, player)
    rows, columns = (lines, other.allocations) if player == A else (other.allocations, lines)
    table = own_payoffs(with_costs(model, rows, columns), player)
    scale = table.denominator * other.denominator
    earned = dict(
        zip(lines, table.numerators.dot(np.array(other.weights, dtype=object)), strict=True)
    )
    best = max(lines, key=earned.__getitem__)
    payoff = sum((p * earned[x] for x, p in own), Fraction(0)) / scale
    return payoff, Response(best, Fraction(earned[best], scale))
