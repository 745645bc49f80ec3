from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given

import blotto
import fast
import reference
from benchmarks.games import CAPTURES, NAMED
from blotto import Statistic
from blotto.monitor import Monitor, OutOfTime
from blotto.results.bounds import ranges_of
from fast.lp.linear_systems import solve_square
from fast.model.game import Mix
from fast.zero_sum.exact.equations import solve_basis
from fast.zero_sum.exact.pivoting import pivot_to_equilibrium
from fast.zero_sum.pooling import pooled
from fast.zero_sum.search import Search
from fast.zero_sum.solver import AdditiveSolver
from proofs_checks.strategies import games
from tests.support import EXPECTED, alike, case

BOTH = pytest.mark.parametrize("solver", [fast, reference])


@given(games(decreasing=True))
def test_pivoting_needs_no_start(game):
    a, b = pivot_to_equilibrium(Search(pooled(game.model), Monitor(), 0))
    assert blotto.verify(game, a, b).exact


@BOTH
def test_denominators_of_hundreds_of_digits(solver):
    fields = [{"weight": f"{k} + 1/{k + 6}^90"} for k in (1, 2, 3)]
    solution = solver.solve(alike(fields, 6, 5, obtainment_cost="x/7"), exact=True)
    assert solution.gap == 0 and solution.b.denominator > 10**100


@pytest.mark.parametrize("name", ["castles", "swing-states", "one-big-prize", "wide-50"])
def test_large_games_exactly(name):
    assert fast.solve(blotto.Game.from_dict(NAMED[name]), exact=True).gap == 0


@pytest.mark.parametrize("step", [1, -1])
def test_one_large_support_is_enough_to_avoid_pivoting(step, monkeypatch):
    monkeypatch.delattr("fast.zero_sum.exact.pivoting.ExactRestrictedGame")
    players = blotto.Player(100, obtainment_cost="sqrt(x) / 3"), blotto.Player(100)
    valuation = "1 if a >= b else -1" if step == 1 else "1 if a > b else -1"
    fields = [{"weight": w, "valuation": valuation} for w in (6, 3, 1, 41)]
    assert fast.solve(blotto.Game(fields, *players[::step]), exact=True).gap == 0


def test_cheap_rounding_gives_the_exact_answer_unasked():
    assert fast.solve(case("classic-6-v-5")).exact


@BOTH
@pytest.mark.parametrize("name", EXPECTED)
def test_known_ranges(name, solver):
    found = solver.bounds(case(name), exact=True)
    assert found.exact
    assert [found.a.resources.min, found.a.resources.max] == list(
        map(F, EXPECTED[name]["resources_A"])
    )


@given(games(decreasing=True))
def test_both_solvers_give_the_same_ranges_and_equilibria_attain_them(game):
    ours, theirs = fast.bounds(game, exact=True), reference.bounds(game)
    assert ours.exact and ours.solution.value == theirs.solution.value
    for (player, quantity, x), (_, _, y) in zip(ranges_of(ours), ranges_of(theirs), strict=True):
        assert (x.min, x.max) == (y.min, y.max)
        for end in (x.at_min, x.at_max):
            found = blotto.verify(game, end.a, end.b)
            assert found.exact and getattr(getattr(found, player.lower()), quantity) == end.value
    value = ours.solution.value.lower
    assert (ours.a.payoff.min, ours.a.payoff.max) == (
        value - theirs.b.cost.max,
        value - theirs.b.cost.min,
    )


@pytest.mark.parametrize(
    "bounds", [fast.bounds, lambda g: fast.bounds(g, method="flow", exact=True), reference.bounds]
)
@pytest.mark.parametrize(
    ("cost", "ends"), [("1/2 - 1e-12", (6, 6)), ("1/2", (3, 6)), ("1/2 + 1e-12", (3, 3))]
)
def test_a_hair_from_a_threshold(bounds, cost, ends):
    found = bounds(alike(3, 8, 8, obtainment_cost=f"({cost}) * x"))
    assert found.exact and (found.a.resources.min, found.a.resources.max) == ends


@BOTH
def test_statistics(solver):
    game = alike([{"name": "North"}, {}], 2, 2, obtainment_cost="x")
    for statistic, ends in [
        (Statistic("A", amounts={"North": "3 * x"}), (0, 3)),
        (Statistic("B", total="x == 0"), (0, 1)),
        (Statistic("B", amounts={0: [0, 0, 1], 1: lambda x: x == 2}), (0, 0)),
    ]:
        found = solver.range_of(game, statistic, exact=True)
        assert (found.min, found.max) == ends
    with pytest.raises(blotto.InputError, match="did you mean 'North'"):
        solver.range_of(game, Statistic(amounts={"Nort": "x"}))


