"""Ties the symbolic proofs to the product.

The proofs are about SymPy expressions. Here the same expressions are evaluated on a game's tables,
and must equal every cell of the three matrices of `reference`, and the checker's payoffs.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from itertools import product

import reference
from blotto.core.model import Allocation
from blotto.core.rationals import to_fraction
from blotto.games.game import Game
from blotto.results.solution import verify
from proofs_checks.paper.proofs import payoff_functions


def same_payoffs(game: Game) -> int:
    """The number of pairs of allocations compared. Raises `AssertionError` at a difference."""
    n, symbolic = len(game.battlefields), _symbolic_payoffs(game)
    for name in payoff_functions():
        form = reference.normal_form(game, name)
        for (row, a), (column, b) in product(enumerate(form.rows), enumerate(form.columns)):
            if symbolic(name, a[:n], b[:n]) != (form.a[row, column], form.b[row, column]):
                raise AssertionError(f"the {name} form differs from `reference` at {a} v {b}")
    form = reference.normal_form(game)
    for a, b in zip(form.rows, reversed(form.columns), strict=False):
        found = verify(game, {a: 1}, {b: 1})
        if symbolic("costs", a, b) != (found.a.payoff, found.b.payoff):
            raise AssertionError(f"the payoffs differ from the checker's at {a} v {b}")
    return len(form.rows) * len(form.columns)


def _symbolic_payoffs(
    game: Game,
) -> Callable[[str, Allocation, Allocation], tuple[Fraction, Fraction]]:
    """The proofs' payoffs, with the game's tables for the functions v, c and g."""
    data = game.to_dict(tabulated=True)
    fields = dict(enumerate(data["battlefields"], start=1))
    valuations = {
        (i, x, y): to_fraction(field["weight"]) * to_fraction(cell)
        for i, field in fields.items()
        for x, row in enumerate(field["valuation"])
        for y, cell in enumerate(row)
    }

    def assignment_cost(key: str) -> Callable[[int, int], Fraction]:
        tables = {i: list(map(to_fraction, field[key])) for i, field in fields.items()}
        return lambda i, amount: tables[i][amount]

    def obtainment_cost(player: str) -> Callable[[int], Fraction]:
        table = list(map(to_fraction, data[player]["obtainment_cost"]))
        return lambda total: table[total]

    functions = [
        lambda i, x, y: valuations[i, x, y],
        *map(assignment_cost, ("cost_a", "cost_b")),
        *map(obtainment_cost, "AB"),
    ]

    def payoffs(form: str, a: Allocation, b: Allocation) -> tuple[Fraction, Fraction]:
        amounts = [dict(enumerate(allocation, start=1)) for allocation in (a, b)]
        return payoff_functions()[form](len(fields), *game.budgets, *functions, *amounts)

    return payoffs
