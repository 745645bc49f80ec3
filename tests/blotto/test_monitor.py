import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from blotto.monitor import Alarm, Monitor, OutOfTime, alarm


def endless():
    while True:
        pass


def ends_by_alarm():
    with pytest.raises(Alarm), alarm(60), alarm(0.01):
        endless()
    with alarm(60):
        return "the next one is quiet"


@pytest.fixture(params=["POSIX", "Windows"])
def system(request, monkeypatch):
    if request.param == "Windows":
        monkeypatch.delattr(signal, "setitimer", raising=False)


def test_an_alarm_stops_work_that_never_looks_at_the_clock(system):
    threads = set(threading.enumerate())
    assert ends_by_alarm() and set(threading.enumerate()) <= threads


def test_an_alarm_works_outside_the_main_thread():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(ends_by_alarm).result()


def test_an_outer_alarm_outlives_an_inner_one(system):
    with pytest.raises(Alarm), alarm(0.05):
        with alarm(60):
            pass
        endless()


def test_a_deadline_is_enforced_and_leaves_another_alarm_alone():
    with pytest.raises(OutOfTime), Monitor(0).enforced():
        endless()
    with pytest.raises(Alarm), alarm(0.01), Monitor().enforced():
        endless()


def test_no_alarm_crosses_a_native_solver(system):
    steps = []
    with pytest.raises(Alarm), alarm(0.1):
        with Monitor().native():
            time.sleep(0.2)
            steps.append("the solver ended")
        endless()
    assert steps
