from fractions import Fraction as F

import pytest
from hypothesis import given, settings

import blotto
import fast
import reference
from blotto import Game, Player
from blotto.core import checker, limits
from blotto.monitor import Monitor
from fast.general_sum import descent, floats, gibbs, method
from fast.zero_sum import solver
from proofs_checks.strategies import games
from tests.support import EXAMPLES, EXPECTED, alike, case

TIES = {"gain_a": "a > b", "gain_b": "b > a"}


def values_differ(a=9, b=8, of_a="", of_b="", **both):
    weights = (9, 5), (3, 10), (7, 7)
    fields = [{"weight_a": f"{x}{of_a}", "weight_b": f"{y}{of_b}"} for x, y in weights]
    return alike(fields, a, b, **both)


def regrets_in_the_matrices(game, a, b):
    form = reference.normal_form(game)
    p = [dict(a).get(row, 0) for row in form.rows]
    q = [dict(b).get(column, 0) for column in form.columns]
    assert sum(p) == sum(q) == 1
    of_rows, of_columns = form.a.dot(q), form.b.T.dot(p)
    return of_rows.max() - of_rows.dot(p), of_columns.max() - of_columns.dot(q)


def traced(game):
    """The certificate of the first exact candidate, whichever route `solve` would take."""
    for a, b in method.GeneralSumSolver(game.model, F(0), Monitor()).candidates():
        if found := checker.check(game.model, a, b, F(0)):
            return found
    raise AssertionError("no candidate is exact")


@given(games(general_sum=True, decreasing=True))
def test_each_answer_is_an_equilibrium_of_the_matrices(game):
    found = fast.solve(game, exact=True)
    assert regrets_in_the_matrices(game, found.a, found.b) == (0, 0)


