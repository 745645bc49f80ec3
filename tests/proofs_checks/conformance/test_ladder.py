import signal
import sys
from itertools import count

import pytest

import blotto
import fast
from proofs_checks import Scope, check_solver, verify_answer
from proofs_checks.conformance import ladder, shrinking, suite
from proofs_checks.conformance.coverage import outside_scope
from proofs_checks.conformance.protocol import says_out_of_memory
from tests.proofs_checks.conformance.faulty_solvers import FAULTY_AT_SIZE
from tests.proofs_checks.conformance.scripts import ONE_FIELD, python, solver
from tests.support import EXAMPLES

ONE_CLIMB = {"scope": ONE_FIELD, "cases": 1, "ladder": True, "ladder_battlefields": 1}
# The right answer on one plain battlefield is for both to place all that they have.
ALL_IN = "answer = {'A': {'allocation': [a]}, 'B': {'allocation': [b]}}\n"


def climbed(report):
    return [(rung.battlefields, rung.budget, rung.outcome) for rung in report.ladder]


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("amounts_in_8_bits", (2, 300)),
        ("at_most_60_iterations", (5, 19)),
        ("array_of_10_battlefields", (12, 4)),
        ("sums_in_float32", (16, 150)),
    ],
)
def test_a_fault_that_shows_only_at_size_is_caught(name, size, monkeypatch):
    assert any(size in climb for climb in ladder.climbs_to(20, 300, Scope()))
    monkeypatch.setattr(suite, "_SHRINKING_SECONDS", 0)
    monkeypatch.setattr("proofs_checks.conformance.running.climbs_to", lambda *_: [[size]])
    report = check_solver(FAULTY_AT_SIZE[name], cases=3, ladder=True, timeout=120)
    assert climbed(report) == [(*size, "wrong")] and not report


@pytest.mark.parametrize(
    "scope", [Scope(), Scope(identical=True, equal_budgets=True)], ids=["usual", "symmetric"]
)
def test_deep_rungs_need_amounts_above_127_and_255(scope):
    deep = ladder.climbs_to(20, 300, scope)[0]
    for size, cap in zip(deep[-2:], (127, 255), strict=True):
        description = ladder.rung_game(*size, scope, 0)
        fields = [field | {"cap_a": cap} for field in description["battlefields"]]
        free = description["A"] | {"spend_all": False}
        capped = blotto.Game.from_dict(description | {"battlefields": fields, "A": free})
        value = float(fast.solve(blotto.Game.from_dict(description)).value)
        assert float(fast.solve(capped).value) < value - 1e-3


@pytest.mark.parametrize(
    "flags",
    [
        {},
        {"costs": False, "caps": False, "whole_weights": True, "spend_all": False},
        {"identical": True, "equal_budgets": True, "spend_all": True},
        {"sign_only": True, "general_sum": True, "assignment_costs": False},
        {"majority": True, "obtainment_costs": False},
    ],
    ids=str,
)
def test_rungs_have_only_the_features_of_the_scope_but_ignore_its_sizes(flags):
    scope = Scope(**flags, min_battlefields=3, max_battlefields=3, min_budget=5)
    for seed, (n, budget) in enumerate([(2, 19), (6, 4), (12, 30)]):
        game = blotto.Game.from_dict(ladder.rung_game(n, budget, scope, seed))
        assert (len(game.battlefields), game.budgets[0]) == (n, budget)
        assert outside_scope(game, scope) is None


def test_the_top_is_reached_and_never_passed():
    for top in [(1, 1), (3, 2), (7, 50), (20, 300)]:
        sizes = [size for climb in ladder.climbs_to(*top, Scope()) for size in climb]
        assert top in sizes and len(set(sizes)) == len(sizes)
        assert tuple(map(max, zip(*sizes, strict=True))) == top
    with pytest.raises(blotto.InputError, match="top rung"):
        check_solver(fast.solve, ladder=True, ladder_budget=5000)


@pytest.mark.parametrize("stream", [False, True])
@pytest.mark.parametrize(
    ("code", "outcome"),
    [
        ("answer = {'unsupported': 'too large'}", "unsupported"),
        ("raise MemoryError", "memory"),
        (f"os.kill(os.getpid(), {getattr(signal, 'SIGKILL', 9):d})", "memory"),
        ("sys.exit('index out of range')", "crash"),
        ("print('out of memory; trying again', file=sys.stderr); [][0]", "crash"),
    ],
)
def test_a_limit_ends_the_climb_but_any_other_crash_fails(code, outcome, stream, monkeypatch):
    monkeypatch.setattr(suite, "_SHRINKING_SECONDS", 0)
    command = solver(f"{ALL_IN}if a > 10: {code}")
    report = check_solver(command, **ONE_CLIMB, ladder_budget=32, stream=stream)
    assert climbed(report) == [
        (1, 2, "solved"),
        (1, 4, "solved"),
        (1, 8, "solved"),
        (1, 16, outcome),
    ]
    assert report.passed == (outcome != "crash") and report.largest_solved == [(1, 8)]


