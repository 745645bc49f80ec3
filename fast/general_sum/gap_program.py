"""The strategy of one player that leaves the least gap against a fixed usage of the opponent.

The gap is the sum of the two regrets. With the opponent's usage fixed, the player's own regret is
linear in their chances, and the opponent's is the best reply's payoff v less a linear term:

    minimise  v − Σ chance(row)·(what both players earn, if the player takes that row)
    subject to  v ≥ what each reply earns.

Near an equilibrium the optimum is a vertex at which all that the opponent plays is a best reply.
That needs no threshold for what counts as played.

Rows and replies are added as best responses call for them. The program stays sparse by a variable
for the usage of each of the player's cells, and one for the gain of each of the opponent's. These
and v have lower bounds that they cannot reach: a free variable could rest at 0 outside the basis.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.general_sum.float_game import FloatGame
from fast.lp.highs import Program, gather

NOISE = 1e-13  # of a payoff, in the units of the blocks
_ABSENT = -1


class Vertex(NamedTuple):
    """The basis of a solution: rows with their chances, and the replies that are held equal."""

    rows: Array
    chances: Floats
    replies: Array


class GapProgram:
    """It keeps its rows, replies and basis from one usage of the opponent to the next."""

    def __init__(self, game: FloatGame, player: int, monitor: Monitor) -> None:
        self._own, self._other = game.sides[player], game.sides[1 - player]
        self._program = Program(monitor)
        width = sum(self._own.copies)  # of a row
        self._best = self._program.add_columns(1, lower=-1.0 - width)  # v
        self._whole = self._program.add_rows(1, lower=1.0, upper=1.0)  # the chances sum to 1
        self._rows, self._replies = _Known(width), _Known(width)
        self._usage_column = np.full(self._own.size, _ABSENT)
        self._usage_equation = np.full(self._own.size, _ABSENT)
        self._gain_column = np.full(self._other.size, _ABSENT)
        self._gain_equation = np.full(self._other.size, _ABSENT)

    def add_rows(self, rows: Array) -> bool:
        """Let the player use those rows. Whether any is new."""
        rows = self._rows.new_among(rows)
        if not len(rows):
            return False
        cells = self._own.cells(rows)
        self._add_usages(np.unique(cells[self._usage_column[cells] == _ABSENT]))
        each = np.arange(len(rows))
        entries = gather(
            (each[:, None], self._usage_equation[cells], -1.0), (each, self._whole, 1.0)
        )
        self._rows.extend(rows, self._program.add_columns(len(rows), entries))
        return True

    def add_replies(self, replies: Array) -> bool:
        """Hold those replies of the opponent to v. Whether any is new."""
        replies = self._replies.new_among(replies)
        if not len(replies):
            return False
        cells = self._other.cells(replies)
        self._add_gains(np.unique(cells[self._gain_column[cells] == _ABSENT]))
        each = np.arange(len(replies))
        entries = gather((each[:, None], self._gain_column[cells], 1.0), (each, self._best, -1.0))
        self._replies.extend(replies, self._program.add_rows(len(replies), entries, lower=-np.inf))
        return True

    def _add_usages(self, cells: Array) -> None:
        if not len(cells):
            return
        equations = self._program.add_rows(len(cells))
        known = np.flatnonzero(self._gain_column != _ABSENT)
        gain, usage, values = self._other.entries(known, cells)
        entries = gather(
            (np.arange(len(cells)), equations, 1.0),
            (usage, self._gain_equation[known[gain]], -values),
        )
        self._usage_column[cells] = self._program.add_columns(len(cells), entries, lower=-1.0)
        self._usage_equation[cells] = equations

    def _add_gains(self, cells: Array) -> None:
        if not len(cells):
            return
        columns = self._program.add_columns(len(cells), lower=-2.0)
        known = np.flatnonzero(self._usage_column != _ABSENT)
        gain, usage, values = self._other.entries(cells, known)
        entries = gather(
            (np.arange(len(cells)), columns, 1.0), (gain, self._usage_column[known[usage]], -values)
        )
        self._gain_equation[cells] = self._program.add_rows(len(cells), entries)
        self._gain_column[cells] = columns

    def solve(self, opposing: Floats) -> Vertex:
        """A vertex whose gap against that usage is at most twice the least."""
        own_gains = self._own.gains(opposing)
        own_best = self._own.replies(own_gains).value
        worth = own_gains + self._other.gains_given(opposing)  # of each cell, to both players
        while True:
            objective = np.zeros(self._program.columns)
            objective[self._best] = -1
            objective[self._rows.numbers] = worth[self._own.cells(self._rows.rows)].sum(axis=1)
            self._program.set_gains(objective)
            self._program.solve()
            gap = own_best - self._program.objective
            if not self._add_better_replies() and not self._add_better_rows(worth, gap):
                return self._vertex()

    def _add_better_replies(self) -> bool:
        """Those that earn more than v."""
        usage = self._own.usage(self._rows.rows, self._program.values[self._rows.numbers])
        replies = self._other.replies(self._other.gains(usage))
        enough = self._program.values[self._best].item() + NOISE
        return replies.value > enough and self.add_replies(replies.better_than(enough))

    def _add_better_rows(self, worth: Floats, gap: float) -> bool:
        """The duals are a mixture of replies. No strategy beats the best row at their prices."""
        duals = np.abs(self._program.duals[self._replies.numbers])
        prices = self._other.gains_given(self._other.usage(self._replies.rows, duals))
        rows = self._own.replies(worth - prices)
        if rows.value - self._program.objective <= max(gap / 2, NOISE):
            return False
        return self.add_rows(rows.better_than(self._program.objective + NOISE))

    def _vertex(self) -> Vertex:
        basic, tight = self._program.basis()
        used, held = basic[self._rows.numbers], tight[self._replies.numbers]
        chances = self._program.values[self._rows.numbers][used]
        chances[chances < NOISE] = 0
        return Vertex(self._rows.rows[used], chances / chances.sum(), self._replies.rows[held])


class _Known:
    """Rows without repeats, and the number that each has in the program."""

    def __init__(self, width: int) -> None:
        self.rows, self.numbers = np.zeros((0, width), int), np.zeros(0, int)
        self._seen: set[bytes] = set()

    def new_among(self, rows: Array) -> Array:
        places = {row.tobytes(): place for place, row in enumerate(rows)}
        return rows[[place for key, place in places.items() if key not in self._seen]]

    def extend(self, rows: Array, numbers: Array) -> None:
        self.rows, self.numbers = np.vstack([self.rows, rows]), np.append(self.numbers, numbers)
        self._seen.update(row.tobytes() for row in rows)
