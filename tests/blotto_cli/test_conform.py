import json
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import psutil
import pytest

import blotto
from blotto_cli import replay
from proofs_checks.conformance import cases
from tests.proofs_checks.conformance.scripts import solver
from tests.support import ROOT, wait_until

ONE_FIELD = shlex.split("--max-battlefields 1 --no-costs --no-caps --identical --sign-only")


def replayed(cli, found, code=1):
    return cli(*shlex.split(found["replay"])[1:], code=code).stdout


def test_a_pass_says_what_it_covers(cli):
    command = solver("if a == b: answer = {'unsupported': 'a tie'}")
    lines = cli(
        "conform", *ONE_FIELD, "--cases", 12, "--stream", "--", *command
    ).stdout.splitlines()
    assert lines[0].startswith("PASSED: 10 games (seed 0); values only in 10")
    assert "2 more skipped" in lines[0] and "without obtainment costs, assignment costs" in lines[1]
    assert "2 skipped as unsupported: 'a tie'" in lines[2]


def test_without_flags_the_games_have_costs_and_caps(cli):
    command = solver("answer['value'] = 99")
    arguments = "--cases", 20, "--keep-going", "--stream", "--json"
    found = json.loads(cli("conform", *arguments, "--", *command, code=1).stdout)
    assert all(found["scope"]["games_with"][x] for x in ("obtainment costs", "caps"))


def test_skipping_everything_fails_also_in_junit(cli):
    command = solver("answer = {'unsupported': 'all'}")
    result = cli("conform", "--cases", 2, "--junit", "r.xml", "--", *command, code=1)
    assert result.stdout.startswith("FAILED") and "nothing was tested" in result.stdout
    suite = ElementTree.parse("r.xml").find("testsuite")
    assert (suite.get("skipped"), suite.get("failures")) == ("2", "1")


def test_each_cause_has_its_file_and_replay(cli):
    command = solver("if not a: sys.exit(4)\nif b > 1: answer['value'] = 7")
    arguments = (
        *ONE_FIELD,
        "--cases",
        20,
        "--max-budget",
        2,
        "--stream",
        "--keep-going",
        "-j",
        2,
        "-o",
        "bad.json",
    )
    result = cli("conform", *arguments, "--junit", "r.xml", "--json", "--", *command, code=1)
    found = json.loads(result.stdout)
    assert found["file"] == "bad.json" and len({x["file"] for x in found["failures"]}) == 2
    for failure in found["failures"]:
        assert failure["reason"] in replayed(cli, failure) and "--stream" in failure["replay"]
    suite = ElementTree.parse("r.xml").find("testsuite")
    assert int(suite.get("failures")) == sum(x["count"] for x in found["failures"]) > 2


def test_the_replay_carries_all_that_judging_depends_on(cli, monkeypatch):
    light = {"battlefields": [{"weight": 0.001}], "A": {"budget": 1}, "B": {"budget": 1}}
    monkeypatch.setitem(cases.HARD_GAMES, "usual", {"light": light})
    flags = "--tolerance", "1e-4", "--value-as", "wins", "--timeout", 50, "--min-budget", 1
    command = solver("answer['value'] = 1 if game['battlefields'][0]['weight'] < 1 else 0.5")
    found = json.loads(cli("conform", *flags, "--json", "--", *command, code=1).stdout)
    kept = "--timeout 50 --tolerance 0.0001 --absolute-tolerance 0.00001 --value-as wins -- "
    assert kept in found["replay"] and found["reason"] in replayed(cli, found)


def test_a_fault_that_needs_earlier_games_is_replayed_by_the_whole_run(cli):
    command = solver("if number == 5: answer['value'] = 7")
    arguments = *ONE_FIELD, "--no-spend-all", "--seed", 3, "--stream", "--json"
    found = json.loads(cli("conform", *arguments, "--", *command, code=1).stdout)
    assert "--game" not in found["replay"] and "--no-spend-all" in found["replay"]
    assert f"from: {found['case']}; seed 3" in replayed(cli, found)


