"""The games that a solver is given: known hard ones, then generated ones."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from typing import Any

from blotto.core.errors import InputError
from blotto.core.rationals import to_fraction
from blotto.games.game import Game
from proofs_checks.random_games import Description, Generator, Scope, cost_keys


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

# Every total in these is exact in floats, so that a solver sees the ties.
MAJORITY_GAMES = {
    "a majority of three": _game(3, 5, 5, spend_all=True),
    "a majority with unequal budgets": _game(3, 6, 4, spend_all=True),
    "a match that can be drawn": _game(4, 5, 4, spend_all=True),
    "a weighted majority": _game(_weights(1, 2, 2, 4), 5, 4, spend_all=True),
    "one battlefield that decides the match": _game(_weights(1, 1, 3), 4, 4),
    "weights that tie": _game(_weights(0.5, 1, 1.5), 4, 3),
    "a match that is barely worth its cost": _game(3, 6, 4, obtainment_cost="0.24*x"),
    "a majority with assignment costs": _game(3, 5, 4, assignment_cost="x^2/20"),
    "a majority of margins": _game([{"valuation": "max(-2, min(2, a - b))"}] * 3, 5, 5),
    "a majority under caps": _game([{"cap_a": 1}, {"cap_b": 1}, {"cap_a": 2}], 4, 4),
    "a match against an empty budget": _game(3, 3, 0, obtainment_cost="x/4"),
}

_OWN_WINS = {"gain_a": "a > b", "gain_b": "b > a"}

GENERAL_SUM_GAMES = {
    "ties pay nobody": _game([_OWN_WINS] * 3, 4, 4, spend_all=True),
    "ties pay nobody, with costs": _game([_OWN_WINS] * 2, 4, 3, obtainment_cost="0.3*x"),
    "ties pay both": _game([{"gain_a": "a >= b", "gain_b": "b >= a"}] * 3, 4, 3),
    "own captures": _game([{"gain_a": "b*(a > b)", "gain_b": "a*(b > a)"}] * 2, 5, 4),
    "values that differ": _game([{"weight_a": w, "weight_b": 4 - w} for w in (1, 2, 3)], 4, 4),
    "a battlefield that only one wants": _game([{"weight_a": 2, "weight_b": 0}, {}], 4, 3),
    "stakes twice as high": _game([{"weight_b": 2}] * 2, 4, 3, obtainment_cost="0.4*x"),
    "congestion": _game(3, 4, 3, assignment_cost="x*y/4"),
    "the winner pays": _game(2, 4, 4, assignment_cost="x*(x > y)/2"),
    "a common supplier": _game(2, 4, 3, obtainment_cost="x*(x + y)/20"),
    "a spillover": _game(2, 3, 4, assignment_cost="x/4 + y/2"),
}


def cases(scope: Scope, seed: int) -> Iterator[tuple[str, Description]]:
    """Without end. The hard games are cut down to the scope."""
    hard_games = GENERAL_SUM_GAMES if scope.general_sum else HARD_GAMES
    seen = []
    for name, hard in (MAJORITY_GAMES if scope.majority else hard_games).items():
        narrowed = _narrowed(hard, scope)
        if narrowed in seen or not (game := tabulated(narrowed)):
            continue
        if not (scope.general_sum and game.model.opposed):
            seen.append(narrowed)
            yield name, narrowed
    generator = Generator(random.Random(seed).randint, decimals=True)
    for number in count(1):
        yield f"generated game {number}", generator.game(scope)


def tabulated(description: Description) -> Game | None:
    """The game as a solver gets it, with tables only, or None if it is not valid."""
    with suppress(InputError):
        return require_tabulated(description)
    return None


def require_tabulated(description: Description) -> Game:
    """The same, or the reason why it is not valid."""
    return Game.from_dict(Game.from_dict(description).to_dict(tabulated=True))


def _narrowed(game: Description, scope: Scope) -> Description:
    costs = cost_keys(scope)
    unwanted = [
        *("obtainment_cost",) * ("obtainment_cost" not in costs),
        *("assignment_cost", "cost_a", "cost_b") * ("assignment_cost" not in costs),
        *("cap_a", "cap_b") * (not scope.caps),
        *("valuation",) * scope.sign_only,
        *("weight", "weight_a", "weight_b") * scope.identical,
    ]

    def kept(keys: Description) -> Description:
        gains = _OWN_WINS if scope.sign_only and "gain_a" in keys else {}
        return {key: value for key, value in keys.items() if key not in unwanted} | gains

    given = game["battlefields"][: 1 if scope.identical else None]
    n = min(max(len(game["battlefields"]), scope.min_battlefields), scope.max_battlefields)
    fields = [kept(given[i % len(given)]) for i in range(n)]
    narrowed: Description = {"battlefields": _made_whole(fields) if scope.whole_weights else fields}
    for name in "AB":
        wanted = game["A" if scope.equal_budgets else name]["budget"]
        budget = min(max(wanted, scope.min_budget), scope.max_budget)
        spend_all = (
            game[name].get("spend_all", False) if scope.spend_all is None else scope.spend_all
        )
        narrowed[name] = kept(game[name]) | {"budget": budget, "spend_all": spend_all}
    return narrowed | {"score": "sign(total)"} if scope.majority else narrowed


def _made_whole(fields: list[Description]) -> list[Description]:
    """With whole weights in the same proportions."""
    weights = [to_fraction(field.get("weight", 1)) for field in fields]
    common = math.lcm(*(weight.denominator for weight in weights))
    if common == 1:
        return fields
    return [f | {"weight": int(w * common)} for f, w in zip(fields, weights, strict=True)]
