"""The zero-sum game of a strategically zero-sum model, as valuations and costs.

With a₀ a fixed allocation of A, that game is  Z(a, b) = A(a, b) − A(a₀, b) − λ·B(a₀, b), up to a
constant. On each place, what depends on one amount alone becomes that player's cost, and the
remainder joins A's valuation. Every cost starts at 0, which fixes the constant.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cache

import numpy as np

from blotto.core.model import A, B, Field, Model, Side
from blotto.core.table import Table, multiples
from blotto.equivalence.places import Places

# Per place, the part of Z beyond A's weighted valuation, by both amounts or both totals.
Rests = list[Table]

_ONE = Fraction(1)


def rests_of(places: Places, rate: Fraction) -> Rests:
    """A cross term that is only rounding is left out."""
    model = places.model

    @cache
    def rest(place: int, amount: int) -> Table:
        at_first = slice(amount, amount + 1)
        paid = np.broadcast_to(places.cost(A, place), places.winnings(A, place).shape)
        if not places.cost_is_coupled(A, place).any():
            paid = paid[:, :1] + paid[:1] - paid[0, 0]
        of_a = -paid - places.payoff(A, place, at_first)
        of_b = places.payoff(B, place, at_first)
        cells = of_a * rate.denominator - of_b * rate.numerator
        return Table.over(cells, places.scale * rate.denominator)

    first, place_of = model.first_allocation(A), {f: k for k, f in enumerate(model.fields)}
    rests = [rest(place_of[field], x) for field, x in zip(model.fields, first, strict=True)]
    totals = rest(places.totals, sum(first))
    in_play = [[k for k, cap in enumerate(model.caps(p)) if cap] for p in (A, B)]
    if in_play[A] == in_play[B] and len(in_play[A]) == 1 and couples_totals(model, totals):
        (only,) = in_play[A]  # the totals are the amounts there
        rests[only], totals = rests[only].plus(totals, _ONE), totals.plus(totals, -_ONE)
    return [*rests, totals]


def cross_term(rest: Table) -> Table:
    """What is left of a table without its terms of one amount alone."""
    cells = rest.numerators
    return Table.over(cells - cells[:, :1] - cells[:1] + cells[0, 0], rest.denominator)


def couples_totals(model: Model, totals: Table) -> bool:
    """Whether the two totals interact, which in the paper's form they cannot."""
    return not any(side.spend_all for side in model.sides) and bool(cross_term(totals).span)


def separated(model: Model, rests: Rests) -> Model:
    """The opposed model with those rests. Totals that interact become one more battlefield.

    As in the paper's reduction, that one holds the resources that a player does not obtain.
    """
    kinds: dict[object, Field] = {}

    @cache
    def field_of(field: Field, rest: Table) -> Field:
        valuation, weight, between = field.valuation, field.weight, cross_term(rest)
        if between.span:
            valuation, weight = between.plus(valuation, weight), _ONE
        parts = valuation, (weight, weight), (_own_cost(rest, A, 0), _own_cost(rest, B, 0))
        return kinds.setdefault(parts, Field(*parts))

    fields, totals = tuple(map(field_of, model.fields, rests)), rests[-1]
    fixed = [side.most if side.spend_all else 0 for side in model.sides]
    cost_a, cost_b = _own_cost(totals, A, fixed[B]), _own_cost(totals, B, fixed[A])
    a, b = model.sides
    if not couples_totals(model, totals):
        sides = Side(a.budget, a.spend_all, cost_a), Side(b.budget, b.spend_all, cost_b)
        return Model(fields, sides, model.score)
    unspent = Field(
        backwards(cross_term(totals)), (_ONE, _ONE), (backwards(cost_a), backwards(cost_b))
    )
    first, second = (Side(side.most, True, multiples(side.most + 1, 0)) for side in model.sides)
    return Model((*fields, unspent), (first, second))


def backwards(of_totals: Table) -> Table:
    """A table of the totals, indexed by what is left unspent."""
    return Table.over(np.flip(of_totals.numerators), of_totals.denominator)


def _own_cost(rest: Table, player: int, against: int) -> Table:
    line = -rest.numerators[:, against] if player == A else rest.numerators[against]
    return Table.over(line - line[0], rest.denominator)
