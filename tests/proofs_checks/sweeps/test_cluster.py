"""One scheduler on loopback, which lacks this package. Each test brings its own workers."""

import json
import os
import subprocess
import sys
import sysconfig
from contextlib import contextmanager

import dask
import distributed
import pytest

import blotto
from blotto import InputError, InputWarning
from proofs_checks import read_sweep, sweep
from proofs_checks.sweeps import cluster
from tests.support import EXAMPLES, ROOT, wait_until

GAME = blotto.load(EXAMPLES / "linear-costs.toml")
LOOPBACK = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]


@contextmanager
def running(role, folder, *arguments, has_package=False):
    """Without `site`, Python does not find a package that is installed as editable."""
    paths = [sysconfig.get_path("purelib"), *[str(ROOT)] * has_package]
    command = [sys.executable, "-S", "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *arguments]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    with subprocess.Popen(
        command, cwd=folder, env=environment, stderr=subprocess.DEVNULL
    ) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def scheduler(folder):
    file = folder / "scheduler.json"
    with running("scheduler", folder, "--port", "0", "--scheduler-file", file) as process:
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        yield process, json.loads(file.read_text())["address"]


@contextmanager
def worker(address, folder, has_package):
    options = [address, "--no-nanny", "--nthreads", "1"]
    with distributed.Client(address, set_as_default=False) as client:
        with running("worker", folder, *options, has_package=has_package) as process:
            wait_until(client.nthreads)
            yield process
        wait_until(lambda: not client.nthreads())


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with scheduler(tmp_path_factory.mktemp("scheduler")) as (_, address):
        yield address


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(cluster, "_POLL_SECONDS", 0.05)
    with dask.config.set({"distributed.scheduler.no-workers-timeout": "1s"}):
        yield


def test_no_worker_is_announced_and_then_one_error(address, tmp_path):
    with (
        pytest.warns(InputWarning, match="has no worker; waiting up to 1 s"),
        pytest.raises(InputError, match="had no worker for 1 s"),
    ):
        sweep(GAME, {"k": "1:3"}, tmp_path / "s.csv", scheduler=address)
    assert not list(tmp_path.iterdir())


def test_a_worker_without_the_package_is_named_and_lives_on(address, tmp_path):
    with worker(address, tmp_path, has_package=False) as process:
        with pytest.raises(InputError, match=r"the worker tcp.* cannot load .*No module named"):
            sweep(GAME, {"k": "1:3"}, tmp_path / "s.csv", scheduler=address)
        # One that joins after the check is found out by its first task.
        with cluster.connected(address) as pool, pytest.raises(InputError, match="a worker cannot"):
            pool.result(pool.submit(blotto.Game, 1, 1, 1))
        assert process.poll() is None


@pytest.mark.filterwarnings("ignore::blotto.InputWarning")
def test_when_the_last_worker_dies_the_file_resumes(address, tmp_path):
    path, vary = tmp_path / "s.csv", {"budget": "1", "k": "1:60"}
    with worker(address, tmp_path, has_package=True) as process:
        with pytest.raises(InputError, match="had no worker"):
            sweep(GAME, vary, path, scheduler=address, progress=lambda *_: process.kill())
        assert process.poll() is not None
    assert 0 < sweep(GAME, vary, path, jobs=1).resumed < 60
    assert [row.point["k"] for row in read_sweep(path) if not row.error] == list(range(1, 61))


def test_a_lost_scheduler_is_one_error(tmp_path):
    with scheduler(tmp_path) as (process, address), cluster.connected(address) as pool:
        future = pool.submit(abs, 1)
        process.kill()
        with pytest.raises(InputError, match="stopped answering"):
            pool.result(future)
