import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import blotto
from blotto import Game, IllegalStrategy, InputError, Player, Strategy
from blotto.core.shuffling import shuffled
from blotto.monitor import Monitor
from fast.scores import climbing
from fast.scores.climbing import best_found
from proofs_checks.strategies import games
from tests.scores import earned, scored_games, shuffled_strategies, spelled_out
from tests.support import every_allocation


@pytest.fixture(autouse=True)
def briefly(monkeypatch):
    monkeypatch.setattr(climbing, "_MOST_STEPS", 12)


@settings(max_examples=settings().max_examples // 2)
@given(scored_games(max_budget=4), st.integers(0, 1), st.data())
def test_the_reply_is_legal_and_its_payoff_is_true(game, player, data):
    against = data.draw(shuffled_strategies(game, 1 - player))
    reply = best_found(game.model, player, against, Monitor())
    assert reply.allocation in every_allocation(game, player)
    assert reply.payoff == earned(game, player, reply.allocation, spelled_out(against))


@settings(max_examples=settings().max_examples // 3)
@given(
    games(max_budget=4, minimums=True, allowed=True, allocation_costs=True, positional=True)
    | games(max_budget=4, minimums=True, allowed=True, allocation_costs=True)
    | games(max_budget=4, minimums=True, own_scores=True),
    st.integers(0, 1),
)
def test_the_search_keeps_minimums_and_rules(game, player):
    against = Strategy({game.model.first_allocation(1 - player): 1})
    reply = best_found(game.model, player, against, Monitor())
    game.model.require_legal(player, [reply.allocation])
    pair = [reply.allocation, against.allocations[0]][:: -1 if player else 1]
    assert reply.payoff == game.payoffs(*pair)[player]


def weighted_majority():
    side = Player(14, spend_all=True)
    game = Game([{"weight": w} for w in (2, 3, 4, 6, 7)], side, side, score="sign(total)")
    return game, Strategy.from_weights((x, 1) for x in every_allocation(game, 1)[1000::17])


def test_the_search_finds_the_best_response_and_repeats(monkeypatch):
    game, against = weighted_majority()
    best = blotto.best_response(game, against).payoff
    monkeypatch.setattr(climbing, "_MOST_STEPS", 60)
    reply = best_found(game.model, 0, against, Monitor())
    assert reply == best_found(game.model, 0, against, Monitor())
    assert reply.payoff == best
    monkeypatch.setattr(climbing._HillClimber, "_neighbours", lambda _, x, __: x[None])
    assert best_found(game.model, 0, against, Monitor()).payoff < best  # no start is that good


def test_a_sample_guides_the_search_but_the_payoff_is_against_the_whole(monkeypatch):
    game, against = weighted_majority()
    monkeypatch.setattr(climbing, "_MOST_STEPS", 60)
    monkeypatch.setattr(climbing, "_SAMPLE_SIZE", 20)
    sample, reply = climbing._sampled(against), best_found(game.model, 0, against, Monitor())
    against_sample = earned(game, 0, reply.allocation, dict(sample))
    assert against_sample == blotto.best_response(game, sample).payoff
    assert reply.payoff == earned(game, 0, reply.allocation, dict(against)) != against_sample


def first_to_20(a, b):
    points = {1: 0, -1: 0, 0: 0}
    for worth, (x, y) in enumerate(zip(a, b, strict=True), 1):
        winner = (x > y) - (x < y)
        points[winner] += worth
        if winner and points[winner] >= 20:
            return winner
    return 0


def test_a_python_score_is_searched_among_too_many_allocations_to_list(monkeypatch):
    monkeypatch.setattr(climbing, "_MOST_STEPS", 40)
    game = Game([{"min_a": 1}] * 10, Player(100, allowed="max(x) <= 26"), 100, score=first_to_20)
    against = Strategy({(10,) * 10: 0.5, (4, 4, 4, 18, 20, 25, 25, 0, 0, 0): 0.5})
    reply = best_found(game.model, 0, against, Monitor())
    assert reply.payoff == 1 and 1 <= min(reply.allocation) <= max(reply.allocation) <= 26


def test_an_illegal_or_unlistable_opponent_is_refused():
    model = Game(30, 435, 435, score="sign(total)").model
    with pytest.raises(IllegalStrategy):
        best_found(model, 0, Strategy({(15,) * 30: 1}), Monitor())
    with pytest.raises(InputError, match="allocations of B × battlefields"):
        best_found(model, 0, shuffled(Strategy({tuple(range(30)): 1}), [range(30)]), Monitor())
