from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given

import blotto
import fast
from blotto import Game, Player
from blotto.monitor import Monitor
from fast.flows.polytope import FlowPolytope
from fast.general_sum import interior, method
from fast.general_sum.dominance import undominated_amounts
from fast.general_sum.floats import GeneralSumFloats
from fast.general_sum.pooled_game import PooledGame
from fast.layered_graph import Graph
from fast.lp import polytope_game
from fast.lp.interior_point import PrimalDual
from proofs_checks.strategies import games
from tests.fast.general_sum.test_logit_method import (
    HARD,
    TIES,
    regrets_in_the_matrices,
    values_differ,
)


@pytest.fixture
def interior_alone(monkeypatch):
    """Every game goes to the interior-point method, and no round comes to its rescue."""
    monkeypatch.setattr(interior, "_FEWEST_CELLS", 0)
    monkeypatch.setattr(method, "ROUNDS", 0)


def newton_error(game):
    """How far a Newton direction from a random point is from solving its linear equations."""
    tick, noise = Monitor().tick, np.random.default_rng(0)
    pooled = PooledGame(game.model, tick)
    floats = GeneralSumFloats(pooled, undominated_amounts(pooled, tick), tick)
    positions = np.arange(len(floats.layer_of))
    graphs = [Graph.of(floats, p, np.isfinite(floats.costs[p]), positions) for p in (0, 1)]
    polytopes = [FlowPolytope(floats, graph) for graph in graphs]
    system = polytope_game._PolytopeSystem(floats, polytopes, tick)
    arcs = sum(len(graph.tail) for graph in graphs)
    zeros = [np.zeros(polytope.matrix.shape[1]) for polytope in polytopes]
    point = PrimalDual(*noise.uniform(0.5, 1, (2, arcs)), *zeros)
    system.factorise(point)
    step = system.direction(noise.normal(size=arcs))
    moved = PrimalDual(point.x * (1 + step.x), point.z * (1 + step.z), step.y, step.u)
    flows, slacks = (np.split(x, [len(graphs[0].tail)]) for x in system.swapped(moved.x, moved.z))
    errors = []
    for p, (graph, prices) in enumerate(zip(graphs, (moved.y, moved.u), strict=True)):
        out, into = (np.bincount(end, flows[p], graph.nodes) for end in (graph.tail, graph.head))
        errors.append((out - into)[:-1] - polytopes[p].demand)
        opposing = graphs[1 - p].marginals(flows[1 - p], len(floats.costs[1 - p]))
        won = [
            layer.winnings(p)[0] / layer.count * layer.winnings(p)[1] @ marginal
            for layer, marginal in zip(floats.layers, floats.split(1 - p, opposing), strict=True)
        ]
        gains = np.concatenate(won) - floats.costs[p]
        price = np.append(prices[: graph.nodes - 1], 0)
        errors.append(slacks[p] + price[graph.tail] - price[graph.head] + gains[graph.cell])
    return np.abs(np.concatenate(errors)).max()


@given(games(general_sum=True, max_battlefields=4))
def test_a_whole_newton_step_conserves_the_flows_and_gives_the_true_slacks(game):
    assert newton_error(game) < 1e-5


def test_the_factorisation_for_zero_sum_games_would_not(monkeypatch):
    monkeypatch.setattr(polytope_game, "LUFactorisation", polytope_game.Factorisation)
    assert newton_error(values_differ()) > 0.01


GAMES = {
    "a price": lambda: values_differ(obtainment_cost="x / 2"),
    "all is spent": lambda: values_differ(spend_all=True),
    "congestion": lambda: values_differ(assignment_cost="x / 2 + x * y / 10"),
    **{
        name: HARD[name] for name in ("coupled totals", "huge against tiny", "a prohibitive amount")
    },
}


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("name", GAMES)
def test_it_finds_an_equilibrium_of_the_matrices(interior_alone, name, exact):
    game = GAMES[name]()
    found = fast.solve(game, exact=exact)
    assert found.method == "interior"
    allowed = 0 if exact else found.certificate.allowed_gap
    assert sum(regrets_in_the_matrices(game, found.a, found.b)) <= allowed


def test_its_own_pair_needs_no_descent(monkeypatch):
    monkeypatch.setattr(method, "descend", lambda *_: iter(()))
    found = fast.solve(values_differ(90, 70, assignment_cost="x^2 / 400"))
    assert (found.method, found.certificate.equilibrium) == ("interior", True)


def test_it_keeps_a_symmetric_game_symmetric(interior_alone):
    game = Game(3, *[Player(9, spend_all=True)] * 2, **TIES)
    found = fast.solve(game, symmetric=True)
    assert found.a == found.b
    assert sum(regrets_in_the_matrices(game, found.a, found.b)) < F(1, 10**8)


def test_the_logit_path_takes_over_where_it_stalls(monkeypatch, without_pivoting):
    monkeypatch.setattr(interior, "_FEWEST_CELLS", 0)
    monkeypatch.setattr("fast.lp.interior_point._MOST_ITERATIONS", 2)
    assert fast.solve(values_differ()).method == "logit"


def test_a_stop_keeps_a_sample_of_its_flows(interior_alone):
    def interrupt(stage, gap):
        if stage == "interior" and gap < 1e-3:
            raise KeyboardInterrupt

    with pytest.raises(blotto.Interrupted) as stop:
        fast.solve(values_differ(), progress=interrupt)
    assert stop.value.best.gap < F(1, 10)
