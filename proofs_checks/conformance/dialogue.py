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
from proofs_checks.conformance.protocol import Message, NoAnswer, SolverReply, timed_out

_CLOSING_SECONDS = 1.0  # for a solver to end once its input has
_NOT_BLANK = re.compile(rb"\S")
_END_OF_INPUT = b""


class Dialogue:
    """The exchange of games and answers with one process.

    The solver's end of its stdin is kept open here too, to see afterwards what it never read.
    """

    def __init__(self, launcher: Launcher, timeout: float) -> None:
        read_end, write_end = os.pipe()
        self._unread = os.fdopen(read_end, "rb")
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._feed, args=[write_end], daemon=True).start()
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
        """Write the queued lines to the solver. This has a thread, since a solver may not read."""
        with suppress(OSError), os.fdopen(pipe, "wb") as stdin:
            for line in iter(self._lines.get, _END_OF_INPUT):
                stdin.write(line)
                stdin.flush()

    def ask(self, message: Message) -> SolverReply:
        """Send a game, and parse the line that answers it. Raise `NoAnswer` if there is none."""
        self.exchange(message)
        return self.last_reply()

    def last_reply(self) -> SolverReply:
        """Parse the last line that the solver answered with, or raise `NoAnswer`."""
        return self.message.reply(self.answer, self.process.stderr_tail())

    def exchange(self, message: Message) -> None:
        """Send a game, and keep the next non-blank line as `answer`, or raise `NoAnswer`."""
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
        """Return where the first whole line of output that is not blank ends, or else 0."""
        start = _NOT_BLANK.search(self.process.stdout)
        return self.process.stdout.find(b"\n", start.start()) + 1 if start else 0

    def _why_late(self) -> str:
        """Return a hint for the message of a time-out, if the solver seems not to flush."""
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
        """End the solver's input, let it exit, and return the output that no game asked for."""
        self._lines.put(_END_OF_INPUT)
        with suppress(NoAnswer):
            self.process.wait(_CLOSING_SECONDS + 2 * self._slowest)
        self.close()
        return bytes(self.process.stdout).strip()

    def close(self) -> None:
        """Kill the solver, and record whether it left the last game unread."""
        if not self._unread.closed:
            self.process.close()
            self._lines.put(_END_OF_INPUT)
            with self._unread:
                if sys.platform != "win32":  # Node, for one, makes its stdin non-blocking
                    os.set_blocking(self._unread.fileno(), True)
                self.left_unread = self._unread.read().endswith(self.message.line)
