"""The zero-sum game of a strategically zero-sum model, written as valuations and costs.

Let a₀ be a fixed allocation of A, and λ the rate at which B's payoff offsets A's. Up to a constant,
the zero-sum game pays A

    Z(a, b) = A(a, b) − A(a₀, b) − λ·B(a₀, b).

Z is a sum of one table per battlefield and one of the two totals. The *residual* of such a table is
what it holds beyond A's weighted valuation. Whatever in a residual depends on one amount alone
becomes that player's cost, and the remainder joins the valuation. Every cost starts at 0, which
fixes the constant.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np

from blotto.core.model import A, B, Field, Model, OwnFunction, Side
from blotto.core.table import Array, Table, multiples
from blotto.equivalence.payoff_tables import PayoffTables
from blotto.games.matrices import first_column

# A residual for each battlefield, indexed by both amounts, and a last one indexed by both totals.
Residuals = list[Table]

_ONE = Fraction(1)


def residuals_of(tables: PayoffTables, rate: Fraction) -> Residuals:
    """Work out the residuals of a model's tables. A cross term that is only rounding is dropped."""
    model = tables.model

    @cache
    def residual(place: int, first_amount: int) -> Table:
        at_first = slice(first_amount, first_amount + 1)
        paid = np.broadcast_to(tables.cost(A, place), tables.winnings(A, place).shape)
        if not tables.cost_is_coupled(A, place):
            paid = paid[:, :1] + paid[:1] - paid[0, 0]
        of_a = -paid - tables.payoff(A, place, at_first)
        of_b = tables.payoff(B, place, at_first)
        cells = of_a * rate.denominator - of_b * rate.numerator
        return Table.over(cells, tables.denominator * rate.denominator)

    first, place_of = model.first_allocation(A), {f: k for k, f in enumerate(model.fields)}
    residuals = [residual(place_of[f], x) for f, x in zip(model.fields, first, strict=True)]
    totals = residual(tables.totals, sum(first))
    for player in (A, B):  # a total below the sum of the minimums cannot be played
        legal = np.maximum(np.arange(totals.shape[player]), sum(model.minimums(player)))
        totals = totals.take(legal, player)
    open_a, open_b = (open_battlefields(model, player) for player in (A, B))
    if open_a == open_b and len(open_a) == 1 and couples_totals(model, totals):
        (only,), moved = open_a, totals  # the amounts there decide the totals
        for player in (A, B):
            elsewhere = sum(model.minimums(player)) - model.minimums(player)[only]
            by_amount = np.arange(residuals[only].shape[player]) + elsewhere
            moved = moved.take(np.minimum(by_amount, model.sides[player].most), player)
        residuals[only], totals = residuals[only].plus(moved, _ONE), totals.plus(totals, -_ONE)
    return [*residuals, totals]


def open_battlefields(model: Model, player: int) -> list[int]:
    """List the battlefields on which the player has a choice of amounts."""
    return [k for k, f in enumerate(model.fields) if f.cap(player) > f.minimums[player]]


def cross_term(residual: Table) -> Table:
    """Return what is left of a table without its terms of one amount alone."""
    cells = residual.numerators
    return Table.over(cells - cells[:, :1] - cells[:1] + cells[0, 0], residual.denominator)


def couples_totals(model: Model, totals: Table) -> bool:
    """Say whether the totals interact in their residual, which the paper's form does not allow."""
    return not any(side.spend_all for side in model.sides) and bool(cross_term(totals).span)


def separated(model: Model, residuals: Residuals, rate: Fraction = _ONE) -> Model:
    """Make the opposed model that has `model`'s weighted valuations and the given residuals.

    Minimums, rules and linked costs stay, and B's linked cost counts `rate` times.
    Totals that interact become one more battlefield. As in the paper's reduction, it holds the
    resources that a player does not obtain.
    """
    kinds: dict[object, Field] = {}

    @cache
    def field_of(field: Field, residual: Table) -> Field:
        valuation, weight, between = field.valuation, field.weight, cross_term(residual)
        if between.span:
            valuation, weight = between.plus(valuation, weight), _ONE
        costs = _own_cost(residual, A, 0), _own_cost(residual, B, 0)
        parts = valuation, (weight, weight), costs, None, field.minimums
        return kinds.setdefault(parts, Field(*parts))

    fields, totals = tuple(map(field_of, model.fields, residuals)), residuals[-1]
    fixed = [side.most if side.spend_all else 0 for side in model.sides]
    cost_a, cost_b = _own_cost(totals, A, fixed[B]), _own_cost(totals, B, fixed[A])
    a, b = model.sides
    if linked := b.linked_cost:
        b = replace(b, linked_cost=replace(linked, factor=linked.factor * rate))
    if not couples_totals(model, totals):
        sides = replace(a, obtainment=cost_a), replace(b, obtainment=cost_b)
        return replace(model, fields=fields, sides=sides)
    unspent = Field(
        by_unspent(cross_term(totals)), (_ONE, _ONE), (by_unspent(cost_a), by_unspent(cost_b))
    )
    return Model((*fields, unspent), (_spending_all(a), _spending_all(b)))


def ignoring_opponent(model: Model) -> Model:
    """Make the model whose cost tables are read where the opponent places the least."""
    kinds = {
        f: replace(f, costs=(first_column(f.costs[A]), first_column(f.costs[B])))
        for f in set(model.fields)
    }
    a, b = (replace(side, obtainment=first_column(side.obtainment)) for side in model.sides)
    return replace(model, fields=tuple(kinds[field] for field in model.fields), sides=(a, b))


def _spending_all(side: Side) -> Side:
    """Make a player place all that is not obtained on one more battlefield, the last."""
    linked, rule = side.linked_cost, side.rule
    if linked:
        linked = replace(linked, function=_IgnoringUnspent(linked.function))
    if rule:
        example = (*rule.example, side.most - sum(rule.example))
        rule = replace(rule, test=_IgnoringUnspent(rule.test), example=example)
    return Side(side.most, True, multiples(side.most + 1, 0), linked_cost=linked, rule=rule)


class _IgnoringUnspent:
    """A function of a player's allocation, for rows that end with the unspent resources."""

    def __init__(self, function: OwnFunction) -> None:
        self._function = function
        self.anonymous = function.anonymous

    def values(self, rows: Array) -> Table:
        """Evaluate the function at each row without its last amount."""
        return self._function.values(rows[:, :-1])


def by_unspent(of_totals: Table) -> Table:
    """Index a table of the totals by the resources that are left unspent."""
    return Table.over(np.flip(of_totals.numerators), of_totals.denominator)


def _own_cost(residual: Table, player: int, against: int) -> Table:
    """Read the player's cost off a residual, at the opponent's amount `against`, starting at 0."""
    line = -residual.numerators[:, against] if player == A else residual.numerators[against]
    return Table.over(line - line[0], residual.denominator)
