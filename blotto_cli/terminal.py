"""Results to stdout, progress and warnings to stderr. Users' text is never markup."""

from __future__ import annotations

import math
import re
import sys
import time
import warnings
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import TYPE_CHECKING, Any

from blotto.advice import AssumptionWarning, InputWarning
from blotto.files.writing import to_json

if TYPE_CHECKING:
    from rich.console import Console
    from rich.status import Status

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_QUIET_SECONDS = 0.5  # work shorter than this shows no progress
_LOG_SECONDS = 5.0  # between lines of progress, where stderr is no terminal


class Exit(IntEnum):
    """The exit codes other than 0."""

    CHECK_FAILED = 1
    BAD_INPUT = 2
    UNCERTIFIED = 3
    INTERRUPTED = 130


def visible(text: object) -> str:
    """With each control character but the line break spelled out."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), str(text))


def one_line(text: object) -> str:
    """A user's name for something, which must not pass for a line of ours."""
    return visible(" ".join(str(text).split()))


def _console(stderr: bool = False) -> Console:
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(text: object = "", style: str | None = None) -> None:
    """A line of the result. It is not wrapped, so that it can be copied."""
    _console().print(visible(text), style=style, soft_wrap=True)


def say_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], spaced: bool = False, gap: bool = True
) -> None:
    """A table of the result, after an empty line if `gap`."""
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, leading=spaced)
    for title in header:
        table.add_column(one_line(title), overflow="fold")
    for row in rows:
        table.add_row(*map(one_line, row))
    if gap:
        say()
    _console().print(table)


def say_json(data: object) -> None:
    """The result, for programs."""
    print(to_json(data))


def say_csv(text: str) -> None:
    """A table, for programs. In a file or a pipe it is UTF-8, so that no name loses a letter."""
    if not hasattr(sys.stdout, "buffer") or sys.stdout.isatty():
        print(text, end="")
        return
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode())


def complain(kind: str, message: object) -> None:
    """One message on stderr."""
    print(f"{kind}: {visible(message)}", file=sys.stderr)


def show_warnings() -> None:
    """Print each of the library's warnings once, as a plain line."""
    usual, seen = warnings.showwarning, set()

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, AssumptionWarning | InputWarning):
            usual(message, category, *place, **more)
        elif str(message) not in seen:
            seen.add(str(message))
            complain("warning", message)

    warnings.showwarning = show
    for category in (AssumptionWarning, InputWarning):
        warnings.simplefilter("always", category)


class Progress:
    """A context in which long work reports how far it is."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._next = self._start + (_QUIET_SECONDS if sys.stderr.isatty() else _LOG_SECONDS)
        self._status: Status | None = None
        self._first: int | None = None

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        if self._status:
            self._status.stop()

    def text(self, text: str) -> None:
        """Show a line, unless one was shown just now."""
        if (now := time.monotonic()) < self._next:
            return
        line = f"{text} ({now - self._start:.0f} s)"
        if not sys.stderr.isatty():
            self._next = now + _LOG_SECONDS
            print(line, file=sys.stderr)
            return
        if not self._status:
            self._status = _console(stderr=True).status("")
            self._status.start()
        self._next = now + 0.1
        self._status.update(line)

    def gap(self, stage: str, gap: float) -> None:
        """A solver's stage, and the relative gap so far."""
        self.text(stage if math.isinf(gap) else f"{stage}: relative gap {gap:.1e}")

    def count(self, done: int, total: int) -> None:
        """Items done, with an estimate of the time left."""
        self._first = done - 1 if self._first is None else self._first
        left = (time.monotonic() - self._start) * (total - done) / (done - self._first)
        self.text(f"{done:,} of {total:,}, about {left:.0f} s to go")
