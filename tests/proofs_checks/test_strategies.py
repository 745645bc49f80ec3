import random

import pytest
from hypothesis import find, given, settings

from blotto import Game
from proofs_checks.assertions import assert_best_response, assert_equilibrium, assert_value
from proofs_checks.strategies import cost_functions, games


def smallest(condition, **options):
    return find(
        games(**options), condition, settings=settings(max_examples=2000), random=random.Random(0)
    )


@pytest.mark.parametrize(
    "degenerate",
    [
        lambda m: any(f.weight == 0 for f in m.fields),
        lambda m: m.sides[0].budget > 0 and m.fields[0].cap(0) == 0,
        lambda m: m.sides[0].spend_all and not m.sides[1].spend_all,
        lambda m: len(m.fields) > len(set(m.fields)) > 1,
        lambda m: m.sides[0].obtainment[0] > 0,
    ],
)
def test_degenerate_games_are_reached_and_shrink_to_tiny_ones(degenerate):
    game = smallest(lambda game: degenerate(game.model))
    assert sum(game.budgets) <= 1


def test_a_failure_shrinks_to_the_plainest_game():
    game = smallest(lambda game: len(game.battlefields) > 1 and game.budgets[0] > 2)
    assert game.to_dict(tabulated=True) == Game(2, 3, 0).to_dict(tabulated=True)


@given(games(obtainment_costs=False, whole_weights=True, equal_budgets=True))
def test_the_options_narrow_the_games(game):
    arrays = game.arrays()
    assert not arrays.obtainment_a.any() and not arrays.obtainment_b.any()
    assert not (arrays.weights % 1).any() and len(set(game.budgets)) == 1


@given(cost_functions(most=6))
def test_costs_do_not_decrease_unless_asked_to(cost):
    assert len(cost) == 7 and cost == sorted(cost)


def test_assertions_explain():
    game = Game(1, 2, 1)
    assert_equilibrium(game, {(2,): 1}, {(0,): 1})
    assert_best_response(game, [1], {(1,): 1}, player="B")
    with pytest.raises(
        AssertionError, match=r"A gains 1 by deviating to \(2\).*\n.*\n.*\"budget\": 2"
    ):
        assert_equilibrium(game, {(1,): 1}, {(1,): 1})
    with pytest.raises(AssertionError, match="the game's value is 1"):
        assert_value(game, 0)
    with pytest.raises(AssertionError, match=r"\(0\) earns B -1, but \(1\) earns 0"):
        assert_best_response(game, [0], {(1,): 1}, player="B")
