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

from blotto.core.model import A, B, Field, Model, Side
from blotto.core.table import Table, multiples
from blotto.equivalence.payoff_tables import PayoffTables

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
    in_play = [[k for k, cap in enumerate(model.caps(p)) if cap] for p in (A, B)]
    if in_play[A] == in_play[B] and len(in_play[A]) == 1 and couples_totals(model, totals):
        (only,) = in_play[A]  # the totals are the amounts there
        residuals[only], totals = residuals[only].plus(totals, _ONE), totals.plus(totals, -_ONE)
    return [*residuals, totals]


def cross_term(residual: Table) -> Table:
    """Return what is left of a table without its terms of one amount alone."""
    cells = residual.numerators
    return Table.over(cells - cells[:, :1] - cells[:1] + cells[0, 0], residual.denominator)


def couples_totals(model: Model, totals: Table) -> bool:
    """Say whether the totals interact in their residual, which the paper's form does not allow."""
    return not any(side.spend_all for side in model.sides) and bool(cross_term(totals).span)


def separated(model: Model, residuals: Residuals) -> Model:
    """Make the opposed model that has `model`'s weighted valuations and the given residuals.

    Totals that interact become one more battlefield. As in the paper's reduction, it holds the
    resources that a player does not obtain.
    """
    kinds: dict[object, Field] = {}

    @cache
    def field_of(field: Field, residual: Table) -> Field:
        valuation, weight, between = field.valuation, field.weight, cross_term(residual)
        if between.span:
            valuation, weight = between.plus(valuation, weight), _ONE
        parts = valuation, (weight, weight), (_own_cost(residual, A, 0), _own_cost(residual, B, 0))
        return kinds.setdefault(parts, Field(*parts))

    fields, totals = tuple(map(field_of, model.fields, residuals)), residuals[-1]
    fixed = [side.most if side.spend_all else 0 for side in model.sides]
    cost_a, cost_b = _own_cost(totals, A, fixed[B]), _own_cost(totals, B, fixed[A])
    a, b = model.sides
    if not couples_totals(model, totals):
        sides = Side(a.budget, a.spend_all, cost_a), Side(b.budget, b.spend_all, cost_b)
        return replace(model, fields=fields, sides=sides)
    unspent = Field(
        by_unspent(cross_term(totals)), (_ONE, _ONE), (by_unspent(cost_a), by_unspent(cost_b))
    )
    first, second = (Side(side.most, True, multiples(side.most + 1, 0)) for side in model.sides)
    return Model((*fields, unspent), (first, second))


def by_unspent(of_totals: Table) -> Table:
    """Index a table of the totals by the resources that are left unspent."""
    return Table.over(np.flip(of_totals.numerators), of_totals.denominator)


def _own_cost(residual: Table, player: int, against: int) -> Table:
    """Read the player's cost off a residual, at the opponent's amount `against`, starting at 0."""
    line = -residual.numerators[:, against] if player == A else residual.numerators[against]
    return Table.over(line - line[0], residual.denominator)
