"""Games with minimums, rules, linked costs, own scores and lotteries, as a solver gets them."""

import json
import sys

import pytest

import blotto
import reference
from blotto import Game, Player
from proofs_checks import Scope, check_solver
from proofs_checks.conformance import ladder
from proofs_checks.conformance.coverage import Coverage, outside_scope
from proofs_checks.conformance.protocol import message_of
from tests.support import EXAMPLES

FEATURES = {
    "minimums": "minimums",
    "allowed": "rules on allocations",
    "allocation_costs": "allocation costs",
    "positional": "whole-match scores",
    "own_scores": "own scores",
    "lottery": "lotteries",
}


def sent(game):
    return json.loads(message_of(game).line)


def test_a_rule_and_a_linked_cost_are_sent_as_lists():
    fields = [{"min_a": 1, "parameters": {"price": 1}}, {"parameters": {"price": 2}}]
    a = Player(2, allowed="sum(price * x) <= 2", allocation_cost="max(x) / 3")
    data = sent(Game(fields, a, Player(1, allowed="x[2] == 0")))
    assert data["battlefields"][0]["min_a"] == 1
    listed = {
        name: sorted(zip(data[name]["allocations"], data[name]["allocation_costs"], strict=True))
        for name in "AB"
    }
    assert listed == {"A": [([1, 0], 1 / 3), ([2, 0], 2 / 3)], "B": [([0, 0], 0), ([1, 0], 0)]}
    assert not {"allowed", "allocation_cost"} & (data["A"].keys() | data["B"].keys())


def test_scores_and_a_cost_that_names_the_opponent_are_sent_as_formulas():
    a = Player(2, allowed="x[1] < 2", allocation_cost="sum(x * y)")
    data = sent(Game(2, a, 1, score_a="wins > 1", score_b="losses > 0", lottery=True))
    assert (data["score_a"], data["score_b"], data["lottery"]) == ("wins > 1", "losses > 0", True)
    assert data["A"]["allocation_cost"] == "sum(x * y)" and not any(data["A"]["allocation_costs"])
    assert "allocations" not in data["B"]


def test_the_example_solver_passes_without_reading_a_formula():
    command = [sys.executable, str(EXAMPLES / "streaming_solver.py")]
    scope = Scope(minimums=True, allowed=True, allocation_costs=True)
    top = {"ladder_battlefields": 3, "ladder_budget": 8}
    report = check_solver(
        command, scope=scope, cases=40, stream=True, timeout=60, ladder=True, **top
    )
    assert report.passed and report.largest_solved == [(3, 8)], str(report)
    assert all(report.coverage.features[x] > 5 for x in list(FEATURES.values())[:3])


@pytest.mark.parametrize("flag", FEATURES)
def test_a_flag_brings_its_feature_and_a_failure_is_shrunk_and_kept(flag, tmp_path):
    def has_feature(game):
        return FEATURES[flag] in Coverage.of(game.model).features

    def solver(game):
        if not has_feature(game) or len(game.battlefields) < 2:
            return {"unsupported": "not the feature"}
        return 1 / 0

    scope = Scope(**{flag: True})
    failure = check_solver(solver, scope=scope, corpus=tmp_path).failure
    kept = blotto.load(failure.file)
    assert has_feature(kept) and len(kept.battlefields) <= 3 and max(kept.budgets) <= 4
    assert check_solver(solver, scope=scope, corpus=tmp_path).failure.case == str(failure.file)
    assert check_solver(reference.solve, scope=scope, corpus=tmp_path, cases=1).skipped == 0
    assert check_solver(reference.solve, corpus=tmp_path, cases=1).skipped == 1
    rung = Game.from_dict(ladder.rung_game(3, 10, scope, 0))
    assert has_feature(rung) and outside_scope(rung, scope) is None


@pytest.mark.filterwarnings("ignore::blotto.InputWarning")
@pytest.mark.parametrize(("given", "number"), [(2, 2), ("1/3", 1 / 3)])
def test_a_parameter_that_names_another_is_sent_as_a_number(given, number):
    keys = {"A": {"budget": 2, "name": "Al"}, "B": {"budget": 1}, "parameters": {"p": given}}
    fields = [{"parameters": {"p": p}, "valuation": "sign(a - b + p)"} for p in (1, -1)]
    game = Game.from_dict(keys | {"score": "sign(total + p - 2)", "battlefields": fields})
    assert sent(game)["parameters"] == {"p": number, "game_p": number}
