"""The checker of whole matches against brute force. Mutation testing relies on this file."""

import re
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import blotto
from blotto import Game, IllegalStrategy, InputError, Player, Strategy
from blotto.core import limits, match_checker, shuffling
from blotto.core.match_checker import Matches
from blotto.core.shuffling import shuffled
from proofs_checks.strategies import games
from tests.scores import adjacent_wins, earned, scored_games, shuffled_strategies, spelled_out
from tests.support import every_allocation

MAJORITY = "sign(total)"


def assert_as_brute_force(game, a, b):
    found = blotto.verify(game, a, b)
    for player, (outcome, own, other) in enumerate([(found.a, a, b), (found.b, b, a)]):
        chances, rows = spelled_out(other), every_allocation(game, player)
        replies = {x: earned(game, player, x, chances) for x in rows}
        tops, bottom = Matches(game.model, player, other).payoffs(np.array(rows))
        assert [F(top, bottom) for top in tops] == list(replies.values())
        assert {type(top) for top in tops} == {int}
        assert outcome.best_response.payoff == max(replies.values())
        assert replies[outcome.best_response.allocation] == max(replies.values())
        assert outcome.payoff == sum(p * replies[x] for x, p in spelled_out(own).items())


@pytest.fixture
def in_small_pieces(monkeypatch):
    """Every short cut and every split, on games small enough for brute force."""
    monkeypatch.setattr(match_checker, "_PAIRS_AT_ONCE", 7)
    monkeypatch.setattr(match_checker, "_ALIKE_FROM", (0, 0))
    monkeypatch.setattr(shuffling, "_ORBIT_AT_ONCE", 4)


def check_a_random_pair(game, data):
    assert_as_brute_force(game, *(data.draw(shuffled_strategies(game, p)) for p in (0, 1)))


@given(scored_games(max_battlefields=4, max_budget=4, decreasing=True), st.data())
def test_every_figure_equals_brute_force(game, data):
    check_a_random_pair(game, data)


@pytest.mark.usefixtures("in_small_pieces")
@given(scored_games(min_battlefields=3, max_battlefields=4, max_budget=3, caps=False), st.data())
def test_also_in_small_pieces(game, data):
    check_a_random_pair(game, data)


@given(games(max_budget=3), st.data())
def test_an_additive_game_has_the_same_payoffs_by_either_checker(game, data):
    check_a_random_pair(game, data)


def crowding(own, other):
    return F(max(own) * other[0], 3) + own[-1]


@pytest.mark.usefixtures("in_small_pieces")
@pytest.mark.parametrize("score", ["total", MAJORITY, adjacent_wins])
def test_costs_of_whole_allocations_and_of_the_opponent(score):
    first = Player(3, allocation_cost=crowding, assignment_cost="x * y / 5")
    second = Player(2, allocation_cost=crowding, obtainment_cost="x / (1 + y)")
    a = shuffled(Strategy({(2, 1, 0): F(1, 3), (1, 1, 0): F(2, 3)}), [[0, 1, 2]])
    b = shuffled(Strategy({(2, 0, 0): F(1, 4), (0, 1, 0): F(3, 4)}), [[0, 2]])
    assert_as_brute_force(Game(3, first, second, score=score), a, b)


@pytest.mark.usefixtures("in_small_pieces")
@pytest.mark.parametrize("valuation", ["sign(a - b)", "a == b", "(a > 2 * b) - (b == 1) / 3"])
@pytest.mark.parametrize("score", [MAJORITY, "tullock(wins, losses)", adjacent_wins])
def test_amounts_count_as_alike_only_if_they_meet_equal_valuations(score, valuation):
    game = Game([{}, {"weight": 2}, {}], 5, 4, valuation=valuation, score=score, lottery=False)
    a = shuffled(Strategy({(4, 1, 0): F(1, 3), (2, 2, 1): F(2, 3)}), [[0, 1, 2]])
    assert_as_brute_force(game, a, shuffled(Strategy({(3, 0, 1): 1}), [[0, 2]]))


@pytest.mark.usefixtures("in_small_pieces")
def test_kinds_of_rows_stay_apart_on_more_battlefields_than_an_integer_has_bits():
    game = Game([{"weight": k} for k in range(1, 71)], 1, 0, score="wins + 0")
    earned, scale = Matches(game.model, 0, Strategy({(0,) * 70: 1})).payoffs(np.eye(70, dtype=int))
    assert (earned.tolist(), scale) == (list(range(1, 71)), 1)


@pytest.mark.parametrize("bits", [30, 59, 60, 61, 62, 63, 64, 200])
@pytest.mark.parametrize("score", [MAJORITY, "total + 2 * (losses == 0) - wins / 3", "3"])
def test_long_chances_never_overflow(score, bits):
    weights = {(2, 1): 2**bits + 1, (3, 0): 2**bits - 1, (1, 1): 2**bits + 3, (0, 0): 3**19}
    strategy = Strategy.from_weights(weights.items())
    assert_as_brute_force(Game(2, 3, 3, score=score), strategy, shuffled(strategy, [[0, 1]]))


