"""Stdout and stderr are guarded, so that trouble with them is never taken for a failed check.

When the reader of a pipe leaves, as `head` does, further output is dropped. The command still
writes its files and ends with its own exit code. Any other failure to write a result is an error.
"""

from __future__ import annotations

import codecs
import errno
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

_READER_LEFT = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)
_RESPELL = "blotto-respell"  # the name of our handler of encoding errors
_IN_ASCII = str.maketrans(
    {"≈": "~", "…": "...", "×": "x", "−": "-", "–": "-", "≤": "<=", "≥": ">=", "½": "1/2"}
)


def _respell(error: Any) -> tuple[str, int]:
    """Spell what a legacy code page lacks: our own signs in ASCII, and all else as escapes."""
    text = error.object[error.start : error.end].translate(_IN_ASCII)
    return text.encode("ascii", "backslashreplace").decode(), error.end


codecs.register_error(_RESPELL, _respell)


class _GuardedFile(io.FileIO):
    """A guarded file keeps its first failure to write, and drops all output from then on."""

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
    """Guard stdout and stderr during a command, and exit with code 2 if its result was lost."""
    before = sys.stdout, sys.stderr
    stdout, file = _guarded(sys.stdout)
    stderr, _ = _guarded(sys.stderr)
    sys.stdout, sys.stderr = stdout, stderr
    try:
        yield
    finally:
        sys.stdout, sys.stderr = before
        for stream in filter(None, (stdout, stderr)):
            stream.flush()
        if file and file.failure and file.failure.errno not in _READER_LEFT:
            from blotto_cli.terminal import Exit

            message = f"stdout cannot be written ({file.failure.strerror}); send it elsewhere"
            print(f"error: {message}", file=stderr, flush=True)
            sys.exit(Exit.BAD_INPUT)


def _guarded(stream: TextIO) -> tuple[TextIO, _GuardedFile | None]:
    """Return the stream to write to, and its guarded file if it goes to a file or a pipe."""
    if not isinstance(stream, io.TextIOWrapper):
        return stream, None
    stream.reconfigure(errors=_RESPELL)
    raw = getattr(stream.buffer, "raw", stream.buffer)
    if stream.isatty() or not isinstance(raw, io.FileIO):
        return stream, None
    file = _GuardedFile(stream.fileno(), "w", closefd=False)
    by_line = stream.line_buffering or stream.write_through
    buffer = io.BufferedWriter(file)
    return io.TextIOWrapper(buffer, stream.encoding, _RESPELL, line_buffering=by_line), file
