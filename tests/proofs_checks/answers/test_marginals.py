"""Dense, rounded and undecided marginals."""

import dataclasses
import random
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import blotto
import fast
from blotto import Game, Player, Strategy
from blotto.answers.judging import distance
from blotto.monitor import Monitor
from proofs_checks import Scope, verify_answer
from proofs_checks.answers import judging_marginals
from proofs_checks.answers import marginals as module
from proofs_checks.answers.marginals import Impossible, realise
from proofs_checks.random_games import Generator
from proofs_checks.strategies import games, mixed_strategies
from tests.proofs_checks.answers.test_answers import exact_marginals
from tests.support import alike, cost, every_allocation

CASTLES = Game(
    [{"weight": w} for w in range(1, 7)], Player(30, spend_all=True), Player(25, spend_all=True)
)


def by_flows(model, marginals):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "_FEW_CELLS", 0)
        patch.setattr(module, "Packing", None)
        return realise(model, 0, marginals, Monitor())


def mean_cost(game, strategy):
    return sum(p * cost(game, 0, x, x) for x, p in strategy)


def stated(strategies, digits=17):
    pairs = zip("AB", strategies, strict=False)
    return {name: {"marginals": x.marginals().round(digits).tolist()} for name, x in pairs}


@settings(max_examples=20)
@given(games(decreasing=True, min_battlefields=2, min_budget=2), st.data())
def test_flows_give_the_same_marginals_and_least_cost_as_generated_allocations(game, data):
    marginals = exact_marginals(data.draw(mixed_strategies(game, max_size=8)))
    found = by_flows(game.model, marginals)
    assert exact_marginals(found) == marginals
    assert mean_cost(game, found) == mean_cost(game, realise(game.model, 0, marginals, Monitor()))


@settings(max_examples=20)
@given(games(min_budget=1), st.data())
def test_flows_refute_the_same_marginals(game, data):
    rows = st.lists(st.integers(0, 3), min_size=1, max_size=4).filter(any)
    drawn = [data.draw(rows) for _ in game.battlefields]
    marginals = [[F(x, sum(row)) for x in row] for row in drawn]
    assert type(by_flows(game.model, marginals)) is type(
        realise(game.model, 0, marginals, Monitor())
    )


def test_dense_marginals_over_many_sizes_are_realised_and_a_small_excess_is_refuted():
    noise = np.random.default_rng(0)
    draws = noise.multinomial(30, noise.dirichlet(np.ones(6), 600)).tolist()
    play = Strategy.from_weights(zip(draws, [int(1.05**k) for k in range(600)], strict=True))
    marginals = exact_marginals(play)
    assert distance(CASTLES.model, 0, marginals, by_flows(CASTLES.model, marginals)) < 1e-9
    marginals[0] = [p * F(999, 1000) for p in marginals[0]]
    marginals[0][-1] += F(1, 1000)
    assert isinstance(by_flows(CASTLES.model, marginals), Impossible)


@pytest.mark.parametrize(
    "method", [by_flows, lambda model, rows: realise(model, 0, rows, Monitor())]
)
def test_a_penalty_does_not_hide_the_cheapest_totals(method):
    game = Game(3, Player(3, obtainment_cost=[0, 1, 3, 10**15]), 0)
    assert mean_cost(game, method(game.model, [[F(2, 3), F(1, 3)]] * 3)) == 1


@pytest.mark.parametrize("seed", range(20))
def test_nor_does_it_stop_the_search_for_them_early(seed):
    game, draw = (
        Game(7, Player(22, obtainment_cost="x^2 / 50 + 1e9 * (x > 20)"), 0),
        random.Random(seed),
    )
    placed = (np.bincount(draw.choices(range(7), k=14), minlength=7) for _ in range(12))
    mixture = Strategy.from_weights((x, draw.randint(1, 9)) for x in placed)
    found = realise(game.model, 0, exact_marginals(mixture), Monitor())
    assert mean_cost(game, found) == pytest.approx(14**2 / 50)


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
    assert verdict.passed and not verdict.exact and "rounding explains" in verdict.notes[-1]
    for row in ([0.332, 0.668], [0.3, 0.7], [0.333 + 1e-12, 0.667 - 1e-12]):
        assert verify_answer(TWO_OF_THREE, {"A": {"marginals": [row] * 3}}, tolerance=1).witness


