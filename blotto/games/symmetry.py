"""A game is symmetric if it stays the same when the players change places.

Then it has an equilibrium in which both play one strategy (Nash, "Non-cooperative games", 1951). A
constant that one player always gets more than the other does not matter, so a valuation that counts
a win as 1, a tie as 1/2 and a loss as 0 is symmetric.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from blotto.core.classes import count_classes, list_classes
from blotto.core.errors import InputError, brief
from blotto.core.match_checker import require_affordable
from blotto.core.model import A, B, Field, Model, identical_places, show_allocation
from blotto.core.rationals import show
from blotto.core.table import Table
from blotto.games.game import Game
from blotto.games.matrices import allocation_costs, winnings

_COMPARED = 300  # allocations, between which a function of both allocations is compared


def require_symmetric(game: Game) -> None:
    """Refuse a game that is not symmetric, and name the first difference between the players.

    Keys are compared with their counterparts, one by one. A function of both allocations is
    compared on a sample, if there are many. That cannot make an answer wrong, as each is checked.
    """
    for difference in _differences(game):
        raise InputError(
            f"the game is not symmetric as it is written: {difference}; each key is compared "
            "with the other player's, so write both players alike, or solve without asking for "
            "one strategy"
        )


def _differences(game: Game) -> Iterator[str]:
    """Yield a sentence for each difference. Each comparison relies on those before it."""
    a, b = game.model.sides
    yield from _unequal("the budget", a.budget, b.budget)
    if a.spend_all != b.spend_all:
        yield f"only {'A' if a.spend_all else 'B'} has spend_all"
    for field in dict.fromkeys(game.model.fields):
        title = game.battlefields[game.model.fields.index(field)]
        for difference in _of_field(field, has_score=bool(game.model.score)):
            yield f"on battlefield {brief(title)}, {difference}"
    yield from _of_tables("the obtainment cost", a.obtainment, b.obtainment)
    if not game.model.additive:
        yield from _of_allocations(game.model)


def _of_field(field: Field, has_score: bool) -> Iterator[str]:
    """Compare the players' limits, costs and, unless a score replaces them, their gains."""
    yield from _unequal("the minimum", *field.minimums)
    yield from _unequal("the cap", field.cap(A), field.cap(B))
    yield from _of_tables("the cost", *field.costs)
    if not has_score:
        nothing = Table.over(np.zeros(field.valuation.shape, int))
        gain_a = nothing.plus(field.valuation, field.weights[A])
        gain_b = nothing.plus(field.valued_by(B).transposed(), -field.weights[B])
        yield from _of_tables("the gain", gain_a, gain_b)


def _of_allocations(model: Model) -> Iterator[str]:
    """Compare the players' legal allocations, and the functions of whole allocations."""
    groups = identical_places(model, range(len(model.fields)))
    require_affordable(model, A, count_classes(model, A, groups), opponents=0)
    rows, of_b = (list_classes(model, player, groups) for player in (A, B))
    for player, listed in ((A, of_b), (B, rows)):
        if (rule := model.sides[player].rule) and not (allowed := rule.allows(listed)).all():
            shown = show_allocation(listed[allowed.argmin()].tolist())
            yield f"{shown} breaks the rule {rule.text}, but the opponent may play it"
    noise = np.random.default_rng(0)
    if len(rows) > _COMPARED:
        rows = noise.choice(rows, _COMPARED, replace=False)
    others = rows.copy()
    for group in groups:  # a pooled allocation is listed in only one order
        others[:, group] = noise.permuted(others[:, group], axis=1)
    costs = (allocation_costs(side, rows, others) for side in model.sides)
    labels = [list(map(show_allocation, x.tolist())) for x in (rows, others)]
    yield from _of_tables("the allocation cost", *costs, labels=labels)
    if model.score:
        gain_a = winnings(model, A, rows, others)
        gain_b = winnings(model, B, others, rows).transposed().negated
        yield from _of_tables("the score", gain_a, gain_b, labels=labels)


def _of_tables(what: str, *tables: Table, labels: Sequence[Sequence[str]] = ()) -> Iterator[str]:
    """Compare A's table with B's, up to a constant. Each is indexed by its player's own play first.

    The indices are amounts, unless `labels` names the rows and the columns.
    """
    a, b = np.broadcast_arrays(*(table.numerators.reshape(len(table), -1) for table in tables))
    unit_a, unit_b = (table.denominator for table in tables)
    lead = a * unit_b - b * unit_a
    if lead.min() < lead.max():
        i, j = divmod(int(abs(lead).argmax()), lead.shape[1])
        own, other = (labels[0][i], labels[1][j]) if labels else (i, j)
        where = f"{own} against {other}" if a.shape[1] > 1 else own
        yield from _unequal(
            f"{what} of {where}", Fraction(a[i, j], unit_a), Fraction(b[i, j], unit_b)
        )


def _unequal(what: str, a: Fraction | int, b: Fraction | int) -> Iterator[str]:
    """Yield a sentence if A's number is not B's."""
    if a != b:
        yield f"{what} is {show(a)} for A and {show(b)} for B"
