"""What `sample`, `export` and `sweep` write, and that the other commands read it."""

import json
from dataclasses import replace
from fractions import Fraction as F
from pathlib import Path

import pytest

import blotto
import reference
from blotto_cli.figures import sweeps
from proofs_checks import read_sweep
from tests.support import EXAMPLES, ROOT

MARKET, LINEAR = EXAMPLES / "market-entry.toml", EXAMPLES / "linear-costs.toml"


@pytest.mark.parametrize("form", [[], ["--csv"], ["--json"]])
def test_respond_reads_whatever_sample_prints(cli, write, form):
    cli("solve", MARKET, "-o", "s.json")
    drawing = ["sample", "s.json", "--player", "B", "-n", 20, "--seed", 1]
    draws = json.loads(cli(*drawing, "--json").stdout)
    path = write("draws.txt", cli(*drawing, *form).stdout)
    found = json.loads(cli("respond", MARKET, "--against", path, "--json").stdout)
    reply = blotto.best_response(blotto.load(MARKET), [(x, "1/20") for x in draws])
    assert (found["rows"], F(found["payoff"])) == (20, reply.payoff)


def test_the_zero_sum_export_has_the_equivalent_games_payoffs(cli):
    def payoffs(*flags):
        cli("export", LINEAR, "--set", "budget=2", "-o", "g.nfg", *flags)
        lines = Path("g.nfg").read_text().partition("\n\n")[2].splitlines()
        return [tuple(map(F, line.split())) for line in lines]

    form = reference.normal_form(blotto.load(LINEAR, parameters={"budget": 2}), "zero-sum")
    assert payoffs("--zero-sum") == [(a, -a) for a in form.a.T.flat] != payoffs()


def test_an_export_flag_needs_its_own_ending(cli):
    cli("export", LINEAR, "-o", "g.mps", "--minimise")
    assert "OBJSENSE" not in Path("g.mps").read_text()
    for flag, output in (
        ("--zero-sum", "x.mps"),
        ("--zero-sum", "x.json"),
        ("--minimise", "x.nfg"),
    ):
        assert f"{flag} is for" in cli("export", LINEAR, "-o", output, flag, code=2).stderr
        assert not Path(output).exists()


def test_sweep_says_what_its_rows_are_of(cli, write):
    game = {
        "battlefields": [{"weight": "sqrt(k)", "valuation": "a"}],
        "valuation": "sign(a - b)",
        "parameters": {"k": 2},
        "A": {"budget": 3, "assignment_cost": "sqrt(k) * x", "spend_all": False},
        "B": {"budget": 0},
    }
    write("s.csv", (ROOT / "tests" / "formats" / "2" / "sweep.csv").read_bytes())
    command = ["sweep", write("g.json", json.dumps(game)), "--vary", "k=4,-1,2,9", "-o", "s.csv"]
    printed = cli(*command, "--retry-failed", "-j", 1, code=1).stdout
    assert "4 of them from before, 1 tried again" in printed
    assert "At 1 of them the figures are of a game rounded" in printed
    assert "At 1 of them the figures are of one equilibrium" in printed
    found = json.loads(cli(*command, "--json", code=1).stdout)
    assert (found["rounded"], found["one_equilibrium"], found["retried"]) == (1, 1, 0)


def test_sweep_takes_a_game_outside_the_papers_form(cli, write):
    text = 'battlefields = 1\nparameters.c = 1\nA = {budget = 2, assignment_cost = "c * y"}\n'
    game = write("g.toml", text + "B = {budget = 1, spend_all = true}\n")
    cli("sweep", game, "--vary", "c=1,3", "-o", "s.csv", "-j", 1)
    assert [row.figures["payoff_a_max"] for row in read_sweep("s.csv")] == [0, -2]


def test_the_plot_shows_the_figures_that_there_are_and_says_what_they_cover():
    def drawn(*rows):
        figure = sweeps.ranges(rows, "")
        return [axes.get_title()[:10] for axes in figure.axes], figure.get_suptitle()

    exact, failed, rounded, single = read_sweep(ROOT / "tests" / "formats" / "2" / "sweep.csv")
    titles, caption = drawn(exact, failed)
    assert titles == ["value (zer", "A's resour", "B's resour"]
    assert caption == "Sweep: a bar is the range over all equilibria"
    titles, caption = drawn(single, replace(single, rounded=True))
    assert titles == ["A's payoff", "B's payoff", "A's resour", "B's resour"]
    assert "one equilibrium" in caption and "all equilibria" not in caption
    titles, caption = drawn(exact, failed, rounded, single)
    assert len(titles) == 5 and "At 1 of 3 points the game is rounded" in caption


@pytest.mark.parametrize(
    "arguments", [("solve", "-o"), ("bounds", "-o"), ("audit", "--html")], ids=" ".join
)
def test_an_output_never_replaces_the_games_table(cli, write, arguments):
    table = write("t.csv", "weight\n1\n2\n")
    game = write("g.toml", 'battlefields = "t.csv"\nA.budget = 3\nB.budget = 2\n')
    assert "is the input" in cli(*arguments, table, game, code=2).stderr
    assert table.read_text() == "weight\n1\n2\n"


def test_two_outputs_cannot_share_a_path(cli):
    assert "two outputs" in cli("solve", MARKET, "-o", "p.png", "--plot", "p.png", code=2).stderr


@pytest.mark.parametrize(("values", "rounded"), [("sqrt(2),2", 2), ("sqrt(4),1.5", 0)])
def test_a_rounded_value_of_the_grid_marks_the_rows(cli, values, rounded):
    found = cli("sweep", LINEAR, "--vary", f"k={values}", "-j", 1, "-o", "s.csv", "--json")
    assert json.loads(found.stdout)["rounded"] == rounded
