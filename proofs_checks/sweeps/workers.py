"""Apply a function to a stream of items, on local cores or a Dask cluster, and keep the order."""

from __future__ import annotations

import multiprocessing
import os
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from blotto.monitor import serve
from proofs_checks.sweeps.cluster import Cluster, connected

Item = TypeVar("Item")
Result = TypeVar("Result")

_BATCH_SECONDS = 0.2  # long enough to hide the cost of sending, and little to lose when killed
_LARGEST_BATCH = 200


def ordered_map(
    function: Callable[[Item], Result],
    items: Iterator[Item],
    lost: Callable[[Item], Result],
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Generator[Result]:
    """Yield `function(item)` for each item in order, from `jobs` processes or a Dask `scheduler`.

    Only a few batches of items are in flight at once. For an item that kills its worker, the result
    is `lost(item)`.
    """
    if scheduler:
        with connected(scheduler) as cluster:
            cluster.require_loadable(function)
            yield from _in_batches(cluster, function, items, lost)
    elif jobs == 1 or multiprocessing.current_process().daemon:  # which may have no children
        yield from map(function, items)
    else:
        with closing(_LocalPool(jobs)) as cores:
            yield from _in_batches(cores, function, items, lost)


def _in_batches(
    pool: _LocalPool | Cluster,
    function: Callable[[Item], Result],
    items: Iterator[Item],
    lost: Callable[[Item], Result],
) -> Iterator[Result]:
    """Keep the pool busy with batches, whose size follows how long the items take."""
    pending: deque[tuple[list[Item], Any]] = deque()
    size = 1

    def alone(item: Item) -> Result:
        try:
            solved: list[Result] = pool.result(pool.submit(_run_batch, function, [item]))[0]
        except pool.death:
            return lost(item)
        return solved[0]

    while True:
        while len(pending) < 4 * pool.workers and (batch := list(islice(items, size))):
            pending.append((batch, pool.submit(_run_batch, function, batch)))
        if not pending:
            return
        try:
            results, seconds = pool.result(pending[0][1])
        except pool.death:  # any batch in flight may be to blame
            suspects = [item for batch, _ in pending for item in batch]
            pending.clear()
            results, size = map(alone, suspects), 1
        else:
            affordable = int(_BATCH_SECONDS * len(results) / max(seconds, 1e-6))
            size = max(1, min(affordable, 2 * size, _LARGEST_BATCH))
            pending.popleft()
        yield from results


def _run_batch(function: Callable[[Item], Result], batch: list[Item]) -> tuple[list[Result], float]:
    """Return the results of a batch, and the seconds that it took."""
    start = time.perf_counter()
    return [function(item) for item in batch], time.perf_counter() - start


class _LocalPool:
    """A pool of local processes, with the methods of a `Cluster`. It restarts if one dies.

    It uses loky, which unlike multiprocessing sends lambdas and needs no guard in the user's
    script.
    """

    def __init__(self, jobs: int | None) -> None:
        import loky

        self.workers: int = jobs or loky.cpu_count()
        self.death: type[BaseException] = loky.BrokenProcessPool
        single = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")
        self._start = partial(
            loky.ProcessPoolExecutor,
            self.workers,
            initializer=serve,
            initargs=[os.getpid()],
            env=single,
        )
        self._pool = self._start()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Send a call to the pool, after restarting it if it is broken, and return its future."""
        try:
            return self._pool.submit(function, *arguments)
        except self.death:
            self._pool = self._start()
            return self._pool.submit(function, *arguments)

    def result(self, future: Any) -> Any:
        """Wait for a future's result."""
        return future.result()

    def close(self) -> None:
        """Kill the workers, without waiting for their results."""
        self._pool.shutdown(kill_workers=True)
