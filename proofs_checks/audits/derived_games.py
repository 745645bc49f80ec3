"""Games of the paper's form made from a model: the equivalent one, the naive one, shrunken ones."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from blotto.core.model import PLAYERS, A, B, Field
from blotto.core.table import Table
from blotto.games.description import plain_number, plain_table
from blotto.games.game import Game
from blotto.games.keys import DEFAULT_VALUATION
from blotto.games.tabulation import Tabulator
from proofs_checks.audits.separation import Rests

Keys = dict[str, Any]

_ONE = Fraction(1)


def equivalent_game(game: Game, rests: Rests) -> Game:
    """What depends on one amount alone becomes a cost, and the remainder joins the valuation."""
    model, fields = game.model, []
    for field, rest in zip(model.fields, rests, strict=False):
        cells = rest.numerators
        between = Table.over(cells - cells[:, :1] - cells[:1] + cells[0, 0], rest.denominator)
        costs = _own_cost(rest, A, 0), _own_cost(rest, B, 0)
        if between.span:
            fields.append(Field(between.plus(field.valuation, field.weight), (_ONE, _ONE), costs))
        else:
            fields.append(Field(field.valuation, field.weights, costs))
    fixed = [side.most if side.spend_all else 0 for side in model.sides]
    obtainments = [_own_cost(rests[-1], player, fixed[1 - player]) for player in (A, B)]
    return _game(game, f"{game.name or 'The game'}, in the paper's form", fields, obtainments)


def naive_game(game: Game) -> Game:
    """Ignoring the extras: y is 0, B has A's weights, whole allocations are free."""
    model = game.model

    def alone(cost: Table) -> Table:
        return Table.over(cost.numerators.reshape(len(cost), -1)[:, 0], cost.denominator)

    fields = [
        Field(f.valuation, f.weights, (alone(f.costs[A]), alone(f.costs[B]))) for f in model.fields
    ]
    return _game(game, game.name, fields, [alone(side.obtainment) for side in model.sides])


def shrunken_games(game: Game, count: int) -> Iterator[Game]:
    """With up to three of the battlefields, and budgets up to five."""
    model, noise = game.model, random.Random(0)
    for _ in range(count):
        fields = noise.sample(model.fields, min(len(model.fields), noise.randint(2, 3)))
        data: Keys = {
            "battlefields": [_entry(field, game.budgets, Tabulator()) for field in fields]
        }
        for player, side in enumerate(model.sides):
            budget = min(noise.randint(2, 5), side.most, sum(field.cap(player) for field in fields))
            cost = plain_table(side.obtainment)
            data[PLAYERS[player]] = {
                "budget": budget,
                "spend_all": side.spend_all,
                "obtainment_cost": cost,
            }
        yield Game.from_dict(data)


def _own_cost(rest: Table, player: int, against: int) -> Table:
    line = -rest.numerators[:, against] if player == A else rest.numerators[against]
    return Table.over(line - line[0], rest.denominator)


def _game(like: Game, name: str, fields: Sequence[Field], obtainments: Sequence[Table]) -> Game:
    data: Keys = {"name": name}
    for player, side, cost in zip(PLAYERS, like.model.sides, obtainments, strict=True):
        data[player] = {
            "budget": side.budget,
            "spend_all": side.spend_all,
            **_cost("obtainment_cost", cost),
        }
    tabulator = Tabulator()
    named = zip(like.battlefields, fields, strict=True)
    data["battlefields"] = [
        {"name": x, **_entry(field, like.budgets, tabulator)} for x, field in named
    ]
    return Game.from_dict(data)


def _entry(field: Field, budgets: tuple[int, int], tabulator: Tabulator) -> Keys:
    """Without the keys that have their default."""
    entry: Keys = {"weight": plain_number(field.weight)}
    lengths = dict(zip("ab", field.valuation.shape, strict=True))
    if field.valuation != tabulator.table(DEFAULT_VALUATION, {}, lengths):
        entry["valuation"] = plain_table(field.valuation)
    for player, suffix in enumerate("ab"):
        if field.cap(player) < budgets[player]:
            entry[f"cap_{suffix}"] = field.cap(player)
        entry |= _cost(f"cost_{suffix}", field.costs[player])
    return entry


def _cost(key: str, cost: Table) -> Keys:
    return {key: plain_table(cost)} if any(cost.extremes) else {}
