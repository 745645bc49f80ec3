"""Small inputs on which a verdict is easily wrong, each with its right one."""

import json
import shlex
from pathlib import Path

import pytest

import blotto
import fast
from tests.support import EXAMPLES, ROOT, wait_until

INPUTS = ROOT / "tests" / "faults" / "verdicts"


@pytest.fixture
def run(cli):
    def run(command, code):
        words = [INPUTS / x if (INPUTS / x).is_file() else x for x in shlex.split(command)]
        return cli(*words, code=code)

    return run


@pytest.mark.parametrize(
    ("command", "code", "said"),
    [
        ("verify penalty.json --game penalty.toml", 1, "A gains 4 by deviating"),
        ("verify penalty.json --game penalty.toml", 1, "would pass at --tolerance 0.67"),
        ("verify penalty.json --game penalty.toml --tolerance 0.67", 0, "within the tolerance"),
        ("verify penalty.json --game penalty.toml --absolute-tolerance 4", 0, "PASSED"),
        ("verify penalty.json --game penalty.toml --absolute-tolerance 3.9", 1, "allows 3.9"),
        ("solve huge-penalty.toml", 0, "zero-sum game: 0\nExact"),
        ("solve steep-cost.toml", 0, "zero-sum game: 3/2"),
        ("verify --value 1000 --game steep-cost.toml", 1, "the game's value is 3/2"),
        ("verify must-hold.json --game must-hold.toml", 1, "at least 4 for sure"),
        ("verify must-hold.json --game must-hold.toml", 1, "the tolerance allows 4e-6"),
        ("verify empty-field.json --game empty-field.toml", 1, "the gap is 5"),
        ("verify other-units.json --game other-units.toml", 0, "the sure gap is 0"),
        ("verify large-prize.json --game large-prize.toml", 0, "within the tolerance"),
        ("verify tie-break.json --game tie-break.toml", 0, "within the tolerance"),
        ("verify tie-break.json --game tie-break.toml --json", 0, '"exact": false'),
        ("verify zero-rows.json --game zero-rows.toml", 1, "B gains 1/5"),
        ("verify no-zero-rows.json --game zero-rows.toml", 1, "B gains 1/5"),
        ("verify no-zero-rows.json --game zero-rows.toml --json", 1, '"sure_gain": "1/5"'),
        ("verify short-sum.csv --game short-sum.toml", 1, "sum to 0.8"),
        ("verify unlabelled.json --game symmetric-majority.toml", 0, "PASSED"),
        ("conform --game symmetric-majority.toml -- cat unlabelled.json", 0, "PASSED"),
        ("verify costs-only.json --game costs-only.toml", 0, "PASSED"),
        ("verify six-decimals.json --game six-decimals.toml", 0, "within the tolerance"),
        ("verify six-decimals.json --game six-decimals.toml --tolerance 1e-9", 1, "FAILED"),
        ("verify unspent-row.json --game unspent-row.toml", 1, "A gains 4/5"),
        ("verify false-unspent-row.json --game one.toml", 1, "not those of the strategy"),
        ("verify false-figures.json --game one.toml", 1, "resources is stated as 999"),
        ("conform --cases 25 -- cat wide-interval.json", 1, "-1000 to 1000"),
        ("verify unread-play.json --game four.toml --json", 1, '"equilibrium": false'),
        ("verify --value 0 --game four.toml", 0, "within the tolerance (values only"),
        ("verify parallel-lists.json --game four.toml", 0, "equilibrium strategy, exactly"),
        ("verify three-decimals.csv --game four.toml", 0, "rescaled"),
        ("verify three-decimals.csv --game four.toml", 0, "equilibrium strategy, exactly"),
        ("audit root-spillover.toml", 0, "Verdict: fits (up to rounding)"),
        ("bounds root-tie.toml --exact", 0, "in exact arithmetic, for the rounded game"),
        ("audit two-deciders.toml", 0, "Verdict: fits (up to rounding)"),
        ("solve two-deciders.toml", 0, "zero-sum game: "),
        ("solve lottery-majority.toml", 0, "lottery = true"),
        ("solve lottery-majority.toml", 0, "zero-sum game: 1\n"),
        ("audit root-tie.toml --claim 'value >= 0'", 0, "rounding"),
        ("audit parameter-n.toml --claim 'n == 3'", 2, "hides the built-in name n"),
        ("solve derived-parameter.toml", 0, "parameters.d keeps the game's value of c"),
    ],
)
def test_a_verdict(run, command, code, said):
    assert said in run(command, code).output


def test_what_was_not_checked_is_null(run):
    found = json.loads(run("verify --value 0 --game four.toml --json", 0).stdout)
    assert [found[key] for key in ("passed", "equilibrium", "gap", "exact")] == [True, *[None] * 3]


def test_a_range_of_an_irrational_statistic_says_so():
    statistic = blotto.Statistic(total="sqrt(x)")
    game = blotto.Game(1, 2, 0)
    assert str(fast.range_of(game, statistic)).endswith("(after rounding)")
    assert str(fast.range_of(game, blotto.Statistic(total="x"))) == "1 to 2"


