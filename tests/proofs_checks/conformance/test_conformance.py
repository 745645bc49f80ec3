import json
import re
import sys
from itertools import islice
from types import SimpleNamespace

import psutil
import pytest

import blotto
from blotto.files.writing import to_json
from proofs_checks import Scope, check_solver, verify_answer
from proofs_checks.conformance import cases, processes
from tests.proofs_checks.conformance.faulty_solvers import CORRECT, FAULTY, is_small
from tests.proofs_checks.conformance.scripts import python
from tests.support import wait_until


@pytest.mark.parametrize("name", FAULTY)
def test_a_faulty_solver_is_caught_on_a_small_game(name):
    report = check_solver(FAULTY[name])
    assert not report and report.failure.cause == "wrong", str(report)
    assert is_small(report.counterexample)
    assert not verify_answer(report.counterexample, FAULTY[name](report.counterexample))


@pytest.mark.parametrize("name", [name for name in FAULTY if "thousandth" not in name])
def test_generated_games_alone_catch_it_too(monkeypatch, name):
    monkeypatch.setitem(cases.HARD_GAMES, "usual", {})
    assert not check_solver(FAULTY[name])


@pytest.mark.parametrize("name", CORRECT)
def test_a_correct_solver_passes(name):
    report = check_solver(CORRECT[name])
    assert report.passed and len(report.cases) == 100, str(report)


def given(scope, seed=0):
    return [
        cases.tabulated(game).to_dict(tabulated=True)
        for _, game in islice(cases.cases(scope, seed), 120)
    ]


def test_a_seed_fixes_games_whose_numbers_are_short_decimals():
    games = given(Scope())
    assert games == given(Scope()) != given(Scope(), seed=1)
    text = re.sub(r'"name": "\d+"|"\w+":', "", to_json(games))
    assert '"' not in text and not re.search(r"\de|\.\d{8}", text)


def test_a_scope_narrows_every_game():
    scope = Scope(
        costs=False,
        spend_all=True,
        caps=False,
        identical=True,
        sign_only=True,
        min_battlefields=2,
        max_battlefields=3,
        min_budget=1,
        max_budget=5,
    )
    for data in given(scope):
        n, a, b = len(data["battlefields"]), data["A"]["budget"], data["B"]["budget"]
        classic = blotto.Game(n, blotto.Player(a, spend_all=True), blotto.Player(b, spend_all=True))
        assert data == classic.to_dict(tabulated=True)
        assert 2 <= n <= 3 and 1 <= min(a, b) <= max(a, b) <= 5
    assert check_solver(FAULTY["caps_ignored"], scope=Scope(caps=False), cases=40)
    assert min(check_solver(lambda _: 99, scope=scope).counterexample.budgets) == 1


@pytest.mark.parametrize(
    ("code", "cause", "reason"),
    [
        ("raise SystemExit('out of cheese')", "crash", "out of cheese"),
        ("import os; os.kill(os.getpid(), 9)", "crash", "signal 9"),
        ("while True: print('x' * 10**6)", "flood", "MiB"),
        ("print('Solving...')", "unreadable", "Solving"),
        ("print('{}')", "unreadable", "nothing to check"),
        ("print('{\"value\": NaN}')", "unreadable", "not a finite number"),
    ],
)
def test_a_command_that_gives_no_answer_fails_with_its_cause(code, cause, reason):
    failure = check_solver([sys.executable, "-S", "-c", code]).failure
    assert failure.cause == cause and reason in failure.reason


@pytest.mark.parametrize("detached", [False, True])
def test_a_hang_is_ended_with_its_children(tmp_path, detached):
    code = (
        "import subprocess; "
        f"child = subprocess.Popen(['sleep', '600'], start_new_session={detached}); "
        f"open({json.dumps(str(tmp_path / 'pid'))}, 'w').write(str(child.pid)); child.wait()"
    )
    report = check_solver(
        [sys.executable, "-S", "-c", code], games=[blotto.Game(1, 1, 1)], timeout=2
    )
    assert report.failure.cause == "timeout"
    pid = int((tmp_path / "pid").read_text())
    wait_until(lambda: not is_alive(pid))


def test_a_function_that_hangs_or_raises_fails():
    def hangs(game):
        while True:
            pass

    assert check_solver(hangs, timeout=0.05).failure.cause == "timeout"
    assert "ZeroDivisionError" in check_solver(lambda game: 1 / 0).failure.reason
    assert check_solver(lambda game: None).failure.cause == "unreadable"


@pytest.mark.parametrize("platform", [sys.platform, "win32"])
def test_a_time_out_ends_a_child_whose_parent_has_exited(tmp_path, monkeypatch, platform):
    """Windows is simulated by doing without process groups."""
    monkeypatch.setattr(processes, "sys", SimpleNamespace(platform=platform))
    parent = (
        "import subprocess, time; child = subprocess.Popen(['sleep', '60'], start_new_session=True)"
        f"; open({str(tmp_path / 'pid')!r}, 'w').write(str(child.pid)); time.sleep(0.7)"
    )
    code = f"import subprocess, time; subprocess.run({python(parent)!r}); time.sleep(60)"
    report = check_solver(python(code), games=[blotto.Game(1, 1, 1)], timeout=2)
    assert report.failure.cause == "timeout"
    pid = int((tmp_path / "pid").read_text())
    wait_until(lambda: not is_alive(pid), seconds=10)


def is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
