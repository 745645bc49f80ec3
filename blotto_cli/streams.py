"""Stdout and stderr, guarded so that trouble with them is never taken for a failed check.

When the reader of a pipe leaves, as `head` does, further output is dropped. The command still
writes its files and ends with its own exit code. Any other failure to write a result is an error.
"""

from __future__ import annotations

import errno
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

_READER_LEFT = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)


class _Outlet(io.FileIO):
    """An open file that keeps its first failure to write, and drops all output from then on."""

    failure: OSError | None = None

    def write(self, content: Any, /) -> int:
        if not self.failure:
            try:
                return super().write(content)
            except OSError as error:
                self.failure = error
        return len(content)


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Around a whole command."""
    before = sys.stdout, sys.stderr
    stdout, outlet = _guarded(sys.stdout)
    stderr, _ = _guarded(sys.stderr)
    sys.stdout, sys.stderr = stdout, stderr
    try:
        yield
    finally:
        sys.stdout, sys.stderr = before
        for stream in filter(None, (stdout, stderr)):
            stream.flush()
        if outlet and outlet.failure and outlet.failure.errno not in _READER_LEFT:
            from blotto_cli.terminal import Exit

            message = f"stdout cannot be written ({outlet.failure.strerror}); send it elsewhere"
            print(f"error: {message}", file=stderr, flush=True)
            sys.exit(Exit.BAD_INPUT)


def _guarded(stream: TextIO) -> tuple[TextIO, _Outlet | None]:
    """The stream through an outlet, if it goes to a file or a pipe."""
    if not isinstance(stream, io.TextIOWrapper):
        return stream, None
    stream.reconfigure(errors="replace")  # a terminal may lack ≈, or a user's script
    raw = getattr(stream.buffer, "raw", stream.buffer)
    if stream.isatty() or not isinstance(raw, io.FileIO):
        return stream, None
    outlet = _Outlet(stream.fileno(), "w", closefd=False)
    by_line = stream.line_buffering or stream.write_through
    buffer = io.BufferedWriter(outlet)
    return io.TextIOWrapper(buffer, stream.encoding, "replace", line_buffering=by_line), outlet
