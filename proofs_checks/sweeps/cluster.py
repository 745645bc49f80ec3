"""A Dask cluster as a pool of workers, which never waits in silence.

Work travels as bytes, with a function that needs only the standard library to unpack and run it.
So the scheduler does not need this package, and a worker that lacks it can say so and live on.
"""

from __future__ import annotations

import logging
import math
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from typing import Any

from blotto.advice import InputWarning
from blotto.core.errors import InputError

_REPLY_SECONDS = 30  # for the cluster to answer a question
_POLL_SECONDS = 1
_QUIET_SECONDS = 60  # of waiting for one result, before that is worth a word
_PATIENCE_KEY = "distributed.scheduler.no-workers-timeout"  # Dask's own setting
_PATIENCE = "30s"


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    """Whatever goes wrong with the cluster inside becomes one message."""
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
    """The workers behind one scheduler, who may come and go."""

    def __init__(self, client: Any, address: str) -> None:
        import dask.config
        import dask.utils
        import distributed

        self.death: type[BaseException] = distributed.KilledWorker
        self._client, self._address, self._run = client, address, _runner()
        self._patience = dask.utils.parse_timedelta(dask.config.get(_PATIENCE_KEY) or _PATIENCE)
        self._counted_at, self._threads = -math.inf, 0

    @property
    def workers(self) -> int:
        """How many tasks can run at once. An empty cluster gets some too, so that it may grow."""
        return max(1, self._count_threads())

    def require_loadable(self, function: Callable[..., Any]) -> None:
        """Refuse the cluster if any worker that it has now cannot load the function."""
        with self._explained():
            replies = self._client.run(
                self._run,
                _packed(callable, function),
                on_error="return",
                callback_timeout=2 * _REPLY_SECONDS,
            )
        for worker, reply in replies.items():
            if isinstance(reply, Exception) and not isinstance(reply, OSError):  # or it just left
                raise self._unfit(f"the worker {worker}", reply)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """A future for the call."""
        task = _packed(function, *arguments)
        with self._explained():
            return self._client.submit(self._run, task, pure=False)

    def result(self, future: Any) -> Any:
        """Wait for it, as long as the cluster has a worker."""
        start = staffed_at = time.monotonic()
        said: set[str] = set()
        fetched = _fetching(future)
        while not wait([fetched], _POLL_SECONDS).done:
            now, remark = time.monotonic(), ""
            if self._count_threads():
                staffed_at = now
                if now - start > _QUIET_SECONDS:
                    remark = f"no result for {_QUIET_SECONDS} s; still waiting for its workers"
            elif now - staffed_at > self._patience:
                raise self._no_worker()
            else:
                remark = f"has no worker; waiting up to {self._patience:g} s for one"
            if remark and remark not in said:
                said.add(remark)
                warnings.warn(f"scheduler {self._address}: {remark}", InputWarning, stacklevel=2)
        with self._explained(future):
            return fetched.result()

    def _count_threads(self) -> int:
        if time.monotonic() - self._counted_at >= _POLL_SECONDS:
            with self._explained():
                threads = self._client.nthreads(callback_timeout=_REPLY_SECONDS)
            self._counted_at, self._threads = time.monotonic(), sum(threads.values())
        return self._threads

    @contextmanager
    def _explained(self, future: Any = None) -> Iterator[None]:
        """Dask has many errors for a lost scheduler. A worker's death is left to the caller."""
        try:
            yield
        except (self.death, MemoryError):
            raise
        except Exception as error:
            name = type(error).__name__
            if name == "NoWorkerError":  # the scheduler has the same setting, and was first
                raise self._no_worker() from None
            if future is not None and future.status == "error":
                raise self._unfit("a worker", error) from None
            raise InputError(
                f"scheduler {self._address}: stopped answering ({name}); "
                "check that it runs, then run this again"
            ) from None

    def _no_worker(self) -> InputError:
        return InputError(
            f"scheduler {self._address}: had no worker for {self._patience:g} s; "
            f"start one, or raise Dask's setting {_PATIENCE_KEY}, then run this again"
        )

    def _unfit(self, worker: str, error: Exception) -> InputError:
        return InputError(
            f"scheduler {self._address}: {worker} cannot load the work ({error}); "
            "install this release of blotto-costs on every worker, then run this again"
        )


def _fetching(future: Any) -> Future[Any]:
    """The result, awaited in a thread. Dask's own timeout would also break off its transfer."""
    fetched: Future[Any] = Future()

    def fetch() -> None:
        try:
            fetched.set_result(future.result())
        except BaseException as error:
            fetched.set_exception(error)

    threading.Thread(target=fetch, daemon=True).start()
    return fetched


def _packed(function: Callable[..., Any], *arguments: Any) -> bytes:
    import cloudpickle  # type: ignore[import-untyped]

    return bytes(cloudpickle.dumps((function, arguments)))


def _runner() -> Callable[[bytes], Any]:
    """A nested function is sent whole, where any other is sent as a name to import."""

    def blotto_sweep(task):  # type: ignore[no-untyped-def]
        import pickle

        function, arguments = pickle.loads(task)
        return function(*arguments)

    return blotto_sweep