def test_every_given_game_is_run_and_none_is_overwritten(cli):
    for budget in (1, 2):
        blotto.save(blotto.Game(1, budget, 1), f"{budget}.toml")
    games = "--game", "1.toml", "--game", "1.toml", "--game", "2.toml"
    command = solver("answer = {'A': {'allocation': [a]}, 'B': {'allocation': [b]}}")
    output = cli("conform", *games, "--", *command).stdout
    assert output.startswith("PASSED: 3 games (seed 0)\n") and "median 0, worst 0 (1.toml" in output
    wrong = solver("answer['value'] = 0")
    assert "The game: 2.toml" in cli("conform", *games, "--", *wrong, code=1).stdout
    cli("conform", *games, "-o", "2.toml", "--", *wrong, code=2)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    ("name", "flags"), [("SIGTERM", []), ("SIGHUP", ["--stream", "--jobs", "2"])]
)
def test_a_signal_ends_the_solver_too(tmp_path, name, flags):
    command = solver(f"open({str(tmp_path)!r} + f'/{{os.getpid()}}', 'w'); time.sleep(600)")
    start = (
        "import signal; signal.signal(signal.SIGHUP, signal.SIG_DFL); import blotto_cli.__main__"
    )
    arguments = [sys.executable, "-c", start, "conform", "--timeout", "600", *flags]
    with subprocess.Popen([*arguments, "--", *command], cwd=ROOT) as conform:
        wait_until(lambda: len(list(tmp_path.iterdir())) == 1 + bool(flags))
        conform.send_signal(signal.Signals[name])
    assert conform.returncode == -signal.Signals[name]
    solvers = {int(path.name) for path in tmp_path.iterdir()}
    wait_until(
        lambda: all(
            p.pid not in solvers or p.info["status"] == "zombie"
            for p in psutil.process_iter(["status"])
        )
    )


def test_a_failure_is_kept_in_the_corpus_and_replayed_from_it(cli):
    command = solver("if (a, b) == (7, 4): answer['value'] = 7")
    arguments = "conform", *ONE_FIELD, "--stream", "--corpus", "kept", "--json"
    found = json.loads(cli(*arguments, "--", *command, code=1).stdout)
    again = json.loads(cli(*arguments, "--seed", 9, "--cases", 1, "--", *command, code=1).stdout)
    assert found["file"] == again["file"] == again["case"]
    assert [str(path) for path in Path().rglob("*.json")] == [found["file"]]
    assert found["reason"] in replayed(cli, again)
    cli(*arguments, "-o", found["file"], "--", *command, code=2)


def test_each_rung_has_its_seconds_in_the_table_the_json_and_the_junit_file(cli):
    command = solver("if a > 8: raise MemoryError")
    top = "--ladder-battlefields", 1, "--ladder-budget", 16
    arguments = "conform", *ONE_FIELD, "--cases", 1, "--stream", "--ladder", *top
    found = json.loads(cli(*arguments, "--json", "--junit", "r.xml", "--", *command).stdout)
    assert [rung["outcome"] for rung in found["ladder"]] == ["solved"] * 4 + ["memory"]
    assert found["largest_solved"] == [{"battlefields": 1, "budget": 8}]
    rungs = ElementTree.parse("r.xml").findall("*/testcase")[1:]
    assert [x.get("time") for x in rungs] == [f"{x['seconds']:.3f}" for x in found["ladder"]]
    assert rungs[-1].find("skipped").get("message") == "memory"
    text = cli(*arguments, "--", *command).stdout
    assert text.startswith("PASSED") and re.search(r"1 +16 +\d+\.\d{3} +memory", text)
    assert text.endswith("Largest solved on the ladder: 1 battlefield, budget 8\n")


def test_a_pass_without_the_ladder_says_how_small_its_games_were(cli):
    text = cli("conform", *ONE_FIELD, "--cases", 1, "--", *solver()).stdout
    assert "at most 1 battlefield and budgets of 2" in text and "--ladder" in text


@pytest.mark.parametrize(
    ("flags", "idle"),
    [
        ("--game g.toml --cases 100 --seed 1 --no-caps", ["--cases", "--seed", "--no-caps"]),
        ("--game g.toml --corpus kept --no-caps --max-budget 3", ["--max-budget"]),
        ("--game g.toml --ladder-budget 9", ["--ladder-budget"]),
        ("--game g.toml --timeout 50", []),
    ],
)
def test_a_flag_without_effect_gets_one_warning(cli, flags, idle):
    blotto.save(blotto.Game(1, 2, 1), "g.toml")
    messages = cli("conform", *flags.split(), "--", *solver()).stderr
    assert re.findall(r"warning: (\S+) has no effect", messages) == idle


def test_on_windows_the_replay_is_quoted_for_its_shell(monkeypatch):
    words = [r"C:\bin\solve.exe", "C:\\My Games\\", "a&b", "it's", 'say \\"x"', ""]
    assert shlex.split(replay.quoted(words)) == words
    monkeypatch.setattr(replay, "sys", SimpleNamespace(platform="win32"))
    assert (
        replay.quoted(words)
        == r'''C:\bin\solve.exe "C:\My Games\\" "a&b" "it's" "say \\""x""" ""'''
    )
