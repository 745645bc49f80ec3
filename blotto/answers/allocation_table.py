"""A table with one allocation per row is read here, as observed play or a mixed strategy."""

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
from blotto.core.model import PLAYERS, A, Allocation, B, player_index, show_allocation
from blotto.core.rationals import to_fraction
from blotto.core.strategy import Strategy, to_allocation
from blotto.display import show_some
from blotto.files.spreadsheets.entries import TableEntries, TableEntry
from blotto.files.spreadsheets.forms import read_entries
from blotto.files.spreadsheets.lines import squeezed
from blotto.files.spreadsheets.numerals import Numerals
from blotto.games.game import Game, require_game

_OWNERS = {"a": A, "playera": A, "b": B, "playerb": B}
_ROUNDING = Fraction(1, 100)  # by which a probability may differ from its row's share of the counts
_FAULTS_SHOWN = 5  # the most faulty rows that one message describes


class UnplayableRows(InputError):
    """Some rows are malformed or illegal. `skip_invalid` leaves them out, if others remain."""


class _IllegalRows(UnplayableRows, IllegalStrategy):
    """Every faulty row is well formed but breaks the game's rules, which fails a check of play."""


@dataclass(frozen=True)
class Observed:
    """The play in a table of allocations, as `load_allocations` returns it.

    Attributes
    ----------
    strategy : Strategy
        Each allocation, with its share of the rows, or of their counts or probabilities.
    rows : int
        The number of the player's rows that were not skipped, with any of weight 0.
    skipped : tuple of int
        The lines of the illegal rows that were left out. In JSON, records are counted from 1.
    notes : tuple of str
        What was changed, such as probabilities that were rescaled to a sum of 1.

    Examples
    --------
    >>> Observed(Strategy({(2, 1): 1}), rows=3, skipped=(4,), notes=()).skipped
    (4,)
    """

    strategy: Strategy
    rows: int
    skipped: tuple[int, ...]
    notes: tuple[str, ...]


class Reading(NamedTuple):
    """One player's part of a table, with its rows before any were merged.

    `matches` pairs each allocation with the times that it was played, which is once if the table
    has no counts. `chances` pairs it with its probability as printed. Where the table has no
    probabilities, or rows were skipped, that is its share of the rows' total weight.
    """

    observed: Observed
    matches: Rows
    chances: Rows


def load_allocations(
    path: str | PathLike[str], game: Game, *, player: str, skip_invalid: bool = False
) -> Observed:
    r"""Read one player's observed allocations, or mixed strategy, from a table.

    Parameters
    ----------
    path : str or path
        A CSV, TSV or xlsx file, JSON records or tallies, or rows as a program prints them. Rows
        count equally, unless there is a `probability` or a `count` column.
    game : Game
        The game in which the allocations are played.
    player : {"A", "B"}
        Who plays them. In a table with a `player` column, only that player's rows are read.
    skip_invalid : bool
        Whether to leave out the rows that cannot be played, and list their lines.

    Returns
    -------
    Observed
        The strategy, and which rows make it.

    Raises
    ------
    IllegalStrategy
        If a row breaks the game's rules, or the probabilities do not sum to 1.
    InputError
        If the file cannot be read, or could be read in two ways.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "entries.csv")
    ...     _ = path.write_text("team,allocation,count\nRed,5-3-2,3\nBlue,0-5-5,1")
    ...     load_allocations(path, Game(3, 10, 10), player="B").strategy
    Strategy({(5, 3, 2): '3/4', (0, 5, 5): '1/4'})
    """
    with located(path):
        return AllocationTable(path, game).read(player_index(player), skip_invalid).observed


