import json
import resource
import shlex
import subprocess
import sys
from fractions import Fraction as F
from pathlib import Path
from xml.etree import ElementTree

import pytest

import blotto
from benchmarks.games import NAMED
from proofs_checks.paper.theorem.algebra import STEPS
from tests.support import CASES, EXAMPLES

CLASSIC, MARKET, LINEAR = (
    EXAMPLES / f"{name}.toml" for name in ("classic", "market-entry", "linear-costs")
)


@pytest.fixture
def solved(cli):
    return json.loads(cli("solve", CLASSIC, "--json", "-o", "s.json").stdout)


@pytest.mark.parametrize(
    "flags", [[], ["--method", "flow"], ["--method", "reference"], ["--backend", "cvxpy"]]
)
def test_solve_prints_the_file_that_verify_accepts(cli, flags):
    printed = json.loads(cli("solve", CLASSIC, *flags, "--exact", "--json", "-o", "s.json").stdout)
    assert printed == json.loads(Path("s.json").read_text())
    assert (printed["value"], printed["exact"], printed["A"]["regret"]) == (
        {"lower": "4/9", "upper": "4/9"},
        True,
        "0",
    )
    assert json.loads(cli("verify", "s.json", "--json").stdout)["equilibrium"] is True


@pytest.mark.parametrize("name", ["castles", "wide-50"])
def test_the_default_output_fits_one_screen(cli, name):
    blotto.save(blotto.Game.from_dict(NAMED[name]), "g.json")
    lines = cli("solve", "g.json").stdout.splitlines()
    assert len(lines) <= 24 and max(map(len, lines)) <= 80


def test_a_time_limit_exits_3_with_the_bounds_so_far(cli):
    result = cli("solve", CLASSIC, "--time-limit", 0, "-o", "s.json", code=3)
    assert "UNCERTIFIED" in result.stdout and "time limit" in result.stderr
    cli("verify", "s.json", code=1)
    cli("sample", "s.json", code=2)
    assert (
        json.loads(cli("bounds", CLASSIC, "--time-limit", 0, "--json", code=3).stdout)["A"] is None
    )


def _shift(data, amount):
    for entry, change in zip(data["A"]["strategy"], (-amount, amount), strict=False):
        entry["probability"] = str(F(entry["probability"]) + change)


@pytest.mark.parametrize(
    ("corrupt", "message"),
    [
        (lambda d: _shift(d, F(1, 50)), "by deviating to"),
        (lambda d: _shift(d, F(1, 10**12)), "stated"),
        (lambda d: d["A"]["strategy"][0].update(probability="1/1000"), "probabilities sum to"),
        (lambda d: d["B"]["strategy"][0].update(allocation=[2, 2, 2]), "over the budget"),
        (lambda d: d.update(value={"lower": "1/2", "upper": "1/2"}), "stated value is 1/2"),
        (lambda d: d["B"].update(payoff="0"), "B's payoff is stated as 0"),
    ],
)
def test_verify_rejects_a_corrupted_solution(cli, solved, write, corrupt, message):
    corrupt(solved)
    assert message in cli("verify", write("bad.json", json.dumps(solved)), code=1).stdout


def test_verify_takes_a_table_per_player(cli, solved, write):
    for name in "AB":
        rows = [
            ",".join(map(str, [*x["allocation"], float(F(x["probability"]))]))
            for x in solved[name]["strategy"]
        ]
        write(f"{name}.csv", "\n".join(["1,2,3,probability", *rows]))
    assert (
        "It is an equilibrium,"
        in cli("verify", "A.csv", "B.csv", "--game", CLASSIC, "--value", "0.4444444").stdout
    )
    assert "guarantees B -0.44" in cli(
        "verify", "B.csv", "--player", "b", "--game", CLASSIC
    ).stdout.replace("≈", "").replace("-4/9", "-0.44")
    assert "line 2" in cli("verify", "B.csv", "--game", CLASSIC, code=1).stdout
    assert "--game" in cli("verify", "A.csv", code=2).stderr


def _python(code, *arguments, **options):
    return subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)],
        capture_output=True,
        text=True,
        **options,
    )


def _imports(*arguments):
    code = "import sys; from blotto_cli.main import main\n"
    code += "main(standalone_mode=False)\nprint(*sys.modules)"
    done = _python(code, *arguments, check=True)
    return set(done.stdout.splitlines()[-1].split())


