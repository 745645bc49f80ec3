"""The header of a table of allocations is found here, and the columns that hold its amounts."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import compress, zip_longest

from blotto.advice import warn_of_input
from blotto.core.errors import InputError, brief
from blotto.display import one_line
from blotto.files.spreadsheets.entries import (
    ROLES,
    TableEntries,
    TableEntry,
    labels_of_numbers,
    weights_among,
)
from blotto.files.spreadsheets.lines import Line, Sheet, heading, require_game_order, tidy
from blotto.files.spreadsheets.numerals import is_numeral, other_meaning
from blotto.files.spreadsheets.one_cell import (
    refuse_titled_lists,
    titled_column,
    unpacked,
    untitled_columns,
)
from blotto.games.game import Game

_NO_AMOUNTS = ("", "id", "index", "no", "no.", "row", "draw", "entry", "total", "sum", "unspent")
_SUMMARIES = ("total", "totals", "grand_total", "sum", "average", "avg", "mean", "median")
_FAILED_AMOUNT = re.compile(r"nan|inf|null|none|#?n/a|#.*!|[\[(]\d.*", re.IGNORECASE)


def column_titles(game: Game) -> list[str]:
    """Give each battlefield the title that heads its column in a table of allocations.

    A title is one line of visible text. It cannot be taken for an amount, nor for the title of
    the player or the probability.
    """
    return [
        f"Battlefield {name}".strip()
        if is_numeral(name)
        or not any(map(str.isalpha, name))
        or heading(name) in ("player", "probability")
        else name
        for name in map(one_line, map(tidy, game.battlefields))
    ]


def battlefield_columns(keys: Iterable[str], game: Game) -> list[int]:
    """Find each battlefield among the keys, by name or else by number. The list may be empty."""
    titles = list(map(heading, keys))
    return _by_name(titles, column_titles(game), game) or _by_number(titles, game)


def entries_in_columns(
    sheet: Sheet, game: Game, own_titles: list[str], source: object
) -> TableEntries:
    """Read a sheet's rows. `own_titles` are those of the battlefields, and `source` is the file.

    A column headed "allocation" or the like holds all amounts of a row. Otherwise the columns go by
    the battlefields' names, else by numbers in their titles, else by position.
    """
    n = len(game.battlefields)
    if titled := titled_column(sheet, n):
        return _in_one_column(sheet, *titled, game, source)
    refuse_titled_lists(sheet, n)
    if all(_count_numbers(line) < n for line in sheet.lines[:50]):
        return _in_one_column(sheet, *_guess_one_column(sheet, n), game, source)
    header, lines = _split(sheet.lines, game, source)
    titles = list(map(heading, header.cells)) if header else _implied_titles(lines, n)
    named = _by_name(titles, own_titles, game) if header else []
    titled_amounts = named or _by_number(titles, game)
    rival = _rival_column(sheet, lines, titled_amounts, game)
    if rival is not None and not named:
        raise InputError(
            f"column {rival + 1} holds whole allocations, beside other numbers; "
            "head it 'allocation', or head the amounts with the battlefields' names"
        )
    if rival is not None and header:
        warn_of_input(
            f"{source}: the amounts are those under the battlefields' names; if the lists under "
            f"{brief(header.cell(rival))} are the allocations, head them 'allocation'"
        )
    amounts = titled_amounts or _by_position(titles, lines, game)
    if header and not named:
        _warn_of_unnamed(header, amounts, game, source)
    if not header and lines[0] != sheet.lines[0] and _may_be_play(sheet.lines[0], n):
        warn_of_input(f"{source}: line {sheet.lines[0].number} was passed over as a title")
    return _entries(sheet, header, lines, titles, amounts)


def _rival_column(sheet: Sheet, lines: list[Line], amounts: list[int], game: Game) -> int | None:
    """Find a column of lists that may be the allocations, in place of the columns `amounts`.

    There is none if those columns spend a whole budget in each of the `lines`.
    """
    columns = untitled_columns(sheet, len(game.battlefields))
    first = next((column for column, is_sure in columns.items() if is_sure), None)
    if first is None or (amounts and _spend_a_budget(lines, amounts, game)):
        return None
    return first


def _warn_of_unnamed(header: Line, amounts: list[int], game: Game, source: object) -> None:
    """Say how the columns were matched, if the game has names or the header may be play."""
    has_names = not all(map(is_numeral, game.battlefields))
    if has_names or _may_be_play(header, len(amounts)):
        place = f"the header (line {header.number})" if header.number else "a record"
        way = "by position" if amounts == sorted(amounts) else "by the numbers in the titles"
        warn_of_input(f"{source}: {place} does not name the battlefields, so they go {way}")


def _in_one_column(
    sheet: Sheet, header: Line | None, column: int, game: Game, source: object
) -> TableEntries:
    """Read the rows of a sheet in which `column` holds all the amounts of each."""
    lines = _below(header, sheet.lines) if header else sheet.lines
    if header:
        titles = list(map(heading, header.cells))
        require_game_order(" ".join(titles), game.battlefields)
    else:
        others = [Line(x.number, [*x.cells[:column], "", *x.cells[column + 1 :]]) for x in lines]
        titles = _implied_titles(others, 0)
        if _numeric_columns(titles, others):
            raise InputError(
                "the numbers beside the allocations may be counts or labels; "
                "add a header that says which, such as 'allocation,count' or 'rank,allocation'"
            )
    return unpacked(
        _entries(sheet, header, lines, titles, [column]), len(game.battlefields), source
    )


def _guess_one_column(sheet: Sheet, n: int) -> tuple[Line | None, int]:
    """Find the header, if any, and the only column whose cells can be nothing but `n` amounts."""
    columns = untitled_columns(sheet, n)
    if not columns:
        raise InputError(f"has no row of {n} numbers; give an amount for each battlefield")
    sure = [column for column in columns if columns[column]]
    column = min(sure or columns)
    first = next((x for x in sheet.lines if re.match(r"\W*\d", x.cell(column))), sheet.lines[-1])
    if len(sure) != 1:
        cell = first.cell(column)
        doubt = "is one of two allocations" if sure else f"could be {other_meaning(cell)}"
        raise InputError(
            f"line {first.number}: {brief(cell)} {doubt}; "
            "head the column that holds the allocations 'allocation'"
        )
    above = (x for x in sheet.lines if x.number < first.number and x.cell(column))
    return next(above, None), column


def _entries(
    sheet: Sheet, header: Line | None, lines: list[Line], titles: list[str], amounts: list[int]
) -> TableEntries:
    """Take from each of the `lines` its columns `amounts`, its weight and its player."""
    roles = _roles(titles, amounts)
    used = [*amounts, *roles.values()]
    start = (header or lines[0]).number
    sheet.require_values(start, used)
    weights = weights_among(roles)
    width = len(titles) if header else max(used) + 1
    last_play = next((x for x in reversed(lines) if not _is_summary(x)), lines[-1])

    def entry(line: Line) -> TableEntry:
        weight, player, count = (
            line.cell(roles[role]) if role in roles else "" for role in (weights, "player", "count")
        )
        is_too_long = any(map(is_numeral, line.cells[width:]))
        fault = f"has {len(line.cells)} cells for {width} columns" if is_too_long else ""
        if line.number > last_play.number:
            fault = "is named like a total or an average of the rows above"
        return TableEntry(line.number, list(map(line.cell, amounts)), weight, player, fault, count)

    columns = [*amounts, roles.get("count", 0), roles.get(weights, 0)]
    above = [line for line in sheet.lines if line.number < start]
    passed_over = labels_of_numbers(" ".join(cell for line in above for cell in line.cells))
    passed_over += [titles[c] for c in _numeric_columns(titles, lines) if c not in used]
    return TableEntries(list(map(entry, lines)), weights, sheet.delimiter, columns, passed_over)


def _is_summary(line: Line) -> bool:
    """Tell whether a row starts with a word such as "Total" or "Average"."""
    return heading(next(filter(None, line.cells))) in _SUMMARIES


def _may_be_play(line: Line, n: int) -> bool:
    """Tell whether a line above the rows could be one of them, with amounts that went wrong."""
    return 0 < _count_numbers(line) < n or any(map(_FAILED_AMOUNT.fullmatch, line.cells))


def _implied_titles(lines: list[Line], n: int) -> list[str]:
    """Make up titles for a table with `n` columns of amounts and no header.

    A column of A and B is the player, and fractions after the amounts are the probabilities.
    """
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
    """Find the columns of the player, the probability and the count, outside the `amounts`."""
    roles: dict[str, int] = {}
    for column, title in enumerate(titles):
        if title in ROLES and column not in amounts:
            if ROLES[title] in roles:
                raise InputError(f"has two columns for the {ROLES[title]}; remove one")
            roles[ROLES[title]] = column
    return roles


def _numeric_columns(titles: list[str], lines: list[Line]) -> list[int]:
    """List the columns without a known title in which at least half of the cells are numbers."""
    sample = lines[:200]
    return [
        column
        for column, title in enumerate(titles)
        if title not in ROLES
        and title not in _NO_AMOUNTS
        and 2 * sum(_is_number(line.cell(column)) for line in sample) >= len(sample)
    ]


def _spend_a_budget(lines: list[Line], amounts: list[int], game: Game) -> bool:
    """Tell whether the columns `amounts` add up to a player's whole budget in every row."""
    return all(
        sum(map(float, filter(str.isdecimal, map(line.cell, amounts)))) in game.budgets
        for line in lines
    )


