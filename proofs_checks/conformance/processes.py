"""A solver's processes, which may hang, flood their output, or leave children behind.

None outlives the run, whether that ends by itself, by an exception, or by SIGTERM or SIGHUP.
"""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import IO, Any

from blotto.core.errors import InputError, brief
from proofs_checks.conformance.protocol import Failed

_MOST_OUTPUT = 16 * 2**20  # for one game
_LAST_BYTES = 600  # of stderr, that a message may show
_POLL_SECONDS = 0.005
_DRAIN_SECONDS = 2.0  # for the output to end, which a child that got away may hold open
_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Stopped(Exception):
    """The run is over, so no process is started."""


class Process:
    """A running command. `stdout` and `stderr` grow as it writes."""

    def __init__(self, command: Sequence[str], stdin: IO[bytes]) -> None:
        pipe = subprocess.PIPE
        try:
            self._child = subprocess.Popen(
                command, bufsize=0, stdin=stdin, stdout=pipe, stderr=pipe, start_new_session=True
            )
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            raise InputError(
                f"{brief(command[0])} cannot be run ({reason}); check the command"
            ) from None
        self.stdout, self.stderr = bytearray(), bytearray()
        self.killed = False
        self._written = threading.Event()
        self._readers = [
            threading.Thread(target=self._read, args=pair, daemon=True)
            for pair in ((self._child.stdout, self.stdout), (self._child.stderr, self.stderr))
        ]
        for reader in self._readers:
            reader.start()

    def _read(self, pipe: IO[bytes], into: bytearray) -> None:
        with pipe:
            while chunk := pipe.read(2**16):
                if len(into) <= _MOST_OUTPUT:
                    into += chunk
                self._written.set()
        self._written.set()

    @property
    def exit_code(self) -> int | None:
        """None while it runs."""
        return self._child.poll()

    def wait(self, seconds: float, until: Callable[[], object] = lambda: False) -> bool:
        """Whether it exits in time, or `until` comes true. Raises `Failed` for a flood."""
        deadline = time.monotonic() + seconds
        while True:
            self._written.clear()
            is_late, has_exited = time.monotonic() > deadline, self.exit_code is not None
            if has_exited:
                self.end()
            if max(len(self.stdout), len(self.stderr)) > _MOST_OUTPUT:
                most = _MOST_OUTPUT // 2**20
                raise Failed("flood", f"the solver wrote more than {most} MiB of output")
            if has_exited or until():
                return True
            if is_late:
                return False
            self._written.wait(_POLL_SECONDS)

    def end(self) -> None:
        """Kill it, and collect the last of its output."""
        self.kill()
        self._child.wait()
        deadline = time.monotonic() + _DRAIN_SECONDS
        while self._readers:
            self._readers.pop().join(deadline - time.monotonic())

    def kill(self) -> None:
        """With its process group, and with those that have left the group but not their parent."""
        import psutil

        if self.killed:
            return
        descendants = []
        if self.exit_code is None:
            with suppress(psutil.Error):
                descendants = psutil.Process(self._child.pid).children(recursive=True)
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._child.pid, signal.SIGKILL)
        self._child.kill()
        for descendant in descendants:
            with suppress(psutil.Error):
                descendant.kill()
        self.killed = True

    def crash(self) -> Failed:
        """Of a process that has exited, with an error or without an answer."""
        code = self.exit_code or 0
        how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
        return Failed(
            "crash", f"the solver {how}{' and no answer' * (not code)}{self.last_words()}"
        )

    def forget_old_stderr(self) -> None:
        """So that a long run's log is no flood."""
        del self.stderr[:-_LAST_BYTES]

    def last_words(self) -> str:
        """The end of its stderr, as the end of a message."""
        lines = self.stderr[-_LAST_BYTES:].decode(errors="replace").strip().splitlines()[-4:]
        return "; its last output on stderr:\n" + "\n".join(lines) if lines else ""


class Launcher:
    """A context in which any thread may start the command. Leaving it kills all that still run."""

    def __init__(self, command: Sequence[str]) -> None:
        self._command = command
        self._processes: list[Process] = []
        self._lock = threading.RLock()
        self._is_over = self._is_starting = False
        self._signal = 0
        self._handled: list[int] = []

    def __enter__(self) -> None:
        self._is_over, self._handled = False, []
        if threading.current_thread() is threading.main_thread():
            self._handled = [x for x in _ENDING_SIGNALS if signal.getsignal(x) == signal.SIG_DFL]
        for number in self._handled:
            signal.signal(number, self._on_signal)

    def __exit__(self, *_: object) -> None:
        self.stop()
        for number in self._handled:
            signal.signal(number, signal.SIG_DFL)
        if self._signal:
            signal.raise_signal(self._signal)

    def stop(self) -> None:
        """Kill every process, and start no other."""
        with self._lock:
            self._is_over = True
            for process in self._processes:
                process.kill()

    def start(self, stdin: IO[bytes]) -> Process:
        """A new process."""
        with self._lock:
            if self._is_over:
                raise Stopped
            self._is_starting = True
            try:
                process = Process(self._command, stdin)
                self._processes = [*(x for x in self._processes if not x.killed), process]
            finally:
                self._is_starting = False
                if self._signal:
                    self.__exit__()
        return process

    def _on_signal(self, number: int, _: Any) -> None:
        """Die of it, after the solver. A `start` that it has broken into must end first."""
        with self._lock:
            self._signal = number
            if not self._is_starting:
                self.__exit__()
