from fractions import Fraction as F
from itertools import islice

import numpy as np
import pytest
from hypothesis import given

from blotto import Game, Player
from blotto.core import checker
from fast.general_sum import newton
from fast.general_sum.float_game import FloatGame
from fast.general_sum.gibbs import Gibbs, Tree
from fast.general_sum.layers import Layers
from fast.general_sum.path import trace
from fast.general_sum.pivoting import pivots
from fast.general_sum.pruning import amounts_in_play
from proofs_checks.strategies import games
from tests.support import alike, every_allocation


def tick():
    """Nobody watches."""


def trees_of(game):
    return [Tree(side, tick) for side in FloatGame(Layers(game.model, tick), tick).sides]


@given(games(general_sum=True, max_battlefields=4, max_budget=4))
def test_usage_covariance_and_draws_are_those_of_the_listed_allocations(game):
    layers, tree = Layers(game.model, tick), trees_of(game)[0]
    side, noise = tree.side, np.random.default_rng(0)
    rows = np.array([layers.row_of(x) for x in every_allocation(game, 0)])
    for amounts, columns in zip(side.amounts, side.columns, strict=True):
        rows = rows[np.isin(rows[:, columns], amounts).all(axis=1)]
    uses = np.array([np.bincount(cells, minlength=side.size) for cells in side.cells(rows)])
    theta = noise.normal(size=side.size)
    chances = np.exp(uses @ theta) / np.exp(uses @ theta).sum()
    usage = chances @ uses
    covariance = (uses - usage).T * chances @ (uses - usage)

    strategy = Gibbs(tree, theta)
    assert np.allclose(strategy.usage, usage, atol=1e-12)
    assert np.allclose(strategy.response(np.eye(side.size)), covariance, atol=1e-12)
    draws = strategy.sample(4000, noise)
    assert set(map(tuple, draws)) <= set(map(tuple, rows))
    assert np.allclose(side.usage(draws, np.full(4000, 1 / 4000)), usage, atol=0.1)


@pytest.mark.parametrize("watched_from", [0, 1_500])
def test_the_path_solves_its_equations_and_closes_the_gap(monkeypatch, watched_from):
    monkeypatch.setattr(newton, "_WATCHED_FROM", watched_from)
    game = alike([{"weight": 9}, {"weight": 3}, {"weight": 7}], 8, 6, assignment_cost="x * (x > y)")
    trees = trees_of(game)
    prior = np.random.default_rng(0).normal(0, 0.3, sum(tree.side.size for tree in trees))
    for point in trace(trees, prior):
        shortfall = prior + point.precision * point.gains - point.theta
        assert np.abs(newton.Linearised(point).solve(shortfall).usage).max() < 0.01
        if point.precision > 1e4:
            break
    assert FloatGame(Layers(game.model, tick), tick).relative_gap(point.usages) < 1e-3


@pytest.mark.parametrize(
    ("game", "most_of_a"),
    [
        (Game(2, 50, 3, gain_a="a > b", gain_b="b > a"), 4),
        (Game(2, Player(9, obtainment_cost="x"), 9, gain_a="4.5 * (a > b)", gain_b="b > a"), 4),
        (alike(2, 9, 9, assignment_cost="1e12 * (x > 5) + x * y / 100", spend_all=True), 5),
    ],
    ids=["more than beats anything", "dearer than the prize", "prohibitive"],
)
def test_amounts_that_cannot_pay_are_out_of_play(game, most_of_a):
    assert amounts_in_play(Layers(game.model, tick), tick)[0][0].max() <= most_of_a


@given(games(general_sum=True, decreasing=True, max_battlefields=4))
def test_pivoting_alone_ends_at_an_exact_equilibrium(game):
    *_, (a, b) = islice(pivots(Layers(game.model, tick), tick), 2_000)
    assert checker.check(game.model, a, b, F(0)).exact
