"""CSV is written here so that text never becomes a spreadsheet formula."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable

from blotto.core.rationals import is_plain_number

# A spreadsheet set to semicolons or tabs starts a new cell after each, even inside our quotes.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")


def csv_line(cells: Iterable[object]) -> str:
    """Spell one line of CSV. An apostrophe goes before text that a spreadsheet would run."""
    texts = (str(cell) for cell in cells)
    safe = [text if is_plain_number(text) else _FORMULA_START.sub(r"\1'", text) for text in texts]
    line = io.StringIO()
    csv.writer(line).writerow(safe)
    return line.getvalue().removesuffix("\r\n") + "\n"