def test_an_approximate_range_says_so_and_its_limits_hold(tmp_path):
    game = alike([{"weight": F(w, 2)} for w in range(1, 25)], 120, 100, obtainment_cost="x^2 / 200")
    rough, sharp = fast.bounds(game), fast.bounds(game, exact=True)
    assert sharp.exact and not rough.exact and "≈" in str(rough.a.resources)
    for (_, _, x), (_, _, y) in zip(ranges_of(rough), ranges_of(sharp), strict=True):
        assert x.at_min.limit <= y.min <= y.max <= x.at_max.limit
        assert float(x.max) == pytest.approx(float(y.max), rel=1e-5)
    rough.save(tmp_path / "b.json")
    assert not blotto.load_bounds(tmp_path / "b.json").exact


@pytest.mark.parametrize("penalty", ["1e12 * (a == 2)", "1e12 * (a == 1 and b == 2)"])
def test_floats_that_a_penalty_blurs_still_lead_to_the_exact_value(penalty):
    a, b = (blotto.Player(budget, assignment_cost="x/4") for budget in (2, 6))
    game = blotto.Game(3, a, b, valuation=f"sign(a - b) - {penalty}")
    assert fast.bounds(game).solution.value == reference.solve(game, exact=True).value


def test_a_near_tie_goes_from_the_oracle_straight_to_exact_arithmetic():
    stages = []
    game = alike(9, 72, 72, obtainment_cost="x / 8.000000001")
    assert fast.solve(game, exact=True, progress=lambda stage, _: stages.append(stage)).exact
    assert set(stages) <= {"", "oracle", "exact arithmetic"}


def test_a_long_proposal_is_thinned_before_its_payoffs_are_listed():
    search = AdditiveSolver(
        alike([{"weight": w} for w in (1, 2, 3)], 40, 30).model, "auto", F(0), Monitor()
    ).search
    rows = np.array([(i, j, 40 - i - j, 0) for i in range(41) for j in range(41 - i)])
    mix = Mix.of(rows, np.ones(len(rows)))
    search.start_from(0, mix)
    assert len(search.likeliest(0).chances) <= 3 * 41 + 1 < len(rows)  # one for each cell
    assert search.game.marginals(0, search.mix(0)) == pytest.approx(search.game.marginals(0, mix))


@pytest.mark.parametrize("budgets", [(40, 33), (36, 36)])
def test_a_crossover_serves_the_exact_answer_and_every_range(budgets, monkeypatch):
    monkeypatch.delattr("fast.zero_sum.exact.equations._exact_strategy")
    monkeypatch.delattr("fast.zero_sum.exact.pivoting.ExactRestrictedGame")
    fields = [{"weight": w, "valuation": CAPTURES} for w in (2, 3, 5, 7)]
    game, stages = alike(fields, *budgets, obtainment_cost="x/40"), []
    found = fast.bounds(game, exact=True, progress=lambda stage, _: stages.append(stage))
    assert found.exact and found.solution.method == "interior"
    assert "interior" not in stages[stages.index("A's resources") :]


@pytest.mark.parametrize(
    "rows", [[[3, 0, 0], [3, 0, 0]], [[0, 0, 3], [1, 0, 2]]], ids=["singular", "infeasible"]
)
def test_a_wrong_basis_gives_no_strategies(rows):
    game = alike([{"weight": 1}, {"weight": 3}], 3, 4, obtainment_cost="x / 8")
    search = Search(pooled(game.model), Monitor(), 0)
    search.basis = [np.array(rows), np.array([[0, 0, 4], [2, 0, 2]])]
    assert solve_basis(search) is None


def test_a_long_exact_solve_is_stopped_at_the_time_limit():
    square = np.random.default_rng(0).integers(2**60, size=(1200, 1200))
    with pytest.raises(OutOfTime):
        solve_square(square, square[:, :1] + 1, Monitor(0))


def test_a_solve_in_another_process_gives_the_same_answer(monkeypatch):
    monkeypatch.setattr("fast.lp.linear_systems._LONGEST_WAIT", 0)
    numerators, denominator = solve_square(
        np.array([[2, 1], [1, 3]]), np.eye(2, 1, 0, int), Monitor()
    )
    assert (numerators.tolist(), denominator) == ([[3], [-1]], 5)


@pytest.mark.parametrize(
    ("field", "player"),
    [
        ({"min_a": 2, "min_b": 1}, {}),
        ({}, {"allowed": "x[1] <= x[2]"}),
        ({"min_b": 2}, {"allocation_cost": "max(x) / 2"}),
    ],
    ids=str,
)
def test_ranges_with_minimums_rules_and_costs_of_the_whole_allocation(field, player):
    paying = {"obtainment_cost": "x / 2"}
    sides = {"A": {"budget": 6} | paying | player, "B": {"budget": 5} | paying}
    game = blotto.Game.from_dict({"battlefields": [field, {}, {"weight": 2}]} | sides)
    ours, theirs = fast.bounds(game, exact=True), reference.bounds(game)
    assert ours.exact
    for (_, _, x), (_, _, y) in zip(ranges_of(ours), ranges_of(theirs), strict=True):
        assert (x.min, x.max) == (y.min, y.max)
    first = Statistic("B", amounts={0: "x"})
    x, y = fast.range_of(game, first, exact=True), reference.range_of(game, first)
    assert (x.min, x.max) == (y.min, y.max)