@pytest.mark.parametrize("key", ["minimums", "allowed", "allocation_costs", "own_scores"])
def test_so_is_each_answer_under_a_key_that_links_or_limits_allocations(key):
    keys = {key: True, "general_sum": key != "own_scores"}

    @settings(max_examples=settings.default.max_examples // 4)
    @given(games(min_battlefields=2, min_budget=2, max_budget=4, **keys))
    def check(game):
        found = fast.solve(game, exact=True)
        assert regrets_in_the_matrices(game, found.a, found.b) == (0, 0)

    check()


def test_minimums_need_no_list_of_allocations():
    fields = [{"min_a": 2, "min_b": 1}] * 12
    found = fast.solve(
        Game.from_dict({"battlefields": fields, "A": {"budget": 36}, "B": {"budget": 30}} | TIES)
    )
    assert found.certificate.equilibrium
    assert [min(map(min, s.drawn.allocations)) for s in (found.a, found.b)] == [2, 1]


SYMMETRIC = {
    "chicken": lambda: alike(1, 1, 1, assignment_cost="x * (1/2 + 2 * y)"),
    "ties pay nobody": lambda: Game(3, *[Player(7, obtainment_cost="x / 9")] * 2, **TIES),
    "winner pays": lambda: alike([{"weight": 5}, {"weight": 3}], 6, 6, assignment_cost="x*(x>y)"),
    "coupled totals": lambda: alike(2, 4, 4, obtainment_cost="x * y / 5"),
    "three of four": lambda: Game(
        4, *[Player(6, spend_all=True)] * 2, score_a="wins >= 3", score_b="losses >= 3"
    ),
}


@pytest.mark.parametrize("switched_off", ["descend", "lemke_howson"])
@pytest.mark.parametrize("name", SYMMETRIC)
def test_either_stage_finds_a_symmetric_equilibrium(monkeypatch, name, switched_off):
    monkeypatch.setattr(method, switched_off, give_up)
    game = SYMMETRIC[name]()
    found = fast.solve(game, symmetric=True, exact=True)
    assert found.a == found.b and found.value is None
    assert regrets_in_the_matrices(game, found.a, found.b) == (0, 0)


@pytest.mark.parametrize("exact", [False, True])
def test_the_descent_of_a_large_game_closes_the_gap(monkeypatch, without_pivoting, exact):
    monkeypatch.setattr(descent, "_FEW_AMOUNTS", 0)
    found = fast.solve(values_differ(14, 12, obtainment_cost="x / 10"), exact=exact)
    assert found.exact if exact else found.certificate.equilibrium


LARGE = {
    "a price": lambda: values_differ(30, 24, obtainment_cost="x / 2"),
    "coupled totals": lambda: values_differ(30, 24, obtainment_cost="x / 2 + x * y / 90"),
    "pooled and symmetric": lambda: Game(3, *[Player(20, spend_all=True)] * 2, **TIES),
}


@pytest.mark.parametrize("name", LARGE)
def test_the_turns_may_use_the_interior_point_method(monkeypatch, without_pivoting, name):
    monkeypatch.setattr(solver, "plan_for", lambda _: ("interior", "oracle"))
    monkeypatch.setattr(descent, "_FEW_AMOUNTS", 0)
    assert fast.solve(LARGE[name](), symmetric="symmetric" in name).certificate.equilibrium


def test_the_matrices_show_the_regret_of_a_wrong_answer():
    nothing = blotto.Strategy({(0, 0): 1})
    assert regrets_in_the_matrices(Game(2, 2, 1, **TIES), nothing, nothing) == (2, 1)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_game_of_the_papers_form_has_its_known_value(name, without_pivoting):
    value = F(EXPECTED[name]["value"])
    assert traced(case(name)).value == blotto.Interval(value, value)


HARD = {
    "symmetric": lambda: Game(4, *[Player(20, spend_all=True)] * 2, **TIES),
    "own captures": lambda: blotto.load(EXAMPLES / "general-sum" / "own-captures.toml"),
    "too many allocations to list": lambda: Game(12, 30, 24, **TIES),
    "coupled totals": lambda: values_differ(obtainment_cost="x * y / 20"),
    "no budget": lambda: values_differ(0, 5, assignment_cost="x * y"),
    "nothing at stake for B": lambda: values_differ(of_b=" * 0"),
    "huge": lambda: values_differ(of_a="e9", of_b="e9"),
    "tiny": lambda: values_differ(of_a="e-9", of_b="e-9"),
    "huge against tiny": lambda: values_differ(of_a="e9", of_b="e-9"),
    "a prohibitive amount": lambda: values_differ(assignment_cost="1e12 * (x > 4) + x / 2"),
    "a prohibitive meeting": lambda: values_differ(assignment_cost="1e12 * (x > 2) * (y > 2)"),
    "prohibitive totals": lambda: values_differ(obtainment_cost="1e12 * (x + y > 12)"),
    "a price that must be paid": lambda: values_differ(assignment_cost="1e12*x", spend_all=True),
    "a fee that changes no choice": lambda: values_differ(assignment_cost="1e12 * (1 + y) + x/3"),
    "one choice each": lambda: values_differ(assignment_cost="100 * x * (1 + y) + x / 7^20"),
    "listed whole": lambda: values_differ(4, 3, allocation_cost=lambda own, other: max(own)),
}


@pytest.mark.parametrize("name", HARD)
def test_the_path_and_the_descent_suffice(name, without_pivoting):
    assert fast.solve(HARD[name](), exact=True, time_limit=60).exact


def test_a_game_that_is_zero_sum_up_to_rounding_is_solved_exactly():
    game = Game(3, 7, 5, gain_a="sqrt(2) * sign(a - b) + sqrt(b)", gain_b="sqrt(3) * sign(b - a)")
    found = fast.solve(game, exact=True)
    assert regrets_in_the_matrices(game, found.a, found.b) == (0, 0)


def test_long_fractions_come_only_on_request(without_pivoting):
    game = values_differ(of_a=" + 1 / 3^500", of_b=" + 1 / 7^300")
    found = fast.solve(game)
    assert found.certificate.equilibrium and found.a.denominator < 2 * 10**15
    assert fast.solve(game, exact=True, time_limit=60).a.denominator > 10**100


def test_the_same_game_gives_the_same_equilibrium():
    first, second = (fast.solve(Game(3, 9, 9, **TIES)) for _ in range(2))
    assert (first.a, first.b, first.method, first.value) == (second.a, second.b, "logit", None)


def give_up(*_):
    return iter(())


def test_pivoting_takes_over_where_floats_give_up(monkeypatch):
    monkeypatch.setattr(method, "descend", give_up)
    assert fast.solve(values_differ(4, 3), exact=True).exact


def test_a_failure_to_converge_is_never_an_answer(monkeypatch, without_pivoting, cli):
    monkeypatch.setattr(method, "descend", give_up)
    monkeypatch.setattr(method, "ROUNDS", 1)
    output = cli("solve", EXAMPLES / "general-sum" / "values-differ.toml", code=3).output
    assert "no method converged" in output


@pytest.mark.parametrize("stage", ["tables", "logit", "descent"])
def test_a_stop_in_any_stage_keeps_the_best_pair(stage):
    gaps = []

    def interrupt(now, gap):
        gaps.append(gap)
        if now == stage:
            raise KeyboardInterrupt

    with pytest.raises(blotto.Interrupted) as stop:
        fast.solve(values_differ(), exact=True, progress=interrupt)
    assert gaps == sorted(gaps, reverse=True)
    of_placing_nothing = (9 + 3 + 7) + (5 + 10 + 7)
    assert stop.value.best.gap <= (3 if stage == "descent" else of_placing_nothing)


@pytest.mark.parametrize(
    ("module", "limit"), [(floats, "MOST_CELLS"), (gibbs, "MOST_SPLITS"), (limits, "TABLE_CELLS")]
)
def test_a_game_past_a_limit_is_refused(monkeypatch, module, limit):
    game = values_differ()
    monkeypatch.setattr(module, limit, 10)
    with pytest.raises(blotto.InputError, match="past the limit of 10; use smaller budgets"):
        fast.solve(game)
