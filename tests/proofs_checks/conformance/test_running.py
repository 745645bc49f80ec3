import dataclasses
import json
import math
import signal
from fractions import Fraction
from itertools import islice, product

import pytest

import blotto
import fast
import reference
from blotto import Game, Player
from blotto.core import limits
from proofs_checks import Scope, check_solver
from proofs_checks.conformance import cases
from proofs_checks.conformance.coverage import Coverage
from proofs_checks.conformance.protocol import message_of
from tests.proofs_checks.conformance.scripts import GAMES, ONE_FIELD, python, solver
from tests.support import every_allocation


def value(game):
    a, b = game.budgets
    return (a > b) - (a < b)


def partial_solver(game):
    a, b = game.budgets
    if a == b:
        return {"unsupported": "equal budgets"}
    return 7 if b > 5 else value(game) + 0 / a


PARTIAL_COMMAND = solver(
    "if a == b: answer = {'unsupported': 'equal budgets'}\n"
    "elif b > 1: answer['value'] = 7\n"
    "elif not a: sys.exit('no budget')"
)


def test_keep_going_gives_one_shrunk_game_for_each_cause():
    report = check_solver(partial_solver, scope=ONE_FIELD, cases=40, keep_going=True)
    assert {x.cause: x.game.budgets for x in report.failures} == {"wrong": (0, 6), "crash": (0, 1)}
    budgets = [
        (x["A"]["budget"], x["B"]["budget"]) for _, x in islice(cases.cases(ONE_FIELD, 0), 40)
    ]
    assert report.skipped == sum(a == b for a, b in budgets) > 0
    assert sum(x.count for x in report.failures) == sum(
        a != b and (b > 5 or not a) for a, b in budgets
    )
    assert len(check_solver(partial_solver, scope=ONE_FIELD, cases=40).failures) == 1


@pytest.mark.parametrize(
    ("tested", "options"),
    [
        (partial_solver, {"keep_going": True}),
        (PARTIAL_COMMAND, {}),
        (PARTIAL_COMMAND, {"stream": True}),
        (PARTIAL_COMMAND, {"stream": True, "keep_going": True}),
    ],
    ids=["function", "command", "stream", "stream that keeps going"],
)
def test_jobs_do_not_change_the_report(tested, options):
    scope = dataclasses.replace(ONE_FIELD, max_budget=2)
    one, two = (check_solver(tested, scope=scope, cases=12, jobs=n, **options) for n in (1, 2))
    assert one.failure and one.to_dict() == two.to_dict()


def test_skipped_games_are_not_passed_off_as_tested():
    def without_costs(game):
        costs = [x for x in Coverage.of(game.model).features if "costs" in x]
        return {"unsupported": "costs"} if costs else fast.solve(game)

    report = check_solver(without_costs, cases=20)
    assert report.passed and (report.tested, report.skipped) == (7, 13)
    assert "passed 7 games" in str(report) and "13 more skipped" in str(report)
    assert "without obtainment costs, assignment costs" in str(report.coverage)
    nothing = check_solver(lambda game: {"unsupported": "all"}, cases=3)
    assert not nothing and nothing.failure is None and "nothing was tested" in str(nothing)
    assert not check_solver(lambda game: {"unsupported": None, "value": 7}, games=GAMES)


def test_gaps_are_reported_on_a_pass_and_only_for_play():
    def sloppy(game):
        a, b = game.budgets
        slip = Fraction(a, 1000)
        return {(a,): 1 - slip, (0,): slip}, {(b,): 1}

    games = {str(a): Game(1, a, 1) for a in (2, 9, 3)}
    report = check_solver(sloppy, games=games, tolerance=0.01)
    assert (report.worst_gap, report.median_gap, report.worst_case) == (0.009, 0.003, "9")
    assert report.passed and report.worst_game is games["9"]
    assert not check_solver(sloppy, games=games, absolute_tolerance=0.017)
    assert check_solver(sloppy, games=games, absolute_tolerance=0.018)
    values = check_solver(value, games=GAMES)
    assert values.worst_gap is None and "values only in 6" in str(values)