def test_bounds_are_verified_with_no_solver_and_solve_imports_nothing_slow(cli):
    found = json.loads(
        cli("bounds", LINEAR, "--set", "k=9/4", "--exact", "--json", "-o", "b.json").stdout
    )
    assert found["A"]["resources"] == {"min": "11/2", "max": "6"}
    assert not _imports("verify", "b.json") & {"fast", "reference", "highspy", "scipy", "flint"}
    assert not _imports("solve", EXAMPLES / "paper-example-1.toml") & {
        "scipy",
        "sympy",
        "cvxpy",
        "nashpy",
        "matplotlib",
        "flint",
    }


def test_conform_saves_a_failure_that_its_command_replays(cli):
    solver = [sys.executable, "-S", "-c", "print('{\"value\": 0}')"]
    found = json.loads(cli("conform", "--json", "--junit", "r.xml", "--", *solver, code=1).stdout)
    assert (
        found["passed"] is False
        and blotto.load(found["file"]).to_dict(tabulated=True) == found["counterexample"]
    )
    assert found["reason"] in cli(*shlex.split(found["replay"])[1:], code=1).stdout
    assert found["replay"] in ElementTree.parse("r.xml").find("testsuite/testcase/failure").text
    cli(
        "conform",
        "--cases",
        20,
        "--no-costs",
        "--sign-only",
        "--no-caps",
        "--no-spend-all",
        "--min-budget",
        2,
        "--max-budget",
        2,
        "--",
        *solver,
    )


def test_audit_exit_codes_and_the_saved_equivalent(cli):
    models = EXAMPLES / "cost-models"
    cli("bounds", models / "congestion.toml", code=2)
    assert (
        json.loads(cli("audit", models / "spillover.toml", "--json", "-o", "same.toml").stdout)[
            "verdict"
        ]
        == "fits"
    )
    cli("solve", "same.toml")
    assert "naive" in cli("audit", models / "congestion.toml", code=1).stdout
    cli("audit", LINEAR, "--claim", "resources_a_max <= n / c")
    found = json.loads(
        cli(
            "audit",
            LINEAR,
            "--claim",
            "resources_a_max < 4",
            "--vary",
            "budget=3:6",
            "--json",
            code=1,
        ).stdout
    )
    assert found["claim"]["counterexample"]["parameters"] == {"budget": "4"}


def test_names_stay_text_in_the_terminal_the_page_the_plots_and_csv(cli):
    names = ["<script>alert(1)</script>", "[bold]x[/bold]", "$x^$", "=1+1", "\x1b[2J"]
    fields = [{"name": name, "cost_a": f"x/{k}"} for k, name in enumerate(names, 2)]
    blotto.save(blotto.Game(fields, 3, 2, name="[/red] $x^$ <b>"), "g.json")
    shown = cli("solve", "g.json", "--plot", "m.svg", "-o", "s.json").stdout
    assert all(name in shown for name in [*names[:4], "[/red]"]) and "\x1b" not in shown
    assert (
        "$x^$" in Path("m.svg").read_text()
        and ElementTree.parse("m.svg").find(".//{*}script") is None
    )
    assert "[/red]" in cli("audit", "g.json", "--html", "a.html").stdout
    page = Path("a.html").read_text()
    assert "&lt;script&gt;alert(1)" in page and "<script" not in page and "<b>" not in page
    assert (
        page.count('src="data:image/png') == page.count("src=") == 2
        and "http" not in page.replace("http-equiv", "")[:600]
    )
    assert ",Battlefield =1+1," in cli("sample", "s.json", "--csv").stdout


def test_samples_repeat_and_can_be_replied_to(cli, solved):
    draws = json.loads(
        cli(
            "sample", "s.json", "--player", "B", "-n", 30, "--seed", 1, "--json", "-o", "d.csv"
        ).stdout
    )
    assert draws == json.loads(
        cli("sample", "s.json", "--player", "B", "-n", 30, "--seed", 1, "--json").stdout
    )
    reply = blotto.best_response(blotto.load(CLASSIC), [(x, "1/30") for x in draws])
    assert (
        F(json.loads(cli("respond", CLASSIC, "--against", "d.csv", "--json").stdout)["payoff"])
        == reply.payoff
    )
    assert (
        json.loads(
            cli("respond", CLASSIC, "--against", "s.json", "--player", "B", "--json").stdout
        )["payoff"]
        == "-4/9"
    )


