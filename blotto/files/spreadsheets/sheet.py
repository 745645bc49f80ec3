"""A CSV, TSV or xlsx file becomes cells here. The contents decide the format, not the ending."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Collection, Iterator
from itertools import islice
from os import PathLike

from blotto.core import limits
from blotto.core.errors import InputError
from blotto.files.documents import read_bytes
from blotto.files.encodings import decode
from blotto.files.spreadsheets.lines import SAVE_AS, Sheet, squeezed, tidy
from blotto.files.spreadsheets.numerals import is_numeral

_DELIMITERS = "\t;|,"  # a comma comes last, since it also stands in decimals and in prose


def read_table(path: str | PathLike[str]) -> Sheet | str:
    """Read the cells of a workbook, or else the file's text, which is still to be split."""
    content = read_bytes(path, limits.SHEET_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"is an old or a protected workbook; {SAVE_AS}")
    if content.startswith(b"PK\x03\x04"):
        from blotto.files.spreadsheets.workbook import read_workbook  # openpyxl is slow to import

        return read_workbook(content, path)
    return decode(content, path)


def split_text(text: str, titles: Collection[str]) -> Sheet:
    """Split delimited text into cells. `titles` are those that its header may hold."""
    if declared := re.match(r'"?sep=([,;|\t])"?[,;\t]*\n', text, re.IGNORECASE):
        text, first, delimiter = text[declared.end() :], 2, declared[1]
    else:
        first, delimiter = 1, _delimiter(text, titles)
    return Sheet.of(_rows(text, delimiter, first), delimiter)


def _delimiter(text: str, titles: Collection[str]) -> str:
    """Guess the delimiter.

    The best one sets the most known titles apart. Among equals it is the one that divides the most
    rows, and then the one that leaves the most numbers.
    """
    known = set(map(squeezed, titles))

    def titles_in(row: list[str]) -> int:
        found = len(known & set(map(squeezed, row)))
        return found if found > 1 or len(row) == 1 else 0  # one among other cells may be chance

    def merit(delimiter: str) -> tuple[int, float, int]:
        reader = csv.reader(io.StringIO(text[:100_000]), delimiter=delimiter)
        rows = [list(map(tidy, row)) for row in islice(reader, 200) if "".join(row).strip()]
        named = max(map(titles_in, rows[:50]), default=0)
        share_divided = sum(len(row) > 1 for row in rows) / max(1, len(rows))
        numbers = sum(is_numeral(cell) for row in rows for cell in row)
        return named, share_divided, numbers

    return max(_DELIMITERS, key=merit)


def _rows(text: str, delimiter: str, first: int) -> Iterator[tuple[int, list[str]]]:
    """Yield each row's cells with the line on which it starts, counting from `first`."""
    closed = re.sub(
        rf'(?<=[^\s"{re.escape(delimiter)}])" +(?=[{re.escape(delimiter)}\n]|$)', '"', text
    )
    reader = csv.reader(
        io.StringIO(closed), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    number = first
    try:
        for row in reader:
            yield number, row
            number = first + reader.line_num
    except csv.Error as error:
        raise InputError(f"line {number}: {error}; look for a quotation mark left open") from None