def _by_position(titles: list[str], lines: list[Line], game: Game) -> list[int]:
    """Take the columns of numbers, if there is one for each battlefield.

    They keep their order, unless their titles differ only in a number that counts them, as
    "Round 1 Castle 3" and "Round 1 Castle 1" do.
    """
    amounts, n = _numeric_columns(titles, lines), len(game.battlefields)
    if len(amounts) != n:
        raise InputError(
            f"has {len(amounts)} columns of numbers for {n} battlefields; head the amounts "
            f"with the battlefields' names, such as {brief(column_titles(game)[0])}, and any "
            "chances with 'probability'"
        )
    if order := _by_number(_differences([titles[column] for column in amounts]), game):
        return [amounts[k] for k in order]
    require_game_order(" ".join(titles), game.battlefields)
    return amounts


def _differences(titles: Sequence[str]) -> list[str]:
    """Keep of each title the numbers and the other runs of text that not all the titles share."""
    parts = [re.split(r"(\d+)", title) for title in titles]
    differs = [len(set(column)) > 1 for column in zip_longest(*parts)]
    return ["_".join(compress(own, differs)) for own in parts]


def _split(lines: list[Line], game: Game, source: object) -> tuple[Line | None, list[Line]]:
    """Find the header, if there is one, and the rows. Lines of titles may stand above both."""
    n = len(game.battlefields)
    start = next(k for k, line in enumerate(lines) if _count_numbers(line) >= n)
    names = {*map(heading, game.battlefields), *ROLES}
    above = [
        line for line in lines[:start] if len(line.cells) >= n and 2 * _count_numbers(line) < n
    ]
    header = max(above[::-1], key=lambda x: len(names & {*map(heading, x.cells)}), default=None)
    if not header and _is_numbering(lines[start], game, source):
        header = lines[start]
    if header:
        return header, _below(header, lines)
    return None, [x for k, x in enumerate(lines) if k >= start or 2 * _count_numbers(x) >= n]


