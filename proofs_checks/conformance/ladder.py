"""The ladder: games of growing size, for faults that small games cannot show.

It has three climbs. The deep one raises the budgets on two battlefields, until right play needs
amounts above 127 and then above 255. The wide one adds battlefields under a small budget. The last
raises both. A climb ends at the first rung that the solver does not solve.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from dataclasses import replace

from blotto.core import limits
from blotto.core.classes import count_classes
from blotto.core.errors import BlottoError
from blotto.core.model import A
from blotto.display import counted
from blotto.games.game import Game
from proofs_checks.conformance.cases import Case, narrowed, require_tabulated
from proofs_checks.conformance.report import Result, Rung
from proofs_checks.conformance.solvers import SolverUnderTest
from proofs_checks.random_games import Description, Scope

TOP_BATTLEFIELDS = 20
TOP_BUDGET = 300

Climb = list[tuple[int, int]]  # the number of battlefields and the budget of each rung

_MOST_ALLOCATIONS = 100_000  # of a player, in a game that is checked by listing them
_VALUATIONS = ("sign(a - b)", "sign(a + 1 - b)", "1 if a > b else -1")


def climbs_to(battlefields: int, budget: int, scope: Scope) -> list[Climb]:
    """List the sizes of the deep climb, the wide climb, and the climb in both, each size once."""
    cells, mend = battlefields * (budget + 1) ** 2, "use fewer battlefields or a smaller budget"
    limits.require_within(cells, limits.TABLE_CELLS, "ladder: cells of the top rung", mend)
    counts = [math.ceil(battlefields * percent / 100) for percent in (25, 40, 60, 80, 100)]
    budgets = [math.ceil(budget / divisor) for divisor in (16, 8, 4, 2, 1)]
    # On two equal battlefields with equal budgets, every way to spend all gives a draw.
    narrow = 1 if scope.identical and scope.equal_budgets else min(2, battlefields)
    deep = [(narrow, x) for x in budgets]
    wide = [(n, min(4, budget)) for n in counts]
    climbs: list[Climb] = []
    for sizes in (deep, wide, zip(counts, budgets, strict=True)):
        climbs.append([x for x in dict.fromkeys(sizes) if not any(x in c for c in climbs)])
    return climbs


def climb(solver: SolverUnderTest, sizes: Climb, scope: Scope, seed: int) -> Iterator[Rung]:
    """Yield the rungs of one climb, up to the first that is not solved.

    A rung whose answer we cannot check is called unsupported, since that is no fault of the solver.
    """
    for battlefields, budget in sizes:
        name = f"ladder: {counted(battlefields, 'battlefield')}, budget {budget}"
        description = rung_game(battlefields, budget, scope, seed)
        try:
            result = solver.run_quickly(Case(name, _checkable(description), description))
        except BlottoError as error:
            note = f"{name}: ends its climb, by our limit and not the solver's: {error}"
            result = Result(
                name, "unsupported", unsupported="we cannot check this size", notes=(note,)
            )
        if result.outcome in ("timeout", "memory"):
            result = replace(result, failure=None)
        yield Rung(**vars(result), battlefields=battlefields, budget=budget)
        if result.outcome != "solved":
            return


def rung_game(battlefields: int, budget: int, scope: Scope, seed: int) -> Description:
    """Describe a game of that size, with features that the scope allows and the seed picks.

    A has the budget, and B nine tenths of it. The costs are so low that both use what they have.
    Under the costs of the usual games, right play would stay with small amounts at any budget.
    """
    pick = random.Random(f"{seed} {battlefields} {budget}").choice
    divisor = pick([2, 4, 5]) * 10 ** len(str(budget))  # it keeps each cost a short decimal
    fields = []
    for index in range(battlefields):
        field: Description = {"weight": pick([2, 2.5, 3, 4, 5])}
        if scope.general_sum:
            field |= {"gain_a": "a > b", "gain_b": "b > a"}
        else:
            field["valuation"] = pick(_VALUATIONS)
        field[pick(["cost_a", "cost_b"])] = pick(["(x > 0) / 100", f"x / {divisor}"])
        if index % 3 == 2:  # the first two have no cap, so that any budget can be spent
            field[pick(["cap_a", "cap_b"])] = budget // battlefields + 1
        if scope.minimums and budget >= 2 * battlefields:
            field |= {"min_a": 1, "min_b": 1}
        fields.append(field)
    game: Description = {"battlefields": fields}
    for name, own_budget in (("A", budget), ("B", budget - budget // 10)):
        cost = f"{battlefields} * x / {divisor}"
        game[name] = {
            "budget": own_budget,
            "spend_all": pick([True, False]),
            "obtainment_cost": cost,
        }
        if scope.allowed:
            game[name]["allowed"] = "sum(x == 2) < 2"
        if scope.allocation_costs:
            game[name]["allocation_cost"] = f"max(x) / {divisor}"
    any_size = replace(
        scope, min_battlefields=1, max_battlefields=battlefields, min_budget=0, max_budget=budget
    )
    return narrowed(game, any_size)


def _checkable(description: Description) -> Game:
    """Build the game, and raise `InputError` if checking an answer to it would take too long."""
    game = require_tabulated(description)
    if not game.model.additive:
        count = count_classes(game.model, A, [[i] for i in range(len(game.battlefields))])
        limits.require_within(count, _MOST_ALLOCATIONS, "allocations", "all must be listed")
    return game
