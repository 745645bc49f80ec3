"""Dense, rounded and undecided marginals."""

import dataclasses
import random
from fractions import Fraction as F

import numpy as np
import pytest

import blotto
import fast
from blotto import Game, Player, Strategy
from proofs_checks import Scope, verify_answer
from proofs_checks.random_games import Generator
from tests.proofs_checks.answers.test_answers import exact_marginals
from tests.support import alike, every_allocation

CASTLES = Game(
    [{"weight": w} for w in range(1, 7)], Player(30, spend_all=True), Player(25, spend_all=True)
)


def stated(strategies, digits=17):
    pairs = zip("AB", strategies, strict=False)
    return {name: {"marginals": x.marginals().round(digits).tolist()} for name, x in pairs}


def test_our_own_marginals_pass_exactly_in_floats_and_at_six_decimals():
    solution = fast.solve(CASTLES, exact=True)
    pair = solution.a, solution.b
    exact = {name: {"marginals": exact_marginals(x)} for name, x in zip("AB", pair, strict=True)}
    assert verify_answer(CASTLES, exact, tolerance=0).exact
    assert verify_answer(CASTLES, stated(pair)) and verify_answer(CASTLES, stated(pair, 6))
    assert verify_answer(CASTLES, stated(pair, 2), tolerance=0.1)
    assert not verify_answer(CASTLES, stated(pair, 2), tolerance=1e-3)


@pytest.mark.parametrize(("seed", "digits", "dust"), [(24, 6, 0), (58, 17, 1e-9)])
def test_noise_that_the_program_magnifies_is_not_blamed(seed, digits, dust):
    scope = Scope(min_battlefields=3, max_battlefields=8, min_budget=10, max_budget=40)
    scope = dataclasses.replace(scope, costs=bool(dust), caps=not dust)
    game = Game.from_dict(Generator(random.Random(seed).randint).game(scope))
    solution, noise = fast.solve(game), np.random.default_rng(seed)
    answer = {}
    for name, strategy in zip("AB", (solution.a, solution.b), strict=True):
        marginals = strategy.marginals().round(digits)
        answer[name] = {"marginals": marginals + dust * noise.random(marginals.shape)}
    assert verify_answer(game, answer)


TWO_OF_THREE = Game([{"cap_a": 1}] * 3, Player(2, spend_all=True), 1)


def test_rounding_is_forgiven_only_as_far_as_the_digits_go():
    verdict = verify_answer(
        TWO_OF_THREE, {"A": {"marginals": [[0.333, 0.667]] * 3}}, tolerance=1e-3
    )
    assert verdict.passed and not verdict.exact
    for row in ([0.332, 0.668], [0.3, 0.7], [0.333 + 1e-12, 0.667 - 1e-12]):
        assert verify_answer(TWO_OF_THREE, {"A": {"marginals": [row] * 3}}, tolerance=1).witness


def test_marginals_do_not_pass_as_a_better_mixture():
    """The mixture drops the small chance of a dear amount, which no allocation can have."""
    game = Game([{"cost_a": [0, 0, 0, 1000]}, {}], Player(3, spend_all=True), 0)
    slip = 1e-5 / 7
    answer = {"A": {"marginals": [[0, 0.5, 0.5 - slip, slip], [0, 0.5, 0.5]]}}
    verdict = verify_answer(game, answer)
    assert not verdict and "as the chances are stated" in str(verdict)
    assert verify_answer(game, answer, absolute_tolerance=1001 * slip)


def test_marginals_beside_a_strategy_may_be_off_by_the_noise_of_one_row():
    solution = fast.solve(CASTLES)
    marginals = solution.a.marginals()
    likeliest = marginals[0].argsort()[-2:]
    marginals[0, likeliest] += [3e-5, -3e-5]
    verdict = verify_answer(CASTLES, {"A": {"strategy": solution.a, "marginals": marginals}})
    assert "not those of the strategy" in str(verdict)


def test_a_time_limit_leaves_marginals_undecided():
    game = alike(2, 3, 2, obtainment_cost="min(x, 2) / 2")
    pair = [Strategy.from_weights((x, 1) for x in every_allocation(game, p)) for p in (0, 1)]
    with pytest.raises(blotto.Uncertified, match="not decided within the time limit"):
        verify_answer(game, stated(pair), time_limit=0)


@pytest.mark.parametrize("penalty", ["100", "1e6", "1e30"])
def test_six_decimals_do_not_force_a_total_with_a_penalty(penalty):
    game = Game(3, 1, Player(3, obtainment_cost=f"{penalty} * (x > 2)"))

    def verdict(chance):
        return verify_answer(game, {"B": {"marginals": [[1 - F(chance), F(chance)]] * 3}})

    assert verdict("0.666667") and not verdict("0.666667").exact
    assert not verdict("0.666669") and not verdict("0.6667") and not verdict("0.67")


@pytest.mark.parametrize("chance", [F(1, 10**5), F(1, 10**4), F(1, 1000)])
def test_fewer_decimals_excuse_no_total_with_a_penalty(chance):
    game = Game(2, Player(4, obtainment_cost="1000 * (x > 2)"), 0)
    rare = [0, 1 - chance, chance]
    for rows in ([[0, 1, 0], rare], [rare, rare]):
        assert "the gap is" in str(verify_answer(game, {"A": {"marginals": rows}}).faults)


def test_marginals_are_not_blamed_for_the_last_digits_of_their_mixture(monkeypatch):
    game, slip = Game(1, Player(2, obtainment_cost="1e9 * (x > 1)"), 0), F(1, 10**13)
    blurred = Strategy({(1,): 1 - slip, (2,): slip})
    monkeypatch.setattr("fast.decompose.marginals.realise", lambda *_: blurred)
    assert verify_answer(game, {"A": {"marginals": [[0, 1, 0]]}}, tolerance=1e-7)
    monkeypatch.undo()
    wrong = {"A": {"marginals": [[0, 1 - F("1e-10"), F("1e-10")]]}}
    assert not verify_answer(game, wrong, tolerance=1e-7)


def test_dense_marginals_that_need_a_total_with_a_penalty_fail():
    game = Game(2, Player(30, obtainment_cost="1e6 * (x > 2)"), 0)
    rare = [0, 0.999997, 0.000003] + [0] * 28
    assert "the gap is" in str(verify_answer(game, {"A": {"marginals": [rare, rare]}}).faults)