class AllocationTable:
    """An allocation table holds the rows of one file, for one or both players.

    `players` are the indices of those in the column `player`, and are none without that column.
    `figures` are the titles of unread columns that claim a result, such as a payoff.

    A row is a `TableEntry`, whose cells are still text: its `amounts`, its `weight`, and in
    `matches` a count that may stand beside a probability. The table's `weights` says whether a
    weight is a "probability" or a "count", and is empty if rows count equally. Its `columns` say,
    for messages, where the amounts stand, then the count, and last the weight.
    """

    def __init__(self, path: str | PathLike[str], game: Game) -> None:
        self._model = require_game(game).model
        self._table = table = read_entries(path, game)
        self.figures = list(filter(names_a_figure, table.passed_over))
        cells = (
            text for entry in table.rows for text in (*entry.amounts, entry.weight, entry.matches)
        )
        self._numerals = Numerals(cells, table.delimiter)
        self._owners = _owners(table, path)
        self.players = sorted(set(self._owners.values()))

    def read(self, player: int, skip_invalid: bool = False) -> Reading:
        """Read the player's rows as a strategy. Without a column of players, those are all rows.

        A row whose weight and count are 0 is left out, legal or not. Faulty rows raise
        `UnplayableRows`, unless `skip_invalid` is set and others remain. Repeated allocations are
        merged, and probabilities that miss a sum of 1 only by noise or rounding are rescaled.
        """
        entries = [x for x in self._table.rows if self._owners.get(x.player, player) == player]
        rows, matches, faults = [], [], []
        for entry in entries:
            try:
                weight = self._weight(entry)
                count = self._count(entry, weight)
                if weight or count:
                    allocation = self._allocation(entry, player)
                    rows.append((allocation, weight))
                    matches.append((allocation, count))
            except InputError as error:
                faults.append((entry.line, error))
        if faults and not (skip_invalid and rows):
            raise _unplayable(faults, len(entries), self._table.numbered_by)
        if not (total := sum(weight for _, weight in rows)):
            raise InputError(f"has no allocation of {PLAYERS[player]} with any weight; add one")
        are_probabilities, chances = self._table.weights == "probability", rows
        if faults or not are_probabilities:
            chances = [(allocation, weight / total) for allocation, weight in rows]
        strategy, notes = tidied(chances, merging=are_probabilities)
        if are_probabilities and any(entry.matches for entry in entries):
            _require_agreement(chances, matches)
        skipped = tuple(line for line, _ in faults)
        observed = Observed(strategy, len(entries) - len(skipped), skipped, tuple(notes))
        return Reading(observed, matches, chances)

    def _weight(self, entry: TableEntry) -> Fraction:
        """Read a row's probability or count, or 1 if there are none. Refuse a malformed row."""
        if entry.fault:
            raise InputError(entry.fault)
        if not self._table.weights:
            return Fraction(1)
        if not entry.weight:
            raise InputError(f"has no {self._table.weights}")
        return Fraction(self._number(entry.weight, self._table.columns[-1]))

    def _count(self, entry: TableEntry, weight: Fraction) -> Fraction:
        """Read how many matches a row stands for. Without a count, a row that is played is one."""
        count = weight if self._table.weights == "count" else Fraction(weight > 0)
        if entry.matches:
            count = Fraction(self._number(entry.matches, self._table.columns[-2]))
        if count < 0:
            raise InputError("has a negative count")
        return count

    def _allocation(self, entry: TableEntry, player: int) -> Allocation:
        """Read a row's amounts, and refuse them if the player may not play them."""
        allocation = to_allocation(list(map(self._number, entry.amounts, self._table.columns)))
        self._model.require_legal(player, [allocation])
        return allocation

    def _number(self, cell: str, column: int) -> Fraction | int:
        """Read a cell as an exact number, however the table writes decimals and thousands.

        An error names the column. Short whole numbers skip the general parser.
        """
        with located(f"column {column + 1}"):
            if not (text := self._numerals.plain(cell)):
                raise InputError("is empty (write 0 for none)")
            short = len(text) < 10 and text.isascii() and text.isdigit()
            return int(text) if short else to_fraction(text, limits.ANSWER_DIGITS)


def _require_agreement(chances: Rows, matches: Rows) -> None:
    """Refuse probabilities that are not the rows' shares of the counts, but for rounding."""
    total = sum(count for _, count in matches)
    for (allocation, chance), (_, count) in zip(chances, matches, strict=True):
        if abs(chance * total - count) > _ROUNDING * total:
            raise InputError(
                f"the count and the probability of {show_allocation(allocation)} disagree; "
                "remove or rename one of the two columns"
            )


def _owners(table: TableEntries, source: object) -> dict[str, int]:
    """Map each label in the column `player`, such as "a" or "Player B", to A or B.

    If more rows have other labels than have these, the column is taken to hold people's names and
    none is mapped, with a warning about the file `source` unless all labels are the same. Otherwise
    it is an error if some rows name A or B and others do not.
    """
    entries = table.rows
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
        raise InputError(
            f"{table.numbered_by} {unassigned[0].line}: has {found}; write A or B in every row"
        )
    return owners


def _unplayable(faults: list[tuple[int, InputError]], rows: int, unit: str) -> UnplayableRows:
    """Build one error for all faulty rows, out of `rows` rows in all.

    Each fault is a row's number and its error. `unit` is the word for that number: "line", or in
    JSON "entry".
    """
    shown = "; ".join(f"{unit} {line}: {error}" for line, error in faults[:_FAULTS_SHOWN])
    if more := [line for line, _ in faults[_FAULTS_SHOWN:]]:
        shown += f"; also {unit} {show_some(more)}"
    are_illegal = all(isinstance(error, IllegalStrategy) for _, error in faults)
    kind = _IllegalRows if are_illegal else UnplayableRows
    return kind(f"{len(faults)} of {rows} rows cannot be played ({shown}); mend them")
