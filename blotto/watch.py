"""How long work reports its progress, and how it is stopped."""

from __future__ import annotations

import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[str, float], None]  # the stage, and the relative gap so far (or infinity)


class OutOfTime(Exception):
    """The time limit has passed."""


class Watch:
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


def serve(parent: int) -> None:
    """In a worker process: leave Ctrl-C to the parent, and end when it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
