"""One conformance suite for every method."""

import random
from contextlib import suppress
from fractions import Fraction as F
from importlib import import_module

import numpy as np
import pytest
from hypothesis import given

import blotto
import fast
import reference
from benchmarks.games import CAPTURES, NAMED, distinct_weights
from blotto.core import checker
from blotto.core.tolerance import Tolerance
from blotto.monitor import Monitor, OutOfTime
from fast.flows import mixtures
from fast.layered_graph import Graph
from fast.lp import interior_point
from fast.lp.highs import Unsolved
from fast.zero_sum.interior import method as interior
from fast.zero_sum.pooling import pooled
from fast.zero_sum.relaxation import method as relaxation
from fast.zero_sum.relaxation.sparse_program import SparseProgram
from fast.zero_sum.solver import AdditiveSolver
from proofs_checks.assertions import assert_equilibrium
from proofs_checks.paper.games import TIMING_GAMES
from proofs_checks.random_games import Generator, Scope
from proofs_checks.strategies import games
from tests.support import EXPECTED, alike, case

PLANS = [
    ("oracle",),
    ("relaxation", "oracle"),
    ("interior", "oracle"),
    ("relaxation", "interior", "oracle"),
    ("flow",),
]


def attempt(game, plan):
    return AdditiveSolver(
        game.model, "flow" if "flow" in plan else "auto", allowed(game), Monitor(), plan
    )


def allowed(game):
    return Tolerance.of(1e-9).allowed_gap(game.model)


def first_certified(game, plan):
    for a, b in attempt(game, plan).candidates():
        if found := checker.check(game.model, a, b, allowed(game)):
            return blotto.Solution(game, a, b, plan[0], found)


def overlap(first, second):
    return first.lower <= second.upper and second.lower <= first.upper


@pytest.mark.parametrize("plan", PLANS, ids="+".join)
@given(games(decreasing=True))
def test_each_method_agrees_with_reference(plan, game):
    ours, theirs = first_certified(game, plan), reference.solve(game, exact=True)
    assert theirs.value.lower in ours.certificate.value
    assert_equilibrium(game, ours.a, theirs.b, tolerance=1e-9)
    assert_equilibrium(game, theirs.a, ours.b, tolerance=1e-9)


@pytest.mark.parametrize("method", ["oracle", "interior", "flow"])
@pytest.mark.parametrize("name", EXPECTED)
def test_a_general_method_closes_the_gap_by_itself(method, name):
    """Exact pivoting ends every solve, and so could hide a broken method."""
    search = attempt(case(name), (method,)).search
    with suppress(Unsolved):
        import_module(f"fast.zero_sum.{method}.method").run(search)
    assert search.done


@pytest.mark.parametrize("seed", range(8))
def test_each_method_agrees_with_flow_beyond_enumeration(seed):
    scope = Scope(
        min_battlefields=5, max_battlefields=8, min_budget=10, max_budget=20, decreasing=True
    )
    game = blotto.Game.from_dict(Generator(random.Random(seed).randint).game(scope))
    value = fast.solve(game, method="flow").value
    for plan in PLANS[:-1]:
        assert overlap(first_certified(game, plan).certificate.value, value)


@given(games(min_battlefields=5, max_battlefields=15, min_budget=15, max_budget=40))
def test_games_large_enough_for_the_relaxation_are_certified(game):
    solution = fast.solve(game)
    assert_equilibrium(game, solution.a, solution.b, tolerance=1e-9)


@pytest.mark.parametrize(
    "game",
    [
        alike(2, 41, 30, spend_all=True),
        alike([{"weight": w} for w in (1, 2, 10)], 40, 30, obtainment_cost="x/100"),
    ],
)
def test_the_fallback_runs_where_the_relaxation_is_not_tight(game):
    stages = []
    solution = fast.solve(game, progress=lambda stage, _: stages.append(stage))
    assert (stages[0], solution.method) == ("relaxation", "interior")
    assert overlap(solution.value, fast.solve(game, method="flow").value)


def test_the_oracle_hands_over_where_play_reaches_further_than_guessed():
    stakes = {"valuation": "sign(a - b) * (min(a, b) + 1) / 10", "count": 12}
    game = blotto.Game(
        [stakes | {"weight": 8}, stakes | {"weight": 19}],
        blotto.Player(150),
        blotto.Player(150, obtainment_cost="sqrt(x) / 3", assignment_cost="x / 30"),
    )
    stages = []
    solution = fast.solve(game, progress=lambda stage, _: stages.append(stage))
    assert (stages[0], solution.method) == ("oracle", "relaxation")