@pytest.mark.parametrize(
    "name", ["market-entry.toml", "cost-models/spillover.toml", "cost-models/congestion.toml"]
)
def test_what_one_command_prints_the_others_read(cli, name):
    game = EXAMPLES / name
    Path("both.csv").write_text(
        cli("solve", game, "--exact", "--strategies", "-o", "s.json").stdout
    )
    assert "an equilibrium, exactly" in cli("verify", "both.csv", "--game", game).stdout
    reply = cli("respond", game, "--against", "both.csv", "--player", "B", "--json").stdout
    assert json.loads(reply)["payoff"] == json.loads(Path("s.json").read_text())["B"]["payoff"]
    Path("reply.json").write_text(reply)
    Path("draws.json").write_text(
        cli("sample", "s.json", "--player", "B", "-n", 3, "--json").stdout
    )
    Path("draws.txt").write_text(cli("sample", "s.json", "--player", "B", "-n", 3).stdout)
    for printed in ("reply.json", "draws.json", "draws.txt"):
        assert "A's best reply" in cli("respond", game, "--against", printed).stdout


def test_reading_the_game_counts_against_the_time_limit(cli, monkeypatch):
    monkeypatch.setattr(blotto, "load", lambda *_, **__: wait_until(lambda: False))
    assert "reading the game" in cli("solve", INPUTS / "one.toml", "--time-limit", 0, code=3).stderr


@pytest.fixture
def duel(write):
    """Its value is 1, and both place all that they have."""
    return write("duel.toml", "battlefields = 1\nA.budget = 1\nB.budget = 0")


@pytest.mark.parametrize(
    ("answer", "code", "said"),
    [
        ({"value": 1, "exact": "true"}, 2, "write true or false"),
        ({"value": 1.0000005, "exact": True}, 1, "stated to be exact"),
        ({"value": 1, "exact": True}, 0, "values only"),
        ({"value": 1, "gameValue": 9}, 2, "states a figure"),
        ({"value": 1, "defender": {"0,0": 1}}, 2, "looks like play"),
        ({"B": {"strategy": [[[0], 1]], "resources": 1e-12}}, 0, "PASSED"),
        ({"B": {"strategy": [[[0], 1]], "resources": 1e-3}}, 1, "resources is stated"),
    ],
)
def test_all_that_an_answer_states_is_judged(cli, write, duel, answer, code, said):
    path = write("a.json", json.dumps(answer))
    assert said in cli("verify", path, "--game", duel, code=code).output


@pytest.mark.parametrize(
    ("table", "code"),
    [
        ("value: 9\nA [1, 1] 1\nB [0, 0] 1", 2),
        ("Value,9\nplayer,N,S\nA,1,1\nB,0,0", 2),
        ("player,N,S,payoff\nA,1,1,9\nB,0,0,9", 2),
        ("Round 3\nplayer,N,S,seconds\nA,1,1,9\nB,0,0,9", 0),
    ],
)
def test_a_table_may_state_no_figure(cli, write, table, code):
    blotto.save(blotto.Game([{"name": "N"}, {"name": "S"}], 2, 0), "g.json")
    output = cli("verify", write("a.txt", table), "--game", "g.json", code=code).output
    assert ("not checked in a table" if code else "PASSED") in output


def test_conform_says_which_keys_it_did_not_check(cli, write, duel):
    answer = write("a.json", '{"value": 1, "seconds": 2}')
    assert "'seconds' was not" in cli("conform", "--game", duel, "--", "cat", answer).output


def test_six_decimals_that_all_lie_on_the_edge_of_rounding(cli, write):
    game = blotto.Game(
        1,
        blotto.Player(6, obtainment_cost=[0, 0.1, 0.3, 0.3, 0.4, 0.4, 0.5]),
        blotto.Player(6, assignment_cost="0.2501 * (x > 0) + 0.062525 * max(x - 1, 0)"),
        valuation="1 if a > b else -1",
    )
    blotto.save(game, "g.json")
    a = [[[x], p] for x, p in enumerate([0.718638, 0.12505, *[0.031262] * 5])]
    b = [[[6], 0.75], [[1], 0.1], [[0], 0.05], [[3], 0.05], [[5], 0.05]]
    cli("verify", write("a.json", json.dumps({"A": a, "B": b})), "--game", "g.json")
    a[0][1], a[1][1] = 0.718538, 0.12515
    cli("verify", write("a.json", json.dumps({"A": a, "B": b})), "--game", "g.json", code=1)


def test_six_decimals_pass_where_a_prize_dwarfs_a_margin(cli, write):
    game = blotto.Game(2, 8, 3, valuation="100 * sign(a - b) + (b - a) / 10")
    blotto.save(game, "g.json")
    found = fast.solve(game, exact=True)
    a, b = ([[x, round(float(p), 6)] for x, p in play] for play in (found.a, found.b))
    cli("verify", write("a.json", json.dumps({"A": a, "B": b})), "--game", "g.json")
