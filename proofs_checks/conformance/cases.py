"""The games that a solver is given: first those of hard_games.toml, and then generated ones."""

from __future__ import annotations

import math
import random
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from blotto.core.errors import InputError
from blotto.core.rationals import to_fraction
from blotto.games.game import Game
from proofs_checks.random_games import Description, Generator, Scope, cost_keys

MAJORITY = "sign(total)"

# The descriptions of the hard games, by kind of game and then by name.
HARD_GAMES = tomllib.loads(Path(__file__).with_name("hard_games.toml").read_text("utf-8"))


@dataclass(frozen=True, eq=False)
class Case:
    """A game, and its name in the report. Two runs of one game are two cases.

    Only a game with a `description` is shrunk. A game that this package `generated` holds no
    penalties, so it is judged on another scale than a user's. `file` is its file in the corpus.
    """

    name: str
    game: Game
    description: Description | None = None
    generated: bool = True
    file: Path | None = None


def cases(scope: Scope, seed: int) -> Iterator[tuple[str, Description]]:
    """Yield the names and descriptions of games within the scope, without end."""
    kind = "majority" if score_keys(scope) else "general_sum" if scope.general_sum else "usual"
    seen = []
    for name, hard_game in HARD_GAMES[kind].items():
        description = narrowed(hard_game, scope)
        if description not in seen and tabulated(description, scope.general_sum):
            seen.append(description)
            yield name, description
    generator = Generator(random.Random(seed).randint, decimals=True)
    for number in count(1):
        yield f"generated game {number}", generator.game(scope)


def require_tabulated(description: Description) -> Game:
    """Build the game as a solver gets it, with tables for formulas, or raise `InputError`."""
    return Game.from_dict(Game.from_dict(description).to_dict(tabulated=True))


def tabulated(description: Description, general_sum: bool = False) -> Game | None:
    """Build the game as a solver gets it, or return None if the description is not valid.

    With `general_sum`, a game in which B simply loses what A wins counts as not valid.
    """
    with suppress(InputError):
        game = require_tabulated(description)
        return None if general_sum and game.model.opposed else game
    return None


def without(keys: Description, *unwanted: str) -> Description:
    """Return a copy of a game's, a player's or a battlefield's keys without the unwanted ones."""
    return {key: value for key, value in keys.items() if key not in unwanted}


def narrowed(game: Description, scope: Scope) -> Description:
    """Fit a game to the scope: drop the features outside it, and bring the sizes within it."""
    costs = cost_keys(scope)
    unwanted = [
        *("obtainment_cost",) * ("obtainment_cost" not in costs),
        *("assignment_cost", "cost_a", "cost_b") * ("assignment_cost" not in costs),
        *("cap_a", "cap_b") * (not scope.caps),
        *("valuation",) * scope.sign_only,
        *("weight", "weight_a", "weight_b") * scope.identical,
    ]
    given = game["battlefields"][: 1 if scope.identical else None]
    size = min(max(len(game["battlefields"]), scope.min_battlefields), scope.max_battlefields)
    fields = [without(given[i % len(given)], *unwanted) for i in range(size)]
    if scope.sign_only and "gain_a" in fields[0]:
        fields = [field | {"gain_a": "a > b", "gain_b": "b > a"} for field in fields]
    fitted: Description = {"battlefields": _made_whole(fields) if scope.whole_weights else fields}
    for name in "AB":
        wanted = game["A" if scope.equal_budgets else name]["budget"]
        budget = min(max(wanted, scope.min_budget), scope.max_budget)
        spend_all = (
            game[name].get("spend_all", False) if scope.spend_all is None else scope.spend_all
        )
        fitted[name] = without(game[name], *unwanted) | {"budget": budget, "spend_all": spend_all}
    return fitted | score_keys(scope)


def score_keys(scope: Scope) -> Description:
    """Return the keys that give a hard game, or one of the ladder, the scope's kind of score."""
    keys: Description = {"lottery": True} if scope.lottery else {}
    if scope.own_scores:
        return keys | {"score_a": "wins > losses", "score_b": "losses > wins"}
    if scope.positional:
        return keys | {"score": "sign(total + v[1])"}
    return keys | {"score": MAJORITY} if scope.majority or scope.lottery else {}


def _made_whole(fields: list[Description]) -> list[Description]:
    """Return the battlefields with weights that are whole numbers, in the same proportions."""
    weights = [to_fraction(field.get("weight", 1)) for field in fields]
    common = math.lcm(*(weight.denominator for weight in weights))
    if common == 1:
        return fields
    return [f | {"weight": int(w * common)} for f, w in zip(fields, weights, strict=True)]
