"""Which form a table of allocations has, and where its header and its amounts are."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby
from os import PathLike

from blotto.advice import warn_of_input
from blotto.core.errors import InputError, brief
from blotto.files.spreadsheets.entries import (
    ROLES,
    Entries,
    Entry,
    labels_of_numbers,
    weights_among,
)
from blotto.files.spreadsheets.lines import Line, Sheet, heading
from blotto.files.spreadsheets.numerals import is_numeral
from blotto.files.spreadsheets.printed import bracketed_entries, is_bracketed
from blotto.files.spreadsheets.sheet import read_table, split_text
from blotto.games.game import Game

_NO_AMOUNTS = ("", "id", "index", "no", "no.", "row", "draw", "entry", "total", "sum", "unspent")
_FAILED_AMOUNT = re.compile(r"nan|inf|null|none|#?n/a|#.*!|[\[(]\d.*", re.IGNORECASE)
_SPACED_CELL = re.compile(r'"([^"]*)"|((?:[^\s,;:|]|,(?=\d))+)')


def column_titles(game: Game) -> list[str]:
    """A header that cannot be taken for an allocation, nor for the columns beside one."""
    return [
        f"Battlefield {name}"
        if is_numeral(name) or heading(name) in ("player", "probability")
        else name
        for name in game.battlefields
    ]


def read_entries(path: str | PathLike[str], game: Game) -> Entries:
    """The rows of a workbook, of delimited or spaced text, or of printed lists."""
    table, n = read_table(path), len(game.battlefields)
    if isinstance(table, Sheet):
        return _in_columns(table, game, path)
    if is_bracketed(table, game.battlefields):
        return bracketed_entries(table, game.battlefields)
    titles = column_titles(game)
    if _is_spaced(table, n):
        return _in_columns(Sheet.of(_spaced_rows(table, titles), "\t"), game, path)
    return _in_columns(split_text(table, [*titles, *ROLES]), game, path)


def _is_spaced(text: str, n: int) -> bool:
    """Whether n numbers in a row are parted by spaces, and no delimiter gives a row as many."""
    has_run = False
    for line in text[:1_000_000].splitlines()[:200]:
        cells = [cell.strip(' "') for cell in re.split(r"[\t,;|]", line)]
        if sum(is_numeral(cell) and " " not in cell for cell in cells) >= n:
            return False
        runs = groupby(re.split(r'[\s,;:|"]+', line), key=is_numeral)
        has_run |= any(are_numbers and len(list(run)) >= n for are_numbers, run in runs)
    return has_run


def _spaced_rows(text: str, titles: list[str]) -> Iterator[tuple[int, list[str]]]:
    """A title with a space in it stays one cell."""
    phrases = sorted((title for title in set(titles) if " " in title), key=len, reverse=True)
    phrase = re.compile(rf"(?<!\S)(?:{'|'.join(map(re.escape, phrases))})(?!\S)", re.IGNORECASE)
    for number, line in enumerate(text.splitlines(), 1):
        if phrases and number <= 50:
            line = phrase.sub(r'"\g<0>"', line)
        yield number, [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]


def _in_columns(sheet: Sheet, game: Game, source: object) -> Entries:
    """Columns go by the battlefields' names, else by numbers in their titles, else by position."""
    header, lines = _split(sheet.lines, game, source)
    n = len(game.battlefields)
    titles = list(map(heading, header.cells)) if header else _implied_titles(lines, n)
    amounts = _by_name(titles, game) if header else []
    roles = _roles(titles, amounts)
    if not amounts:
        amounts = _by_number(titles, n) or _by_position(titles, lines, game)
        has_names = not all(map(is_numeral, game.battlefields))
        if header and (has_names or _may_be_play(header, n)):
            warn_of_input(
                f"{source}: the header (line {header.number}) does not name the battlefields, "
                "so they go by position"
            )
    if not header and lines[0] != sheet.lines[0] and _may_be_play(sheet.lines[0], n):
        warn_of_input(f"{source}: line {sheet.lines[0].number} was passed over as a title")
    used = [*amounts, *roles.values()]
    sheet.require_values((header or lines[0]).number, used)

    weights = weights_among(roles)
    width = len(titles) if header else max(used) + 1

    def entry(line: Line) -> Entry:
        weight = line.cell(roles[weights]) if weights else ""
        player = line.cell(roles["player"]) if "player" in roles else ""
        is_too_long = any(map(is_numeral, line.cells[width:]))
        fault = f"has {len(line.cells)} cells for {width} columns" if is_too_long else ""
        return Entry(line.number, list(map(line.cell, amounts)), weight, player, fault)

    columns = [*amounts, roles[weights]] if weights else amounts
    above = [line for line in sheet.lines if line.number < (header or lines[0]).number]
    passed_over = labels_of_numbers(" ".join(cell for line in above for cell in line.cells))
    passed_over += [titles[c] for c in _numeric_columns(titles, lines) if c not in used]
    return Entries(list(map(entry, lines)), weights, sheet.delimiter, columns, passed_over)


def _may_be_play(line: Line, n: int) -> bool:
    """Whether a line above the rows could be one of them, with amounts that went wrong."""
    return 0 < _numerals(line) < n or any(map(_FAILED_AMOUNT.fullmatch, line.cells))


