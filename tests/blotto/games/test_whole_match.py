import re
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from blotto import Game, InputError
from blotto.core import limits
from blotto.games import whole_match
from blotto.games.matrices import outcomes
from proofs_checks.strategies import games
from tests.scores import FORMULAS, score_of, scored_games
from tests.support import cost, every_allocation, payoff


def assert_table_as_plain_python(game, step=1):
    first, second = (every_allocation(game, player)[::step] for player in (0, 1))
    cells, denominator = game.model.score.table(np.array(first), np.array(second))
    assert cells.dtype == object or cells.dtype.itemsize <= 4  # so that no sum of them overflows
    expected = [[score_of(game, a, b) for b in second] for a in first]
    assert [[F(x, denominator) for x in row] for row in cells.tolist()] == expected


@pytest.mark.parametrize("setting", [{}, {"_TABULATED_KEYS": 0}, {"_FEW_CELLS": -(10**9)}], ids=str)
@given(game=scored_games(max_budget=3, costs=False))
def test_each_way_to_a_table_agrees_with_plain_python(game, setting):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in setting.items():
            patch.setattr(whole_match, name, value)
        assert_table_as_plain_python(game)


@pytest.mark.parametrize("score", FORMULAS)
@pytest.mark.parametrize(
    ("weights", "valuation"),
    [
        (["1e-30", "-7/3"], "tullock(a, b)"),  # keys past 64 bits
        (["1e17", "3e18"], "sign(a - b)"),
        ([1, 2], "sqrt(a) - sqrt(b + 1)"),
        ([1, 1], "1e19 + (a > b)"),  # few keys, far from 0
        ([63, 1], "sign(a - b)"),  # just past a byte
    ],
)
def test_totals_of_any_size(weights, valuation, score):
    game = Game(
        [{"weight": w} for w in weights], 3, 2, valuation=valuation, score=score, lottery=False
    )
    assert_table_as_plain_python(game)


def test_a_few_matches_of_a_huge_game_need_no_keys_of_all():
    game = Game(1, 400, 300, valuation="tullock(a, b)", score="sign(total)", lottery=False)
    assert_table_as_plain_python(game, step=100)
    assert "_keys" not in vars(game.model.score)


@pytest.mark.parametrize("size", [127, 128, 2**31 - 1, 2**31, 2**63])
def test_scores_at_the_edge_of_each_integer_type(size):
    game = Game(1, 1, 1, score=f"{size} * total")
    assert [game.payoffs(*x)[0] for x in [([1], [0]), ([0], [1])]] == [size, -size]
    cells, _ = game.model.score.table(np.array([[1]]), np.array([[0]]))
    assert (cells.dtype == object) == (size >= 2**31)


def test_one_match_by_its_totals():
    score = Game(1, 1, 1, score="k * total + wins - losses^2", parameters={"k": 5}).model.score
    assert score.of({"total": F(1, 3), "wins": F(7), "losses": F(1, 2)}) == F(5, 3) + 7 - F(1, 4)


def test_a_formula_may_fail_where_no_match_goes():
    game = Game([{"weight": "1/2"}] * 2, 2, 1, score="wins / (wins + losses)")
    assert game.payoffs((2, 0), (0, 1)) == (F(1, 2), F(-1, 2))
    with pytest.raises(InputError, match=r"^score: .*by zero at losses = 0, wins = 0; guard"):
        game.payoffs((1, 0), (1, 0))
    with pytest.raises(InputError, match="at total = 1/2"):
        Game([{"weight": "1/2"}], 1, 1, score="1 / (2 * total - 1)").payoffs([1], [0])


@pytest.mark.parametrize(
    ("score", "rounded"),
    [
        ("sqrt(wins)", True),
        ("log(1 + wins)", True),
        ("exp(total)", True),
        ("wins^0.5", True),
        ("(1 + wins)^-half", True),
        ("2^(total / 2)", True),
        ("2^(wins - two * losses)", False),
        ("wins^2 + (1 + wins)^-two", False),
        ("binomial_tail(2, 3, wins / 2)", False),
    ],
)
def test_a_score_says_whether_it_may_be_rounded(score, rounded):
    assert Game(2, 1, 1, score=score, parameters={"half": 0.5, "two": 2}).rounded is rounded


def test_a_power_of_the_wins_is_rounded_if_a_weight_is_not_whole():
    assert Game([{"weight": "1/2"}, {}], 1, 1, score="2^wins").rounded


def test_an_irrational_score_is_rounded_as_any_formula_is():
    assert Game(2, 2, 0, score="sqrt(wins)").payoffs((1, 1), (0, 0))[0] == F("1.41421356237310")


@pytest.mark.parametrize(
    ("score", "weight", "limit"),
    [
        ("sign(total)", 1000, limits.SCORED_PAIRS),
        ("exp(total)", 1, limits.SCORED_PAIRS),
        ("sign(total)", 10**7, limits.EVALUATED_PAIRS),
        ("1 / total", 1, limits.EVALUATED_PAIRS),
        ("sign(total)", 10**19, limits.CALLED_PAIRS),
        ("sqrt(wins)", 10**4, limits.CALLED_PAIRS),
        ("binomial_tail(1, 2, wins / 1e5)", 10**4, limits.CALLED_PAIRS),
        (max, 1, limits.CALLED_PAIRS),
    ],
)
def test_a_slower_score_has_a_lower_limit(score, weight, limit):
    assert Game([{}, {"weight": weight}], 1, 1, score=score).model.score.most_pairs == limit


@pytest.mark.parametrize(
    ("score", "parameters", "message"),
    [
        ("sign(totl)", {}, "score: unknown name 'totl'; did you mean 'total'"),
        ("wins - 1", {"wins": 2}, "score: the parameter 'wins' hides"),
    ],
)
def test_a_bad_name_is_refused(score, parameters, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Game(2, 1, 1, score=score, parameters=parameters)


def test_a_function_that_fails_or_rounds_is_reported():
    game = Game(2, 3, 1, score=lambda a, b: a[0] / a[1])
    assert game.payoffs((1, 2), (0, 0))[0] == F(1, 2) and game.rounded is False
    assert not game.model.score.anonymous
    with pytest.raises(InputError, match=re.escape("score: the function fails at (1, 0) against")):
        game.payoffs((1, 0), (0, 1))
    game = Game(2, 4, 1, score=lambda a, b: a[0] / a[1])
    game.payoffs((1, 3), (0, 0))
    game.payoffs((1, 1), (0, 0))
    assert game.rounded


@given(
    st.one_of(
        scored_games(max_budget=2), games(max_budget=2, general_sum=True), games(max_budget=2)
    )
)
def test_a_match_goes_to_the_one_who_gains_more_before_costs(game):
    def gain(player, own, other):
        return payoff(game, player, own, other) + cost(game, player, own, other)

    for player in (0, 1):
        own, others = every_allocation(game, player)[-1], every_allocation(game, 1 - player)
        leads = [gain(player, own, x) - gain(1 - player, x, own) for x in others]
        expected = [(lead > 0) - (lead < 0) for lead in leads]
        assert outcomes(game.model, player, own, others).tolist() == expected
