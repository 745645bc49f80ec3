"""Small inputs on which a verdict is easily wrong, each with its right one."""

import json
import shlex
from pathlib import Path

import pytest

import blotto
import fast
from tests.support import EXAMPLES, ROOT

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
        ("audit root-spillover.toml", 0, "Verdict: fits\n"),
        ("bounds root-tie.toml --exact", 0, "in exact arithmetic, for the rounded game"),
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


def test_reading_the_game_counts_against_the_time_limit(cli, write):
    slow = 'battlefields = 2\nvaluation = "exp(a / (b + 1) / 1000)"\n'
    slow += "[A]\nbudget = 999\n[B]\nbudget = 999"
    assert (
        "reading the game" in cli("solve", write("g.toml", slow), "--time-limit", 0, code=3).stderr
    )
