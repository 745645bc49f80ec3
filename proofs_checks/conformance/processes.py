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
from proofs_checks.conformance.protocol import NoAnswer, crashed, says_out_of_memory

_MOST_OUTPUT = 16 * 2**20  # for one game
_LAST_BYTES = 600  # of stderr, that a message may show
_POLL_SECONDS = 0.005
_CENSUS_SECONDS = 0.1  # between looks at which descendants a solver has
_KILLED = (-9, 137)  # the exit code after SIGKILL, and as a shell passes it on
_DRAIN_SECONDS = 2.0  # for the output to end, which a child that got away may hold open
_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Process:
    """A running command. The attributes `stdout` and `stderr` grow as it writes."""

    def __init__(self, command: Sequence[str], stdin: IO[bytes]) -> None:
        import psutil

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
        self._family = set()  # the process and all its descendants that have been seen
        with suppress(psutil.Error):
            self._family.add(psutil.Process(self._child.pid))
        self._next_census = time.monotonic() + _CENSUS_SECONDS
        self._written = threading.Event()
        self._readers = [
            threading.Thread(target=self._read, args=pair, daemon=True)
            for pair in ((self._child.stdout, self.stdout), (self._child.stderr, self.stderr))
        ]
        for reader in self._readers:
            reader.start()

    def _read(self, pipe: IO[bytes], into: bytearray) -> None:
        """Collect what arrives on the pipe until it closes, and discard what is past the limit."""
        with pipe:
            while chunk := pipe.read(2**16):
                if len(into) <= _MOST_OUTPUT:
                    into += chunk
                self._written.set()
        self._written.set()

    @property
    def exit_code(self) -> int | None:
        """The command's exit code, or None while it runs."""
        return self._child.poll()

    def wait(self, seconds: float, until: Callable[[], object] = lambda: False) -> bool:
        """Return whether the command exits, or `until` comes true, within that many seconds.

        Raise `NoAnswer` if the command writes too much.
        """
        deadline = time.monotonic() + seconds
        while True:
            self._written.clear()
            is_late, has_exited = time.monotonic() > deadline, self.exit_code is not None
            if has_exited:
                self.close()
            if max(len(self.stdout), len(self.stderr)) > _MOST_OUTPUT:
                most = _MOST_OUTPUT // 2**20
                raise NoAnswer("flood", f"the solver wrote more than {most} MiB of output")
            if has_exited or until():
                return True
            if is_late:
                return False
            if time.monotonic() > self._next_census:
                self._note_descendants()
            self._written.wait(_POLL_SECONDS)

    def close(self) -> None:
        """Kill the command, and collect the last of its output."""
        self.kill()
        self._child.wait()
        deadline = time.monotonic() + _DRAIN_SECONDS
        while self._readers:
            self._readers.pop().join(deadline - time.monotonic())

    def _note_descendants(self) -> None:
        """Remember the command's descendants, since one whose parent has exited cannot be found.

        Windows has no process groups to kill, so there this is all that leads to them.
        """
        import psutil

        found: set[psutil.Process] = set()
        for member in self._family:
            with suppress(psutil.Error):
                if member not in found and member.is_running():
                    found |= {member, *member.children(recursive=True)}
        self._family = found
        self._next_census = time.monotonic() + _CENSUS_SECONDS

    def kill(self) -> None:
        """Kill the command, its process group, and every descendant that has been seen."""
        import psutil

        if self.killed:
            return
        self._note_descendants()
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._child.pid, signal.SIGKILL)
        self._child.kill()
        for member in self._family:
            with suppress(psutil.Error):
                member.kill()
        self.killed = True

    def crash(self) -> NoAnswer:
        """Make the error for a command that has exited, with an error or without an answer."""
        code = self.exit_code or 0
        how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
        how += " and no answer" * (not code)
        no_memory = code in _KILLED or says_out_of_memory(self.stderr.decode(errors="replace"))
        return crashed(how + self.stderr_tail(), no_memory)

    def forget_old_stderr(self) -> None:
        """Drop all but the end of stderr, so that a long run's log is not taken for a flood."""
        del self.stderr[:-_LAST_BYTES]

    def stderr_tail(self) -> str:
        """Return the last lines of stderr, worded as the end of a message."""
        lines = self.stderr[-_LAST_BYTES:].decode(errors="replace").strip().splitlines()[-4:]
        return "; its last output on stderr:\n" + "\n".join(lines) if lines else ""


class Launcher:
    """Starts a command for any thread, and sees that no process of it outlives the run."""

    def __init__(self, command: Sequence[str]) -> None:
        self._command = command
        self._processes: list[Process] = []
        self._lock = threading.RLock()
        self._is_over = self._is_starting = False
        self._signal = 0
        self._handled: list[int] = []

    def open(self) -> None:
        """Begin a run, in which SIGTERM and SIGHUP end the solver before they end us."""
        self._is_over, self._handled = False, []
        if threading.current_thread() is threading.main_thread():
            self._handled = [x for x in _ENDING_SIGNALS if signal.getsignal(x) == signal.SIG_DFL]
        for number in self._handled:
            signal.signal(number, self._on_signal)

    def close(self) -> None:
        """End the run, and then die of the signal that arrived during it, if one did."""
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
        """Start a new process of the command, which reads the given stdin."""
        with self._lock:
            if self._is_over:
                raise RuntimeError("the run is over, so no process is started")
            self._is_starting = True
            try:
                process = Process(self._command, stdin)
                self._processes = [*(x for x in self._processes if not x.killed), process]
            finally:
                self._is_starting = False
                if self._signal:
                    self.close()
        return process

    def _on_signal(self, number: int, _: Any) -> None:
        """End the run on a signal, unless it has interrupted a `start`, which then does so."""
        with self._lock:
            self._signal = number
            if not self._is_starting:
                self.close()
