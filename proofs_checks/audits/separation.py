"""Whether a strategically zero-sum model of tables has the paper's form, and which game it is then.

With a₀ any fixed allocation of A, the zero-sum game is  Z(a, b) = A(a, b) − A(a₀, b) − λ·B(a₀, b).
It has the paper's form when it is a sum over battlefields, plus a term of each player's total.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cache

import numpy as np

from blotto.core.model import A, Allocation, B, Model, filled
from blotto.core.rationals import show
from blotto.core.table import Table
from proofs_checks.audits.parts import Parts
from proofs_checks.audits.result import FAILED, Check
from proofs_checks.audits.zero_sum import crossed, square_witness

NAME = "separability"

# Per place, the part of Z beyond A's weighted valuation, by both amounts or both totals.
Rests = list[Table]


def rests_of_tables(parts: Parts, rate: Fraction) -> Rests | Check:
    """Only an obtainment cost that couples the two totals can stand in the way."""
    model = parts.model
    first = model.first_allocation(A)

    def rest(place: int, amount: int) -> Table:
        a, b = parts.payoff(A, place), parts.payoff(B, place, slice(amount, amount + 1))
        own = (a - parts.valuation(A, place) - a[amount]) * rate.denominator - b * rate.numerator
        return Table.over(own, parts.scale * rate.denominator)

    place_of, once = {field: k for k, field in enumerate(model.fields)}, cache(rest)
    rests = [once(place_of[field], x) for field, x in zip(model.fields, first, strict=True)]
    totals = rest(len(rests), sum(first))
    coupled = np.argwhere(crossed(totals.numerators) != 0)
    if not len(coupled) or any(side.spend_all for side in model.sides):
        return [*rests, totals]
    open_a, open_b = ([i for i, cap in enumerate(model.caps(p)) if cap] for p in (A, B))
    apart = next(((i, k) for i in open_a for k in open_b if i != k), None)
    if apart is None:  # the totals are the amounts on the only battlefield in play
        rests[open_a[0]] = rests[open_a[0]].plus(totals, Fraction(1))
        return [*rests, totals.plus(totals, Fraction(-1))]
    x, y = map(int, min(coupled, key=sum))
    rows, (total, _) = square_witness(
        model, (_rising(model, A, apart[A], x), _rising(model, B, apart[B], y))
    )
    detail = (
        f"A adds a resource on battlefield {apart[A] + 1}, and B one on {apart[B] + 1}. "
        "In the paper's form those choices do not interact, so the signed sum of A's payoffs would "
        f"be 0. It is {show(total)}."
    )
    return Check(NAME, FAILED, detail, rows)


def _rising(model: Model, player: int, place: int, total: int) -> tuple[Allocation, Allocation]:
    """An allocation of `total`, and the same with one more on `place`."""
    caps = model.caps(player)
    caps[place] -= 1
    before = filled(caps, total)
    return before, tuple(x + (i == place) for i, x in enumerate(before))