def _below(header: Line, lines: list[Line]) -> list[Line]:
    """List the lines below the header, without repeats of it unless those could be play."""
    rows = [x for x in lines if x.number > header.number]
    rows = [x for x in rows if x.cells != header.cells or _count_numbers(header) == len(x.cells)]
    if not rows:
        raise InputError("has no row below its header; add one for each allocation")
    return rows


def _count_numbers(line: Line) -> int:
    """Count the numbers in a line."""
    return sum(map(_is_number, line.cells))


def _is_number(cell: str) -> bool:
    """Tell whether a cell is a number, or a formula without a value, which is no title either."""
    return is_numeral(cell) or cell.startswith("=")


def _is_numbering(line: Line, game: Game, source: object) -> bool:
    """Tell whether a first row such as 1, 2, 3 is a header. Alone, it may as well be play."""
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


def _by_name(titles: list[str], own_titles: list[str], game: Game) -> list[int]:
    """Find each battlefield's column by its title or its name. Naming only some is refused."""
    for names in (own_titles, game.battlefields):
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


def _by_number(titles: list[str], game: Game) -> list[int]:
    """Find a numbered column for each battlefield, in the game's order, or give an empty list.

    If the battlefields' own names are numbered in another order, a title's number could mean
    either, and it is refused.
    """
    n = len(game.battlefields)
    columns = _numbered(titles, n)
    of_names = _numbered(_differences(list(map(heading, game.battlefields))), n)
    if columns and of_names != sorted(of_names):
        raise InputError(
            f"the number in {brief(titles[columns[0]])} may be a battlefield's place in the game "
            "or the one in its name; head the amounts with the battlefields' names"
        )
    return columns


def _numbered(titles: list[str], n: int) -> list[int]:
    """Find titles such as Castle 1 to Castle 10, in any order. Without them the list is empty."""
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
