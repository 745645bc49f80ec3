from fractions import Fraction as F
from itertools import islice

import numpy as np
import pytest
from hypothesis import given

from blotto import Game, Player
from blotto.core import checker
from fast.general_sum import newton
from fast.general_sum.continuation import logit_path
from fast.general_sum.dominance import undominated_amounts
from fast.general_sum.floats import GeneralSumFloats
from fast.general_sum.gibbs import GibbsDistribution, SplitTree
from fast.general_sum.lemke_howson import lemke_howson
from fast.general_sum.pooled_game import PooledGame
from proofs_checks.strategies import games
from tests.support import alike, every_allocation


def tick():
    """Nobody watches."""


def trees_of(game, symmetric=False):
    pooled = PooledGame(game.model, tick, symmetric)
    amounts = undominated_amounts(pooled, tick)
    floats = GeneralSumFloats(pooled, amounts, tick)
    return [SplitTree(floats, player, tick) for player in pooled.players]


@given(games(general_sum=True, max_battlefields=4, max_budget=4))
def test_marginals_covariance_and_draws_are_those_of_the_listed_allocations(game):
    pooled, tree = PooledGame(game.model, tick), trees_of(game)[0]
    noise, size = np.random.default_rng(0), len(tree.in_play)

    def uses(placed):
        unspent = tree.game.budgets[0] - placed.sum(axis=1)
        cells = tree.game.cells(0, np.column_stack([placed, unspent]))
        return np.array([np.bincount(row, minlength=size) for row in cells])

    rows = np.array([pooled.pool(x) for x in every_allocation(game, 0)])
    for amounts, at in zip(undominated_amounts(pooled, tick)[0], pooled.positions, strict=True):
        rows = rows[np.isin(rows[:, at], amounts).all(axis=1)]
    listed, theta = uses(rows[:, :-1]), noise.normal(size=size)
    chances = np.exp(listed @ theta) / np.exp(listed @ theta).sum()
    marginals = chances @ listed
    covariance = (listed - marginals).T * chances @ (listed - marginals)

    strategy = GibbsDistribution(tree, theta)
    assert np.allclose(strategy.marginals, marginals, atol=1e-12)
    assert np.allclose(strategy.covariance_times(np.eye(size)), covariance, atol=1e-12)
    drawn = uses(strategy.sample(2000, noise))
    assert set(map(tuple, drawn)) <= set(map(tuple, listed))
    assert np.allclose(drawn.mean(axis=0), marginals, atol=0.15)


@pytest.mark.parametrize(("thread_from", "symmetric"), [(0, False), (1_500, False), (1_500, True)])
def test_the_path_solves_its_equations_and_closes_the_gap(monkeypatch, thread_from, symmetric):
    monkeypatch.setattr(newton, "_THREAD_FROM", thread_from)
    fields = [{"weight": 9}, {"weight": 3}, {"weight": 7}]
    game = alike(fields, 8, 8 if symmetric else 6, assignment_cost="x * (x > y)")
    trees = trees_of(game, symmetric)
    prior = np.random.default_rng(0).normal(0, 0.3, sum(len(tree.in_play) for tree in trees))
    regrets = []
    for point in logit_path(trees, prior):
        residual = prior + point.precision * point.gains - point.theta
        assert np.abs(newton.LogitJacobian(point).solve(residual).marginals).max() < 0.01
        regrets.append(sum(trees[0].game.evaluate(point.both_marginals).regrets))
        if point.precision > 1e4:
            break
    assert 0 <= regrets[-1] < 1e-3 < 0.1 < regrets[0]


@pytest.mark.parametrize(
    ("game", "most_of_a"),
    [
        (Game(2, 50, 3, gain_a="a > b", gain_b="b > a"), 4),
        (Game(2, Player(9, obtainment_cost="x"), 9, gain_a="4.5 * (a > b)", gain_b="b > a"), 4),
        (alike(2, 9, 9, assignment_cost="1e12 * (x > 5) + x * y / 100"), 5),
    ],
    ids=["more than beats anything", "dearer than the prize", "prohibitive"],
)
def test_amounts_that_cannot_pay_are_out_of_play(game, most_of_a):
    assert undominated_amounts(PooledGame(game.model, tick), tick)[0][0].max() <= most_of_a


@given(games(general_sum=True, decreasing=True, max_battlefields=4))
def test_pivoting_alone_ends_at_an_exact_equilibrium(game):
    *_, (a, b) = islice(lemke_howson(PooledGame(game.model, tick), tick), 2_000)
    assert checker.check(game.model, a, b, F(0)).exact
