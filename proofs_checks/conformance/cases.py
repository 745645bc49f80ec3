"""The games that a solver is given: known hard ones, then generated ones."""

from __future__ import annotations

import random
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from blotto.core.errors import InputError
from blotto.games.game import Game
from proofs_checks.random_games import Description, Generator, Scope


def _game(fields: int | list[Description], a: int, b: int, **both: Any) -> Description:
    listed = [{}] * fields if isinstance(fields, int) else fields
    return {"battlefields": listed, "A": {"budget": a, **both}, "B": {"budget": b, **both}}


def _weights(*weights: float) -> list[Description]:
    return [{"weight": weight} for weight in weights]


_CAPTURES = "b + 1 if a > b else -a - 1 if a < b else 0"

HARD_GAMES = {
    "the paper's Example 1": _game(2, 2, 2, obtainment_cost="x"),
    "unequal budgets": _game(3, 6, 5, spend_all=True),
    "two battlefields": _game(2, 7, 4, spend_all=True),
    "one battlefield": _game(1, 4, 3, obtainment_cost="x/4"),
    "an empty budget": _game(3, 4, 0, obtainment_cost="x/4"),
    "resources left unspent": _game(3, 7, 4, obtainment_cost="0.4*x"),
    "a parity effect": _game(3, 6, 6, obtainment_cost="0.48*x"),
    "a cost just under a threshold": _game(2, 4, 3, obtainment_cost="0.9995*x"),
    "a cost just over a threshold": _game(3, 6, 5, obtainment_cost="0.5005*x"),
    "a convex obtainment cost": _game(_weights(1, 2, 3), 6, 5, obtainment_cost="x^2/10"),
    "a volume discount": _game(3, 5, 6, obtainment_cost="min(x/2, 1 + x/10)"),
    "a squared assignment cost": _game(_weights(1, 2, 2), 7, 5, assignment_cost="x^2/10"),
    "a set-up fee": _game([{"cost_a": "(x > 0)/2"}, {"cost_b": "0.8*(x > 0)"}, {}], 4, 5),
    "a prohibitive cost": _game([{"cost_a": "1000*(x > 1)"}, {}], 4, 3),
    "one big prize": _game(_weights(1, 2, 10), 8, 6, obtainment_cost="x/100"),
    "weights of different sizes": _game(_weights(1, 0.001, 0.002), 4, 3),
    "a worthless battlefield": _game(_weights(0, 1, 1), 3, 4, spend_all=True),
    "captured resources": _game([{"valuation": _CAPTURES}] * 2, 4, 3, spend_all=True),
    "caps": _game([{"cap_a": 1, "weight": 3}, {"cap_b": 1, "weight": 2}, {"cap_a": 0}], 4, 4),
    "a head start": _game(
        [{}, {"valuation": "sign(a + 2 - b)"}, {"valuation": "sign(a - b - 1)"}], 3, 5
    ),
}


def cases(scope: Scope, seed: int) -> Iterator[tuple[str, Description]]:
    """Without end. The hard games are cut down to the scope."""
    seen = []
    for name, hard in HARD_GAMES.items():
        if (game := _narrowed(hard, scope)) not in seen and tabulated(game):
            seen.append(game)
            yield name, game
    generator, number = Generator(random.Random(seed).randint, decimals=True), 0
    while number := number + 1:
        yield f"generated game {number}", generator.game(scope)


def tabulated(description: Description) -> Game | None:
    """The game as a solver gets it, with tables only, or None if it is not valid."""
    with suppress(InputError):
        return Game.from_dict(Game.from_dict(description).to_dict(tabulated=True))
    return None


def _narrowed(game: Description, scope: Scope) -> Description:
    unwanted = [
        *("obtainment_cost", "assignment_cost", "cost_a", "cost_b") * (not scope.costs),
        *("cap_a", "cap_b") * (not scope.caps),
        *("valuation",) * scope.sign_only,
        *("weight",) * scope.identical,
    ]

    def kept(keys: Description) -> Description:
        return {key: value for key, value in keys.items() if key not in unwanted}

    fields = game["battlefields"][: 1 if scope.identical else None]
    n = min(max(len(game["battlefields"]), scope.min_battlefields), scope.max_battlefields)
    narrowed: Description = {"battlefields": [kept(fields[i % len(fields)]) for i in range(n)]}
    for name in "AB":
        budget = min(max(game[name]["budget"], scope.min_budget), scope.max_budget)
        spend_all = (
            game[name].get("spend_all", False) if scope.spend_all is None else scope.spend_all
        )
        narrowed[name] = kept(game[name]) | {"budget": budget, "spend_all": spend_all}
    return narrowed