def test_respond_names_illegal_rows_or_skips_them(cli, write):
    write("play.csv", "Home,Europe,Asia\n0,4,3\n9,9,9\n")
    message = cli("respond", MARKET, "--against", "play.csv", code=2).stderr
    assert "line 3" in message and "--skip-invalid" in message
    result = cli("respond", MARKET, "--against", "play.csv", "--skip-invalid")
    assert "1 more skipped" in result.stdout and "not the number of matches" in result.stdout


def test_sweep_plots_and_reports_a_failed_point(cli):
    result = cli(
        "sweep",
        LINEAR,
        "--vary",
        "n=2,3",
        "--vary",
        "k=0:2",
        "-o",
        "s.csv",
        "--plot",
        "s.png",
        "-j",
        1,
        code=1,
    )
    assert "2 of the points" in result.stderr and Path("s.png").read_bytes().startswith(b"\x89PNG")


def test_reproduce_on_a_small_grid(cli):
    claims = {
        c["id"]: c
        for c in json.loads(cli("reproduce", "--quick", "--json", "-o", "out").stdout)["claims"]
    }
    by_status = {
        s: {k for k, c in claims.items() if c["status"] == s} for s in ("proved", "refuted")
    }
    papers = {"zero-sum", "proposition-1", "proposition-2", "proposition-3"}
    assert by_status["proved"] == papers | set(STEPS) and len(STEPS) == 7
    assert by_status["refuted"] == {
        "example-1-matrix",
        "hypothesis-1-open",
        "hypothesis-1",
        "uniqueness",
    }
    witnesses = claims["hypothesis-1"]["witness"]
    assert [w["true"] for w in witnesses] == [
        ["3", "11/2"],
        ["11/2", "6"],
        ["9", "23/2"],
        ["23/2", "23/2"],
    ]
    for witness in witnesses:
        cli("verify", Path("out", witness["certificate"]))
    assert {path.stem for path in Path("out").glob("*.png")} == {
        "resources",
        "expenditure",
        "exceptions",
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "missing.toml"], "missing.toml: cannot be read"),
        (["solve", "."], "cannot be read"),
        (["solve", "typo.toml"], "typo.toml: A: unknown key 'budgit'; did you mean 'budget'?"),
        (["solve", LINEAR, "--set", "kk=1"], "did you mean 'k'"),
        (["solve", LINEAR, "--set", "k"], "NAME=VALUE"),
        (["solve", LINEAR, "--set", "budget=500", "--method", "reference"], "use `fast`"),
        (["solve", CLASSIC, "--tolerance", "-1"], "negative"),
        (["solve", CLASSIC, "--time-limit", "nan"], "no number of seconds"),
        (["solve", CLASSIC, "-o", "no/such/folder.json"], "cannot be written"),
        (["solve", "typo.toml", "-o", "typo.toml"], "would be lost"),
        (["export", CLASSIC, "-o", "game.lp"], ".nfg"),
        (["verify", CASES / "expected.json", "--game", CLASSIC], "cannot be checked"),
        (["conform", "--", "./no-such-solver"], "cannot be run"),
        (["sweep", CLASSIC, "--vary", "k=1:2", "-o", "s.csv"], "no parameter 'k'"),
    ],
)
def test_bad_input_gets_one_message_and_exit_2(cli, write, arguments, message):
    write("typo.toml", CLASSIC.read_text().replace("budget = 6", "budgit = 6"))
    result = cli(*arguments, code=2)
    assert message in result.stderr and result.stderr.count("\n") == 1 and not result.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
@pytest.mark.parametrize(
    "change",
    [
        {"A": {"budget": 10**9}},
        {"valuation": "9^9^9^9"},
        {"valuation": "1e999999999"},
        {"valuation": "(" * 10_000 + "a" + ")" * 10_000},
        {
            "battlefields": [{"valuation": f"tullock(a, b + {k})"} for k in range(40)],
            "A": {"budget": 999},
            "B": {"budget": 999},
        },
        {"valuation": "(a + 2 * b)^999", "A": {"budget": 999}, "B": {"budget": 999}},
    ],
    ids=range(6),
)
def test_an_enormous_game_is_refused_under_a_memory_cap(solved, write, change):
    path = write("huge.json", json.dumps(solved | {"game": solved["game"] | change}))

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))

    done = _python("from blotto_cli.main import main; main()", "verify", path, preexec_fn=cap)
    assert done.returncode == 2 and "past the limit" in done.stderr
