"""Long work reports its progress here, and is stopped from here when its time is up."""

from __future__ import annotations

import ctypes
import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

Progress = Callable[[str, float], None]  # the stage, and the relative gap so far (or infinity)
Tick = Callable[[], None]  # called often; it may raise to stop the work

_LONGEST_ALARM = 1e8  # seconds, which every system's timer can hold
_GRACE_SECONDS = 0.2  # past a deadline, in which work may still stop at a `tick`
_REPEAT_SECONDS = 0.5  # an alarm rings again, since Python drops an exception in a finaliser

_in_native_solver: set[int] = set()  # the threads in which no alarm may ring now


class OutOfTime(Exception):
    """The time limit has passed."""


class Alarm(BaseException):
    """The time of an `alarm` is up. This is no `Exception`, so `except Exception` lets it pass."""


class Monitor:
    """A monitor holds the deadline and the progress callback that all stages of a job share."""

    def __init__(self, time_limit: float | None = None, progress: Progress | None = None) -> None:
        self._deadline = math.inf if time_limit is None else time.monotonic() + time_limit
        self._progress = progress
        self._stage = ""
        self._gap = math.inf
        self._pending: BaseException | None = None

    def tick(self, stage: str | None = None, gap: float | None = None) -> None:
        """Report the stage and the gap, or else the last ones, and raise `OutOfTime` if due."""
        if self._pending:
            raise self._pending
        self._stage = stage or self._stage
        self._gap = self._gap if gap is None else max(0.0, gap)
        if self._progress:
            self._progress(self._stage, self._gap)
        if time.monotonic() >= self._deadline:
            raise OutOfTime

    @property
    def seconds_left(self) -> float:
        """The seconds until the deadline: 0 once it has passed, and infinite without a limit."""
        return max(0.0, self._deadline - time.monotonic())

    @contextmanager
    def enforced(self) -> Iterator[None]:
        """Raise `OutOfTime` in the body soon after the deadline, even if it does not call `tick`.

        The body always gets a second, so that a small job ends whole under any limit.
        """
        try:
            with alarm(max(1.0, self.seconds_left + _GRACE_SECONDS)):
                yield
        except Alarm:
            if self.seconds_left:  # it is the alarm of an enclosing job
                raise
            raise OutOfTime from None

    @contextmanager
    def native(self) -> Iterator[Callable[[], bool]]:
        """Yield a function that a solver in C or Rust must call to learn whether to stop.

        No exception may cross such a solver, so Ctrl-C, the deadline and alarms wait for its end.
        """

        def should_stop() -> bool:
            try:
                self.tick()
            except BaseException as reason:
                self._pending = reason
            return self._pending is not None

        def interrupt(*_: object) -> None:
            self._pending = KeyboardInterrupt()

        ours = threading.current_thread() is threading.main_thread()
        ours = ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if ours:
            signal.signal(signal.SIGINT, interrupt)
        try:
            _in_native_solver.add(threading.get_ident())
            yield should_stop
        finally:
            _in_native_solver.discard(threading.get_ident())
            if ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)
        if self._pending:
            raise self._pending


def alarm(seconds: float) -> AbstractContextManager[None]:
    """Return a context that raises `Alarm` in its body after `seconds`, which may be infinite.

    It stops work that does not look at the clock, on any system and in any thread. Alarms may be
    nested. Only the main thread of a POSIX process is also woken from a wait, such as a sleep.
    """
    if not seconds < _LONGEST_ALARM:
        return nullcontext()
    if hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread():
        return _alarm_by_signal(seconds)
    return _alarm_by_thread(seconds)


@contextmanager
def _alarm_by_signal(seconds: float) -> Iterator[None]:
    """Raise `Alarm` from the system's timer, and afterwards restore any timer that was set."""

    def ring(*_: object) -> None:
        if threading.get_ident() not in _in_native_solver:
            raise Alarm

    start, handler = time.monotonic(), signal.signal(signal.SIGALRM, ring)
    left = interval = 0.0
    try:
        left, interval = signal.setitimer(signal.ITIMER_REAL, max(seconds, 1e-6), _REPEAT_SECONDS)
        yield
    finally:
        try:
            signal.setitimer(signal.ITIMER_REAL, 0)
        finally:  # it may have rung just now
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, handler)
            if left:
                remaining = max(left - (time.monotonic() - start), 0.01)
                signal.setitimer(signal.ITIMER_REAL, remaining, interval)


@contextmanager
def _alarm_by_thread(seconds: float) -> Iterator[None]:
    """Raise `Alarm` in this thread from a second one, through CPython's C interface."""
    target, finished = ctypes.c_ulong(threading.get_ident()), threading.Event()

    def ring() -> None:
        delay = seconds
        while not finished.wait(delay):
            if target.value not in _in_native_solver:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(target, ctypes.py_object(Alarm))
            delay = _REPEAT_SECONDS

    timer = threading.Thread(target=ring, daemon=True)
    try:
        timer.start()
        yield
    finally:
        try:
            finished.set()
        finally:  # it may have rung just now
            finished.set()
            timer.join()


def serve(parent: int) -> None:
    """Make this worker process leave Ctrl-C to its parent, and end when the parent is killed."""

    def exit_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=exit_with_parent, daemon=True).start()
