import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import blotto
import reference
from blotto import Game, Player
from proofs_checks.strategies import games
from reference.lemke_howson import lemke_howson, symmetric_lemke_howson
from tests.support import earned, every_allocation

TIES = {"gain_a": "a > b", "gain_b": "b > a"}


def is_equilibrium(a, b, weights):
    x, y = (np.array(part, object) for part in weights)
    return all(
        own.min() >= 0 and own.any() and set(earns[own > 0]) == {earns.max()}
        for own, earns in ((x, a.dot(y)), (y, x.dot(b)))
    )


def assert_best_replies_by_brute_force(game):
    found = reference.solve(game, exact=True)
    for player, (own, other) in enumerate([(found.a, found.b), (found.b, found.a)]):
        replies = {x: earned(game, player, x, other) for x in every_allocation(game, player)}
        assert {replies[x] for x in own.allocations} == {max(replies.values())}


def full_of_ties(shape):
    return arrays(int, shape, elements=st.integers(-1, 1), fill=st.nothing())


def test_the_judge_of_these_tests_rejects_a_wrong_answer():
    pennies = np.array([[1, -1], [-1, 1]], object)
    assert is_equilibrium(pennies, -pennies, ([1, 1], [1, 1]))
    assert not is_equilibrium(pennies, -pennies, ([1, 1], [2, 1]))
    assert not is_equilibrium(pennies, -pennies, ([0, 0], [0, 0]))


def at_most(pivots):
    """A tick that fails the test, in place of letting a path cycle for ever."""
    return iter(range(pivots)).__next__


@given(full_of_ties((2, 5, 4)))
def test_every_path_of_a_degenerate_game_ends_at_an_equilibrium(payoffs):
    a, b = payoffs.astype(object)
    for missing in range(9):
        assert is_equilibrium(a, b, lemke_howson(a, b, at_most(100), missing))
    square = a[:4]
    for missing in range(4):
        found = symmetric_lemke_howson(square, at_most(100), missing)
        assert is_equilibrium(square, square.T, (found, found))


def test_different_labels_lead_to_different_equilibria():
    a, b = np.array([[[3, 3], [2, 5], [0, 6]], [[3, 2], [2, 6], [3, 1]]], object)
    for missing, expected in ((0, [1, 0, 0, 1, 0]), (1, [0, 1 / 3, 2 / 3, 1 / 3, 2 / 3])):
        found = lemke_howson(a, b, at_most(10), missing)
        assert [weight / sum(part) for part in found for weight in part] == expected


@given(games(general_sum=True, decreasing=True))
def test_each_answer_is_an_equilibrium_by_brute_force(game):
    assert_best_replies_by_brute_force(game)


def test_a_game_that_is_zero_sum_up_to_rounding_is_solved_exactly():
    gains = {"gain_a": "sqrt(2) * sign(a - b) + sqrt(b)", "gain_b": "sqrt(3) * sign(b - a)"}
    assert_best_replies_by_brute_force(Game(3, 5, 4, **gains))


def test_a_symmetric_game_gets_one_strategy_for_both():
    found = reference.solve(Game(3, *[Player(11, spend_all=True)] * 2, **TIES), exact=True)
    assert found.exact and found.a == found.b


def test_the_pivots_can_be_stopped():
    stages = []

    def interrupt(stage, gap):
        stages.append(stage)
        if stages.count("Lemke–Howson") == 3:
            raise KeyboardInterrupt

    with pytest.raises(blotto.Interrupted):
        reference.solve(Game(3, 6, 5, **TIES), progress=interrupt)