def _implied_titles(lines: list[Line], n: int) -> list[str]:
    """Without a header: A and B name players, and fractions after the amounts are probabilities."""
    titles = ["?"] * max(len(line.cells) for line in lines)
    for column in range(len(titles)):
        if {line.cell(column).upper() for line in lines} - {""} == {"A", "B"}:
            titles[column] = "player"
    numeric = _numeric_columns(titles, lines)
    if len(numeric) == n + 1:
        last = [line.cell(numeric[-1]) for line in lines]
        has_fraction = any(re.search(r"[.,]\d*[1-9]|[/%]|[eE]-", cell) for cell in last)
        alone_has_point = lines[0].cell(numeric[0]).isdigit() and re.search(r"[.,]", last[0])
        if has_fraction or alone_has_point:
            titles[numeric[-1]] = "probability"
    return titles


def _roles(titles: list[str], amounts: list[int]) -> dict[str, int]:
    roles: dict[str, int] = {}
    for column, title in enumerate(titles):
        if title in ROLES and column not in amounts:
            if ROLES[title] in roles:
                raise InputError(f"has two columns for the {ROLES[title]}; remove one")
            roles[ROLES[title]] = column
    return roles


def _numeric_columns(titles: list[str], lines: list[Line]) -> list[int]:
    """Those without a role in which at least half of the cells are numbers."""
    sample = lines[:200]
    return [
        column
        for column, title in enumerate(titles)
        if title not in ROLES
        and title not in _NO_AMOUNTS
        and 2 * sum(_is_number(line.cell(column)) for line in sample) >= len(sample)
    ]


def _by_position(titles: list[str], lines: list[Line], game: Game) -> list[int]:
    amounts, n = _numeric_columns(titles, lines), len(game.battlefields)
    if len(amounts) != n:
        raise InputError(
            f"has {len(amounts)} columns of numbers for {n} battlefields; head the amounts "
            f"with the battlefields' names, such as {brief(column_titles(game)[0])}, and any "
            "chances with 'probability'"
        )
    return amounts


def _split(lines: list[Line], game: Game, source: object) -> tuple[Line | None, list[Line]]:
    """The header, if there is one, and the rows. Titles stand above both."""
    n = len(game.battlefields)
    start = next((k for k, line in enumerate(lines[:50]) if _numerals(line) >= n), None)
    if start is None:
        raise InputError(f"has no row of {n} numbers; give an amount for each battlefield")
    names = {*map(heading, game.battlefields), *ROLES}
    above = [line for line in lines[:start] if len(line.cells) >= n and 2 * _numerals(line) < n]
    header = max(above[::-1], key=lambda x: len(names & {*map(heading, x.cells)}), default=None)
    if not header and _is_numbering(lines[start], game, source):
        header = lines[start]
    if header:
        rows = [x for x in lines if x.number > header.number]
        rows = [x for x in rows if x.cells != header.cells or _numerals(header) == len(x.cells)]
    else:
        rows = [x for k, x in enumerate(lines) if k >= start or 2 * _numerals(x) >= n]
    if not rows:
        raise InputError("has no row below its header; add one for each allocation")
    return header, rows


def _numerals(line: Line) -> int:
    return sum(map(_is_number, line.cells))


def _is_number(cell: str) -> bool:
    """A formula without a value counts, so that its row is refused and not taken for a title."""
    return is_numeral(cell) or cell.startswith("=")


def _is_numbering(line: Line, game: Game, source: object) -> bool:
    """Whether a first row such as 1, 2, 3 is a header. Alone, it may just as well be play."""
    n, numbers = len(game.battlefields), [cell for cell in line.cells if is_numeral(cell)]
    counting = [[str(i + first) for i in range(n)] for first in (0, 1)]
    if numbers not in (*counting, list(game.battlefields)):
        return False
    others = {heading(cell) for cell in line.cells if not is_numeral(cell)}
    if (
        numbers not in counting
        or others & {*ROLES, *_NO_AMOUNTS}
        or sum(map(int, numbers)) > max(game.budgets)
    ):
        return True
    if n > 1:
        warn_of_input(f"{source}: line {line.number} was read as play; a header needs words in it")
    return False


def _by_name(titles: list[str], game: Game) -> list[int]:
    for names in (column_titles(game), game.battlefields):
        wanted = list(map(heading, names))
        distinct = set(wanted)
        found = [column for column, title in enumerate(titles) if title in distinct]
        if [titles[column] for column in found] == wanted:
            return found
        if sorted(titles[column] for column in found) == sorted(distinct) == sorted(wanted):
            return [titles.index(name) for name in wanted]
    if any(not is_numeral(titles[column]) and titles[column] not in ROLES for column in found):
        odd = next((x for x in names if titles.count(heading(x)) != 1), names[0])
        raise InputError(f"the header needs exactly one column {brief(odd)}; add or rename it")
    return []


def _by_number(titles: list[str], n: int) -> list[int]:
    """Columns such as Castle 1 … Castle 10, in any order."""
    series: dict[str, list[tuple[int, int]]] = {}
    for column, title in enumerate(titles):
        if match := re.fullmatch(r"(\D*)([0-9]{1,5})", title):
            series.setdefault(match[1], []).append((int(match[2]), column))
    whole = [
        sorted(s)
        for s in series.values()
        if sorted(i for i, _ in s) in ([*range(n)], [*range(1, n + 1)])
    ]
    return [column for _, column in whole[0]] if len(whole) == 1 else []