def test_a_value_in_another_convention():
    def wins(game):
        return (value(game) + 1) / 2

    assert check_solver(wins, games=GAMES, value_as="wins")
    assert not check_solver(wins, games=GAMES)


def test_only_a_generated_game_of_tiny_scale_has_an_absolute_floor(monkeypatch):
    light = {"battlefields": [{"weight": 0.001}], "A": {"budget": 1}, "B": {"budget": 0}}
    monkeypatch.setitem(cases.HARD_GAMES, "usual", {"light": light})
    assert check_solver(lambda game: 0.001 + 9e-8, cases=1)
    assert not check_solver(lambda game: 0.001 + 11e-8, cases=1)
    assert not check_solver(lambda game: 0.001 + 9e-8, games=[Game.from_dict(light)])


def test_no_time_limit():
    handlers = [signal.getsignal(x) for x in (signal.SIGALRM, signal.SIGTERM)]
    for tested, stream in ((value, False), (solver(), False), (solver(), True)):
        assert check_solver(tested, games=GAMES, timeout=math.inf, stream=stream)
    assert handlers == [signal.getsignal(x) for x in (signal.SIGALRM, signal.SIGTERM)]


@pytest.mark.parametrize(
    "options", [{"timeout": math.nan}, {"jobs": 0}, {"stream": True}, {"value_as": "won"}]
)
def test_a_bad_argument_is_not_the_solvers_fault(options):
    with pytest.raises(blotto.InputError):
        check_solver(value, **options)


def test_a_nan_shows_the_solvers_stderr():
    command = solver(
        "print('no convergence', file=sys.stderr); answer = {'A': [[[a], float('nan')]]}"
    )
    failure = check_solver(command, games=GAMES).failure
    assert failure.cause == "unreadable" and failure.reason.endswith("no convergence")


def test_a_game_that_floats_cannot_hold_is_sent_rounded_and_judged_so():
    game = Game([{"name": "1/3", "weight": "1/3", "cost_a": "(x > 1) * 10^30 / 3"}], 2, 0)
    (field,) = json.loads(message_of(game).line)["battlefields"]
    assert (field["name"], field["weight"], field["cost_a"]) == ("1/3", 1 / 3, [0, 0, 10**30 / 3])
    for error, passes in ((0, True), (1e-9, False)):
        command = solver(f"answer['value'] = game['battlefields'][0]['weight'] + {error}")
        assert check_solver(command, games=[game], tolerance=0).passed == passes


def test_an_answer_to_the_game_as_sent_passes_where_rounding_breaks_a_tie():
    fields = [{"weight": "1/3", "valuation": 1}] * 3 + [{"valuation": -1}]
    game = Game(fields, 0, 0, score="sign(total)")
    pure = {"allocation": [0] * 4}
    for stated, passes in ((0, True), (-1, True), (1, False)):
        answer = json.dumps({"A": pure, "B": pure, "value": stated})
        assert check_solver(python(f"print({answer!r})"), games=[game]).passed == passes


def test_our_own_limits_are_bad_input(monkeypatch):
    with pytest.raises(blotto.InputError, match="too large for a float"):
        check_solver(solver(), games=[Game([{"weight": 10**400}], 1, 1)])
    with pytest.raises(blotto.InputError, match="no fault of the solver"):
        check_solver(lambda game: 1 / 0, games=[Game(30, 200, 200, score="sign(total)")])
    monkeypatch.setattr(limits, "LISTED_ALLOCATIONS", 10)
    with pytest.raises(blotto.InputError, match="no fault of the solver"):
        check_solver(lambda game: [{(1, 1, 1): 1}] * 2, games=[Game(3, 3, 3, score="sign(total)")])


