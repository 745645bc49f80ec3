"""A Dask cluster serves here as a pool of workers, which never waits in silence.

Work travels as bytes, with a function that needs only the standard library to unpack and run it. So
the scheduler does not need this package, and a worker that lacks it can say so and live on.
"""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from typing import Any

from blotto.advice import warn_of_input
from blotto.core.errors import InputError

_REPLY_SECONDS = 30  # for the cluster to answer a question
_POLL_SECONDS = 1
_QUIET_SECONDS = 60  # of waiting for one result, before that is worth a word
_TIMEOUT_KEY = "distributed.scheduler.no-workers-timeout"  # Dask's own setting
_DEFAULT_TIMEOUT = "30s"


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    """Yield the cluster whose scheduler is at `address`, and disconnect afterwards."""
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
    log = logging.getLogger("distributed.client")  # it prints tracebacks for what we explain
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        yield Cluster(client, address)
    finally:
        with suppress(OSError):  # it has gone already
            client.close(timeout=2)
        log.setLevel(level)


class Cluster:
    """A cluster runs calls on the workers behind one scheduler, who may come and go.

    Whatever goes wrong with it raises one `InputError`, except that a call which kills its worker
    raises the exception class `death`.
    """

    def __init__(self, client: Any, address: str) -> None:
        import dask.config
        import dask.utils
        import distributed

        self.death: type[BaseException] = distributed.KilledWorker
        self._client, self._address, self._run = client, address, _runner()
        self._timeout = dask.utils.parse_timedelta(
            dask.config.get(_TIMEOUT_KEY) or _DEFAULT_TIMEOUT
        )
        self._executor = client.get_executor(pure=False)
        self._counted_at, self._threads = -math.inf, 0

    @property
    def workers(self) -> int:
        """The number of tasks to run at once. An empty cluster gets one, so that it may grow."""
        return max(1, self._count_threads())

    def require_loadable(self, function: Callable[..., Any]) -> None:
        """Refuse the cluster if any worker that it has now cannot load the function."""
        with self._explained():
            replies = self._client.run(
                self._run,
                _pickled(callable, function),
                on_error="return",
                callback_timeout=2 * _REPLY_SECONDS,
            )
        for worker, reply in replies.items():
            if isinstance(reply, Exception) and not isinstance(reply, OSError):  # or it just left
                raise self._cannot_load(f"the worker {worker}", reply)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Send a call to the cluster, and return its future."""
        task = _pickled(function, *arguments)
        with self._explained():
            return self._executor.submit(self._run, task)

    def result(self, future: Future[Any]) -> Any:
        """Wait for a future's result, while the cluster has a worker, and warn of a long wait."""
        start = worker_seen_at = time.monotonic()
        warned_of: set[str] = set()
        while not wait([future], _POLL_SECONDS).done:
            now, remark = time.monotonic(), ""
            if self._count_threads():
                worker_seen_at = now
                if now - start > _QUIET_SECONDS:
                    remark = f"no result for {_QUIET_SECONDS} s; still waiting for its workers"
            elif now - worker_seen_at > self._timeout:
                raise self._no_worker()
            else:
                remark = f"has no worker; waiting up to {self._timeout:g} s for one"
            if remark and remark not in warned_of:
                warned_of.add(remark)
                warn_of_input(f"scheduler {self._address}: {remark}")
        with self._explained(future):
            return future.result()

    def _count_threads(self) -> int:
        """Count the threads of all workers, asking the scheduler at most once per poll."""
        if time.monotonic() - self._counted_at >= _POLL_SECONDS:
            with self._explained():
                threads = self._client.nthreads(callback_timeout=_REPLY_SECONDS)
            self._counted_at, self._threads = time.monotonic(), sum(threads.values())
        return self._threads

    @contextmanager
    def _explained(self, future: Future[Any] | None = None) -> Iterator[None]:
        """Turn Dask's many errors into one message. A worker's death is left to the caller."""
        try:
            yield
        except (self.death, MemoryError):
            raise
        except Exception as error:
            name = type(error).__name__
            if name == "NoWorkerError":  # the scheduler has the same setting, and was first
                raise self._no_worker() from None
            if future and not future.cancelled():
                raise self._cannot_load("a worker", error) from None
            raise InputError(
                f"scheduler {self._address}: stopped answering ({name}); "
                "check that it runs, then run this again"
            ) from None

    def _no_worker(self) -> InputError:
        """Make the error for a cluster that has been empty for too long."""
        return InputError(
            f"scheduler {self._address}: had no worker for {self._timeout:g} s; "
            f"start one, or raise Dask's setting {_TIMEOUT_KEY}, then run this again"
        )

    def _cannot_load(self, worker: str, error: Exception) -> InputError:
        """Make the error for a worker that lacks this release of the package."""
        return InputError(
            f"scheduler {self._address}: {worker} cannot load the work ({error}); "
            "install this release of blotto-costs on every worker, then run this again"
        )


def _pickled(function: Callable[..., Any], *arguments: Any) -> bytes:
    """Pack a call into bytes, for the function that `_runner` makes."""
    import cloudpickle  # type: ignore[import-untyped]

    return bytes(cloudpickle.dumps((function, arguments)))


def _runner() -> Callable[[bytes], Any]:
    """Make the function that runs a pickled call on a worker.

    It is nested because Dask sends a nested function whole, and any other as a name to import.
    """

    def blotto_sweep(task):  # type: ignore[no-untyped-def]
        import pickle

        function, arguments = pickle.loads(task)
        return function(*arguments)

    return blotto_sweep
