"""The checker against brute force. Mutation testing relies on this file and the next."""

import re
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

import blotto
from blotto import Battlefield, Game, IllegalStrategy, Player, Strategy
from blotto.core import checker
from proofs_checks.strategies import games, mixed_strategies
from tests.support import alike, cost, earned, every_allocation, payoff


def assert_as_brute_force(game, a, b):
    found, model = blotto.verify(game, a, b), game.model
    guarantees = []
    for player, (outcome, own, other) in enumerate([(found.a, a, b), (found.b, b, a)]):
        replies = {x: earned(game, player, x, other) for x in every_allocation(game, player)}
        assert outcome.best_response.payoff == max(replies.values())
        assert replies[outcome.best_response.allocation] == max(replies.values())
        assert outcome.payoff == sum(p * replies[x] for x, p in own)
        assert outcome.resources == sum(p * sum(x) for x, p in own)
        assert outcome.cost == sum(p * cost(game, player, x, x) for x, p in own)
        assert blotto.best_response(game, other, player="AB"[player]).payoff == max(
            replies.values()
        )
        guarantees.append(
            -max(replies.values()) - sum(p * cost(game, 1 - player, x, x) for x, p in other)
        )
        assert checker.guarantee(model, 1 - player, other) == guarantees[-1]
    assert (found.value.lower, found.value.upper) == (guarantees[1], -guarantees[0])
    assert found.gap == found.a.regret + found.b.regret


@given(games(decreasing=True), st.data())
def test_every_figure_equals_brute_force(game, data):
    assert_as_brute_force(game, *(data.draw(mixed_strategies(game, player=p)) for p in "AB"))


@given(games(general_sum=True), st.data())
def test_a_game_that_is_not_zero_sum_equals_brute_force(game, data):
    a, b = (data.draw(mixed_strategies(game, player=p)) for p in "AB")
    found = blotto.verify(game, a, b)
    for player, (outcome, own, other) in enumerate([(found.a, a, b), (found.b, b, a)]):
        replies = {x: earned(game, player, x, other) for x in every_allocation(game, player)}
        best = outcome.best_response
        assert best.payoff == replies[best.allocation] == max(replies.values())
        assert outcome.payoff == sum(p * replies[x] for x, p in own)
        assert outcome.cost == sum(
            p * q * cost(game, player, x, y) for x, p in own for y, q in other
        )
    x, y = a.allocations[0], b.allocations[0]
    assert game.payoffs(x, y) == (payoff(game, 0, x, y), payoff(game, 1, y, x))


def test_an_exact_value_is_a_number():
    value, rough = blotto.Interval(F(3, 4), F(3, 4)), blotto.Interval(F(0), F(1))
    assert (value / 3, 1 - value, -value, value + value, 2 * value) == (
        F(1, 4),
        F(1, 4),
        -0.75,
        1.5,
        1.5,
    )
    assert value == F(3, 4) and 0.5 < value <= 0.75 and f"{value:.1f}" == "0.8" and rough != 0
    with pytest.raises(TypeError, match="exact=True"):
        rough / 3


@given(
    games(identical=True, min_battlefields=4, max_battlefields=7, max_budget=3, decreasing=True),
    st.data(),
)
def test_identical_battlefields_are_joined_correctly(game, data):
    def in_all_shifts(strategy):
        n = len(game.battlefields)
        return Strategy((x[i:] + x[:i], p / n) for x, p in strategy for i in range(n))

    drawn = (data.draw(mixed_strategies(game, player=p, max_size=2)) for p in "AB")
    assert_as_brute_force(game, *map(in_all_shifts, drawn))


