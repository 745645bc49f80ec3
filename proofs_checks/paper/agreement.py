"""Check that the symbolic proofs are about the payoffs that the product computes.

The proofs are about SymPy expressions. Here the same expressions are evaluated on a game's tables,
and must equal every cell of the three matrices of `reference`, and the checker's payoffs.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import product

import reference
from blotto.core.model import A, Allocation, B
from blotto.games.game import Game
from blotto.results.solution import verify
from proofs_checks.paper.proofs import payoff_functions


def same_payoffs(game: Game) -> int:
    """Compare the payoffs, and count the pairs compared. Raise `AssertionError` if any differ."""
    for name in payoff_functions():
        form = reference.normal_form(game, name)
        for (row, a), (column, b) in product(enumerate(form.rows), enumerate(form.columns)):
            if _symbolic_payoffs(game, name, a, b) != (form.a[row, column], form.b[row, column]):
                raise AssertionError(f"the {name} form differs from `reference` at {a} v {b}")
    form = reference.normal_form(game)
    for a, b in zip(form.rows, reversed(form.columns), strict=False):
        found = verify(game, {a: 1}, {b: 1})
        if _symbolic_payoffs(game, "costs", a, b) != (found.a.payoff, found.b.payoff):
            raise AssertionError(f"the payoffs differ from the checker's at {a} v {b}")
    return len(form.rows) * len(form.columns)


def _symbolic_payoffs(
    game: Game, form: str, a: Allocation, b: Allocation
) -> tuple[Fraction, Fraction]:
    """Evaluate the proofs' payoffs in one form, with the game's tables for v, c and g."""
    fields, sides = game.model.fields, game.model.sides
    return payoff_functions()[form](
        len(fields),
        *game.budgets,
        lambda i, x, y: fields[i - 1].weight * fields[i - 1].valuation[x, y],
        lambda i, x: fields[i - 1].costs[A][x],
        lambda i, y: fields[i - 1].costs[B][y],
        lambda total: sides[A].obtainment[total],
        lambda total: sides[B].obtainment[total],
        (None, *a),  # battlefields count from 1
        (None, *b),
    )
