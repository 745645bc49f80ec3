"""A sweep's rows are written and read here, as lines of CSV.

Each row is one line, which carries the format and a fingerprint of the game, so the file needs no
other beside it. Format 1 holds all figures, over all equilibria of a game that is not rounded.
Format 2 adds the columns `rounded` and `covers`, and leaves a missing figure empty.
"""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass
from fractions import Fraction
from typing import BinaryIO

from blotto.core import limits
from blotto.core.errors import InputError, brief, located
from blotto.core.rationals import to_float, to_fraction
from blotto.display import to_plain_text
from blotto.files.spreadsheets.writing import csv_line
from proofs_checks.sweeps.points import FIGURES, Row

ELSEWHERE = "choose another output file, or delete this one"
LONGEST_HEADER = 2**20  # bytes

_FLOATS = tuple(f"{name}_float" for name in FIGURES)
COLUMNS = {1: (*FIGURES, "exact", "error", *_FLOATS, "format", "game")}
COLUMNS[2] = (*COLUMNS[1], "rounded", "covers")

_ALL, _ONE = "all equilibria", "one equilibrium"


def format_for(row: Row) -> int:
    """Choose the oldest format that can hold the row."""
    is_plain = not row.rounded and not row.one_equilibrium and row.figures.keys() >= set(FIGURES)
    return 1 if row.error or is_plain else 2


def _require_known_format(stated: str) -> None:
    """Refuse the cell `format` of a row that a later release wrote."""
    if stated not in map(str, COLUMNS):
        raise InputError(
            f"format: {brief(stated)} is not read by this release, which reads sweeps up to format "
            f"{max(COLUMNS)}; upgrade blotto-costs"
        )


@dataclass(frozen=True)
class Header:
    """A header fixes a file's columns, by the varied parameters' `names` and the format."""

    names: tuple[str, ...]
    version: int

    @classmethod
    def read(cls, file: BinaryIO) -> Header:
        """Read the header from the file's first line, and say so if a later release wrote it."""
        titles = _cells(file.readline(LONGEST_HEADER))
        for version, columns in COLUMNS.items():
            if tuple(titles[-len(columns) :]) == columns:
                return cls(tuple(titles[: -len(columns)]), version)
        first_row = dict(zip(titles, _cells(file.readline(LONGEST_HEADER)), strict=False))
        if first_row.get("format", "").isdigit():
            _require_known_format(first_row["format"])
        raise InputError(
            "is not the file of a sweep, or another program has changed its header, delimiter or "
            f"encoding; {ELSEWHERE}"
        )

    def line(self) -> bytes:
        """Spell the header as a file's first line."""
        return csv_line([*self.names, *COLUMNS[self.version]]).encode()

    def write_row(self, row: Row, fingerprint: str) -> bytes:
        """Spell a row as one line of the file."""
        cell = dict.fromkeys(COLUMNS[2], "")
        for name in FIGURES:
            if name in row.figures and not row.error:
                as_float = repr(to_float(row.figures[name]))
                cell[name] = to_plain_text(row.figures[name]) if row.exact else as_float
                cell[f"{name}_float"] = as_float
        cell["exact"], cell["rounded"] = str(row.exact).lower(), str(row.rounded).lower()
        cell["error"] = " ".join(row.error.split())[:1000]
        cell["format"], cell["game"] = str(self.version), fingerprint
        if not row.error:
            cell["covers"] = _ONE if row.one_equilibrium else _ALL
        point = map(to_plain_text, row.point.values())
        return csv_line([*point, *(cell[name] for name in COLUMNS[self.version])]).encode()

    def read_row(self, line: bytes) -> tuple[Row, str]:
        """Read a row and its game's fingerprint from one line of the file."""
        cells, columns, start = _cells(line), COLUMNS[self.version], len(self.names)
        if len(cells) != (width := start + len(columns)):
            raise InputError(f"has {len(cells)} cells for {width} columns; {ELSEWHERE}")
        cell = {"rounded": "false", "covers": _ALL} | dict(zip(columns, cells[start:], strict=True))
        _require_known_format(cell["format"])
        if not re.fullmatch("g[0-9a-f]{12}", cell["game"]):
            raise InputError(f"game: {brief(cell['game'])} is no fingerprint; {ELSEWHERE}")
        point = {name: _number(name, text) for name, text in zip(self.names, cells, strict=False)}
        exact, rounded = _is_yes(cell, "exact"), _is_yes(cell, "rounded")
        if cell["error"]:
            return Row(point, {}, exact, cell["error"], rounded), cell["game"]
        listed = [
            name for name in FIGURES if self.version == 1 or cell[name] or cell[f"{name}_float"]
        ]
        figures = {name: _number(name, cell[name]) for name in listed}
        one_equilibrium = _is_yes(cell, "covers", no=_ALL, yes=_ONE)
        return Row(point, figures, exact, "", rounded, one_equilibrium), cell["game"]


def _cells(line: bytes) -> list[str]:
    """Split one line into cells. A line that is no CSV has none."""
    try:
        cells = next(csv.reader([line.decode("utf-8-sig", errors="replace")]))
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _number(column: str, text: str) -> Fraction:
    """Read a cell as an exact number. An error names the column."""
    with located(column):
        return to_fraction(text, limits.ANSWER_DIGITS)


def _is_yes(cell: dict[str, str], column: str, no: str = "false", yes: str = "true") -> bool:
    """Read a column that holds one of two words, and tell whether it is the word `yes`."""
    if cell[column].lower() not in (no, yes):
        raise InputError(f"{column}: found {brief(cell[column])}; write '{no}' or '{yes}'")
    return cell[column].lower() == yes