@given(st.lists(st.tuples(*[st.integers(0, 66).map(lambda bits: 2**bits + 1)] * 3), max_size=6))
def test_a_sum_is_exact_at_any_size(terms):
    total, expected = match_checker._Sum(3), F(0)
    for integer, top, bottom in terms:
        total.add(np.array([integer, 0, -integer], object), F(-top, bottom))
        expected -= F(integer * top, bottom)
    assert [F(int(x), total.denominator) for x in total.numerators] == [expected, 0, -expected]


def test_a_sum_of_many_machine_integers_or_of_zeros_is_exact():
    total = match_checker._Sum(1)
    for _ in range(9):
        total.add(np.array([2**30]), F(2**30))
    assert total.numerators.tolist() == [9 * 2**60]
    total = match_checker._Sum(1)
    total.add(np.array([0]), F(2**70))
    total.add(np.array([0]), F(1, 2**70))
    assert total.numerators.tolist() == [0]


def test_cyclic_shifts_are_not_a_shuffle():
    """They have the same marginals, and another best reply."""
    game = Game(3, 6, 6, score=MAJORITY)
    shifts = Strategy({x: F(1, 3) for x in [(3, 2, 1), (2, 1, 3), (1, 3, 2)]})
    shuffle = shuffled(shifts, [[0, 1, 2]])
    assert (shifts.marginals() == shuffle.marginals()).all()
    assert Matches(game.model, 0, shifts).mean(Strategy({(3, 3, 0): 1})) == F(1, 3)
    assert_as_brute_force(game, shifts, shuffle)


def test_a_shuffle_may_not_carry_an_amount_over_a_cap():
    game = Game([{}, {"cap_b": 1}], 2, 2, score=MAJORITY)
    with pytest.raises(IllegalStrategy, match="over its cap"):
        blotto.best_response(game, shuffled(Strategy({(2, 0): 1}), [[0, 1]]))


def test_a_shuffle_is_checked_by_classes_and_never_listed(monkeypatch):
    monkeypatch.setattr(limits, "LISTED_ALLOCATIONS", 12)  # of the 126 that A has
    game = Game(5, 4, 3, score=MAJORITY)
    a, b = (shuffled(Strategy({x: 1}), [range(5)]) for x in [(2, 1, 1, 0, 0), (1, 1, 1, 0, 0)])
    assert blotto.verify(game, a, b).a.payoff == earned(game, 0, (2, 1, 1, 0, 0), spelled_out(b))


@pytest.mark.parametrize(
    ("limit", "size", "what"),
    [
        ("LISTED_ALLOCATIONS", 4, "allocations of B to try"),
        ("LISTED_AMOUNTS", 12, "allocations of B to try × battlefields"),
        ("PLAYED_AMOUNTS", 18, "allocations of A × battlefields"),
        ("SCORED_PAIRS", 24, "matches to play for B's payoffs"),
    ],
)
def test_each_limit_is_kept_before_anything_is_listed(limit, size, what, monkeypatch):
    against = shuffled(Strategy({(2, 1, 0): 1}), [[0, 1, 2]])
    monkeypatch.setattr(limits, limit, size)
    assert blotto.best_response(Game(3, 3, 2, score=MAJORITY), against, player="B").payoff < 0
    monkeypatch.setattr(limits, limit, size - 1)
    monkeypatch.delattr(match_checker, "list_classes")
    message = f"{what}: {size} is past the limit of {size - 1}; use smaller budgets"
    with pytest.raises(InputError, match="^" + re.escape(message)):
        blotto.best_response(Game(3, 3, 2, score=MAJORITY), against, player="B")


def test_a_mean_and_a_cost_of_whole_allocations_are_limited_too():
    huge = shuffled(Strategy({tuple(range(15)): 1}), [range(15)])
    nothing = Strategy({(0,) * 15: 1})
    game = Game(15, 105, Player(0, allocation_cost=crowding))
    with pytest.raises(InputError, match="allocations of A to try: 1,307,674,368,000"):
        Matches(game.model, 0, nothing).mean(huge)
    with pytest.raises(InputError, match="allocations of A × battlefields"):
        Matches(game.model, 1, huge).mean(nothing)


def test_an_additive_game_needs_only_the_marginals_of_a_huge_shuffle():
    huge = shuffled(Strategy({tuple(range(15)): 1}), [range(15)])
    assert Matches(Game(15, 105, 0).model, 1, huge).mean(Strategy({(0,) * 15: 1})) == -14


def test_costs_just_past_machine_integers_stay_exact():
    a = Player(1, assignment_cost=[-(2**63) - 1, 1])
    strategy = Strategy({(0, 0): 1})
    assert_as_brute_force(Game(2, a, 1, score=MAJORITY), strategy, strategy)
