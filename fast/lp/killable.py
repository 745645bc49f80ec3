"""Run native code in a process that can be killed, where nothing else could stop it."""

from __future__ import annotations

import multiprocessing
import os
from collections.abc import Callable
from typing import Any, TypeVar

from blotto.monitor import Monitor, serve
from fast.lp.highs import Unsolved

Result = TypeVar("Result")


def run_killably(monitor: Monitor, function: Callable[..., Result], *arguments: object) -> Result:
    """Call the function in a new process, which ends as soon as the monitor stops the work.

    Starting the process takes about half a second. Raises `Unsolved` if it dies. The monitor
    stops the work by raising an exception from `tick`. A daemon process calls the function itself,
    and so cannot stop it.
    """
    if multiprocessing.current_process().daemon:  # a pool's worker may have no children
        return function(*arguments)
    import loky  # it is slow to import

    def result_of(future: Any) -> Any:
        """Wait for the result, and let the monitor stop the work ten times a second."""
        while not loky.wait([future], timeout=0.1).done:
            monitor.tick()
        return future.result()

    # `serve` makes the worker ignore Ctrl-C, and on POSIX end if its parent is killed.
    pool = loky.ProcessPoolExecutor(1, initializer=serve, initargs=[os.getpid()])
    try:
        # Arguments sent before the process reads would stay in the pipe's thread after a stop. So
        # a trivial call goes first, and makes the process import the function's module.
        result_of(pool.submit(callable, function))
        result: Result = result_of(pool.submit(function, *arguments))
    except loky.BrokenProcessPool:
        raise Unsolved("the solver's process died") from None
    finally:
        pool.shutdown(kill_workers=True)
    return result
