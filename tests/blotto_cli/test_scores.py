"""Every command, on games with a score."""

import csv
import json
from fractions import Fraction as F

import pytest

import blotto
from fast.scores import climbing
from tests.support import EXAMPLES, ROOT

MAJORITY = EXAMPLES / "scores" / "majority.toml"
COLLEGE = EXAMPLES / "scores" / "electoral-college.toml"
RELEASED = ROOT / "tests" / "formats" / "2"


def game_text(head, battlefields=3, a=6, b=6):
    return f"{head}\nbattlefields = {battlefields}\n[A]\nbudget = {a}\n[B]\nbudget = {b}\n"


def respond(cli, *arguments):
    return json.loads(cli("respond", *arguments, "--json").stdout)


def test_a_shuffle_is_stored_verified_sampled_and_answered(cli, tmp_path):
    assert "shuffled at random" in cli("solve", MAJORITY, "--exact", "-o", "s.json").stdout
    stored = json.loads((tmp_path / "s.json").read_text())
    assert (stored["format"], stored["A"]["shuffle"]) == (2, [[0, 1, 2, 3, 4]])
    assert "PASSED" in cli("verify", "s.json").stdout
    draws = cli("sample", "s.json", "--player", "A", "-n", 60, "--seed", 1).stdout.splitlines()
    assert len(set(draws)) > 5 * len(stored["A"]["strategy"])  # more than cyclic shifts make
    reply = respond(cli, MAJORITY, "--against", "s.json", "--player", "B")
    assert (reply["payoff"], reply["proved"], "won" in reply) == ("-59/95", True, False)


def test_a_solution_without_its_shuffle_fails(cli, write):
    stored = json.loads((RELEASED / "shuffled.json").read_text())
    del stored["A"]["shuffle"]
    assert "by deviating" in cli("verify", write("s.json", json.dumps(stored)), code=1).stdout


def test_marginals_are_refused_with_the_reason(cli, write):
    marginals = {"A": {"marginals": [[0, 0, 1]] * 5}}
    refusal = cli("verify", write("m.json", json.dumps(marginals)), "--game", MAJORITY, code=2)
    assert "do not determine the payoffs" in refusal.stderr


def test_files_of_format_2_keep_opening(cli):
    solution = blotto.load_solution(RELEASED / "shuffled.json")
    assert solution.exact and solution.value == F(59, 95) and len(solution.a.shuffle[0]) == 5
    bounds = blotto.load_bounds(RELEASED / "shuffled-bounds.json")
    assert bounds.exact and (bounds.a.resources.min, bounds.a.resources.max) == (1, 2)
    assert "proved from both sides" in cli("verify", RELEASED / "shuffled-bounds.json").stdout


def test_a_sweep_and_an_export(cli, tmp_path, write):
    cli("sweep", COLLEGE, "--vary", "needed=9,18", "-j", 1, "-o", "grid.csv")
    rows = csv.DictReader((tmp_path / "grid.csv").read_text().splitlines())
    assert [row["value"] for row in rows] == ["3728/27475", "0"]
    cli("export", write("g.toml", game_text('score = "sign(total)"', 2, 2, 0)), "-o", "g.nfg")
    assert "2 -2" not in (tmp_path / "g.nfg").read_text()  # as winning both would pay by the total
    assert "1 -1" in (tmp_path / "g.nfg").read_text()


def test_too_large_a_game_is_refused_with_its_size(cli, write):
    game = write("g.toml", game_text('score = "sign(total)"', 40, 100, 100))
    play = {"strategy": [{"allocation": [1] * 40, "probability": 1}]}
    answer = write("a.json", json.dumps({"A": play, "B": play}))
    for arguments in (["solve", game], ["bounds", game], ["verify", answer, "--game", game]):
        assert "is past the limit of" in cli(*arguments, code=2).stderr


@pytest.mark.parametrize(
    ("head", "player", "aim"),
    [
        ("", "A", "not the number of matches won."),
        ('score = "sign(total)"', "A", "A gains the score"),
        ('score = "sign(total)"', "B", "B loses the score"),
        ('gain_a = "a > b"\ngain_b = "b > a"', "B", "won by gaining more than the opponent"),
    ],
)
@pytest.mark.parametrize(
    ("column", "weights", "record"),
    [("count", (40, 4, 2), [40, 4, 2]), ("probability", (0.8, 0.1, 0.1), [1, 1, 1])],
)
def test_respond_counts_matches(cli, write, head, player, aim, column, weights, record):
    budgets = (2, 4) if player == "A" else (4, 2)
    game = write("g.toml", game_text(head, 2, *budgets))
    rows = [f"{x},{w}" for x, w in zip(["0,0", "1,1", "2,2"], weights, strict=True)]
    table = write("t.csv", "\n".join([f"x,y,{column}", *rows, "9,9,0.5"]))
    arguments = game, "--against", table, "--player", player, "--skip-invalid"
    reply = respond(cli, *arguments)
    assert [reply[key] for key in ("won", "tied", "lost")] == record and reply["proved"]
    text = cli("respond", *arguments).stdout
    assert aim in text and "{} won, {} tied, {} lost".format(*record) in text


def test_respond_searches_where_it_cannot_enumerate(cli, write, monkeypatch):
    monkeypatch.setattr(climbing, "_MOST_STEPS", 20)
    game = write("g.toml", game_text('score = "sign(total)"', 9, 90, 90))
    table = write("t.csv", "10,10,10,10,10,10,10,10,10\n" * 2 + "18,18,18,18,18,0,0,0,0\n")
    reply = respond(cli, game, "--against", table)
    assert (reply["proved"], reply["won"], reply["payoff"]) == (False, 3, "1")
    text = cli("respond", game, "--against", table).stdout
    assert "best found reply" in text and "not proved" in text and "best reply" not in text
