"""Apply a function to a stream of items, on local cores or a Dask cluster, and keep the order."""

from __future__ import annotations

import os
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

from blotto.core.errors import InputError
from blotto.watch import serve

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
    """Only a few batches are in flight. `lost` answers for an item that kills its worker."""
    if jobs == 1 and not scheduler:
        yield from map(function, items)
        return
    with _cluster(scheduler) if scheduler else _cores(jobs) as (submit, workers, deaths):
        pending: deque[tuple[list[Item], Any]] = deque()
        size = 1

        def alone(item: Item) -> Result:
            try:
                return submit(_run_batch, function, [item]).result()[0][0]  # type: ignore[no-any-return]
            except deaths:
                return lost(item)

        while True:
            while len(pending) < 4 * workers and (batch := list(islice(items, size))):
                pending.append((batch, submit(_run_batch, function, batch)))
            if not pending:
                return
            try:
                results, seconds = pending[0][1].result()
            except deaths:  # any batch in flight may be to blame
                results, size = [alone(item) for batch, _ in pending for item in batch], 1
                pending.clear()
            else:
                affordable = int(_BATCH_SECONDS * len(results) / max(seconds, 1e-6))
                size = max(1, min(affordable, 2 * size, _LARGEST_BATCH))
                pending.popleft()
            yield from results


def _run_batch(function: Callable[[Item], Result], batch: list[Item]) -> tuple[list[Result], float]:
    start = time.perf_counter()
    return [function(item) for item in batch], time.perf_counter() - start


_Pool = tuple[Callable[..., Any], int, type[BaseException]]  # submit, workers, a worker's death


@contextmanager
def _cores(jobs: int | None) -> Iterator[_Pool]:
    """loky, unlike multiprocessing, sends lambdas and needs no guard in the user's script."""
    import loky

    workers = jobs or loky.cpu_count()
    single = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")

    def start() -> Any:
        return loky.ProcessPoolExecutor(
            workers, initializer=serve, initargs=[os.getpid()], env=single
        )

    pool = start()

    def submit(*arguments: Any) -> Any:
        nonlocal pool
        try:
            return pool.submit(*arguments)
        except loky.BrokenProcessPool:
            pool = start()
            return pool.submit(*arguments)

    try:
        yield submit, workers, loky.BrokenProcessPool
    finally:
        pool.shutdown(kill_workers=True)


@contextmanager
def _cluster(address: str) -> Iterator[_Pool]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "a scheduler needs Dask; install it with: pip install 'dask[distributed]' "
            "(the extra blotto-costs[dask])"
        ) from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler {address}: {error}; check the address") from None
    with client:
        try:
            workers = max(1, sum(client.nthreads().values()))
            yield lambda *task: client.submit(*task, pure=False), workers, distributed.KilledWorker
        except (OSError, distributed.CancelledError) as error:
            mend = "check that it runs and its workers have blotto-costs, then run this again"
            raise InputError(f"scheduler {address}: {error}; {mend}") from None
