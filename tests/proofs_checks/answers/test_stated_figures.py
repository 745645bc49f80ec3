"""The edges of what a stated value or figure may be. Mutation testing relies on this file."""

from fractions import Fraction as F
from functools import partial

import pytest

from blotto import Game, Player
from proofs_checks import verify_answer
from tests.proofs_checks.answers.test_judging import play

NOTHING = [((0,), 1)]


@pytest.mark.parametrize(
    ("game", "convention", "stated"),
    [
        (Game(3, 3, 0, score="sign(total)"), "share", 1),
        (Game([{"weight": 0}], Player(1, obtainment_cost=2), 0), "mean", -2),
        (Game([{"weight": -2, "valuation": 3}], 1, 0), "mean", 3),
    ],
)
def test_a_convention_with_a_score_or_with_no_positive_weight(game, convention, stated):
    assert verify_answer(game, stated, value_as=convention)
    wide = {"lower": stated - F(1, 10), "upper": stated + F(1, 10)}
    for wrong in (F(stated, 2), F(3 * stated, 4), {"value": wide}):
        assert not verify_answer(game, wrong, value_as=convention)
    near = {"lower": stated - F(8, 10**7), "upper": stated + F(8, 10**7)}
    assert verify_answer(game, {"value": near}, value_as=convention, absolute_tolerance=2e-6)


def test_dust_excuses_only_the_zero_sum_payoff_of_both_players_dusty_play():
    a, b = Player(2, obtainment_cost="5000 * (x > 1)"), Player(0, obtainment_cost="1e-5")
    game, dusty = Game(1, a, b), {"strategy": {(1,): 1 - F(1, 10**8), (2,): F(1, 10**8)}}
    assert verify_answer(game, {"A": dusty, "B": NOTHING, "value": 0.99996})
    assert not verify_answer(game, {"A": dusty, "B": NOTHING, "value": 0.99994})
    assert not verify_answer(game, {"A": dusty, "value": 0.99996})


def test_exactness_cannot_be_stated_of_a_value_that_the_game_lacks():
    chicken = Player(1, assignment_cost="x * (1/2 + 2 * y)")
    play = {"A": [((1,), 1)], "B": NOTHING, "exact": True}
    assert verify_answer(Game(1, chicken, chicken), play)
    assert not verify_answer(Game(1, chicken, chicken), play | {"value": 1})


@pytest.mark.parametrize(("stated", "passes"), [(1e-6, True), (1.5e-6, False)])
def test_resources_without_a_budget(stated, passes):
    answer = {"B": {"strategy": NOTHING, "resources": stated}}
    assert verify_answer(Game(1, 1, 0), answer).passed == passes


def test_marginals_beside_a_strategy_cover_every_amount():
    def verdict(row):
        return verify_answer(Game(1, 2, 1), {"A": {"allocation": [2], "marginals": [row]}})

    assert verdict([0, 0, 1]).exact and not verdict([0, 0]) and not verdict([0, 1])
    near = verdict([0, F(1, 10**7), 1 - F(1, 10**7)])
    assert near and not near.exact
    dusty = {"strategy": {(2,): 1 - F(1, 10**9), (3,): F(1, 10**9)}, "marginals": [[0, 0, 1]]}
    assert verify_answer(Game(1, 3, 1), {"A": dusty})


def test_a_verdict_says_that_its_game_is_rounded():
    game = Game(1, 1, 0, valuation="sqrt(2) * a")
    assert verify_answer(game, ([((1,), 1)], NOTHING)).rounded
    assert verify_answer(game, ([((5,), 1)], NOTHING)).rounded
    assert verify_answer(Game(3, 1, 1), 0).scale == 6


def test_a_payoff_beside_one_strategy_needs_an_opponent_without_costs():
    free, paying = Player(1), Player(1, obtainment_cost="x/2")
    for name, game in [("A", Game(1, free, paying)), ("B", Game(1, paying, free))]:
        play = {"strategy": [((1,), 1)]}
        assert verify_answer(game, {name: play})
        assert "cannot be checked" in str(verify_answer(game, {name: play | {"payoff": 0}}))


# A places (0, 1). B is content with any mixture, though each resource moves 100,000.
HARMS = {
    "a valuation": Game([{"valuation": "-1e5 * b", "weight_b": 0}, {"cap_b": 0}], 1, 1),
    "a cost": Game([{"weight": 0, "cost_a": "1e5 * y"}, {"cap_b": 0}], 1, 1),
    "a fee": Game([{"valuation": "-1e5 * b", "cost_b": "1e5 * x"}, {"cap_b": 0}], 1, 1),
}


