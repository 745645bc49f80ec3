import os
import subprocess
import sys
from fractions import Fraction as F

import psutil
import pytest

import blotto
from blotto import InputError
from proofs_checks import check_claim, read_sweep, sweep
from proofs_checks.sweeps.grid import Grid
from proofs_checks.sweeps.workers import ordered_map
from tests.support import EXAMPLES, wait_until

GAME = blotto.load(EXAMPLES / "linear-costs.toml")
GRID = {"n": "2,3", "k": "1:3:1/4"}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "whole.csv"
    sweep(GAME, GRID, path, jobs=1)
    return path.read_bytes()


def test_rows_are_exact_and_in_order(whole, write):
    rows = list(read_sweep(write("s.csv", whole)))
    assert [row.point for row in rows] == [
        {"n": n, "k": F(k, 4)} for n in (2, 3) for k in range(4, 13)
    ]
    assert whole.startswith(b"n,k,value,resources_a_min,resources_a_max,")
    assert (rows[13].figures["resources_a_max"], rows[14].figures["payoff_b_max"]) == (
        F(11, 2),
        F(-22, 9),
    )


def test_a_file_cut_anywhere_resumes_to_the_same_bytes(whole, write):
    header = whole.index(b"\n") + 1
    for length in (0, 9, header, header + 5, len(whole) // 2, len(whole) - 1, len(whole)):
        path = write("s.csv", whole[:length])
        assert sweep(GAME, GRID, path, jobs=1).resumed == max(0, whole[:length].count(b"\n") - 1)
        assert path.read_bytes() == whole


def test_a_killed_sweep_leaves_no_worker_and_resumes(tmp_path):
    path, vary = tmp_path / "s.csv", {"budget": "1:12", "k": "1:6:1/4"}
    flags = [word for name, values in vary.items() for word in ("--vary", f"{name}={values}")]
    process = subprocess.Popen(
        [
            sys.executable,
            "-m",
            "blotto_cli",
            "sweep",
            EXAMPLES / "linear-costs.toml",
            *flags,
            "-o",
            path,
            "-j",
            "2",
        ],
        stderr=subprocess.DEVNULL,
    )
    wait_until(lambda: path.exists() and path.read_bytes().count(b"\n") > 3)
    process.send_signal(psutil.signal.SIGSTOP)
    with pytest.raises(InputError, match="another sweep is writing"):
        sweep(GAME, vary, path)
    workers = {child.pid for child in psutil.Process(process.pid).children()}
    process.kill()
    process.wait()
    wait_until(
        lambda: all(
            p.pid not in workers or p.info["status"] == "zombie"
            for p in psutil.process_iter(["status"])
        )
    )
    assert 3 <= sweep(GAME, vary, path, jobs=2).resumed < 252
    assert [row.point for row in read_sweep(path)] == list(Grid(GAME, vary).points())


@pytest.mark.parametrize(
    ("game", "vary", "message"),
    [
        (GAME.with_parameters({"budget": 7}), GRID, "another game"),
        (GAME, GRID | {"n": "3"}, "another grid"),
        (GAME, GRID | {"n": "2"}, "another grid"),
    ],
)
def test_other_results_are_never_touched(whole, write, game, vary, message):
    path = write("s.csv", whole[:-3])
    with pytest.raises(InputError, match=message):
        sweep(game, vary, path, jobs=1)
    assert path.read_bytes() == whole[:-3]
    for foreign in ("my,notes\n1,2\n", "no line break"):
        with pytest.raises(InputError, match="not the file of a sweep"):
            sweep(game, vary, write("notes.csv", foreign), jobs=1)


def test_a_failing_point_is_recorded_and_the_rest_go_on(tmp_path):
    assert sweep(GAME, {"budget": "2,-1,3"}, tmp_path / "s.csv", jobs=1).failed == 1
    assert ["negative" in row.error for row in read_sweep(tmp_path / "s.csv")] == [
        False,
        True,
        False,
    ]


def test_an_item_that_kills_its_worker_is_the_only_loss():
    results = ordered_map(
        lambda x: os._exit(1) if x == 5 else x * x, iter(range(12)), lambda x: None, jobs=2
    )
    assert list(results) == [None if x == 5 else x * x for x in range(12)]


def test_a_huge_grid_is_walked_and_not_stored():
    taken = []
    points = (taken.append(x) or x for x in Grid(GAME, {"n": "1:1000", "k": "1:1000000"}).points())
    results = ordered_map(len, points, len, jobs=2)
    assert next(results) == 2 and len(taken) < 20
    results.close()


def test_a_dask_cluster_gives_the_same_file(whole, tmp_path):
    from distributed import LocalCluster

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
        "worker_dashboard_address": None,
    }
    with LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster:
        sweep(GAME, GRID, tmp_path / "s.csv", scheduler=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks > 0
    assert (tmp_path / "s.csv").read_bytes() == whole


def test_without_dask_the_message_has_the_install_command(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="pip install"):
        sweep(GAME, GRID, tmp_path / "s.csv", scheduler="unused")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("values", ["1:5:0", "5:1", "1:2:3:4", "", "1:1e12", "a,b"])
def test_a_bad_grid_is_refused(values):
    with pytest.raises(InputError, match="vary k"):
        Grid(GAME, {"k": values})


def test_claims():
    assert check_claim(GAME, "resources_a_max <= n / c", GRID, jobs=1).holds
    false = check_claim(
        GAME,
        "resources_a_max == min(budget, n * floor(k))",
        {"n": "5,3", "budget": "10,6", "k": "2"},
        jobs=1,
    )
    assert (false.holds, false.failures, false.counterexample.point) == (
        False,
        2,
        {"n": 3, "budget": 6, "k": 2},
    )
    assert check_claim(GAME, "1 / (k - 1) > 0", GRID, jobs=1).undecided == 2
    for claim, message in (
        ("resource_a_max < 1", "did you mean 'resources_a_max'"),
        ("value + 1", "compares nothing"),
    ):
        with pytest.raises(InputError, match=message):
            check_claim(GAME, claim)


def test_a_claim_on_a_model_outside_the_papers_form_uses_its_own_payoffs():
    game = blotto.Game(
        1,
        blotto.Player(2, assignment_cost="c * y"),
        blotto.Player(1, spend_all=True),
        parameters={"c": 1},
    )
    assert check_claim(game, "payoff_a_max == 1 - c", {"c": "1:3"}, jobs=1)


def test_the_time_limit_counts_the_building_of_each_game(tmp_path):
    def cost(x):
        while x == 3:
            pass
        return x

    game = blotto.Game(1, blotto.Player("k", obtainment_cost=cost), 1, parameters={"k": 1})
    assert sweep(game, {"k": "3"}, tmp_path / "s.csv", jobs=1, time_limit=0.1).failed == 1
    assert "time limit" in next(read_sweep(tmp_path / "s.csv")).error
