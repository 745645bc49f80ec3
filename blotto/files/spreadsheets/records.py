"""Entries in JSON are read here as the table that they stand for.

    [{"team": "Red", "allocation": [5, 3, 2]}, …]     a column for each key
    {"[5, 3, 2]": 12, …}                              the columns `allocation` and `count`
    {"Red": [5, 3, 2], …}                             the columns `team` and `allocation`

Records may also stand one on each line, with no list around them.
"""

from __future__ import annotations

import json
import re
from itertools import chain
from typing import Any

from blotto.core.errors import InputError
from blotto.files.documents import without_repeats
from blotto.files.spreadsheets.layout import battlefield_columns
from blotto.files.spreadsheets.lines import Sheet, heading
from blotto.files.spreadsheets.one_cell import ALLOCATION_TITLES
from blotto.games.game import Game

KEYED_BY_ALLOCATION = re.compile(
    r"""\s*(?:Counter\()?\{\s*["']?(?:[\[(]\s*\d|\d+[^\d"':]{1,3}\d)"""
)
KEYED_BY_TEAM = re.compile(
    r"""\s*\{
    (?: \s*"(?!(?:a|b|allocations?|strategy)")[^"]*"  # a key that is no player's and no title
        \s*:\s*\[[-\d\s.,]*\]\s*,?                    # holds a list of numbers,
    )++ (?:\s*\}|[^}]*$)                              # and so on as far as the text goes
    """,
    re.IGNORECASE | re.VERBOSE,
)
RECORD_BREAK = re.compile(r"(?<=\})\s*\n(?=\{)")
_MEANT_AS_JSON = re.compile(r'\s*(?://.*\n\s*)*\[?\s*\{\s*"')  # Python prints single quotes
_WHOLE = re.compile(r"-?\d*(?:\.0+)?")


def sheet_of_records(text: str, game: Game) -> Sheet | None:
    """Read JSON records or tallies, with the rows numbered from 1. Any other text gives None."""
    is_tally = KEYED_BY_ALLOCATION.match(text)
    try:
        listed = "[" + RECORD_BREAK.sub(r",\g<0>", text) + "]"
        hook = list if is_tally else without_repeats  # the counts of a repeated allocation add up
        records = json.loads(text if is_tally else listed, parse_float=str, object_pairs_hook=hook)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        if isinstance(error, json.JSONDecodeError) and _MEANT_AS_JSON.match(text):
            raise InputError(
                f"line {error.lineno}: is not valid JSON ({error.msg}); mend it"
            ) from None
        return None
    if is_tally:
        are_whole = all(_WHOLE.fullmatch(_cell(weight)) for _, weight in records)
        role = "count" if are_whole else "probability"
        records = [{"allocation": key, role: weight} for key, weight in records]
    elif len(records) == 1 and isinstance(records[0], list):
        records = records[0]
    elif len(records) == 1 and KEYED_BY_TEAM.match(text):
        (teams,) = records
        if battlefield_columns(teams, game):
            raise InputError(
                "its keys may be battlefields, not teams; write a record for each allocation, "
                'as in [{"allocation": [5, 3, 2]}]'
            )
        records = [{"team": key, "allocation": amounts} for key, amounts in teams.items()]
    if not records or not all(isinstance(record, dict) and record for record in records):
        return None
    records = [_with_listed_amounts(record, game) for record in records]
    titles = list(dict.fromkeys(key for record in records for key in record))
    rows = ([_cell(record.get(title)) for title in titles] for record in records)
    return Sheet.of(chain([(0, titles)], enumerate(rows, 1)), "")


def _with_listed_amounts(record: dict[str, Any], game: Game) -> dict[str, Any]:
    """Turn each object that is keyed by battlefields into a list, in the order of the game.

    Its keys become columns instead if they are the battlefields' very names, and nothing else in
    the record is nested, or has the title of an allocation or of a battlefield. The record's own
    keys become headings, so that their letter case may vary between records.
    """
    record = without_repeats([(heading(key), x) for key, x in record.items()])
    names = set(map(heading, game.battlefields))
    nested = {key: x for key, x in record.items() if isinstance(x, list | dict)}
    has_rival = len(nested) > 1 or names.union(ALLOCATION_TITLES) & record.keys()
    for key, given in nested.items():
        if isinstance(given, dict) and len(order := battlefield_columns(given, game)) == len(given):
            amounts = list(record.pop(key).values())
            if not has_rival and names == set(map(heading, given)):
                record |= {heading(name): amount for name, amount in given.items()}
            else:
                record[key] = [amounts[k] for k in order]
    return record


def _cell(value: Any) -> str:
    """Spell a JSON value as a cell. A list of amounts stays in one cell."""
    return "" if value is None else str(value).replace("'", "")
