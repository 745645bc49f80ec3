"""A table with one allocation per row: observed play, or a mixed strategy."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from os import PathLike
from typing import NamedTuple

from blotto.advice import warn_of_input
from blotto.answers.answer import Rows
from blotto.answers.probabilities import tidied
from blotto.answers.unread_keys import names_a_figure
from blotto.core import limits
from blotto.core.errors import IllegalStrategy, InputError, brief, located
from blotto.core.model import PLAYERS, A, Allocation, B, player_index
from blotto.core.rationals import to_fraction
from blotto.core.strategy import Strategy, to_allocation
from blotto.files.spreadsheets.entries import Entry
from blotto.files.spreadsheets.layout import read_entries
from blotto.files.spreadsheets.lines import squeezed
from blotto.files.spreadsheets.numerals import Numerals
from blotto.games.game import Game, require_game

_OWNERS = {"a": A, "playera": A, "b": B, "playerb": B}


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


class Reading(NamedTuple):
    """One player's part of a table, with its rows before any tidying."""

    observed: Observed
    weighted: Rows  # as they are written
    chances: Rows  # the same, with counts made into chances


def load_allocations(
    path: str | PathLike[str], game: Game, *, player: str, skip_invalid: bool = False
) -> Observed:
    """Read `player`'s allocations from CSV, TSV, xlsx, or rows as a program prints them.

    Rows count equally, unless there is a `probability` or a `count` column. An illegal row raises
    `IllegalStrategy`, or with `skip_invalid` is left out.
    """
    with located(path):
        return AllocationTable(path, game).read(player_index(player), skip_invalid).observed


class AllocationTable:
    """The rows of a file. `players` are those whom it names, and `figures` what else it states."""

    def __init__(self, path: str | PathLike[str], game: Game) -> None:
        self._model = require_game(game).model
        read = read_entries(path, game)
        self._entries, self._weights, self._columns = read.rows, read.weights, read.columns
        self.figures = list(filter(names_a_figure, read.passed_over))
        cells = (text for entry in self._entries for text in (*entry.amounts, entry.weight))
        self._numerals = Numerals(cells, read.delimiter)
        self._owners = _owners(self._entries, path)
        self.players = sorted(set(self._owners.values()))

    def read(self, player: int, skip_invalid: bool = False) -> Reading:
        """The player's rows as a strategy."""
        entries = [x for x in self._entries if self._owners.get(x.player, player) == player]
        rows, faults = [], []
        for entry in entries:
            try:
                rows.append(self._row(entry, player))
            except InputError as error:
                faults.append((entry.line, error))
        if faults and not (skip_invalid and rows):
            raise _unplayable(faults, len(entries))
        if not (total := sum(weight for _, weight in rows)):
            raise InputError(f"has no allocation of {PLAYERS[player]} with any weight; add one")
        are_probabilities, chances = self._weights == "probability", rows
        if faults or not are_probabilities:
            chances = [(allocation, weight / total) for allocation, weight in rows]
        strategy, notes = tidied(chances, merging=are_probabilities)
        observed = Observed(strategy, len(rows), tuple(line for line, _ in faults), tuple(notes))
        return Reading(observed, rows, chances)

    def _row(self, entry: Entry, player: int) -> tuple[Allocation, Fraction]:
        if entry.fault:
            raise InputError(entry.fault)
        allocation = to_allocation(list(map(self._number, entry.amounts, self._columns)))
        self._model.require_legal(player, [allocation])
        if not self._weights:
            return allocation, Fraction(1)
        if not entry.weight:
            raise InputError(f"has no {self._weights}")
        weight = Fraction(self._number(entry.weight, self._columns[-1]))
        if weight < 0 and self._weights == "count":
            raise InputError("has a negative count")
        return allocation, weight

    def _number(self, cell: str, column: int) -> Fraction | int:
        with located(f"column {column + 1}"):
            if not (text := self._numerals.plain(cell)):
                raise InputError("is empty (write 0 for none)")
            short = len(text) < 10 and text.isascii() and text.isdigit()
            return int(text) if short else to_fraction(text, limits.ANSWER_DIGITS)


def _owners(entries: list[Entry], source: object) -> dict[str, int]:
    """The player that each label stands for. A column of people's names stands for none."""
    labels = {entry.player for entry in entries}
    owners = {label: _OWNERS[squeezed(label)] for label in labels if squeezed(label) in _OWNERS}
    unassigned = [entry for entry in entries if entry.player not in owners]
    others = [entry for entry in unassigned if entry.player]
    if len(others) > len(entries) - len(unassigned):
        if len(labels) > 1:
            warn_of_input(
                f"{source}: the column 'player' is not A and B, so all rows are one player's"
            )
        return {}
    if owners and unassigned:
        found = f"the player {brief(unassigned[0].player)}" if unassigned[0].player else "no player"
        raise InputError(f"line {unassigned[0].line}: has {found}; write A or B in every row")
    return owners


def _unplayable(faults: list[tuple[int, InputError]], rows: int) -> UnplayableRows:
    shown = "; ".join(f"line {line}: {error}" for line, error in faults[:5])
    if more := [str(line) for line, _ in faults[5:]]:
        shown += f"; also line {', '.join(more[:20])}{', …' * (len(more) > 20)}"
    are_illegal = all(isinstance(error, IllegalStrategy) for _, error in faults)
    kind = _IllegalRows if are_illegal else UnplayableRows
    return kind(f"{len(faults)} of {rows} rows cannot be played ({shown}); mend them")
