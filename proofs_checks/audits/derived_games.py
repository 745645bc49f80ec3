"""Games of the paper's form made from a model: the equivalent one, the naive one, shrunken ones."""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache

from blotto.core.model import A, B, Field, Model
from blotto.core.strategy import Strategy
from blotto.core.table import Table
from blotto.equivalence.separation import ignoring_opponent
from blotto.equivalence.zero_sum import ZeroSum
from blotto.games.description import table_keys, to_plain
from blotto.games.game import Game
from blotto.games.keys import DEFAULT_VALUATION
from blotto.games.tabulation import Tabulator

_ONE = Fraction(1)


def equivalent_game(game: Game, model: Model) -> Game:
    """Write an opposed, additive model as a game with `game`'s names."""
    return _game(game, f"{game.name or 'The game'}, in the paper's form", model)


def with_value_of(zero_sum: ZeroSum, model: Model) -> Model:
    """Add a constant to B's cost, so that `model` has the value of an equivalent `zero_sum`."""
    first = [Strategy({model.first_allocation(player): 1}) for player in (A, B)]
    level = zero_sum.payoff(A, zero_sum.encoded(*first))
    a, b = model.sides
    cost = b.obtainment.plus(Table.of([level - ZeroSum(model).payoff(A, first)]), _ONE)
    return Model(model.fields, (a, replace(b, obtainment=cost)))


def naive_game(game: Game) -> Game:
    """Make the game of one who ignores all that lies outside the paper's form.

    The opponent's amount y is 0 in every cost, and B has A's weights. Scores and costs of whole
    allocations are dropped. Where the gains differ, the valuation is half of A's gain less B's.
    """
    model = ignoring_opponent(game.model)

    @cache
    def plain(field: Field) -> Field:
        difference = field.valued_by(B).plus(field.valuation, -_ONE)
        valuation = field.valuation.plus(difference, _ONE / 2)
        return replace(field, valuation=valuation, weights=(field.weight,) * 2, loss=None)

    return _game(game, game.name, Model(tuple(map(plain, model.fields)), model.sides))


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
        sides = []
        for player, side in enumerate(model.sides):
            least = sum(field.minimums[player] for field in fields)
            room = sum(field.cap(player) for field in fields)
            budget = min(least + generator.randint(2, 5), side.most, room)
            sides.append(replace(side, budget=budget))
        yield _game(game, "", Model(tuple(fields), (sides[A], sides[B])))


def _game(like: Game, name: str, model: Model) -> Game:
    """Make the game of a model's tables, with the names of `like`, as a person would write it.

    So the keys that have their default are left out.
    """
    data, tabulator = table_keys(model, like.battlefields, like.player_names), Tabulator()
    for entry in data["battlefields"]:
        amounts = {"a": range(entry["cap_a"] + 1), "b": range(entry["cap_b"] + 1)}
        if entry["valuation"] == tabulator.table(DEFAULT_VALUATION, {}, amounts):
            del entry["valuation"]
        for side, key in zip(model.sides, ("cap_a", "cap_b"), strict=True):
            if entry[key] >= side.budget:
                del entry[key]
    for keys in (data["A"], data["B"], *data["battlefields"]):
        for key in keys.keys() & {"obtainment_cost", "cost_a", "cost_b"}:
            if not any(keys[key].extremes):
                del keys[key]
    return Game.from_dict(to_plain({"name": name, **data}))
