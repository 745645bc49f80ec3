"""A table with one allocation per row: observed play, or a mixed strategy."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from os import PathLike

from blotto.answers.probabilities import tidied
from blotto.core import limits
from blotto.core.errors import IllegalStrategy, InputError, located
from blotto.core.model import PLAYERS, Allocation, player_index
from blotto.core.rationals import to_fraction
from blotto.core.strategy import Strategy, to_allocation
from blotto.files.spreadsheets.layout import find_layout
from blotto.files.spreadsheets.numerals import Numerals, is_numeral
from blotto.files.spreadsheets.sheet import Line, read_sheet
from blotto.games.game import Game


class UnplayableRows(InputError):
    """Some rows are no legal allocations, and leaving them out would be one way on."""


class _IllegalRows(UnplayableRows, IllegalStrategy):
    pass


@dataclass(frozen=True)
class Observed:
    """A table's `strategy`, how many `rows` make it, the `skipped` lines, and what was tidied."""

    strategy: Strategy
    rows: int
    skipped: tuple[int, ...]
    notes: tuple[str, ...]


def load_allocations(
    path: str | PathLike[str], game: Game, *, player: str, skip_invalid: bool = False
) -> Observed:
    """Read `player`'s allocations from CSV, TSV or xlsx.

    Rows count equally, unless there is a `probability` or a `count` column. An illegal row raises
    `IllegalStrategy`, or with `skip_invalid` is left out.
    """
    with located(path):
        return AllocationTable(path, game).observed(player_index(player), skip_invalid)


class AllocationTable:
    """The rows of a file, and which column holds what."""

    def __init__(self, path: str | PathLike[str], game: Game) -> None:
        sheet = read_sheet(path)
        self._model = game.model
        self._lines, self._amounts, self._roles, self._width = find_layout(sheet.lines, game, path)
        numeric = [*self._amounts, *self._roles.values()]
        cells = (line.cell(column) for line in self._lines for column in numeric)
        self._numerals = Numerals(cells, sheet.delimiter)

    @property
    def players(self) -> list[int]:
        """Whom a `player` column names, if it holds only A and B."""
        column = self._roles.get("player")
        named = {"" if column is None else line.cell(column).upper() for line in self._lines}
        return sorted(map(PLAYERS.index, named)) if named <= set(PLAYERS) else []

    def observed(self, player: int, skip_invalid: bool = False) -> Observed:
        """The player's rows as a strategy."""
        lines = self._lines
        if self.players:
            lines = [x for x in lines if x.cell(self._roles["player"]).upper() == PLAYERS[player]]
        rows, faults = [], {}
        for line in lines:
            try:
                rows.append(self._row(line, player))
            except InputError as error:
                faults[line.number] = error
        if faults and not (skip_invalid and rows):
            shown = "; ".join(f"line {line}: {error}" for line, error in list(faults.items())[:5])
            more = list(map(str, faults))[5:]
            shown += f"; also line {', '.join(more[:20])}{', …' * (len(more) > 20)}" * bool(more)
            illegal = all(isinstance(error, IllegalStrategy) for error in faults.values())
            raise (_IllegalRows if illegal else UnplayableRows)(
                f"{len(faults)} of {len(lines)} rows cannot be played ({shown}); mend them"
            )
        if not (total := sum(weight for _, weight in rows)):
            raise InputError(f"has no allocation of {PLAYERS[player]} with any weight; add one")
        if faults or "probability" not in self._roles:
            rows = [(allocation, weight / total) for allocation, weight in rows]
        strategy, notes = tidied(rows, merging="probability" in self._roles)
        return Observed(strategy, len(rows), tuple(faults), tuple(notes))

    def _row(self, line: Line, player: int) -> tuple[Allocation, Fraction]:
        if self._width and any(map(is_numeral, line.cells[self._width :])):
            raise InputError(f"has {len(line.cells)} cells for {self._width} columns")
        allocation = to_allocation([self._number(line, column) for column in self._amounts])
        self._model.require_legal(player, [allocation])
        column = self._roles.get("probability", self._roles.get("count"))
        weight = Fraction(1 if column is None else self._number(line, column))
        if weight < 0 and "probability" not in self._roles:
            raise InputError("has a negative count")
        return allocation, weight

    def _number(self, line: Line, column: int) -> Fraction | int:
        with located(f"column {column + 1}"):
            if not (text := self._numerals.plain(line.cell(column))):
                raise InputError("is empty (write 0 for none)")
            short = len(text) < 10 and text.isascii() and text.isdigit()
            return int(text) if short else to_fraction(text, limits.ANSWER_DIGITS)