@pytest.mark.parametrize(
    "game",
    [
        alike(2, 3, 3, obtainment_cost="x/3"),
        Game(2, 3, 3, valuation="sign(a + 1 - b)"),
        Game(2, 3, 3, valuation="sign(a - b) / (a + 1)"),
        Game(2, Player(3, assignment_cost="x/3"), 3),
        Game(2, Player(3, obtainment_cost="x"), 3),
        Game(2, Player(3, assignment_cost="x", spend_all=True), Player(3, assignment_cost="x")),
        Game([Battlefield(cap_a=2), Battlefield(cap_b=2)], 3, 3),
    ],
)
def test_equal_strategies_share_a_result_only_in_a_symmetric_game(game):
    both = Strategy({(2, 1): "1/3", (1, 2): "2/3"})
    assert_as_brute_force(game, both, both)
    assert_as_brute_force(game, both, Strategy({(1, 2): 1}))


def test_a_wasted_resource_is_kept_where_obtaining_more_is_cheaper():
    game = Game(2, Player(4, obtainment_cost=[3, 3, 3, 3, 0]), 0)
    assert_as_brute_force(game, Strategy({(1, 1): 1}), Strategy({(0, 0): 1}))


def test_equal_assignment_and_obtainment_costs_are_both_paid():
    game = alike(1, 2, 2, assignment_cost="x", obtainment_cost="x")
    assert_as_brute_force(game, Strategy({(1,): 1}), Strategy({(2,): 1}))


def test_numbers_past_machine_integers_stay_exact():
    game = Game([{"weight": "1e30"}, {"weight": "1e-30"}], 3, 2, valuation="2^62 * (a - b)^3")
    tiny = F(1, 10**40)
    assert_as_brute_force(game, Strategy({(3, 0): tiny, (1, 2): 1 - tiny}), Strategy({(1, 1): 1}))
    large = Strategy.from_weights([((0, 2), 2**63 + 1), ((2, 0), 1)])  # NumPy would make floats
    assert_as_brute_force(Game(2, 3, 2, valuation="100 * (a - b)"), Strategy({(1, 1): 1}), large)


def test_the_tolerance_is_relative_to_the_valuations_and_not_to_a_cost():
    game = Game([{"weight": -3, "count": 2}, {"cost_a": "1e12 * x"}], 1, 1)
    found = blotto.verify(game, {(1, 0, 0): 1}, {(0, 0, 1): 1}, tolerance="1/100")
    assert (found.allowed_gap, found.gap, found.equilibrium, bool(found)) == (
        F(14, 100),
        3,
        False,
        False,
    )
    assert blotto.verify(game, {(1, 0, 0): 1}, {(0, 0, 1): 1}, tolerance="3/14").equilibrium


@pytest.mark.parametrize(
    ("a", "b", "message"),
    [
        ((2, 2), (1, 1), "A's allocation (2, 2) uses 4, over the budget of 3"),
        ((0, 3), (1, 1), "over its cap of 2"),
        ((-1, 1), (1, 1), "negative"),
        ((1, 1, 1), (1, 1), "3 amounts for 2"),
        ((1,), (1, 1), "1 amounts for 2"),
        ((1, 1), (1, 0), "B's allocation (1, 0) uses 1, but spend_all"),
        ((1, 1), (2, 1), "over the budget of 2"),
        ((1.5, 0), (1, 1), "not a whole number"),
    ],
)
def test_illegal_allocations_are_refused(a, b, message):
    game = Game([{}, {"cap_a": 2}], 3, Player(2, spend_all=True))
    with pytest.raises(IllegalStrategy, match=re.escape(message)):
        blotto.verify(game, {(0, 0): "2/3", a: "1/3"} if len(a) == 2 else {a: 1}, {b: 1})
    against, player = (a, "B") if b == (1, 1) else (b, "A")
    with pytest.raises(IllegalStrategy, match=re.escape(message)):
        blotto.best_response(game, {against: 1}, player=player)


@pytest.mark.parametrize("chances", [["1/2", "1/3"], ["3/2", "-1/2"], [0.5, 0.5000000001]])
def test_probabilities_must_be_a_distribution(chances):
    with pytest.raises(IllegalStrategy):
        Strategy(zip([(0,), (1,)], chances, strict=True))
