"""How long work reports its progress, and how it is stopped."""

from __future__ import annotations

import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[str, float], None]  # the stage, and the relative gap so far (or infinity)
Tick = Callable[[], None]  # called often; it may raise to stop the work

_LONGEST_ALARM = 1e8  # seconds, which every system's timer can hold


class OutOfTime(Exception):
    """The time limit has passed."""


class Alarm(BaseException):
    """The time of an `alarm` is up. It is no `Exception`, so that others' handlers let it pass."""


class Monitor:
    """The deadline and the progress callback, shared by every stage of the work."""

    def __init__(self, time_limit: float | None = None, progress: Progress | None = None) -> None:
        self._deadline = math.inf if time_limit is None else time.monotonic() + time_limit
        self._progress = progress
        self._stage = ""
        self._gap = math.inf
        self._pending: BaseException | None = None

    def tick(self, stage: str | None = None, gap: float | None = None) -> None:
        """Report progress, and stop the work if its time is up."""
        if self._pending:
            raise self._pending
        self._stage = stage or self._stage
        self._gap = self._gap if gap is None else max(gap, 0.0)
        if self._progress:
            self._progress(self._stage, self._gap)
        if time.monotonic() >= self._deadline:
            raise OutOfTime

    @property
    def seconds_left(self) -> float:
        """Infinite without a time limit, and never negative."""
        return max(0.0, self._deadline - time.monotonic())

    @contextmanager
    def native(self) -> Iterator[Callable[[], bool]]:
        """Around a solver in C or Rust: a function that it must ask whether to stop.

        No exception may cross such a solver, so Ctrl-C and the deadline wait until it returns.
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
            yield should_stop
        finally:
            if ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)
        if self._pending:
            raise self._pending


@contextmanager
def alarm(seconds: float) -> Iterator[None]:
    """Raise `Alarm` in work that does not look at the clock. An alarm already set is put back.

    Only the main thread of a POSIX process can have one. Elsewhere the work runs to its end.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if sys.platform == "win32" or not is_main or not seconds < _LONGEST_ALARM:
        yield
        return

    def ring(*_: object) -> None:
        raise Alarm

    start, handler = time.monotonic(), signal.signal(signal.SIGALRM, ring)
    left = interval = 0.0
    try:
        # It rings again and again, since Python drops an exception that strikes in a finaliser.
        left, interval = signal.setitimer(signal.ITIMER_REAL, max(seconds, 1e-6), 0.5)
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


def serve(parent: int) -> None:
    """In a worker process: leave Ctrl-C to the parent, and end when it is killed."""

    def monitor() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=monitor, daemon=True).start()
