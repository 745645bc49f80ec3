"""What a solver raises when it stops early, with the best that it had."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from blotto.core.errors import BlottoError
from blotto.monitor import Alarm, Monitor, OutOfTime, alarm
from blotto.results.solution import Solution


class Uncertified(BlottoError):
    """No answer within the tolerance was found. `best` holds the best certified bounds so far."""

    def __init__(self, message: str, best: Solution | None = None) -> None:
        super().__init__(message)
        self.best = best


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `best` holds the best certified bounds so far."""

    def __init__(self, best: Solution) -> None:
        super().__init__("interrupted")
        self.best = best


@contextmanager
def within(monitor: Monitor, work: str) -> Iterator[None]:
    """Around work that has no result to show for a stop. It always gets a second."""
    try:
        with alarm(max(1.0, monitor.seconds_left)):
            yield
    except Alarm:
        raise Uncertified(f"{work} did not end within the time limit") from None


@contextmanager
def stopping_at(solution: Solution) -> Iterator[None]:
    """Around the search for a range: a stop raises with the equilibrium that has been found."""
    try:
        yield
    except OutOfTime:
        raise Uncertified("no certified range within the time limit", solution) from None
    except KeyboardInterrupt:
        raise Interrupted(solution) from None