def test_the_interior_method_stops_when_it_stalls(monkeypatch):
    stepped, idle = interior_point._stepped, []

    def stalling(point, *step):
        if point.x @ point.z > 1e-10:
            return stepped(point, *step)
        idle.append(step)
        return point

    monkeypatch.setattr(interior_point, "_stepped", stalling)
    search = attempt(case("regiments"), ("interior",)).search
    search.target = -1.0  # so that no gap is good enough
    interior.run(search)
    assert search.gap < 1e-9 and 0 < len(idle) < 10


def test_a_narrow_battlefield_may_take_more_than_the_coupled_ones_leave():
    weights = (55, 27, 15, 33, 10, 10, 45, 11, 42, 34, 5, 5, 25, 2, 7)
    game = blotto.Game(
        [{"weight": w, "valuation": "sign(a - b) * (min(a, b) + 1) / 10"} for w in weights],
        blotto.Player(40, obtainment_cost="sqrt(x) / 3", spend_all=True),
        blotto.Player(32, obtainment_cost="sqrt(x) / 3", assignment_cost="(x > 0) / 2"),
    )
    assert float(fast.solve(game).value) == pytest.approx(10.2444291, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "method", "value"),
    [
        ("castles", "relaxation", 0),
        ("swing-states", "relaxation", 33.435509342),
        ("one-big-prize", "interior", 6.044881627),
        ("wide-50", "relaxation", 60.52268223),
        ("wide-100", "relaxation", 95.48658904),
    ],
)
def test_the_benchmarks_games(name, method, value):
    solution = fast.solve(blotto.Game.from_dict(NAMED[name]))
    assert solution.method == method
    assert float(solution.value) == pytest.approx(value, abs=1e-8)


@pytest.mark.parametrize("budgets", [(200, 101), (101, 200), (151, 85)])
@pytest.mark.parametrize(
    "keys", [{"spend_all": True}, {"obtainment_cost": "x/50"}, {"assignment_cost": "x^2/200"}]
)
def test_an_odd_budget_of_the_weaker_player_needs_no_fallback(budgets, keys):
    assert (
        fast.solve(alike(NAMED["wide-50"]["battlefields"], *budgets, **keys)).method == "relaxation"
    )


@pytest.mark.parametrize("method", ["auto", "flow"])
@pytest.mark.parametrize("name", EXPECTED)
def test_known_values(name, method):
    value = F(EXPECTED[name]["value"])
    assert fast.solve(case(name), method=method, exact=True).value == blotto.Interval(value, value)


@pytest.mark.parametrize(
    "description", [*(g.description() for g in TIMING_GAMES[:3]), NAMED["swing-states"]]
)
def test_flow_on_the_papers_sizes(description):
    game = blotto.Game.from_dict(description)
    solution = fast.solve(game, method="flow")
    assert solution.certificate.equilibrium and solution.method == "flow"
    assert overlap(solution.value, fast.solve(game).value)


@pytest.mark.parametrize("method", ["auto", "flow"])
@pytest.mark.parametrize("weights", [[1] * 5, distinct_weights(8), [1, 2, 10]])
def test_scale_and_a_prohibitive_cost_do_no_harm(weights, method):
    def value(scale=1, **first):
        fields = [{"weight": f"{w} * {scale}"} for w in weights]
        game = alike([fields[0] | first, *fields[1:]], 22, 15, obtainment_cost=f"{scale} * x / 20")
        solution = fast.solve(game, method=method)
        assert solution.certificate.equilibrium
        return blotto.Interval(solution.value.lower / F(scale), solution.value.upper / F(scale))

    assert overlap(value("1e-9"), value()) and overlap(value("1e9"), value())
    assert overlap(value(cost_a="1e12 * (x > 2)"), value(cap_a=2))


def test_a_wrong_reduction_cannot_pass_the_checker(monkeypatch):
    from fast.reduction import SunkCostGame

    free = alike(3, 7, 4).model
    build = SunkCostGame.__init__

    def without_costs(self, model, *rest):
        build(self, free, *rest)
        self.model = model

    monkeypatch.setattr(SunkCostGame, "__init__", without_costs)
    game = alike(3, 7, 4, obtainment_cost="0.8 * x")
    assert fast.solve(game).value.lower == reference.solve(game, exact=True).value.lower


