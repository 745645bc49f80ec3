"""A sweep's file grows a line at a time, or is replaced whole.

So a kill can tear only the last line, which a resumed sweep drops.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from io import BufferedRandom, BufferedReader
from pathlib import Path
from typing import NamedTuple

from blotto.advice import warn_of_input
from blotto.core.errors import InputError, located
from blotto.files.writing import is_stream, naming_write_errors, replacing
from proofs_checks.sweeps.grid import Grid
from proofs_checks.sweeps.points import Row
from proofs_checks.sweeps.row_format import COLUMNS, ELSEWHERE, LONGEST_HEADER, Header, format_for


class StoredRow(NamedTuple):
    """A row as it stands in the file, with the fingerprint of its game."""

    row: Row
    fingerprint: str
    header: Header
    has_line_break: bool


def stored_rows(
    file: BufferedReader | BufferedRandom, on_torn: Callable[[int], None] = lambda line: None
) -> Iterator[StoredRow]:
    """Yield the rows of a sweep's file, and refuse a line that cannot be read.

    If that line is torn, which only the last can be, `on_torn` is called with its number instead.
    """
    if not file.peek():
        return
    header = Header.read(file)
    for number, line in enumerate(file, 2):
        has_line_break = line.endswith(b"\n")
        if not line.strip(b", \t\r\n"):
            continue
        try:
            with located(f"line {number}"):
                yield StoredRow(*header.read_row(line), header, has_line_break)
        except InputError:
            if has_line_break:
                raise
            on_torn(number)


class SweepFile:
    """A sweep's file, which is open and locked inside a `with`. If new and empty, it is removed."""

    def __init__(self, path: Path, grid: Grid, fingerprint: str) -> None:
        self._path, self._grid, self._fingerprint = path, grid, fingerprint
        self._header = Header(grid.names, 1)

    def __enter__(self) -> SweepFile:
        """Open the file, and lock it."""
        with naming_write_errors(self._path):
            if is_stream(self._path):
                raise InputError(f"{self._path}: a sweep cannot resume in a stream; name a file")
            self._is_new = not self._path.exists()
            self._file = _locked(self._path)
        return self

    def __exit__(self, *_: object) -> None:
        """Bring the file to disk and close it."""
        if self._file.closed:  # by an update that failed
            return
        with naming_write_errors(self._path):
            with self._file:
                is_empty = not self._file.seek(0, os.SEEK_END)
                os.fsync(self._file.fileno())
            if self._is_new and is_empty:
                self._path.unlink()  # Windows removes no file that is open

    @property
    def version(self) -> int:
        """The version of the format that the file has at present."""
        return self._header.version

    def resume(self, exact: bool) -> None:
        """Drop a torn end, after checking that all rows are this sweep's, and `exact` if asked."""
        with naming_write_errors(self._path):
            self._file.seek(0)
            start = self._file.read(LONGEST_HEADER)
            headers = (Header(self._grid.names, version).line() for version in COLUMNS)
            is_unwritten = any(header.startswith(start) for header in headers)
            with located(self._path):
                end = 0 if is_unwritten else self._end_of_own_rows(exact)
            self._file.truncate(end)

    def rows(self) -> Iterator[Row]:
        """Yield the rows that the file holds. Call `resume` first."""
        with naming_write_errors(self._path):
            self._file.seek(0)
            yield from (stored.row for stored in stored_rows(self._file))

    def append(self, row: Row) -> None:
        """Add the next row, after moving the file to a newer format if the row needs one."""
        if format_for(row) > self.version:
            self.update([row])
        with naming_write_errors(self._path):
            header = b"" if self._file.seek(0, os.SEEK_END) else self._header.line()
            self._file.write(header + self._header.write_row(row, self._fingerprint))
            self._file.flush()

    def update(self, rows: Sequence[Row]) -> None:
        """Replace the file atomically, in a format that can hold the rows.

        Each takes the place of the stored row at its point, if there is one.
        """
        if not rows:
            return
        header = Header(self._grid.names, max(self.version, *map(format_for, rows)))
        by_point = {tuple(row.point.values()): row for row in rows}
        with replacing(self._path) as scratch:
            with scratch.open("wb") as file:
                file.write(header.line())
                for old in self.rows():
                    row = by_point.get(tuple(old.point.values()), old)
                    file.write(header.write_row(row, self._fingerprint))
            self._file.close()  # Windows replaces no file that is open
        with naming_write_errors(self._path):
            self._header, self._file = header, _locked(self._path)

    def _end_of_own_rows(self, exact: bool) -> int:
        """Find the byte after the last whole row, and refuse the rows of any other sweep."""
        self._file.seek(0)
        points, end = self._grid.points(), 0
        for row, fingerprint, header, has_line_break in stored_rows(self._file):
            if fingerprint != self._fingerprint:
                raise InputError(f"holds the results of another game; {ELSEWHERE}")
            if list(row.point.items()) != list(next(points, {}).items()):
                raise InputError(f"holds the results of another grid; {ELSEWHERE}")
            if exact and not row.exact and not row.error:
                raise InputError(f"holds results that are not exact; {ELSEWHERE}")
            if has_line_break:
                self._header, end = header, self._file.tell()
        return end


def _locked(path: Path) -> BufferedRandom:
    """Open the file to read and to append, and lock it if the file system has locks."""
    file = path.open("a+b")
    if sys.platform == "win32":
        return file
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        raise InputError(f"{path}: another sweep is writing to it; wait for that one") from None
    except OSError as error:
        warn_of_input(
            f"{path}: cannot be locked ({error.strerror}); run only one sweep on it at a time"
        )
    return file
