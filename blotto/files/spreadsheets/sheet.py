"""The one reader of CSV, TSV and xlsx files: rows of text, each with its line."""

from __future__ import annotations

import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from blotto.advice import InputWarning
from blotto.core import limits
from blotto.core.errors import InputError
from blotto.files.documents import read_bytes
from blotto.files.encodings import decode

_DELIMITERS = "\t;|,"  # a comma comes last, since it also stands in decimals and in prose
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
_SAVE_AS = "save it as .xlsx without a password, or as CSV"


class Line(NamedTuple):
    """A row that is not empty, without its empty cells at the end."""

    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """The rows, and what divided their cells: a hint at the decimal mark, and "" in a workbook."""

    lines: list[Line]
    delimiter: str


def heading(text: str) -> str:
    """A column's name, without its letter case and spacing: "Cost A" is "cost_a"."""
    plain = unicodedata.normalize("NFKC", text).casefold().lstrip("'#")
    return re.sub(r"[\s_\-]+", "_", plain).strip("_:")


def read_sheet(path: str | PathLike[str]) -> Sheet:
    """The contents decide the format, whatever the ending."""
    content = read_bytes(path, limits.SHEET_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"is an old or a protected workbook; {_SAVE_AS}")
    if content.startswith(b"PK\x03\x04"):
        rows, delimiter = _workbook_rows(content, Path(path)), ""
    else:
        text, first, delimiter = _with_delimiter(decode(content, path))
        rows = _text_rows(text, delimiter, first)
    lines, cells = [], 0
    for number, row in rows:
        cells += len(row) or 1
        limits.require_within(cells, limits.SHEET_CELLS, "cells", "use a smaller table")
        trimmed = [cell.translate(_INVISIBLE).strip() for cell in row]
        while trimmed and not trimmed[-1]:
            trimmed.pop()
        if trimmed:
            lines.append(Line(number, trimmed))
    if not lines:
        raise InputError("is empty; give a header and at least one row")
    return Sheet(lines, delimiter)


def _with_delimiter(text: str) -> tuple[str, int, str]:
    """The text, the number of its first line, and the delimiter that divides the most rows."""
    if declared := re.match(r'"?sep=([,;|\t])"?[,;\t]*(?:\r\n|\r|\n)', text, re.IGNORECASE):
        return text[declared.end() :], 2, declared[1]

    def share_divided(delimiter: str) -> float:
        reader = csv.reader(io.StringIO(text[:100_000], newline=""), delimiter=delimiter)
        widths = [len(row) for row in islice(reader, 200) if "".join(row).strip()]
        return sum(width > 1 for width in widths) / max(1, len(widths))

    best = max(_DELIMITERS, key=share_divided)
    return text, 1, best if share_divided(best) else "\t"


def _text_rows(text: str, delimiter: str, first: int) -> Iterator[tuple[int, list[str]]]:
    closed = re.sub(
        rf'(?<=[^\s"{re.escape(delimiter)}])" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', text
    )
    source = io.StringIO(closed, newline="")
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = first
    try:
        for row in reader:
            yield number, row
            number = first + reader.line_num
    except csv.Error as error:
        raise InputError(f"line {number}: {error}; look for a quotation mark left open") from None


def _workbook_rows(content: bytes, path: Path) -> Iterator[tuple[int, list[str]]]:
    import openpyxl

    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
        limits.require_within(unpacked, limits.FILE_BYTES, "unpacked bytes", "save it as CSV")
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions
            books = [
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed)
                for computed in (True, False)
            ]
        names = [
            s.title for s in books[0].worksheets if s.sheet_state == "visible" and _has_cells(s)
        ]
        if len(names) > 1:
            message = f"{path}: has {len(names)} sheets, and only the first ({names[0]!r}) was read"
            warnings.warn(message, InputWarning, stacklevel=2)
        pairs = zip(*(_values(book[name]) for name in names[:1] for book in books), strict=False)
        for number, (values, typed) in enumerate(pairs, 1):
            yield number, list(map(_cell_text, values, typed))
    except (InputError, InputWarning):
        raise
    except Exception:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"is not a workbook that can be read; {_SAVE_AS}") from None


def _values(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    yield from sheet.iter_rows(values_only=True)


def _has_cells(sheet: Any) -> bool:
    return any(cell is not None for row in islice(_values(sheet), 1000) for cell in row)


def _cell_text(value: object, typed: object) -> str:
    if value is None:  # a formula that was never calculated stays "=…", which no column accepts
        return "" if typed is None or (isinstance(typed, str) and '""' in typed) else str(typed)
    if isinstance(value, datetime.date):
        return f"{value:%Y-%m-%d}"
    return f"{value:.15g}" if isinstance(value, float) else str(value)
