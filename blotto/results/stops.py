"""What a solver raises when it stops early, with the best that it had."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from blotto.core.errors import BlottoError
from blotto.monitor import Monitor, OutOfTime
from blotto.results.solution import Solution


class Uncertified(BlottoError):
    """The work ended without a certified answer, usually because its time limit passed.

    Attributes
    ----------
    best : Solution, Trace or None
        The best that was found: a pair of strategies with proved bounds on the value, or the
        pieces of a trace that are proved.

    Examples
    --------
    >>> import blotto, fast
    >>> try:
    ...     fast.solve(blotto.Game(5, 40, 30), time_limit=0)
    ... except Uncertified as error:
    ...     print(error)
    no certified answer within the time limit
    """

    def __init__(self, message: str, best: Any = None) -> None:
        super().__init__(message)
        self.best = best


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solver.

    Attributes
    ----------
    best : Solution or Trace
        The best that was found: a pair of strategies with proved bounds on the value, or the
        pieces of a trace that are proved.

    Examples
    --------
    >>> import blotto, fast
    >>> def press_ctrl_c(stage, gap):
    ...     raise KeyboardInterrupt
    >>> try:
    ...     fast.solve(blotto.Game(5, 40, 30), progress=press_ctrl_c)
    ... except Interrupted as stop:
    ...     print(stop.best.exact)
    False
    """

    def __init__(self, best: Any) -> None:
        super().__init__("interrupted")
        self.best = best


@contextmanager
def within(monitor: Monitor, work: str) -> Iterator[None]:
    """Raise `Uncertified` if the body passes the time limit. It always gets a second."""
    try:
        with monitor.enforced():
            yield
    except OutOfTime:
        raise Uncertified(f"{work} did not end within the time limit") from None


@contextmanager
def stopping_at(solution: Solution) -> Iterator[None]:
    """Turn a stop in the search for a range into an exception that holds the equilibrium."""
    try:
        yield
    except OutOfTime:
        raise Uncertified("no certified range within the time limit", solution) from None
    except KeyboardInterrupt:
        raise Interrupted(solution) from None