def test_marginals_do_not_pass_as_a_better_mixture():
    """The mixture drops the small chance of a dear amount, which no allocation can have."""
    game = Game([{"cost_a": [0, 0, 0, 1000]}, {}], Player(3, spend_all=True), 0)
    slip = 1e-5 / 3
    answer = {"A": {"marginals": [[0, 0.5, 0.5 - slip, slip], [0, 0.5, 0.5]]}}
    verdict = verify_answer(game, answer)
    assert verdict.certificate and not verdict and "as they are stated" in str(verdict)
    assert verify_answer(game, answer, absolute_tolerance=1001 * slip)


def test_marginals_beside_a_strategy_may_be_off_by_the_noise_of_one_row():
    solution = fast.solve(CASTLES)
    marginals = solution.a.marginals()
    likeliest = marginals[0].argsort()[-2:]
    marginals[0, likeliest] += [3e-5, -3e-5]
    verdict = verify_answer(CASTLES, {"A": {"strategy": solution.a, "marginals": marginals}})
    assert "not those of the strategy" in str(verdict)


@pytest.mark.parametrize(("obtainment", "bound"), [("x / 4", False), ("min(x, 2) / 2", True)])
def test_a_time_limit_still_gives_the_gap(obtainment, bound):
    game = alike(2, 3, 2, obtainment_cost=obtainment)
    pair = [Strategy.from_weights((x, 1) for x in every_allocation(game, p)) for p in (0, 1)]
    gap = verify_answer(game, stated(pair)).gap
    with pytest.raises(blotto.Uncertified, match="if they are realisable, the gap is") as stop:
        verify_answer(game, stated(pair), time_limit=0)
    reported = float(str(stop.value).split()[-3])
    assert ("at least" in str(stop.value)) == bound
    assert 0 < reported < gap if bound else reported == pytest.approx(float(gap), rel=1e-5)
    with pytest.raises(blotto.Uncertified, match="they guarantee A"):
        verify_answer(game, stated(pair[:1]), time_limit=0)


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


def test_an_exact_mixture_has_no_chance_beyond_the_marginals():
    allocations = [[1, 0, 1], [0, 1, 1]]
    assert module._exactly(allocations, [[0, F(1)], [0, F(1)]]) is None


def test_marginals_are_not_blamed_for_the_last_digits_of_their_mixture(monkeypatch):
    game, slip = Game(1, Player(2, obtainment_cost="1e9 * (x > 1)"), 0), F(1, 10**13)
    blurred = Strategy({(1,): 1 - slip, (2,): slip})
    monkeypatch.setattr(judging_marginals, "realise", lambda *_: blurred)
    with pytest.raises(blotto.Uncertified, match="would pass"):
        verify_answer(game, {"A": {"marginals": [[0, 1, 0]]}}, tolerance=1e-7)
    wrong = {"A": {"marginals": [[0, 1 - 2 * slip, 2 * slip]]}}
    assert not verify_answer(game, wrong, tolerance=1e-7)


def test_dense_marginals_that_need_a_total_with_a_penalty_fail(monkeypatch):
    monkeypatch.setattr(module, "_FEW_CELLS", 0)
    game = Game(2, Player(30, obtainment_cost="1e6 * (x > 2)"), 0)
    rare = [0, 0.999997, 0.000003] + [0] * 28
    assert "the gap is" in str(verify_answer(game, {"A": {"marginals": [rare, rare]}}).faults)
