from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import blotto
import reference
from blotto import Game, Player
from proofs_checks.strategies import games
from reference import lemke_howson as module
from reference.lemke_howson import follow_path, follow_symmetric_path, lemke_howson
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


@pytest.mark.parametrize("scatter", [1, 10**6], ids=["lexicographic alone", "scattered"])
@given(full_of_ties((2, 5, 4)))
def test_every_path_of_a_degenerate_game_ends_at_an_equilibrium(scatter, payoffs):
    a, b = payoffs.astype(object)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "_SCATTER", scatter)
        for missing in range(9):
            assert is_equilibrium(a, b, follow_path(a, b, missing, 100))
        square = a[:4]
        for missing in range(4):
            assert is_equilibrium(square, square.T, follow_symmetric_path(square, missing, 100))


def test_a_long_path_is_given_up_for_a_longer_one(monkeypatch):
    monkeypatch.setattr(module, "_FIRST_PIVOTS", 1)
    a = np.array([[3, 0], [1, 2]], object)
    assert follow_path(a, -a, 0, 1) is None
    x, y = lemke_howson(a, -a)
    assert (F(x[0], sum(x)), F(y[0], sum(y))) == (F(1, 4), F(1, 2))


@given(games(general_sum=True, decreasing=True))
def test_each_answer_is_an_equilibrium_by_brute_force(game):
    assert_best_replies_by_brute_force(game)


def test_a_game_that_is_zero_sum_up_to_rounding_is_solved_exactly():
    gains = {"gain_a": "sqrt(2) * sign(a - b) + sqrt(b)", "gain_b": "sqrt(3) * sign(b - a)"}
    assert_best_replies_by_brute_force(Game(3, 5, 4, **gains))


def test_a_symmetric_game_of_hundreds_of_allocations():
    found = reference.solve(Game(3, *[Player(19, spend_all=True)] * 2, **TIES), exact=True)
    assert found.exact and found.a == found.b


def test_the_pivots_can_be_stopped():
    stages = []

    def interrupt(stage, gap):
        stages.append(stage)
        if stages.count("Lemke–Howson") == 3:
            raise KeyboardInterrupt

    with pytest.raises(blotto.Interrupted):
        reference.solve(Game(3, 6, 5, **TIES), progress=interrupt)
