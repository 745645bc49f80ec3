"""A table with one row per battlefield is read as the entries of `battlefields`."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from blotto.advice import suggest, warn_of_input
from blotto.core import limits
from blotto.core.errors import InputError, brief, located
from blotto.files.spreadsheets.lines import Line, heading, squeezed
from blotto.files.spreadsheets.numerals import Numerals, is_cut_short, is_numeral
from blotto.files.spreadsheets.sheet import read_table, split_text
from blotto.files.spreadsheets.totals import likely_total, require_battlefield
from blotto.games import formula
from blotto.games.keys import BATTLEFIELD_KEYS, GAINS, MINIMUMS

_KEYS = {key.replace("_", ""): key for key in BATTLEFIELD_KEYS if key != "parameters"}


def read_battlefields(
    path: Path, formulas: Iterable[object], version: int = 1
) -> dict[int, dict[str, Any]]:
    """Read the entries, by line number, for a game file that states that `version` of the format.

    A column that is no key of a battlefield is a parameter if one of the `formulas` names it.
    """
    table = read_table(path)
    sheet = split_text(table, _KEYS) if isinstance(table, str) else table
    header, lines = _split(sheet.lines)
    limits.require_within(len(lines), limits.BATTLEFIELDS, "battlefields", "use fewer")
    keys, parameters = _keys_and_parameters(header, lines, formulas, version)
    used = keys | parameters
    untitled = [column for column, title in enumerate(header.cells) if title == "="]
    sheet.require_values(header.number, [*used, *untitled])
    for column, title in enumerate(header.cells):
        if version < 3 and (key := _KEYS.get(squeezed(title))) in MINIMUMS:
            message = (
                f"{path}: the column {brief(title)} is "
                f"{'a parameter' if column in used else 'unused'}, as in format 2; "
                f"state format = 3 in the game file to make it the minimum {key}"
            )
            warn_of_input(message)
        elif column not in used and any(line.cell(column) for line in lines):
            hint = suggest(heading(title), _KEYS.values())
            hint = f"; {hint}" if hint.startswith("did") else ""
            message = f"{path}: the column {brief(title or column + 1)} is unused{hint}"
            warn_of_input(message)
    numeric = [column for column, key in used.items() if key != "name"]
    numerals = Numerals(
        (line.cell(column) for line in lines for column in numeric), sheet.delimiter
    )
    entries = {}
    for line in lines:
        with located(f"line {line.number}"):
            require_battlefield(line, header, lines, numeric)
            entry: dict[str, Any] = {}
            for column, key in used.items():
                if text := line.cell(column):
                    with located(key):
                        place = entry if column in keys else entry.setdefault("parameters", {})
                        place[key] = text if key == "name" else numerals.plain(text)
            entries[line.number] = entry
    _warn_of_defaults(path, entries)
    if total := likely_total(entries):
        message = f"line {total} looks like a total, and is read as a battlefield; remove it if so"
        warn_of_input(f"{path}: {message}")
    if text := numerals.guessed:
        message = f"{brief(text)} is read as {numerals.plain(text)}; if thousands, drop the comma"
        warn_of_input(f"{path}: {message}")
    return entries


def is_rounded(entry: dict[str, Any]) -> bool:
    """Say whether the spreadsheet has cut one of the entry's numbers short."""
    cells = entry | entry.get("parameters", {})
    return any(is_cut_short(x) for key, x in cells.items() if key not in ("name", "parameters"))


def _keys_and_parameters(
    header: Line, lines: list[Line], formulas: Iterable[object], version: int
) -> tuple[dict[int, str], dict[int, str]]:
    """Find the columns that are keys of a battlefield, and those that are its parameters.

    Keys that a later format added leave an older file's columns as they were: minimums need format
    3, and gains give way to parameters of their names.
    """
    keys = _columns(
        header, {x: key for x, key in _KEYS.items() if version == 3 or key not in MINIMUMS}
    )
    in_cells = {
        line.cell(column) for line in lines for column, key in keys.items() if key != "name"
    }
    named = _names([*formulas, *in_cells]) - {"a", "b", "x", "y"}
    parameters = {}
    for column, name in _columns(header, {squeezed(name): name for name in sorted(named)}).items():
        if column not in keys or keys[column] in GAINS:
            keys.pop(column, None)
            parameters[column] = header.cells[column] if header.cells[column] in named else name
    return keys, parameters


def _warn_of_defaults(path: Path, entries: dict[int, dict[str, Any]]) -> None:
    """Flag the blanks that may be slips. An empty cap or formula plainly means none of its own."""
    bare = [number for number, entry in entries.items() if entry.keys() <= {"name"}]
    unweighted = [number for number, entry in entries.items() if "weight" not in entry]
    for numbers, remark in (
        (bare, "has no numbers, and is a battlefield with the defaults"),
        (unweighted, "has no weight, which counts as 1; write 0 if it is worth nothing"),
    ):
        if 0 < len(numbers) < len(entries):
            warn_of_input(f"{path}: line {numbers[0]} {remark}")
            return


def _split(lines: list[Line]) -> tuple[Line, list[Line]]:
    """Find the header, which is the first line with the most known columns, and the rows below."""
    header = max(lines[:50], key=lambda line: len({*map(squeezed, line.cells)} & _KEYS.keys()))
    if not _columns(header, _KEYS):
        known, widest = ", ".join(_KEYS.values()), max(lines[:50], key=lambda line: len(line.cells))
        if any(map(is_numeral, widest.cells)):
            raise InputError(f"has no header; add a first row with any of: {known}")
        raise InputError(
            f"line {widest.number}: none of the columns {brief(', '.join(widest.cells))} is known; "
            f"rename them in that line to any of: {known}. For example, call the sizes weight"
        )
    rows = [line for line in lines if line.number > header.number and line.cells != header.cells]
    if not rows:
        raise InputError("has no row below its header; add one for each battlefield")
    return header, rows


def _columns(header: Line, known: dict[str, str]) -> dict[int, str]:
    """Map each column whose squeezed title is in `known` to what `known` has for it."""
    found: dict[int, str] = {}
    for column, title in enumerate(header.cells):
        if key := known.get(squeezed(title)):
            if key in found.values():
                raise InputError(
                    f"line {header.number}: the column '{key}' stands twice; remove one"
                )
            found[column] = key
    return found


def _names(formulas: Iterable[object]) -> set[str]:
    """Collect the names in those of the values that are well-formed formulas."""
    names: set[str] = set()
    for text in formulas:
        if isinstance(text, str):
            with suppress(InputError):  # reported, with its place, when the game is built
                names |= formula.parse(text).names
    return names
