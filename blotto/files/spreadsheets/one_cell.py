"""A table may hold each allocation in one cell, as `5,3,2`, `5-3-2` or `[5, 3, 2]`.

Such a cell can look like a date or a decimal number, and a spreadsheet may have turned it into one.
A column in which every cell looks so is read only if its title says that it holds allocations.
"""

from __future__ import annotations

import re

from blotto.advice import warn_of_input
from blotto.core.errors import InputError, brief
from blotto.files.spreadsheets.entries import LABELS, TableEntries, TableEntry
from blotto.files.spreadsheets.lines import Line, Sheet, heading
from blotto.files.spreadsheets.numerals import is_numeral, other_meaning

ALLOCATION_TITLES = ("allocation", "allocations", "strategy", "deployment", "entry", "submission")

_SEPARATORS = ";|,/-– ."  # the first of these that a cell holds divides it
_YEAR_OR_TIME = re.compile(r"\b(?:19|20)\d\d\b|(?<![\d:])[0-2]?\d(?::[0-5]\d){1,2}(?![\d:])")


def titled_column(sheet: Sheet, n: int) -> tuple[Line, int] | None:
    """Find a header with a title such as "allocation", and the column of `n` amounts below it.

    A column of full dates counts only in a table that is too narrow to hold the amounts elsewhere.
    """
    for header in sheet.lines[:50]:
        is_narrow = len(header.cells) <= n
        columns = [
            column
            for column, title in enumerate(header.cells)
            if heading(title) in ALLOCATION_TITLES
            and any(
                is_narrow if _has_year(cell) else _is_allocation(cell, n)
                for cell in _sample(sheet, column)
            )
        ]
        if len(columns) > 1:
            raise InputError("has two columns of allocations; remove or rename one")
        if columns:
            return header, columns[0]
    return None


def refuse_titled_lists(sheet: Sheet, n: int) -> None:
    """Refuse lists of numbers under a title such as "allocation", where none is `n` amounts.

    No other column may stand in for those. Names or running numbers under that title are labels.
    """
    for header in sheet.lines[:50]:
        for column, title in enumerate(header.cells):
            lists = heading(title) in ALLOCATION_TITLES and _lists(sheet, column, n, 2)
            if lists and not _has_year(lists[0]):
                raise InputError(
                    f"{brief(lists[0])} under {brief(title)} cannot be read as {n} amounts; "
                    "write them as in [5, 3, 2], or rename the column if it holds no allocations"
                )


def untitled_columns(sheet: Sheet, n: int) -> dict[int, bool]:
    """Find the columns in which at least half of the cells with a digit are lists of numbers.

    Each is mapped to whether that is sure, since one such cell can be no date and no number.
    """
    columns = {}
    for column in range(max(len(line.cells) for line in sheet.lines[:200])):
        if lists := _lists(sheet, column, n, 3):
            columns[column] = not all(map(other_meaning, lists))
    return columns


def unpacked(entries: TableEntries, n: int, source: object) -> TableEntries:
    """Split the single cell of each entry into its `n` amounts, and warn of what is in doubt."""
    rows = [_unpacked(entry, n) for entry in entries.rows]
    cells = (x.amounts[0] for x, row in zip(entries.rows, rows, strict=True) if not row.fault)
    if cell := next(filter(other_meaning, cells), ""):
        warn_of_input(
            f"{source}: {brief(cell)} could be {other_meaning(cell)}, and is read as {n} amounts; "
            "check that no spreadsheet has changed such cells"
        )
    unknown = [title for title in entries.passed_over if title not in LABELS]
    if unknown and not entries.weights:
        warn_of_input(
            f"{source}: {brief(unknown[0])} is unused, so the rows count equally; "
            "to weigh them, head a column 'count' or 'probability'"
        )
    return entries._replace(rows=rows, columns=entries.columns[:1] * n + entries.columns[1:])


def _unpacked(entry: TableEntry, n: int) -> TableEntry:
    """Split the entry's single cell into amounts, and note a fault if they are not `n`."""
    (cell,) = entry.amounts
    amounts, fault = _amounts(cell), entry.fault
    if _has_year(cell):
        fault = f"{brief(cell)} is a date, as a spreadsheet makes of 5-3-2; write [5, 3, 2]"
    elif len(amounts) != n:
        fault = f"has {len(amounts)} amounts for {n} battlefields"
    return entry._replace(amounts=amounts, fault=fault)


def _sample(sheet: Sheet, column: int) -> list[str]:
    """List the column's cells in the first 200 lines."""
    return [line.cell(column) for line in sheet.lines[:200]]


def _lists(sheet: Sheet, column: int, n: int, fewest: int) -> list[str]:
    """Find a column's lists of numbers, provided that they are half of its cells with a digit."""
    cells = [cell for cell in _sample(sheet, column) if re.search(r"\d", cell)]
    lists = [cell for cell in cells if _is_allocation(cell, n) or _is_list(cell, fewest)]
    return lists if 2 * len(lists) >= len(cells) else []


def _is_list(cell: str, fewest: int) -> bool:
    """Tell whether a cell lists numbers in any spelling, such as `5:3:2` or `N=5 S=3 E=2`.

    It needs the `fewest` numbers. With words it needs three, and no more words than numbers.
    """
    parts = re.findall(r"\w+", cell)
    numbers = sum(map(str.isdigit, parts))
    words = len(parts) - numbers
    is_long_enough = numbers >= (max(words, 3) if words else fewest)
    return is_long_enough and not (other_meaning(cell) or _YEAR_OR_TIME.search(cell))


def _amounts(cell: str) -> list[str]:
    """Split a cell at its separator, without any brackets around it."""
    inside = " ".join(cell.strip("[](){}', ").split())
    separator = next((mark for mark in _SEPARATORS if mark in inside), None)
    return [amount.strip() for amount in inside.split(separator)]


def _is_allocation(cell: str, n: int) -> bool:
    """Tell whether a cell could hold `n` amounts."""
    amounts = _amounts(cell)
    return len(amounts) == n and amounts != [cell] and all(map(is_numeral, amounts))


def _has_year(cell: str) -> bool:
    """Tell whether a cell is a date with all four digits of its year."""
    return other_meaning(cell) == "a date" and re.search(r"\d{4}", cell) is not None
