"""A table that has been read is a list of rows of text, each with the number of its line."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from blotto.core import limits
from blotto.core.errors import InputError

Place = tuple[int, int]  # a line, counted from 1, and a column, counted from 0

SAVE_AS = "save it as .xlsx without a password, or as CSV"
RECALCULATE = "recalculate the workbook in a spreadsheet and save it, or type the values"

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


class Line(NamedTuple):
    """A line is a row that is not empty, without the empty cells at its end."""

    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        """Return the text in a column, which is empty past the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """A sheet holds the rows of a table.

    `delimiter` divided their cells, and hints at the decimal mark. It is empty for a workbook.
    `uncalculated` has the address of each formula without a value. Such a cell reads "=".
    """

    lines: list[Line]
    delimiter: str
    uncalculated: Mapping[Place, str]

    @classmethod
    def of(
        cls,
        rows: Iterable[tuple[int, list[str]]],
        delimiter: str,
        uncalculated: Mapping[Place, str] | None = None,
    ) -> Sheet:
        """Build a sheet from numbered rows, without empty rows and the spaces around cells."""
        lines, count = [], 0
        for number, row in rows:
            count += len(row) or 1
            require_few(count)
            cells = list(map(tidy, row))
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                lines.append(Line(number, cells))
        if not lines:
            raise InputError("is empty; give a header and at least one row")
        return cls(lines, delimiter, uncalculated or {})

    def require_values(self, first_line: int, columns: Collection[int]) -> None:
        """Refuse a formula without a value in the part of the sheet that is used."""
        for (line, column), address in sorted(self.uncalculated.items()):
            if line >= first_line and column in columns:
                raise InputError(
                    f"line {line}: cell {address} is a formula with no value; {RECALCULATE}"
                )


def require_few(cells: int) -> None:
    """Refuse a table that has more cells than the limit."""
    limits.require_within(cells, limits.SHEET_CELLS, "cells", "use a smaller table")


def tidy(text: str) -> str:
    """Remove invisible characters from a cell, and the spaces around it."""
    return text.translate(_INVISIBLE).strip()


def heading(text: str) -> str:
    """Normalise a column's title in its letter case and spacing: "Cost A" becomes "cost_a"."""
    plain = unicodedata.normalize("NFKC", tidy(text)).casefold().lstrip("'#")
    return re.sub(r"[\s_\-]+", "_", plain).strip("_:")


def squeezed(text: str) -> str:
    """Normalise a column's title and drop its spacing: "Cost A" and "CostA" become "costa"."""
    return heading(text).replace("_", "")


def require_game_order(header: str, names: Sequence[str]) -> None:
    """Refuse a header that names all battlefields in another order than the game's `names`.

    It is for amounts that go by position, which such a header shows to be in the wrong places.
    """
    text, *wanted = (" ".join(re.findall(r"[^\W_]+", heading(x))) for x in (header, *names))
    longest_first = sorted(filter(None, wanted), key=len, reverse=True)
    named = re.findall(rf"\b(?:{'|'.join(longest_first)})\b", text)
    if named != wanted and sorted(named) == sorted(wanted):
        raise InputError(
            "the amounts go by position, but the header has another order than the game; "
            "reorder them, or give each battlefield a column headed by its name alone"
        )