def harmed(game, player, key, figure, chance, exact=False, form="strategy", **options):
    b = {
        "strategy": {(1, 0): F(chance), (0, 0): 1 - F(chance)},
        "marginals": [[1 - F(chance), F(chance)], [1]],
    }
    answer = {"A": {"allocation": [0, 1]}, "B": {form: b[form]}, "exact": exact}
    answer[player][key] = figure
    return verify_answer(HARMS[game], answer, **options)


@pytest.mark.parametrize(
    ("game", "player", "key", "figure"),
    [
        ("a valuation", "A", "payoff", lambda chance: 1 - 10**5 * chance),
        ("a cost", "A", "cost", lambda chance: 10**5 * chance),
        ("a fee", "A", "payoff", lambda chance: 1 - 10**5 * chance),
        ("a fee", "B", "cost", lambda chance: 10**5 * chance),
    ],
)
@pytest.mark.parametrize(
    ("chance", "error", "passes"),
    [
        ("0.333333", "4.9e-7", True),
        ("0.33333", "-4.9e-7", True),
        ("0.333333", "1.2e-6", False),
        ("0.333333", "-1.2e-6", False),
        ("0.3333333343", "1e-9", True),
        ("0.3333333343", "5e-7", False),
        ("0.0625", "2e-6", False),
        ("1/100003", "2e-8", False),
        ("1e-9", "-1e-9", True),
        ("1e-9", "2e-9", False),
    ],
)
def test_a_penalty_magnifies_the_rounding_of_a_chance(
    game, player, key, figure, chance, error, passes
):
    verdict = partial(harmed, game, player, key, chance=chance)
    given, meant = figure(F(chance)), figure(F(chance) + F(error))
    assert verdict(given, tolerance=1e-7) and verdict(given, exact=True)
    assert verdict(meant).passed == passes
    assert not verdict(meant, tolerance=1e-10) and not verdict(meant, exact=True)


@pytest.mark.parametrize("form", ["strategy", "marginals"])
def test_a_penalty_excuses_only_the_figures_that_it_is_part_of(form):
    verdict = partial(harmed, chance="0.333333", form=form)
    assert verdict("a cost", "A", "cost", F(10**5, 3))
    for game, key in [("a cost", "regret"), ("a valuation", "regret"), ("a valuation", "cost")]:
        assert verdict(game, "A", key, 0) and not verdict(game, "A", key, F(1, 100))
    payoff = 1 - F(10**5, 3)
    assert verdict("a cost", "A", "payoff", payoff) and not verdict("a cost", "A", "regret", payoff)


def test_a_magnified_cost_needs_no_opponent():
    def verdict(cost):
        play = {"strategy": {(1, 0): 0.333333, (0, 0): 0.666667}, "cost": cost}
        return verify_answer(HARMS["a fee"], {"B": play})

    assert verdict(33333.333333) and not verdict(33333.4)


def test_figures_beside_rounded_marginals_are_those_of_the_play_that_was_meant():
    """The rounded marginals force a chance of 3e-6 on the dear total."""
    game = Game(3, Player(4, obtainment_cost="x / 10 + 1e9 * (x > 3)"), 0, valuation="a / 10")
    rows = [[0.5, 0.166667, 0.166667, 0.166667]] * 3

    def verdict(cost):
        return verify_answer(game, {"A": {"marginals": rows, "cost": cost}})

    assert verdict(0.3) and verdict(0.3).gap < 1e-5
    assert not verdict(3000.3) and not verdict(0.3001)


@pytest.mark.parametrize("form", ["strategy", "marginals", "unspent row", "flows"])
def test_rounding_moves_the_resources_alike_in_every_form(form):
    game = Game(1, 12, 0, valuation=0)
    rows = [((0,), F(1999, 2000)), *(((x,), F(1, 12000)) for x in range(2, 13, 2))]
    keys = play(game, 0, rows, form, lambda chance: round(float(chance), 6))
    assert verify_answer(game, {"A": keys | {"resources": 0.0035}})
    assert not verify_answer(game, {"A": keys | {"resources": 0.0036}})


@pytest.mark.parametrize("digits", range(6, 12))
def test_a_further_right_digit_never_fails_a_value(digits):
    assert verify_answer(Game(1, 1, 0, valuation="a / 150"), round(1 / 150, digits))
