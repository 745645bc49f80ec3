"""The few profiles that refute a check, laid out so that a person can add them up."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from blotto.core.model import A, Allocation, B, Model, filled
from blotto.core.rationals import show
from blotto.core.table import Table
from blotto.equivalence.rate import Square
from proofs_checks.audits.result import FAILED, Check
from reference.normal_form import with_costs

EQUIVALENCE, SEPARABILITY = "strategic-equivalence", "separability"


def no_rate(model: Model, squares: list[Square]) -> Check:
    """One square whose cross differences are not opposed, or two with different ratios."""
    found = [_signed_profiles(model, square) for square in squares]
    sums = [f"{show(a, 12)} for A and {show(b, 12)} for B" for _, (a, b) in found]
    rule = "Terms of one player's allocation alone cancel in such a sum, so a zero-sum game needs"
    if len(found) == 1:
        detail = (
            f"The signed sums of these payoffs are {sums[0]}. {rule} opposite signs, or two zeros."
        )
    else:
        detail = (
            f"The signed sums are {sums[0]} on the first four profiles, and {sums[1]} on the last "
            f"four. {rule} the same ratio in both."
        )
    return Check(EQUIVALENCE, FAILED, detail, [row for rows, _ in found for row in rows])


def coupled_totals(model: Model, totals: Table) -> Check:
    """Each player adds a resource on a battlefield of their own, and the two interact."""
    open_a, open_b = ([i for i, cap in enumerate(model.caps(p)) if cap] for p in (A, B))
    place_a, place_b = next((i, k) for i in open_a for k in open_b if i != k)
    steps = np.diff(np.diff(totals.numerators, axis=0), axis=1)
    x, y = map(int, min(np.argwhere(steps != 0), key=sum))
    square = _rising(model, A, place_a, x), _rising(model, B, place_b, y)
    rows, (total, _) = _signed_profiles(model, square)
    detail = (
        f"A adds a resource on battlefield {place_a + 1}, and B one on {place_b + 1}. In a sum "
        "over battlefields those choices do not interact, so the signed sum of A's payoffs would "
        f"be 0. It is {show(total)}."
    )
    return Check(SEPARABILITY, FAILED, detail, rows)


def _signed_profiles(
    model: Model, square: Square
) -> tuple[list[dict[str, object]], list[Fraction]]:
    """Its four profiles with their signs, and both players' cross differences."""
    form, signs = with_costs(model, *square), np.array([[1, -1], [-1, 1]])
    rows = [
        {
            "sign": int(signs[i, j]),
            "a": square[A][i],
            "b": square[B][j],
            "payoff_a": form.a[i, j],
            "payoff_b": form.b[i, j],
        }
        for i, j in np.ndindex(2, 2)
    ]
    return rows, [(payoffs * signs).sum() for payoffs in (form.a, form.b)]


def _rising(model: Model, player: int, place: int, total: int) -> tuple[Allocation, Allocation]:
    """An allocation of `total`, and the same with one more on `place`."""
    caps = model.caps(player)
    caps[place] -= 1
    before = filled(caps, total)
    return before, tuple(x + (i == place) for i, x in enumerate(before))
