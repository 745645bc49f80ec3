import signal
import time

import psutil
import pytest

import blotto
import fast
from benchmarks.games import NAMED
from fast.zero_sum.flow import method as flow

GAME = blotto.Game.from_dict(NAMED["one-big-prize"])
VALUE = 6.044881627


@pytest.mark.parametrize("call", [fast.solve, fast.bounds])
@pytest.mark.parametrize("method", ["auto", "flow"])
def test_a_time_limit_raises_with_true_bounds(call, method):
    with pytest.raises(blotto.Uncertified) as stop:
        call(GAME, method=method, time_limit=0)
    assert VALUE in stop.value.best.value and not stop.value.best.certificate


@pytest.mark.parametrize("call", [fast.solve, fast.bounds])
def test_finding_the_scale_counts_against_the_time_limit(monkeypatch, call):
    monkeypatch.setattr("blotto.core.tolerance._stakes_of", lambda *_: time.sleep(60))
    with pytest.raises(blotto.Uncertified, match="the scale of the game did not end"):
        call(blotto.Game(3, 13, 11), time_limit=0)


def test_ctrl_c_keeps_the_gap_that_was_reached():
    sent = []

    def progress(stage, gap):
        if gap < 1e-3 and not sent:
            sent.append(gap)
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(blotto.Interrupted) as stop:
        fast.solve(GAME, progress=progress)
    assert VALUE in stop.value.best.value and stop.value.best.gap < 1


def test_ctrl_c_does_not_wait_for_a_long_check(monkeypatch):
    monkeypatch.setattr("fast.solving._SECONDS_AFTER_CTRL_C", 0)
    monkeypatch.setattr("fast.solving.certify", lambda *_: time.sleep(60))

    def progress(stage, gap):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        fast.solve(GAME, progress=progress)
    assert not isinstance(stop.value, blotto.Interrupted)


def test_ctrl_c_stops_a_native_solver():
    calls = []

    def progress(stage, gap):
        calls.append(stage)
        if len(calls) == 4:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(blotto.Interrupted):
        fast.solve(GAME, method="flow", progress=progress)
    assert len(calls) == 4


def test_a_large_flow_program_runs_in_a_process_that_ends_with_the_call(monkeypatch):
    monkeypatch.setattr(flow, "_KILLABLE_NONZEROS", 0)
    game = blotto.Game(5, 30, 20)
    assert fast.solve(game, exact=True).value.lower in fast.solve(game, method="flow").value
    workers = []

    def progress(stage, gap):
        workers.extend(
            x for x in psutil.Process().children() if "LokyProcess" in " ".join(x.cmdline())
        )
        if workers:
            raise KeyboardInterrupt

    with pytest.raises(blotto.Interrupted):
        fast.solve(GAME, method="flow", progress=progress)
    assert not any(worker.is_running() for worker in workers)
