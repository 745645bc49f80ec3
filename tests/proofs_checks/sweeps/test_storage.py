import errno
import fcntl
import multiprocessing
from dataclasses import replace
from fractions import Fraction as F
from pathlib import Path

import psutil
import pytest

import blotto
from blotto import AssumptionWarning, InputError, InputWarning
from proofs_checks import read_sweep, sweep
from proofs_checks.sweeps import results
from tests.support import ROOT

STORED = ROOT / "tests" / "formats" / "2" / "sweep.csv"
ROOTS = blotto.Game(
    [{"weight": "sqrt(k)", "valuation": "a"}],
    blotto.Player(3, assignment_cost="sqrt(k) * x"),
    0,
    parameters={"k": 2},
)
VARY = {"k": "4,-1,2,9"}  # exact, failed, rounded, exact


@pytest.fixture
def path(tmp_path):
    return tmp_path / "s.csv"


@pytest.fixture
def changing(monkeypatch):
    """Pass each solved row through a function."""
    solved = results.rows_at

    def changing(change):
        monkeypatch.setattr(results, "rows_at", lambda *task: (change(x) for x in solved(*task)))

    return changing


def versions(path):
    header, *lines = (line.split(",") for line in path.read_text().splitlines())
    return {line[header.index("format") - len(header)] for line in lines}


def test_a_file_of_format_2_opens_and_resumes(write):
    exact, failed, rounded, single = read_sweep(STORED)
    assert (exact.rounded, exact.one_equilibrium, exact.figures["cost_a_max"]) == (False, False, 6)
    assert failed.error and rounded.rounded and single.one_equilibrium
    assert "value" not in single.figures and single.figures["resources_a_min"] == 3
    path = write("s.csv", STORED.read_bytes())
    done = sweep(ROOTS, {"k": "4,-1,2,9,3"}, path, jobs=1)
    assert (done.resumed, done.failed, done.rounded, done.one_equilibrium) == (4, 1, 2, 1)
    assert path.read_bytes().startswith(STORED.read_bytes())


def test_plain_rows_are_written_as_format_1_was_released(path):
    released = ROOT / "tests" / "formats" / "1"
    sweep(blotto.load(released / "bounds.json"), {"k": "2,9/4,0"}, path, jobs=1)
    assert path.read_bytes() == (released / "sweep.csv").read_bytes()


def test_a_later_rounded_point_moves_the_file_to_format_2(path, write):
    sweep(ROOTS, {"k": "4,-1"}, path, jobs=1)
    assert versions(path) == {"1"}
    before = list(read_sweep(path))
    assert sweep(ROOTS, VARY, path, jobs=1).rounded == 1
    rows, whole = list(read_sweep(path)), path.read_bytes()
    assert versions(path) == {"2"} and rows[:2] == before
    assert [row.rounded for row in rows] == [False, False, True, False]
    header = whole.index(b"\n")
    for length in (header - 3, header + 1, header + 9, len(whole) - 15, len(whole) - 1):
        sweep(ROOTS, VARY, write("s.csv", whole[:length]), jobs=1)
        assert path.read_bytes() == whole


def test_a_resume_finds_the_rounded_rows_of_a_file_of_format_1(path, changing):
    changing(lambda row: replace(row, rounded=False))
    assert sweep(ROOTS, VARY, path, jobs=1).rounded == 0 and versions(path) == {"1"}
    assert sweep(ROOTS, VARY, path, jobs=1).rounded == 1 and versions(path) == {"2"}
    assert [row.rounded for row in read_sweep(path)] == [False, False, True, False]


@pytest.mark.parametrize(
    "change",
    [{"one_equilibrium": True}, {"figures": {"payoff_a_min": F(1, 4)}, "exact": False}],
)
def test_a_row_that_covers_less_reads_back_as_it_was(path, changing, change):
    written = []
    changing(lambda row: written.append(replace(row, **change)) or written[-1])
    sweep(ROOTS, {"k": "4"}, path, jobs=1)
    assert versions(path) == {"2"} and list(read_sweep(path)) == written