def test_a_stop_while_a_flow_is_cut_into_allocations_keeps_the_flow(monkeypatch):
    def out_of_time(*_):
        raise OutOfTime

    monkeypatch.setattr(mixtures, "fit_mixture", out_of_time)
    game = alike([{"weight": w} for w in (1, 2, 10)], 40, 30, obtainment_cost="x/100")
    assert fast.solve(game).certificate.equilibrium


def captures(weights, budget_a, budget_b, **keys):
    fields = [{"weight": weight, "valuation": CAPTURES} for weight in weights]
    return alike(fields, budget_a, budget_b, **keys)


def test_a_dense_relaxation_agrees_with_the_flow_program(monkeypatch):
    game = captures([1, 2, 3] * 4, 22, 17, obtainment_cost="x/50")
    value = fast.solve(game, method="flow").value
    monkeypatch.setattr(SparseProgram, "is_dense", True)
    search = attempt(game, ("relaxation",)).search
    relaxation.run(search)
    assert search.done and overlap(first_certified(game, ("relaxation",)).value, value)


@pytest.mark.parametrize(
    ("game", "method", "loose"),
    [
        (captures([1, 4, 7], 30, 24), "interior", 1e-3),
        (
            alike(
                [{"count": 30, "valuation": "min(a, 3*b) - min(b, 2*a)"}],
                90,
                50,
                obtainment_cost="x/20",
            ),
            "oracle",
            1e-2,
        ),
    ],
)
def test_a_loose_tolerance_takes_fewer_steps(game, method, loose):
    def steps(tolerance):
        gaps = []
        found = fast.solve(game, tolerance=tolerance, progress=lambda _, gap: gaps.append(gap))
        assert found.method == method
        return len(gaps)

    assert steps(loose) < 0.75 * steps(1e-9)


@pytest.mark.parametrize("copies", [1, 2, 5])
def test_a_graph_has_a_path_for_every_pooled_allocation(copies):
    """Its best path earns what the best reply does, with fewer arcs than every order would need."""
    game = pooled(alike([{"count": copies}, {"weight": 2, "count": 2}], 12, 9).model)
    cells = len(game.costs[0])
    graph = Graph.of(game, 0, np.ones(cells, bool), np.arange(copies + 3))
    for gains in np.random.default_rng(0).normal(size=(20, cells)):
        reached = np.full(graph.nodes, -np.inf)
        reached[0] = 0
        for tail, head, cell in zip(graph.tail, graph.head, graph.cell, strict=True):
            reached[head] = max(reached[head], reached[tail] + gains[cell])
        assert reached[-1] == pytest.approx(game.best_responses(0, gains).value)
    assert graph.amount[graph.steps[0]].max() == 12 // copies


@pytest.mark.parametrize("tolerance", [1e-2, 1e-9])
def test_a_flow_with_too_many_cells_to_fit_is_sampled(monkeypatch, tolerance):
    monkeypatch.setattr(mixtures, "MOST_CELLS", 0)
    monkeypatch.setattr(mixtures, "_QUICKLY_CHECKED", 0)
    solution = fast.solve(captures([1, 4, 7], 30, 24), tolerance=tolerance)
    assert solution.method == "interior"


@pytest.mark.parametrize(
    "keys",
    [
        {"valuation": "sign(a - b) - 1e12 * (a > 9)"},
        {"valuation": "sign(a - b) - 1e9 * (a == 0) + 1e9 * (b == 0)"},
        {"cost_a": "1e15 * (x == 3)"},
    ],
    ids=str,
)
def test_floats_alone_close_the_gap_beside_a_penalty(keys):
    stages = []
    game = alike([{"weight": w} | keys for w in distinct_weights(12)], 60, 45)
    solution = fast.solve(game, progress=lambda stage, _: stages.append(stage))
    assert solution.gap < 1e-7 and "exact arithmetic" not in stages


def test_a_symmetric_game_whose_players_lose_different_dominated_amounts():
    game = captures([1000, 1], 20, 20, assignment_cost="(x > 0)/2", obtainment_cost="x/100")
    assert fast.solve(game, exact=True).value == blotto.Interval(F(0), F(0))
