"""Entries in JSON are read here as the table that they stand for.

    [{"team": "Red", "allocation": [5, 3, 2]}, …]     a column for each key
    {"[5, 3, 2]": 12, …}                              the columns `allocation` and `count`

Records may also stand one on each line, with no list around them.
"""

from __future__ import annotations

import json
import re
from itertools import chain
from typing import Any

from blotto.core.errors import InputError
from blotto.files.documents import without_repeats
from blotto.files.spreadsheets.lines import Sheet

KEYED_BY_ALLOCATION = re.compile(
    r"""\s*(?:Counter\()?\{\s*["']?(?:[\[(]\s*\d|\d+[^\d"':]{1,3}\d)"""
)
RECORD_BREAK = re.compile(r"(?<=\})\s*\n(?=\{)")
_MEANT_AS_JSON = re.compile(r'\s*\[?\s*\{\s*"')  # Python would print single quotes
_WHOLE = re.compile(r"-?\d*(?:\.0+)?")


def sheet_of_records(text: str) -> Sheet | None:
    """Read JSON records or tallies, with the rows numbered from 1. Any other text gives None."""
    try:
        listed = "[" + RECORD_BREAK.sub(r",\g<0>", text) + "]"
        records = json.loads(listed, parse_float=str, object_pairs_hook=without_repeats)
    except (ValueError, RecursionError) as error:
        if isinstance(error, json.JSONDecodeError) and _MEANT_AS_JSON.match(text):
            raise InputError(
                f"line {error.lineno}: is not valid JSON ({error.msg}); mend it"
            ) from None
        return None
    if len(records) == 1 and isinstance(records[0], list):
        records = records[0]
    elif len(records) == 1 and KEYED_BY_ALLOCATION.match(text):
        (tallies,) = records
        are_whole = all(_WHOLE.fullmatch(_cell(weight)) for weight in tallies.values())
        role = "count" if are_whole else "probability"
        records = [{"allocation": key, role: weight} for key, weight in tallies.items()]
    if not records or not all(isinstance(record, dict) and record for record in records):
        return None
    titles = list(dict.fromkeys(key for record in records for key in record))
    rows = ([_cell(record.get(title)) for title in titles] for record in records)
    return Sheet.of(chain([(0, titles)], enumerate(rows, 1)), "")


def _cell(value: Any) -> str:
    """Spell a JSON value as a cell. A list of amounts stays in one cell."""
    return "" if value is None else str(value).replace("'", "")
