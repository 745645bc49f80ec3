"""The form of a table of allocations is told here from its contents, and its reader is chosen."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from os import PathLike

from blotto.core.errors import InputError
from blotto.files.spreadsheets.entries import ROLES, TableEntries
from blotto.files.spreadsheets.layout import column_titles, entries_in_columns
from blotto.files.spreadsheets.lines import Sheet
from blotto.files.spreadsheets.numerals import is_numeral
from blotto.files.spreadsheets.one_cell import ALLOCATION_TITLES, titled_column
from blotto.files.spreadsheets.printed import bracketed_entries, is_bracketed
from blotto.files.spreadsheets.records import sheet_of_records
from blotto.files.spreadsheets.sheet import read_table, split_text
from blotto.files.spreadsheets.writing import csv_line
from blotto.games.game import Game

_SPACED_CELL = re.compile(r'"([^"]*)"|((?:[^\s,;:|]|,(?=\d))+)')


def read_entries(path: str | PathLike[str], game: Game) -> TableEntries:
    """Read the rows of a workbook, of delimited or spaced text, of JSON, or of printed lists."""
    table, titles = read_table(path), column_titles(game)
    if isinstance(table, Sheet):
        return entries_in_columns(table, game, titles, path)
    table, titles = _with_plain_header(table, titles)
    if records := sheet_of_records(table, game):
        return entries_in_columns(records, game, titles, path)._replace(numbered_by="entry")
    n, known = len(titles), [*titles, *ROLES, *ALLOCATION_TITLES]
    has_brackets = is_bracketed(table, game.battlefields)
    if (has_brackets or _is_spaced(table, n)) and not _has_titled_column(table, known, n):
        if has_brackets:
            return bracketed_entries(table, game.battlefields)
        return entries_in_columns(Sheet.of(_spaced_rows(table, titles), "\t"), game, titles, path)
    return entries_in_columns(split_text(table, known), game, titles, path)


def _with_plain_header(text: str, titles: list[str]) -> tuple[str, list[str]]:
    """Put plain titles in the place of a header that this package wrote, and return them too.

    So no name of a battlefield, such as "1 2 3 go" or "a;b", can mislead the guesses that follow.
    """
    own = csv_line(titles).removesuffix("\n")
    header = re.compile(rf"^(player,)?{re.escape(own)}(,probability)?$", re.MULTILINE)
    if not header.match(text):
        return text, titles
    plain = [f"Battlefield {number}" for number in range(1, len(titles) + 1)]
    return header.sub(rf"\1{','.join(plain)}\2", text), plain


def _has_titled_column(text: str, known: list[str], n: int) -> bool:
    """Tell whether the text is delimited, and has a column headed as one of whole allocations."""
    with suppress(InputError):
        return titled_column(split_text(text, known), n) is not None
    return False


def _is_spaced(text: str, n: int) -> bool:
    """Tell whether spaces part `n` numbers in a row, and no delimiter gives a row as many."""
    has_run = False
    for line in text[:1_000_000].splitlines()[:200]:
        cells = [cell.strip(' "') for cell in re.split(r"[\t,;|]", line)]
        if sum(is_numeral(cell) and " " not in cell for cell in cells) >= n:
            return False
        runs = groupby(re.split(r'(?:[\s;:|"]|,(?!\d))+', line), key=is_numeral)
        has_run |= any(are_numbers and len(list(run)) >= n for are_numbers, run in runs)
    return has_run


def _spaced_rows(text: str, titles: list[str]) -> Iterator[tuple[int, list[str]]]:
    """Split each line at its spaces, except at those inside one of the `titles`."""
    phrases = sorted((title for title in set(titles) if " " in title), key=len, reverse=True)
    phrase = re.compile(rf"(?<!\S)(?:{'|'.join(map(re.escape, phrases))})(?!\S)", re.IGNORECASE)
    for number, line in enumerate(text.splitlines(), 1):
        if phrases and number <= 50:
            line = phrase.sub(r'"\g<0>"', line)
        yield number, [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
