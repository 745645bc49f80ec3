import json
import signal
import time
from fractions import Fraction as F

import pytest

import blotto
from blotto_cli import terminal
from fast.responding import respond
from fast.scores import climbing
from proofs_checks import read_sweep

ROWS = "a,b,c\n0,0,0\n1,0,0\n1,1,1\n2,2,2\n"


@pytest.fixture
def game(write):
    def game(a=None, b=None, **keys):
        data = {"battlefields": 3, "A": a or {"budget": 6}, "B": b or {"budget": 6}} | keys
        return write("g.json", json.dumps(data))

    return game


@pytest.fixture
def reply(cli, write):
    def reply(path, table, *flags):
        printed = cli("respond", path, "--against", write("t.txt", table), "--json", *flags)
        return json.loads(printed.stdout)

    return reply


def record(found):
    return [found[key] for key in ("won", "tied", "lost")]


@pytest.mark.parametrize(
    ("score", "expected", "scores"),
    [
        ("total > 0", [1, 1, 2], {"1": 1, "0": 3}),
        ("sign(total) + 10", [1, 1, 2], {"11": 1, "10": 1, "9": 2}),
        ("(wins >= 3) - (losses >= 3)", [0, 3, 1], None),
        ("2 * (wins == 3) - 1", [0, 0, 4], None),
    ],
)
def test_no_loss_is_called_a_tie(game, reply, score, expected, scores):
    forced = {"budget": 1, "allowed": "x[1] == 1"}
    found = reply(game(forced, score=score), ROWS)
    assert (record(found), found.get("scores")) == (expected, scores)


@pytest.mark.parametrize(
    ("name", "text", "rows", "matches"),
    [
        ("t.csv", "allocation,count,probability\n0-0-0,12,0.75\n1-0-0,4,0.25", "2 rows", 16),
        ("t.json", '{"Red": [0, 0, 0], "Blue": [1, 0, 0]}', "2 rows", 2),
        ("t.json", '{"allocation": [1, 0, 0], "count": 12}', "1 row", 12),
        ("t.jsonl", '{"team": "Red", "allocation": [1, 0, 0]}', "1 row", 1),
    ],
)
def test_every_match_is_counted(cli, write, game, name, text, rows, matches):
    printed = cli("respond", game(), "--against", write(name, text)).stdout
    assert f"reply to {rows}:" in printed
    assert f"{matches} won, 0 tied, 0 lost" in printed


def test_an_answer_on_one_line_is_no_record(cli, write, game):
    answer = write("t.jsonl", '{"B": {"strategy": [[[1, 0, 0], 1]]}}')
    assert "reply to B's strategy" in cli("respond", game(), "--against", answer).stdout


def test_b_wins_where_a_loses(game, reply):
    forced = {"budget": 1, "allowed": "x[1] == 1"}
    found = reply(game(b=forced, score="total > 0"), ROWS, "--player", "B")
    assert (record(found), found["scores"]) == ([1, 1, 2], {"1": 2, "0": 2})


@pytest.mark.parametrize(("counts", "won"), [((2.5, 0.5), 3), ((2.5, 1), "7/2")])
def test_counts_need_not_be_whole(game, reply, counts, won):
    assert record(reply(game(), "a,b,c,count\n1,1,1,{}\n0,1,0,{}".format(*counts))) == [won, 0, 0]


@pytest.mark.parametrize(
    "text",
    [
        '{"[2, 2, 2]": 1}',
        '```json\n{"2-2-2": 1.0}\n```',
        '{"team": "Red", "allocation": [2, 2, 2]}\n{"team": "Blue", "allocation": [2, 2, 2]}',
    ],
)
def test_verify_reads_entries_too(cli, game, write, text):
    path = game({"budget": 6}, {"budget": 1})
    assert "PASSED" in cli("verify", write("entries.json", text), "--game", path).stdout


def test_a_reply_keeps_the_rules_and_names_the_players(cli, game, write):
    a = {"budget": 6, "name": "Acme", "allowed": "x[3] == 0", "allocation_cost": "max(x) / 10"}
    path = game(a, {"budget": 3, "name": "Rival"})
    answer = write("b.json", '{"B": {"allocation": [1, 1, 1]}}')
    printed = cli("respond", path, "--against", answer).stdout
    assert "Acme's best reply to Rival's strategy: (2, 2, 0)" in printed and "4/5 = 0.8" in printed


def test_a_sweep_of_a_linked_cost_resumes_only_as_the_same_game(cli, game):
    def swept(cost, values, code=0):
        a = {"budget": 3, "allocation_cost": cost}
        path = game(a, {"budget": 0}, parameters={"c": 1})
        return cli("sweep", path, "--vary", f"c={values}", "-j", 1, "-o", "s.csv", code=code)

    swept("c * max(x)", "1")
    assert "1 of them from before" in swept("c * max(x)", "1,4").stdout
    assert [(x.figures["value"], x.figures["cost_a_max"]) for x in read_sweep("s.csv")] == [
        (2, 1),
        (0, 0),
    ]
    assert "another game" in swept("c * sum(x)", "1,4", code=2).stderr


def test_a_python_score_is_searched(monkeypatch):
    def first_to_20(a, b):
        points = [0, 0]
        for weight, (x, y) in enumerate(zip(a, b, strict=True), 1):
            points[y > x] += weight * (x != y)
            if max(points) >= 20:
                return 1 if points[0] >= 20 else -1
        return 0

    monkeypatch.setattr(climbing, "_MOST_STEPS", 10)
    found = respond(blotto.Game(10, 100, 100, score=first_to_20), {(10,) * 10: 1})
    assert (found.proved, found.payoff) == (False, F(1)) and "limit" in found.obstacle
    assert first_to_20(found.allocation, (10,) * 10) == 1


def test_work_that_never_reports_still_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(terminal, "_LOG_SECONDS", 0.01)
    shown = ""
    with terminal.Progress("reading the game"):
        for _ in range(1000):
            time.sleep(0.01)
            if shown := capsys.readouterr().err:
                break
    assert shown.startswith("reading the game (")


def test_on_windows_the_reading_of_a_game_has_a_time_limit(cli, game, monkeypatch):
    def endless(*_, **__):
        while True:
            pass

    monkeypatch.delattr(signal, "setitimer", raising=False)
    monkeypatch.setattr(blotto, "load", endless)
    assert "reading the game did not end" in cli("solve", game(), "--time-limit", 0, code=3).stderr
