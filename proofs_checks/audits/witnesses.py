"""The few profiles that refute a check, laid out so that a person can add them up."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from blotto.core.classes import list_classes
from blotto.core.model import PLAYERS, A, Allocation, B, Model, filled, identical_places
from blotto.core.table import Table
from blotto.display import show_both
from blotto.equivalence.payoff_tables import cross_differences
from blotto.equivalence.rate import Square
from blotto.equivalence.separation import open_battlefields
from blotto.equivalence.spanning_moves import SpanningMoves
from blotto.equivalence.zero_sum import ROUNDING
from proofs_checks.audits.result import FAILED, Check
from reference.normal_form import with_costs

EQUIVALENCE, SEPARABILITY = "strategic-equivalence", "separability"

_SIGNS = np.array([[1, -1], [-1, 1]])  # of the four profiles of a square, in a cross difference


def no_rate(model: Model, squares: Sequence[Square]) -> Check:
    """Lay out the classifier's witness that a game is not strategically zero-sum.

    It is one square whose cross differences are not opposed, or two that have different ratios.
    """
    found = [_signed_profiles(model, square) for square in squares]
    sums = [f"{show_both(a, 12)} for A and {show_both(b, 12)} for B" for _, (a, b) in found]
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


def may_be_rounding(check: Check) -> bool:
    """Say whether rounding errors in its payoffs could have made a witness of `no_rate`."""
    payoffs = np.array([(row["payoff_a"], row["payoff_b"]) for row in check.witness])
    error = ROUNDING * abs(payoffs).max()
    sums = _SIGNS.ravel() @ payoffs.reshape(-1, 4, 2)  # a row per square, and a column per player
    if len(sums) == 1:
        return bool(abs(sums).max() <= error)
    determinant = sums[0, A] * sums[1, B] - sums[0, B] * sums[1, A]
    return bool(abs(determinant) <= error * abs(sums).sum())


def binding_rule(model: Model) -> Check | None:
    """Show an allocation that only a player's rule forbids, if there is one."""
    groups = identical_places(model, range(len(model.fields)))
    a, b = (replace(side, rule=None) for side in model.sides)
    for player, side in enumerate(model.sides):
        if not side.rule:
            continue
        rows = list_classes(replace(model, sides=(a, b)), player, groups)
        if len(forbidden := rows[~side.rule.allows(rows)]):
            detail = (
                f"The rule {side.rule.text} forbids some allocations. The paper's form has no "
                "rules but budgets, caps and minimums."
            )
            least = tuple(forbidden[forbidden.sum(axis=1).argmin()].tolist())
            witness = [{"player": PLAYERS[player], "forbidden": least}]
            return Check(SEPARABILITY, FAILED, detail, witness)
    return None


def coupled_totals(model: Model, totals: Table) -> Check:
    """Show that the two totals interact, given their table in the zero-sum game.

    In the witness, the players each add a resource, on two different battlefields.
    """
    open_a, open_b = (open_battlefields(model, player) for player in (A, B))
    place_a, place_b = next((i, k) for i in open_a for k in open_b if i != k)
    steps = cross_differences(totals.numerators)
    x, y = map(int, min(np.argwhere(steps != 0), key=sum))
    square = _rising(model, A, place_a, x), _rising(model, B, place_b, y)
    rows, (total, _) = _signed_profiles(model, square)
    detail = (
        f"A adds a resource on battlefield {place_a + 1}, and B one on {place_b + 1}. In a sum "
        "over battlefields those choices do not interact, so the signed sum of A's payoffs would "
        f"be 0. It is {show_both(total)}."
    )
    return Check(SEPARABILITY, FAILED, detail, rows)


def _signed_profiles(
    model: Model, square: Square
) -> tuple[list[dict[str, object]], list[Fraction]]:
    """Return a square's four profiles with their signs, and both players' cross differences."""
    form = with_costs(model, *square)
    rows = [
        {
            "sign": int(_SIGNS[i, j]),
            "a": square[A][i],
            "b": square[B][j],
            "payoff_a": form.a[i, j],
            "payoff_b": form.b[i, j],
        }
        for i, j in np.ndindex(2, 2)
    ]
    return rows, [(payoffs * _SIGNS).sum() for payoffs in (form.a, form.b)]


def _rising(model: Model, player: int, place: int, total: int) -> tuple[Allocation, Allocation]:
    """Return an allocation of `total` resources, and that allocation with one more on `place`."""
    moves = SpanningMoves(model, player)
    room = [cap - (i == place) for i, cap in enumerate(moves.caps)]
    before = moves.allocation(list(filled(room, total - sum(moves.minimums))))
    return before, tuple(x + (i == place) for i, x in enumerate(before))
