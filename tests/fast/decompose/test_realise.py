"""From marginals to a mixture, or to the proof that there is none."""

import random
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from blotto import Game, Player, Strategy
from blotto.monitor import Monitor
from fast.decompose import marginals as module
from fast.decompose import warm_start
from fast.decompose.marginals import Unrealisable, realise
from proofs_checks.strategies import games, mixed_strategies
from tests.support import cost, every_allocation

CASTLES = Game(6, Player(30, spend_all=True), 0)


def marginals_of(strategy):
    rows = []
    for amounts in zip(*strategy.allocations, strict=True):
        rows.append([F(0)] * (max(amounts) + 1))
        for amount, chance in zip(amounts, strategy.probabilities, strict=True):
            rows[-1][amount] += chance
    return rows


def mean_cost(game, strategy):
    return sum(p * cost(game, 0, x, x) for x, p in strategy)


def realised(game, marginals, **options):
    return realise(game.model, 0, marginals, Monitor(), **options)


def least_cost_by_brute_force(game, marginals):
    listed = every_allocation(game, 0)
    cells = [(i, x, float(p)) for i, row in enumerate(marginals) for x, p in enumerate(row)]
    uses = [[allocation[i] == x for allocation in listed] for i, x, _ in cells]
    costs = [float(cost(game, 0, x, x)) for x in listed]
    right = [p for _, _, p in cells]
    return linprog(costs, A_eq=[*uses, [1] * len(listed)], b_eq=[*right, 1]).fun


@pytest.mark.parametrize("most_arcs", [0, 10**6], ids=["cold start", "warm start"])
@settings(max_examples=25)
@given(games(decreasing=True, min_battlefields=2, min_budget=2), st.data())
def test_the_mixture_has_the_marginals_and_the_least_cost(most_arcs, game, data):
    marginals = marginals_of(data.draw(mixed_strategies(game, max_size=8)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(warm_start, "_MOST_ARCS", most_arcs)
        found = realised(game, marginals)
    assert marginals_of(found) == marginals
    assert mean_cost(game, found) == pytest.approx(least_cost_by_brute_force(game, marginals))


@given(games(min_budget=1), st.data())
def test_any_marginals_are_realised_or_refuted_by_a_true_proof(game, data):
    rows = st.lists(st.integers(0, 3), min_size=1, max_size=4).filter(lambda row: row[-1])
    drawn = [data.draw(rows) for _ in game.battlefields]
    marginals = [[F(x, sum(row)) for x in row] for row in drawn]
    found, legal = realised(game, marginals), every_allocation(game, 0)
    if isinstance(found, Strategy):
        assert set(found.allocations) <= set(legal) and marginals_of(found) == marginals
    else:
        points = [dict(enumerate(row)) for row in found.points]
        most = max(sum(row.get(x, 0) for row, x in zip(points, y, strict=True)) for y in legal)
        average = sum(points[i][x] * p for i, r in enumerate(marginals) for x, p in enumerate(r))
        assert found.most == most < average == found.average


def test_dense_marginals_over_many_sizes_are_realised_and_a_small_excess_is_refuted():
    noise = np.random.default_rng(0)
    draws = noise.multinomial(30, noise.dirichlet(np.ones(6), 600)).tolist()
    play = Strategy.from_weights(zip(draws, [int(1.05**k) for k in range(600)], strict=True))
    marginals = marginals_of(play)
    found = realised(CASTLES, marginals).marginals()
    assert np.abs(found - play.marginals()[:, : found.shape[1]]).max() < 1e-9
    marginals[0] = [p * F(999, 1000) for p in marginals[0]]
    marginals[0][-1] += F(1, 1000)
    assert isinstance(realised(CASTLES, marginals), Unrealisable)


def test_only_the_stated_radii_are_forgiven():
    game = Game([{"cap_a": 1}] * 3, Player(2, spend_all=True), 0)
    marginals = [[F("0.333"), F("0.667")]] * 3
    assert isinstance(realised(game, marginals, radii=[[F(1, 10**4)] * 2] * 3), Unrealisable)
    assert len(realised(game, marginals, radii=[[F(1, 2000)] * 2] * 3)) == 3


def test_a_row_for_the_unspent_resources_fixes_the_totals():
    game, coin = Game(2, Player(2, obtainment_cost="x^2"), 0), [F(1, 2)] * 2
    assert set(realised(game, [coin, coin]).allocations) == {(0, 1), (1, 0)}
    ends = [F(1, 2), F(0), F(1, 2)]
    assert set(realised(game, [coin, coin, ends]).allocations) == {(0, 0), (1, 1)}


def test_an_amount_under_a_minimum_is_refuted():
    game, coin = Game([{"min_a": 1}, {}], 2, 0), [F(1, 2)] * 2
    assert set(realised(game, [[F(0), F(1)], coin]).allocations) == {(1, 0), (1, 1)}
    assert isinstance(realised(game, [coin, coin]), Unrealisable)


def test_a_penalty_does_not_hide_the_cheapest_totals():
    game = Game(3, Player(3, obtainment_cost=[0, 1, 3, 10**15]), 0)
    assert mean_cost(game, realised(game, [[F(2, 3), F(1, 3)]] * 3)) == 1


@pytest.mark.parametrize("seed", range(8))
def test_a_penalty_does_not_stop_the_search_for_them_early(seed):
    game = Game(7, Player(22, obtainment_cost="x^2 / 50 + 1e9 * (x > 20)"), 0)
    draw = random.Random(seed)
    placed = (np.bincount(draw.choices(range(7), k=14), minlength=7) for _ in range(12))
    mixture = Strategy.from_weights((x, draw.randint(1, 9)) for x in placed)
    assert mean_cost(game, realised(game, marginals_of(mixture))) == pytest.approx(14**2 / 50)


def test_an_exact_mixture_has_no_chance_beyond_the_marginals():
    assert module._exact_mixture([[1, 0, 1], [0, 1, 1]], [[0, F(1)], [0, F(1)]]) is None