@pytest.mark.parametrize(
    ("keys", "answer"),
    [
        ({}, {"A": {"marginals": [[1]]}}),
        ({"score": "sign(total)"}, {"A": {"marginals": [[1], [1]]}}),
        ({"score": "sign(total)"}, {"A": {"flows": [[[0, 0, 1]], [[0, 0, 1]]]}}),
        ({"gain_a": "a > b", "gain_b": "b > a"}, 0),
    ],
)
def test_an_answer_of_the_wrong_form_is_the_solvers_fault(keys, answer):
    report = check_solver(lambda game: answer, games=[Game(2, 2, 2, **keys)])
    assert report.failure.cause == "unreadable"


@pytest.mark.parametrize("kind", [{}, {"majority": True}, {"general_sum": True}], ids=str)
@pytest.mark.parametrize(
    ("flag", "feature"),
    [
        ({"obtainment_costs": False}, "obtainment costs"),
        ({"assignment_costs": False}, "assignment costs"),
        ({"whole_weights": True}, "fractional weights"),
        ({"equal_budgets": True}, "unequal budgets"),
    ],
)
def test_hard_generated_and_shrunk_games_stay_within_the_scope(kind, flag, feature):
    seen = []

    def fails_if_large(game):
        seen.append(Coverage.of(game.model))
        if kind.get("general_sum") and max(game.budgets) > 1:
            assert not game.model.opposed
        return {"unsupported": "small"} if max(game.budgets) < 3 else 1 / 0

    check_solver(fails_if_large, scope=Scope(**kind, **flag), cases=35, keep_going=True)
    features = sum(seen, Coverage()).features
    assert {"obtainment costs", "assignment costs", "fractional weights", "unequal budgets"} - set(
        features
    ) == {feature}
    assert features["whole-match scores"] == len(seen) * ("majority" in kind)


def test_majority_games_catch_a_solver_that_adds_the_battlefields():
    def additive(game):
        data = game.to_dict(tabulated=True)
        solution = fast.solve(Game.from_dict(data | {"score": "total"}))
        return solution.a, solution.b

    scope = Scope(majority=True)
    hard = [cases.tabulated(game) for _, game in islice(cases.cases(scope, 0), 11)]
    assert check_solver(reference.solve, scope=scope, cases=12)
    assert check_solver(additive, games=hard).failure.cause == "wrong"


def test_the_totals_of_majority_games_are_exact_in_floats():
    for _, description in islice(cases.cases(Scope(majority=True), 0), 100):
        for field in cases.tabulated(description).model.fields:
            assert (2 * field.weight).denominator == field.valuation.denominator == 1


def test_general_sum_games_catch_a_solver_that_takes_b_to_lose_what_a_gains():
    def pure(game, payoff_of_b):
        rows, columns = every_allocation(game, 0), every_allocation(game, 1)
        table = {pair: game.payoffs(*pair) for pair in product(rows, columns)}
        for a, b in table:
            is_best_of_a = all(table[x, b][0] <= table[a, b][0] for x in rows)
            if is_best_of_a and all(
                payoff_of_b(*table[a, y]) <= payoff_of_b(*table[a, b]) for y in columns
            ):
                return {a: 1}, {b: 1}
        return {"unsupported": "no pure equilibrium"}

    options = {"scope": Scope(general_sum=True, max_battlefields=2, max_budget=2), "cases": 20}
    report = check_solver(lambda game: pure(game, lambda a, b: b), **options)
    assert report.passed and report.coverage.features["general-sum payoffs"] > 8
    failure = check_solver(lambda game: pure(game, lambda a, b: -a), **options).failure
    assert failure.cause == "wrong" and not failure.game.model.opposed


def test_a_game_with_a_python_score_can_be_reported():
    game = Game(1, Player(1), 1, score=lambda a, b: a[0] - b[0])
    report = check_solver(lambda game: ({(0,): 1}, {(1,): 1}), games=[game])
    assert "A gains 1" in str(report) and report.to_dict()["counterexample"] is None
