"""Results go to stdout, and progress and warnings to stderr. Users' text is never markup."""

from __future__ import annotations

import math
import sys
import threading
import time
import warnings
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import TYPE_CHECKING, Any

from blotto.advice import AssumptionWarning, InputWarning
from blotto.display import one_line as one_line
from blotto.display import visible
from blotto.files.writing import to_json

if TYPE_CHECKING:
    from rich.console import Console

_QUIET_SECONDS = 0.5  # work shorter than this shows no progress
_LOG_SECONDS = 5.0  # between lines of progress, where stderr is no terminal


class Exit(IntEnum):
    """The exit codes of the commands, other than 0 for success."""

    CHECK_FAILED = 1
    BAD_INPUT = 2
    UNCERTIFIED = 3
    INTERRUPTED = 130


def _console(stderr: bool = False) -> Console:
    """Make a console that prints text as it is, without reading markup in it."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(text: object = "", style: str | None = None) -> None:
    """Print a line of the result. It is not wrapped, so that it can be copied."""
    _console().print(visible(text), style=style, soft_wrap=True)


def say_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], spaced: bool = False, gap: bool = True
) -> None:
    """Print a table, after an empty line if `gap`, and with gaps between its rows if `spaced`."""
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
    """Print the result as JSON, for programs."""
    print(to_json(data))


def say_csv(text: str) -> None:
    """Print CSV text. In a file or a pipe it is UTF-8, so that no name loses a letter."""
    if not hasattr(sys.stdout, "buffer") or sys.stdout.isatty():
        print(text, end="")
        return
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode())


def complain(kind: str, message: object) -> None:
    """Print one message on stderr, after its kind, such as "error" or "note"."""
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
    """A context that shows on stderr what long work is doing, and for how long it has run.

    A thread keeps the line up to date, so work that never reports still shows its `stage` and the
    seconds. Short work shows nothing. Only one such context may be open at a time.
    """

    def __init__(self, stage: str = "working") -> None:
        self._text = stage
        self._start = time.monotonic()
        self._done_before: int | None = None
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def __enter__(self) -> Progress:
        """Start the thread that shows the line."""
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        """Wait until the line is gone from the terminal."""
        self._finished.set()
        self._thread.join()

    def text(self, text: str) -> None:
        """Say what the work is doing from now on."""
        self._text = text

    def gap(self, stage: str, gap: float) -> None:
        """Report a solver's stage, and its relative gap unless that is still infinite."""
        self.text(stage if math.isinf(gap) else f"{stage}: relative gap {gap:.1e}")

    def count(self, done: int, total: int) -> None:
        """Report how many items are done, and estimate the time left from the pace of this run."""
        if self._done_before is None:
            self._done_before = done - 1
        left = (time.monotonic() - self._start) * (total - done) / (done - self._done_before)
        self.text(f"{done:,} of {total:,}, about {left:.0f} s to go")

    def _line(self) -> str:
        """Write the present stage, with the seconds so far."""
        return f"{self._text} ({time.monotonic() - self._start:.0f} s)"

    def _show(self) -> None:
        """Keep the line up to date on a terminal, or else print it every few seconds."""
        if not sys.stderr.isatty():
            while not self._finished.wait(_LOG_SECONDS):
                print(self._line(), file=sys.stderr)
        elif not self._finished.wait(_QUIET_SECONDS):
            with _console(stderr=True).status(self._line(), spinner="line") as status:
                while not self._finished.wait(0.1):
                    status.update(self._line())
