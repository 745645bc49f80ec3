"""The first sheet of an xlsx workbook is read here, as the text that a spreadsheet would show.

A workbook stores each formula beside its last result. A program that cannot calculate stores no
result (openpyxl), or 0 with a request to calculate on opening (XlsxWriter). Neither is a value. A
merged range stores its value in its first cell alone.
"""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from itertools import islice, product
from typing import Any

import openpyxl
from openpyxl.utils.escape import unescape
from openpyxl.worksheet.cell_range import CellRange

from blotto.advice import InputWarning, warn_of_input
from blotto.core import limits
from blotto.core.errors import InputError
from blotto.files.spreadsheets.lines import RECALCULATE, SAVE_AS, Place, Sheet, require_few, tidy
from blotto.files.spreadsheets.numerals import is_numeral, spelled

# openpyxl's reader of large files shows no merged ranges, and no request to recalculate.
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z0-9:]+)""")
_STALE = re.compile(rb"""\s(?:fullCalcOnLoad=["'][1t]|calc(?:OnSave|Completed)=["'][0f])""")
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
_TRANSITIONAL = rb"http://schemas.openxmlformats.org/\1/2006/"


def read_workbook(content: bytes, source: object) -> Sheet:
    """Read the first visible sheet that has content. Warnings name the file as `source`."""
    try:
        return _first_sheet(content, source)
    except (InputError, InputWarning):
        raise
    except Exception:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"is not a workbook that can be read; {SAVE_AS}") from None


def _first_sheet(content: bytes, source: object) -> Sheet:
    """Read the sheet, with its merged ranges filled in and its uncalculated formulas marked."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    unpacked = sum(entry.file_size for entry in archive.infolist())
    limits.require_within(unpacked, limits.FILE_BYTES, "unpacked bytes", "save it as CSV")
    with warnings.catch_warnings(action="ignore"):  # of styles and extensions
        content = _transitional(archive) if _is_strict(archive) else content
        stored = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        typed = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
    names = [s.title for s in typed.worksheets if s.sheet_state == "visible" and _has_cells(s)]
    if not names:
        raise InputError(
            "has no visible sheet with a cell in its first 1,000 rows; unhide or fill one"
        )
    if len(names) > 1:
        warn_of_input(
            f"{source}: has {len(names)} sheets, and only the first ({names[0]!r}) was read"
        )

    cells, formulas = _cells(stored[names[0]], typed[names[0]])
    uncalculated = _uncalculated(cells, formulas, _needs_calculation(archive), source)
    cells |= dict.fromkeys(uncalculated, "=")
    for covered, first in _merged(cells, typed[names[0]]).items():
        cells[covered] = cells.get(first, "") if first else ""
        if first in uncalculated:
            uncalculated[covered] = uncalculated[first]
    return Sheet.of(_as_rows(cells), "", uncalculated)


def _is_strict(archive: zipfile.ZipFile) -> bool:
    """Tell whether the workbook was saved as Strict Open XML, in which openpyxl finds no sheet."""
    return b"purl.oclc.org" in archive.read("_rels/.rels")


def _transitional(archive: zipfile.ZipFile) -> bytes:
    """Rewrite a strict workbook with the usual namespaces, which is all that differs for us."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, _STRICT.sub(_TRANSITIONAL, archive.read(name)))
    return content.getvalue()


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    """Yield all rows of an openpyxl sheet, whatever size the file states for it."""
    sheet.reset_dimensions()  # some programs state them wrongly
    yield from sheet.iter_rows()


def _has_cells(sheet: Any) -> bool:
    """Tell whether any of the sheet's first 1,000 rows has a value."""
    return any(cell.value is not None for row in islice(_rows(sheet), 1000) for cell in row)


def _cells(stored: Any, typed: Any) -> tuple[dict[Place, str], dict[Place, str]]:
    """Collect the text of each cell that has a value, and the address of each formula.

    `stored` is the sheet with the formulas' results, and `typed` is the sheet with the formulas.
    """
    cells, formulas, count = {}, {}, 0
    for line, (results, entries) in enumerate(zip(_rows(stored), _rows(typed), strict=True), 1):
        count += len(results) or 1
        require_few(count)
        for column, (result, entry) in enumerate(zip(results, entries, strict=True)):
            if result.value is not None or result.data_type == "str":  # the latter is a result ""
                cells[line, column] = _text(result.value)
            if entry.data_type == "f":
                formulas[line, column] = entry.coordinate
            if array := getattr(entry.value, "ref", None):  # one formula that fills a range
                count += _area(CellRange(array))
                require_few(count)
                formulas |= dict.fromkeys(_places(CellRange(array)), entry.coordinate)
    return cells, formulas


def _text(value: object) -> str:
    """Spell the value of a cell as text."""
    if isinstance(value, datetime.date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, float):
        return spelled(value)
    text = "" if value is None else unescape(str(value))  # a carriage return is stored as _x000D_
    return tidy(re.sub("\r+\n?", "\n", text))


def _needs_calculation(archive: zipfile.ZipFile) -> bool:
    """Tell whether the workbook says that its formulas have yet to be calculated."""
    parts = [name for name in archive.namelist() if re.search(r"workbook\d*\.xml$", name)]
    return any(_STALE.search(archive.read(name)) for name in parts)


def _uncalculated(
    cells: dict[Place, str], formulas: dict[Place, str], is_stale: bool, source: object
) -> dict[Place, str]:
    """Find the formulas that have no value, and warn if the results of the others are doubtful."""
    placeholders = (None, "0", "") if is_stale else (None,)
    found = {place: cell for place, cell in formulas.items() if cells.get(place) in placeholders}
    others = [place for place in formulas if place not in found]
    all_zero = all(cells[place] == "0" for place in others)  # LibreOffice keeps the placeholders
    if others and (is_stale or all_zero):
        doubt = "may be out of date" if is_stale else "are all 0, as if never calculated"
        message = f"the results of its formulas, first in cell {formulas[others[0]]}, {doubt}"
        warn_of_input(f"{source}: {message}; {RECALCULATE}")
    return found


def _merged(cells: dict[Place, str], sheet: Any) -> dict[Place, Place | None]:
    """Map each cell that a merged range covers to the cell whose value it shows.

    That is None where merging only lays out the page: across a title, and in a row or a column that
    has nothing of its own.
    """
    with sheet._get_source() as file:
        ranges = [CellRange(address.decode()) for address in _MERGED.findall(file.read())]
    require_few(sum(map(_area, ranges)))
    firsts: dict[Place, Place] = {}
    for first, *covered in map(_places, ranges):
        firsts |= dict.fromkeys(covered, first)
    own = [place for place, text in cells.items() if text and place not in firsts]
    per_line = Counter(line for line, _ in own)
    columns = {column for _, column in own}
    table_start = min((line for line, count in per_line.items() if count > 1), default=0)

    shown: dict[Place, Place | None] = {}
    for (line, column), first in firsts.items():
        is_title = line < table_start and not is_numeral(cells.get(first, ""))
        is_padding = not per_line[line] or column not in columns
        shown[line, column] = None if is_padding or (is_title and column != first[1]) else first
    return shown


def _area(block: CellRange) -> int:
    """Count the cells of a range."""
    return int(block.size["rows"] * block.size["columns"])


def _places(block: CellRange) -> Iterator[Place]:
    """Yield the line and the column of each cell of a range, the top left one first."""
    return product(range(block.min_row, block.max_row + 1), range(block.min_col - 1, block.max_col))


def _as_rows(cells: dict[Place, str]) -> Iterator[tuple[int, list[str]]]:
    """Arrange the cells in numbered rows."""
    last_columns = dict(sorted(cells))
    for line, last in last_columns.items():
        yield line, [cells.get((line, column), "") for column in range(last + 1)]
