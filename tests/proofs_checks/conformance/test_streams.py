import json
import socketserver
import threading
from fractions import Fraction
from itertools import islice

import numpy as np
import pytest

import blotto
from proofs_checks import Scope, check_solver, verify_answer
from proofs_checks.conformance import cases, dialogue
from tests.proofs_checks.conformance.faulty_solvers import FAULTY
from tests.proofs_checks.conformance.scripts import GAMES, ONE_FIELD, python, solver


def failed(report):
    return {result.case: result.failure.cause for result in report.results if result.failure}


def test_a_right_solver_is_started_once_and_sent_each_game_once(tmp_path):
    log = tmp_path / "log"
    command = solver(f"print(number, file=open({str(log)!r}, 'a'))", after="print()")
    assert check_solver(command, games=GAMES, stream=True)
    assert log.read_text().split() == list("123456")


@pytest.mark.parametrize("jobs", [1, 3])
@pytest.mark.parametrize(
    ("before", "after", "cause", "reason"),
    [
        ("sys.exit('out of cheese')", "pass", "crash", "out of cheese"),
        ("sys.exit()", "pass", "crash", "code 0 and no answer"),
        ("answer['value'] = 7", "pass", "wrong", "stated value is 7"),
        ("answer['value'] = 1e999; print('lost', file=sys.stderr)", "pass", "unreadable", "lost"),
        ("print('Solving')", "pass", "unreadable", "more than one line"),
        ("pass", "print(json.dumps(answer), flush=True)", "unreadable", "more than one line"),
        ("pass", "time.sleep(0.05); print('done', flush=True)", "unreadable", "'done'"),
        ("pass", "sys.exit(3)", "crash", "after its answer"),
        ("pass", "sys.stdin.readline(); sys.exit(3)", "crash", "after its answer"),
    ],
)
def test_only_the_game_with_the_fault_is_blamed(before, after, cause, reason, jobs):
    command = solver(f"if a == 3: {before}", f"if a == 3: {after}")
    report = check_solver(command, games=GAMES, stream=True, keep_going=True, jobs=jobs)
    assert failed(report) == {"3 v 2": cause} and len(report.cases) == len(GAMES)
    assert reason in report.failure.reason and report.failure.alone


@pytest.mark.parametrize(("before", "after"), [("time.sleep(60)", "0"), ("0", "time.sleep(60)")])
def test_a_solver_that_hangs_is_restarted(before, after, monkeypatch):
    monkeypatch.setattr(dialogue, "_CLOSING_SECONDS", 0.2)
    command = solver(f"if a == 3: {before}", f"if a == 3: {after}")
    report = check_solver(command, games=GAMES, stream=True, keep_going=True, timeout=1.5)
    assert failed(report) == {"3 v 2": "timeout"} and len(report.cases) == len(GAMES)


def test_a_missing_flush_is_named():
    report = check_solver(solver(flush=False), games=GAMES, stream=True, timeout=0.3)
    assert failed(report) == {"1 v 0": "timeout"} and "flush" in report.failure.reason


def test_a_death_after_the_last_answer_fails_but_an_error_at_the_end_of_input_does_not():
    report = check_solver(solver(after="if a == 4: sys.exit(3)"), games=GAMES, stream=True)
    assert failed(report) == {"4 v 1": "crash"}
    *command, code = solver()
    report = check_solver([*command, code + "input()"], games=GAMES, stream=True)
    assert report.passed and "exited with code 1 once its input had ended" in report.notes[-1]
    assert "exited" not in str(check_solver(solver(), games=GAMES, stream=True).notes)


def test_a_solver_that_leaves_after_each_answer_is_restarted_with_a_note():
    report = check_solver(solver(after="break"), games=GAMES, stream=True)
    assert report.passed and report.tested == len(GAMES) and "restarted" in report.notes[-1]


@pytest.mark.parametrize(
    ("before", "after", "cause"),
    [("answer['value'] = 7", "0", "wrong"), ("sys.exit(3)", "0", "crash"), ("0", "1/0", "crash")],
)
def test_a_fault_that_needs_earlier_games_fails_and_says_so(before, after, cause):
    command = solver(f"if number == 3: {before}", f"if number == 3: {after}")
    report = check_solver(command, games=GAMES, stream=True)
    assert failed(report) == {"3 v 2": cause}
    assert not report.failure.alone and "games before it" in str(report)


@pytest.mark.parametrize("fault", [{"before": "answer['value'] = 7"}, {"after": "sys.exit(3)"}])
def test_a_failure_is_shrunk(fault):
    command = solver(**{when: f"if a >= 2 and b: {code}" for when, code in fault.items()})
    report = check_solver(command, scope=ONE_FIELD, stream=True, seed=1)
    assert report.counterexample.budgets == (2, 1)


def test_a_game_larger_than_a_pipe_reaches_a_solver_or_is_left_unread():
    games = [blotto.Game(1, 250, 200)]
    assert check_solver(solver(), games=games, stream=True)
    assert check_solver(python("1/0"), games=games, stream=True).failure.cause == "crash"


RELAY = """
import socket, sys
link = socket.socket(socket.AF_UNIX); link.connect("solver"); answers = link.makefile()
for line in sys.stdin:
    link.sendall(line.encode()); print(answers.readline(), end="", flush=True)
"""


def plain(value):
    if isinstance(value, dict):
        return {key if isinstance(key, str) else str(key): plain(x) for key, x in value.items()}
    if isinstance(value, list | tuple | np.ndarray | blotto.Strategy):
        return list(map(plain, value))
    return float(value) if isinstance(value, Fraction | np.number) else value


@pytest.fixture(scope="module")
def default_games():
    """Given as a list, they are not shrunk, which would take most of the time."""
    return [cases.tabulated(game) for _, game in islice(cases.cases(Scope(), 0), 100)]


@pytest.mark.parametrize("name", FAULTY)
def test_a_faulty_solver_is_caught_over_a_stream(name, default_games, tmp_path, monkeypatch):
    """The command relays each line to this process, which has the solvers imported already."""

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            for line in self.rfile:
                answer = FAULTY[name](blotto.Game.from_dict(json.loads(line)))
                keys = answer if isinstance(answer, dict) else dict(zip("AB", answer, strict=True))
                self.wfile.write(json.dumps(plain(keys)).encode() + b"\n")

    monkeypatch.chdir(tmp_path)
    with socketserver.ThreadingUnixStreamServer("solver", Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            report = check_solver(python(RELAY), games=default_games, stream=True)
        finally:
            server.shutdown()
    assert report.failure.cause == "wrong" and report.failure.alone, str(report)
    assert not verify_answer(report.counterexample, FAULTY[name](report.counterexample))
