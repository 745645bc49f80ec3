"""Games of the paper's form made from a model: the equivalent one, the naive one, shrunken ones."""

from __future__ import annotations

import dataclasses
import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from blotto.core.model import PLAYERS, A, B, Field, Model
from blotto.core.strategy import Strategy
from blotto.core.table import Table
from blotto.equivalence.zero_sum import ZeroSum
from blotto.games.description import plain_number, plain_table
from blotto.games.game import Game
from blotto.games.keys import DEFAULT_VALUATION
from blotto.games.tabulation import Tabulator

Keys = dict[str, Any]

_ONE = Fraction(1)


def equivalent_game(game: Game, model: Model) -> Game:
    """Write an opposed, additive model as a game, with `game`'s budgets and names."""
    name, costs = (
        f"{game.name or 'The game'}, in the paper's form",
        [x.obtainment for x in model.sides],
    )
    return _game(game, name, model.fields, costs)


def with_value_of(zero_sum: ZeroSum, model: Model) -> Model:
    """Add a constant to B's cost, so that `model` has the value of an equivalent `zero_sum`."""
    first = [Strategy({model.first_allocation(player): 1}) for player in (A, B)]
    level = zero_sum.payoff(A, zero_sum.encoded(*first))
    a, b = model.sides
    ones = Table.over(np.ones(len(b.obtainment), int))
    cost = b.obtainment.plus(ones, level - ZeroSum(model).payoff(A, first))
    return Model(model.fields, (a, dataclasses.replace(b, obtainment=cost)))


def naive_game(game: Game) -> Game:
    """Make the game of one who ignores all that lies outside the paper's form.

    The opponent's amount y is 0 in every cost, and B has A's weights. Scores and costs of whole
    allocations are dropped. Where the gains differ, the valuation is half of A's gain less B's.
    """

    def alone(cost: Table) -> Table:
        return Table.over(cost.numerators.reshape(len(cost), -1)[:, 0], cost.denominator)

    def plain(field: Field) -> Field:
        difference = field.valued_by(B).plus(field.valuation, -_ONE)
        valuation = field.valuation.plus(difference, _ONE / 2)
        costs = alone(field.costs[A]), alone(field.costs[B])
        return Field(valuation, field.weights, costs, minimums=field.minimums)

    fields = list(map(cache(plain), game.model.fields))
    return _game(game, game.name, fields, [alone(side.obtainment) for side in game.model.sides])


def naive_description(game: Game) -> str:
    """Say in a sentence how the naive game differs from `game`."""
    model, kinds = game.model, set(game.model.fields)
    a, b = game.player_names
    differences = {
        "sets the opponent's amount y to 0 in every cost": any(
            len(cost.shape) == 2 for player in (A, B) for cost in model.cost_tables(player)
        ),
        f"gives {b} the weights of {a}": any(x.weights[A] != x.weights[B] for x in kinds),
        "values a battlefield at half the difference of the gains": any(x.loss for x in kinds),
        "adds up the battlefields in place of the score": model.score,
        "drops allocation_cost": any(x.allocation_cost or x.linked_cost for x in model.sides),
        "drops the rule in allowed": any(side.rule for side in model.sides),
    }
    return f"The naive game {', and '.join(text for text, x in differences.items() if x)}."


def shrunken_games(game: Game, count: int) -> Iterator[Game]:
    """Make `count` small games, each with up to 3 battlefields and 5 resources to spare."""
    model, generator = game.model, random.Random(0)
    for _ in range(count):
        fields = generator.sample(model.fields, min(len(model.fields), generator.randint(2, 3)))
        data: Keys = {
            "battlefields": [_entry(field, game.budgets, Tabulator()) for field in fields]
        }
        for player, side in enumerate(model.sides):
            least = sum(field.minimums[player] for field in fields)
            budget = min(
                least + generator.randint(2, 5),
                side.most,
                sum(field.cap(player) for field in fields),
            )
            cost = plain_table(side.obtainment)
            data[PLAYERS[player]] = {
                "budget": budget,
                "spend_all": side.spend_all,
                "obtainment_cost": cost,
            }
        yield Game.from_dict(data)


def _game(like: Game, name: str, fields: Sequence[Field], obtainments: Sequence[Table]) -> Game:
    """Make the game with the budgets and names of `like`, and the given tables."""
    data: Keys = {"name": name}
    for player, side, cost in zip(PLAYERS, like.model.sides, obtainments, strict=True):
        data[player] = {
            "budget": side.budget,
            "spend_all": side.spend_all,
            **_cost("obtainment_cost", cost),
        }
    for player, own_name in zip(PLAYERS, like.player_names, strict=True):
        if own_name != player:
            data[player]["name"] = own_name
    tabulator = Tabulator()
    named = zip(like.battlefields, fields, strict=True)
    data["battlefields"] = [
        {"name": x, **_entry(field, like.budgets, tabulator)} for x, field in named
    ]
    return Game.from_dict(data)


def _entry(field: Field, budgets: tuple[int, int], tabulator: Tabulator) -> Keys:
    """Write a battlefield as in a game file, without the keys that have their default."""
    entry: Keys = {"weight": plain_number(field.weight)}
    lengths = dict(zip("ab", field.valuation.shape, strict=True))
    if field.valuation != tabulator.table(DEFAULT_VALUATION, {}, lengths):
        entry["valuation"] = plain_table(field.valuation)
    for player, suffix in enumerate("ab"):
        if field.cap(player) < budgets[player]:
            entry[f"cap_{suffix}"] = field.cap(player)
        if field.minimums[player]:
            entry[f"min_{suffix}"] = field.minimums[player]
        entry |= _cost(f"cost_{suffix}", field.costs[player])
    return entry


def _cost(key: str, cost: Table) -> Keys:
    """Write a cost under its key, or nothing if it is 0 throughout."""
    return {key: plain_table(cost)} if any(cost.extremes) else {}
