"""Some rows of a battlefield table are no battlefields, but totals, notes or shifted cells."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from blotto.core.errors import InputError, brief
from blotto.core.rationals import is_plain_number, to_fraction
from blotto.files.spreadsheets.lines import Line, heading

_TOTALS = ("total", "totals", "sum", "grand_total")
_SUMMARY = re.compile(
    r"\b(?:(?:sub-?)?total[es]?|sum(?:me|a)?|somme|gesamt\w*|ergebnis|average|mean|overall)\b"
    r"|^all\b",
    re.IGNORECASE,
)
_UNLIKELY_SUM = 4  # rows: of fewer, one may well weigh as much as the others


def require_battlefield(line: Line, header: Line, lines: list[Line], numeric: list[int]) -> None:
    """Refuse a `line` that is longer than the header, or is plainly a note or a total.

    `lines` are all rows of the table, and `numeric` lists the columns that should hold numbers.
    """
    if len(line.cells) > len(header.cells):
        raise InputError(
            f"has {len(line.cells)} cells for {len(header.cells)} columns; "
            "put a cell that holds a comma in quotes, or name the last column"
        )
    first = next(cell for cell in line.cells if cell)
    if line.number < lines[-1].number - 3 and not first.startswith("#"):
        return
    is_prose = first.startswith("#") or ": " in first or (" " in first and len(first) > 30)
    is_note = is_prose and not any(map(line.cell, numeric))
    if is_note or (line is lines[-1] and len(lines) > 1 and heading(first) in _TOTALS):
        raise InputError(
            f"{brief(first)} looks like a note or a total, not a battlefield; "
            "remove the row, or rename it"
        )


def likely_total(entries: Mapping[int, dict[str, Any]]) -> int | None:
    """Find the line of a row that may sum up the others, going by its name or its weight."""
    if len(entries) < 3:
        return None
    summaries = [line for line, entry in entries.items() if _SUMMARY.search(entry.get("name", ""))]
    if 0 < len(summaries) < len(entries):
        return summaries[0]
    texts = [entry.get("weight", "") for entry in entries.values()]
    if not all(is_plain_number(text) and len(text) < 30 for text in texts):
        return None
    weights, has_name = list(map(to_fraction, texts)), ["name" in x for x in entries.values()]
    for end in (-1, 0):
        stands_out = len(entries) > _UNLIKELY_SUM or (any(has_name) and not has_name[end])
        if stands_out and weights[end] and 2 * weights[end] == sum(weights):
            return list(entries)[end]
    return None
