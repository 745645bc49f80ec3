import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import blotto
from blotto import Game, IllegalStrategy, InputError, Player, Strategy
from blotto.core.shuffling import shuffled
from blotto.monitor import Monitor
from fast.scores import climbing
from fast.scores.climbing import best_found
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


@pytest.mark.parametrize("sampled", [20, 3000])
def test_the_search_beats_its_starts_and_repeats(sampled, monkeypatch):
    monkeypatch.setattr(climbing, "_MOST_STEPS", 60)
    monkeypatch.setattr(climbing, "_SAMPLED", sampled)
    side = Player(14, spend_all=True)
    game = Game([{"weight": w} for w in (2, 3, 4, 6, 7)], side, side, score="sign(total)")
    against = Strategy.from_weights((x, 1) for x in every_allocation(game, 1)[1000::17])
    reply = best_found(game.model, 0, against, Monitor())
    assert reply == best_found(game.model, 0, against, Monitor())
    assert reply.payoff == earned(game, 0, reply.allocation, dict(against))
    assert (reply.payoff == blotto.best_response(game, against).payoff) or sampled < len(against)


def test_an_illegal_or_unlistable_opponent_is_refused():
    model = Game(30, 435, 435, score="sign(total)").model
    with pytest.raises(IllegalStrategy):
        best_found(model, 0, Strategy({(15,) * 30: 1}), Monitor())
    with pytest.raises(InputError, match="allocations of B × battlefields"):
        best_found(model, 0, shuffled(Strategy({tuple(range(30)): 1}), [range(30)]), Monitor())