def test_a_time_out_ends_only_its_own_climb():
    def slow_when_deep(game):
        while game.budgets[0] > 4:
            pass
        return fast.solve(game)

    slow_when_deep(blotto.Game(2, 4, 4))  # so that no import counts against the time-out
    top = {"ladder_battlefields": 3, "ladder_budget": 5}
    report = check_solver(slow_when_deep, cases=1, ladder=True, timeout=1, **top)
    assert report.passed and report.largest_solved == [(3, 4)]
    assert [x[:2] for x in climbed(report) if x[2] == "timeout"] == [(2, 5), (3, 5)]


def test_a_lack_of_memory_in_a_small_game_is_a_crash():
    def greedy(game):
        raise MemoryError

    failure = check_solver(greedy, cases=1, ladder=True).failure
    assert failure.cause == "crash" and "memory" in failure.reason


@pytest.mark.parametrize(
    ("log", "expected"),
    [
        ("numpy._core._exceptions._ArrayMemoryError: Unable to allocate 17.6 GiB", True),
        ("terminate called after throwing an instance of 'std::bad_alloc'\n  what(): x", True),
        ("FATAL ERROR: JavaScript heap out of memory\n-- Native stack --\n 1: OnFatalError", True),
        ('Exception in thread "main" java.lang.OutOfMemoryError\n\tat Solver.main', True),
        ("memory allocation of 8000000000 bytes failed", True),
        ("Error: cannot allocate vector of size 7.5 Gb\nExecution halted", True),
        ("MemoryError\n\nDuring handling of the above exception:\nKeyError: 3", False),
        ("  except MemoryError:\nSegmentation fault", False),
        ("invalid memory address or nil pointer dereference", False),
    ],
)
def test_only_the_last_error_says_whether_memory_ran_out(log, expected):
    assert says_out_of_memory(log) == expected


LISTING = f"""
import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
sys.path.insert(0, {str(EXAMPLES)!r})
import outside_solver
mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (mapped + 200 * 2**20,) * 2)
import streaming_solver
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_a_solver_that_lists_all_allocations_passes_with_its_largest_size(monkeypatch):
    sizes = [[(2, 10), (2, 300), (2, 301)], [(4, 4)]]
    monkeypatch.setattr("proofs_checks.conformance.running.climbs_to", lambda *_: sizes)
    options = {"scope": Scope(spend_all=False), "cases": 2, "timeout": 60}
    report = check_solver([sys.executable, "-c", LISTING], stream=True, ladder=True, **options)
    assert climbed(report) == [(2, 10, "solved"), (2, 300, "memory"), (4, 4, "solved")]
    assert report.passed and "4 battlefields, budget 4; 2 battlefields, budget 10" in str(report)


def wraps_at_16(game):
    return [{(budget % 16,): 1} for budget in game.budgets]


def test_a_wrong_answer_on_a_rung_is_shrunk():
    report = check_solver(wraps_at_16, **ONE_CLIMB)
    assert climbed(report) == [(1, 19, "wrong")] and max(report.counterexample.budgets) == 16
    assert not verify_answer(report.counterexample, wraps_at_16(report.counterexample))


def test_shrinking_on_the_ladder_stops_at_its_deadline(monkeypatch):
    class Clock:
        monotonic = count(0, 10).__next__

    for module in (suite, shrinking):
        monkeypatch.setattr(module, "time", Clock)
    seen = []
    report = check_solver(lambda game: seen.append(game) or wraps_at_16(game), **ONE_CLIMB)
    assert report.failure.cause == "wrong" and len(seen) == 2 + 2


def test_a_rung_that_we_cannot_check_is_no_failure_and_says_so(monkeypatch):
    monkeypatch.setattr(ladder, "_MOST_ALLOCATIONS", 3)
    top = {"ladder_battlefields": 2, "ladder_budget": 4}
    report = check_solver(fast.solve, scope=Scope(majority=True), cases=1, ladder=True, **top)
    assert report.passed and "unsupported" in [rung.outcome for rung in report.ladder]
    assert "by our limit" in report.notes[-1]


def test_no_rung_is_tried_after_a_failure_unless_asked():
    for keep_going in (False, True):
        report = check_solver(python("print(1 / 0)"), **ONE_CLIMB, keep_going=keep_going)
        assert bool(report.ladder) == keep_going and report.failure.count == 1 + len(report.ladder)


def test_an_argument_without_effect_gets_a_warning():
    for name, more in [
        ("cases", {"games": [blotto.Game(1, 1, 1)]}),
        ("ladder_budget", {"cases": 1}),
    ]:
        with pytest.warns(blotto.InputWarning, match=f"{name} has no effect"):
            check_solver(fast.solve, **{name: 7}, **more)
