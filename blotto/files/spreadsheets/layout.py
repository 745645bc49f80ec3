"""Where the header and the amounts are in a table of allocations."""

from __future__ import annotations

import re
import warnings
from typing import NamedTuple

from blotto.advice import InputWarning
from blotto.core.errors import InputError, brief
from blotto.files.spreadsheets.numerals import is_numeral
from blotto.files.spreadsheets.sheet import Line, heading
from blotto.games.game import Game

_ROLES = {
    **dict.fromkeys(["probability", "probabilities", "prob", "p", "chance"], "probability"),
    **dict.fromkeys(["count", "frequency", "times", "weight"], "count"),
    "player": "player",
}
_NO_AMOUNTS = ("", "id", "index", "no", "no.", "row", "draw", "entry", "total", "sum", "unspent")


class Layout(NamedTuple):
    """The rows, each battlefield's column, the columns with a role, and the header's width."""

    lines: list[Line]
    amounts: list[int]
    roles: dict[str, int]
    width: int


def column_titles(game: Game) -> list[str]:
    """A header that cannot be taken for an allocation."""
    return [f"Battlefield {name}" if is_numeral(name) else name for name in game.battlefields]


def find_layout(lines: list[Line], game: Game, source: object) -> Layout:
    """Columns go by the battlefields' names, else by numbers in their titles, else by position."""
    header, rows = _split(lines, game, source)
    n, width = len(game.battlefields), max(len(line.cells) for line in rows)
    titles = list(map(heading, header.cells)) if header else ["?"] * width
    amounts = _by_name(titles, game) if header else []
    roles: dict[str, int] = {}
    for column, title in enumerate(titles):
        if (
            title in _ROLES
            and column not in amounts
            and roles.setdefault(_ROLES[title], column) != column
        ):
            raise InputError(f"has two columns for the {_ROLES[title]}; remove one")
    if not amounts:
        free = [column for column in range(len(titles)) if column not in roles.values()]
        numeric = [
            c for c in free if 2 * sum(is_numeral(x.cell(c)) for x in rows[:200]) >= len(rows[:200])
        ]
        amounts = _by_number(titles, n) or [c for c in numeric if titles[c] not in _NO_AMOUNTS]
        if len(amounts) != n:
            raise InputError(
                f"has {len(amounts)} columns of numbers for {n} battlefields; head the amounts "
                f"with the battlefields' names, such as {brief(column_titles(game)[0])}, and any "
                "chances with 'probability'"
            )
        if header and any(not is_numeral(name) for name in game.battlefields):
            message = f"{source}: the header does not name the battlefields, so they go by position"
            warnings.warn(message, InputWarning, stacklevel=2)
    return Layout(rows, amounts, roles, len(header.cells) if header else amounts[-1] + 1)


def _split(lines: list[Line], game: Game, source: object) -> tuple[Line | None, list[Line]]:
    """The header, if there is one, and the rows. Titles stand above both."""
    n = len(game.battlefields)
    start = next((k for k, line in enumerate(lines[:50]) if _numerals(line) >= n), None)
    if start is None:
        raise InputError(f"has no row of {n} numbers; give an amount for each battlefield")
    names = {*map(heading, game.battlefields), *_ROLES}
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
    return sum(map(is_numeral, line.cells))


def _is_numbering(line: Line, game: Game, source: object) -> bool:
    """Whether a first row such as 1, 2, 3 is a header. Alone, it may just as well be play."""
    n, numbers = len(game.battlefields), [cell for cell in line.cells if is_numeral(cell)]
    counting = [[str(i + first) for i in range(n)] for first in (0, 1)]
    if numbers not in (*counting, list(game.battlefields)):
        return False
    others = {heading(cell) for cell in line.cells if not is_numeral(cell)}
    if (
        numbers not in counting
        or others & {*_ROLES, *_NO_AMOUNTS}
        or sum(map(int, numbers)) > max(game.budgets)
    ):
        return True
    if n > 1:
        message = f"{source}: line {line.number} was read as play; a header needs words in it"
        warnings.warn(message, InputWarning, stacklevel=2)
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
    if any(not is_numeral(titles[column]) and titles[column] not in _ROLES for column in found):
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
