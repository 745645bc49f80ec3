"""One process of a streaming solver, which is sent a line and answers with a line."""

from __future__ import annotations

import os
import queue
import re
import sys
import threading
import time
from contextlib import suppress

from proofs_checks.conformance.processes import Launcher
from proofs_checks.conformance.protocol import Failed, Message, timed_out

_CLOSING_SECONDS = 1.0  # for a solver to end once its input has
_NOT_BLANK = re.compile(rb"\S")
_END_OF_INPUT = b""


class Dialogue:
    """We keep the solver's end of its stdin open too, to see what it never read."""

    def __init__(self, launcher: Launcher, timeout: float) -> None:
        far_end, near_end = os.pipe()
        self._unread = os.fdopen(far_end, "rb")
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._feed, args=[near_end], daemon=True).start()
        try:
            self.process = launcher.start(self._unread)
        except BaseException:
            self._lines.put(_END_OF_INPUT)
            self._unread.close()
            raise
        self._timeout, self._slowest = timeout, 0.0
        self.message, self.answer = Message(b"", None), b""  # the last of each
        self.has_left = False  # whether it exited without an error after an answer
        self.left_unread = False  # whether it never began the last game; known after `close`

    def _feed(self, pipe: int) -> None:
        """In a thread, since a solver may stop reading."""
        with suppress(OSError), os.fdopen(pipe, "wb") as stdin:
            for line in iter(self._lines.get, _END_OF_INPUT):
                stdin.write(line)
                stdin.flush()

    def ask(self, message: Message) -> None:
        """Make `answer` the next line that is not blank, or raise `Failed`."""
        process, start = self.process, time.monotonic()
        process.forget_old_stderr()
        self.message = message
        self._lines.put(message.line)
        if not process.wait(self._timeout, until=self._end_of_line):
            raise timed_out(self._timeout, self._why_late())
        self._slowest = max(self._slowest, time.monotonic() - start)
        end = self._end_of_line()
        if not end and process.exit_code == 0:  # a last line needs no line break
            end = len(process.stdout)
        if not (line := bytes(process.stdout[:end]).strip()):
            self.has_left = process.exit_code == 0 and bool(self.answer)
            raise process.crash()
        self.answer = line
        del process.stdout[:end]

    def _end_of_line(self) -> int:
        """Or 0."""
        start = _NOT_BLANK.search(self.process.stdout)
        return self.process.stdout.find(b"\n", start.start()) + 1 if start else 0

    def _why_late(self) -> str:
        if self.process.stdout.strip():
            return "; its output lacks the line break that ends an answer"
        self._lines.put(_END_OF_INPUT)
        if not self.process.wait(_CLOSING_SECONDS) or not self.process.stdout.strip():
            return ""
        return (
            ". It answered once its input had ended; unless it is just slow, make it read one line "
            "at a time, and flush stdout after each answer"
        )

    def finish(self) -> bytes:
        """End its input, let it end too, and give the output that no game asked for."""
        self._lines.put(_END_OF_INPUT)
        with suppress(Failed):
            self.process.wait(_CLOSING_SECONDS + 2 * self._slowest)
        self.close()
        return bytes(self.process.stdout).strip()

    def close(self) -> None:
        """Kill it."""
        if not self._unread.closed:
            self.process.end()
            self._lines.put(_END_OF_INPUT)
            with self._unread:
                if sys.platform != "win32":  # Node, for one, makes its stdin non-blocking
                    os.set_blocking(self._unread.fileno(), True)
                self.left_unread = self._unread.read().endswith(self.message.line)