def test_failed_points_are_tried_again_only_on_request(path, tmp_path, changing):
    sweep(ROOTS, VARY, tmp_path / "whole.csv", jobs=1)
    changing(lambda row: replace(row, error="lost"))
    assert sweep(ROOTS, {"k": "4,-1,2"}, path, jobs=1).failed == 3
    changing(lambda row: row)
    assert sweep(ROOTS, {"k": "4,-1,2"}, path, jobs=1).failed == 3

    def interrupt(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(ROOTS, VARY, path, jobs=1, retry_failed=True, progress=interrupt)
    assert [row.error for row in read_sweep(path)] == ["", "lost", "lost"]
    done = sweep(ROOTS, VARY, path, jobs=1, retry_failed=True)
    assert (done.resumed, done.retried, done.failed, done.rounded) == (3, 2, 1, 1)
    assert path.read_bytes() == (tmp_path / "whole.csv").read_bytes()


def test_a_rewrite_that_fails_loses_nothing(path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left")

    sweep(ROOTS, {"k": "4"}, path, jobs=1)
    before = path.read_bytes()
    monkeypatch.setattr(Path, "replace", full)
    with pytest.raises(InputError, match="No space left"):
        sweep(ROOTS, {"k": "4,2"}, path, jobs=1)
    assert [file.read_bytes() for file in path.parent.iterdir()] == [before]


def test_the_file_is_still_locked_after_a_rewrite(path):
    def intrude(done, total):
        with pytest.raises(InputError, match="another sweep is writing"):
            sweep(ROOTS, VARY, path, jobs=1)

    assert sweep(ROOTS, VARY, path, jobs=1, progress=intrude).rounded == 1


def test_a_file_system_without_locks_gets_a_warning(path, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", unsupported)
    with pytest.warns(InputWarning, match="cannot be locked"):
        sweep(ROOTS, VARY, path, jobs=1)
    assert len(list(read_sweep(path))) == 4


def test_no_open_file_is_removed_or_replaced_as_windows_demands(path, monkeypatch, changing):
    def unless_open(action):
        def strict(*paths):
            if {file.path for file in psutil.Process().open_files()} & set(map(str, paths)):
                raise PermissionError(errno.EACCES, "in use")
            return action(*paths)

        return strict

    for name in ("unlink", "replace"):
        monkeypatch.setattr(Path, name, unless_open(getattr(Path, name)))
    assert sweep(ROOTS, VARY, path, jobs=1).rounded == 1
    path.unlink()
    changing(lambda row: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        sweep(ROOTS, VARY, path, jobs=1)
    assert not path.exists()


def test_a_last_line_is_read_if_it_is_whole_and_reported_if_not(write):
    assert list(read_sweep(write("s.csv", STORED.read_bytes()[:-1]))) == list(read_sweep(STORED))
    with pytest.warns(InputWarning, match="line 5 is cut short"):
        assert len(list(read_sweep(write("s.csv", STORED.read_bytes()[:-2])))) == 3


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ({"true,all": "yes,all"}, "line 4: rounded: found 'yes'"),
        ({"one equilibrium": "one"}, "line 5: covers"),
        ({"\n4,0,": "\n4,,"}, "line 2: value"),
        ({",2,g": ",3,g"}, "upgrade blotto-costs"),
        ({"covers": "covers,more", ",2,g": ",3,g"}, "upgrade blotto-costs"),
    ],
)
def test_a_changed_file_is_refused(write, edits, message):
    text = STORED.read_text()
    for old, new in edits.items():
        text = text.replace(old, new)
    with pytest.raises(InputError, match=message):
        list(read_sweep(write("s.csv", text)))


def test_a_stream_is_no_file_for_a_sweep():
    with pytest.raises(InputError, match="name a file"):
        sweep(ROOTS, VARY, "/dev/fd/1", jobs=1)


def test_a_parameter_may_have_the_name_of_a_new_column(path):
    game = blotto.Game([{"weight": "sqrt(rounded)"}], 1, 0, parameters={"rounded": 1})
    sweep(game, {"rounded": "4,2"}, path, jobs=1)
    assert [(x.point["rounded"], x.rounded) for x in read_sweep(path)] == [(4, False), (2, True)]


def test_a_game_outside_the_papers_form_is_swept_and_known_again(path):
    def game(fee):
        a = blotto.Player(2, assignment_cost="c * y", allocation_cost=lambda own, other: fee)
        return blotto.Game(1, a, blotto.Player(1, spend_all=True), parameters={"c": 1})

    sweep(game(1), {"c": "1:2"}, path, jobs=1)
    assert [row.figures["payoff_a_max"] for row in read_sweep(path)] == [-1, -2]
    assert sweep(game(1), {"c": "1:3"}, path, jobs=1).resumed == 2
    with pytest.raises(InputError, match="another game"):
        sweep(game(2), {"c": "1:3"}, path, jobs=1)


def test_a_decreasing_cost_is_swept_with_a_warning(path):
    game = blotto.Game(1, blotto.Player(1, obtainment_cost="-c * x"), 1, parameters={"c": 1})
    with pytest.warns(AssumptionWarning, match="decreases"):
        assert not sweep(game, {"c": "1"}, path, jobs=1).failed


def test_a_process_that_may_have_no_children_does_the_work_itself(path, monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    assert sweep(ROOTS, VARY, path, jobs=2).failed == 1


def test_points_that_are_tried_again_are_saved_along_the_way(path, monkeypatch, changing):
    changing(lambda row: replace(row, error="lost"))
    sweep(ROOTS, {"k": "4,2"}, path, jobs=1)
    changing(lambda row: row)
    monkeypatch.setattr(results, "_SAVE_SECONDS", -1)
    saved = []

    def look(done, total):
        saved.append([row.error for row in read_sweep(path)])

    sweep(ROOTS, {"k": "4,2"}, path, jobs=1, retry_failed=True, progress=look)
    assert saved[0] == ["", "lost"] and [row.rounded for row in read_sweep(path)] == [False, True]
