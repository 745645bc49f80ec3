"""The strategy of one player that leaves the least gap against a fixed usage of the opponent.

The gap is the sum of the two regrets. With the opponent's usage fixed, the player's own regret is
linear in their chances, and the opponent's is the best reply's payoff v less a linear term:

    minimise  v − Σ chance(row)·(what both players earn, if the player takes that row)
    subject to  v ≥ what each reply earns.

Near an equilibrium the optimum is a vertex at which all that the opponent plays is a best reply.
That needs no threshold for what counts as played.

Rows and replies are added as best responses call for them. The program stays sparse by a variable
for the usage of each of the player's cells, and one for the gain of each of the opponent's.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from blotto.core.table import Array, Floats
from blotto.watch import Watch
from fast.lp.highs import Program, gather
from fast.methods.logit.float_game import FloatGame

NOISE = 1e-13  # of a payoff, in the units of the blocks
_ABSENT = -1


class Vertex(NamedTuple):
    """The basis of a solution: rows with their chances, and the replies that are held equal."""

    rows: Array
    chances: Floats
    replies: Array


class GapProgram:
    """It keeps its rows, replies and basis from one usage of the opponent to the next."""

    def __init__(self, game: FloatGame, player: int, watch: Watch) -> None:
        self._own, self._other = game.sides[player], game.sides[1 - player]
        self._program = Program(watch)
        self._best = self._program.add_columns(1, lower=-1.0 - sum(self._own.copies))  # v
        self._whole = self._program.add_rows(1, lower=1.0, upper=1.0)  # the chances sum to 1
        self._rows, self._replies = _Known(self._own.copies), _Known(self._own.copies)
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
        program, own, other = self._program, self._own, self._other
        own_gains = own.gains(opposing)
        own_best = own.replies(own_gains).value
        worth = own_gains + other.gains_given(opposing)  # of each cell, to both players
        while True:
            objective = np.zeros(program.columns)
            objective[self._best] = -1
            objective[self._rows.numbers] = worth[own.cells(self._rows.rows)].sum(axis=1)
            program.set_gains(objective)
            program.solve()
            chances = program.values[self._rows.numbers]
            best = float(program.values[self._best][0])
            replies = other.replies(other.gains(own.usage(self._rows.rows, chances)))
            if replies.value > best + NOISE and self.add_replies(replies.better_than(best + NOISE)):
                continue
            gap = own_best - program.objective
            binding = other.usage(self._replies.rows, np.abs(program.duals[self._replies.numbers]))
            priced = own.replies(worth - other.gains_given(binding))
            worthwhile = program.objective + max(gap / 2, NOISE)
            if priced.value <= worthwhile or not self.add_rows(
                priced.better_than(program.objective + NOISE)
            ):
                break
        basic, tight = program.basis()
        used = basic[self._rows.numbers]
        held = tight[self._replies.numbers]
        chances = np.where(chances[used] > NOISE, chances[used], 0)
        return Vertex(self._rows.rows[used], chances / chances.sum(), self._replies.rows[held])


class _Known:
    """Rows without repeats, and the number that each has in the program."""

    def __init__(self, copies: list[int]) -> None:
        self.rows, self.numbers = np.zeros((0, sum(copies)), int), np.zeros(0, int)
        self._seen: set[bytes] = set()

    def new_among(self, rows: Array) -> Array:
        places = {row.tobytes(): place for place, row in enumerate(rows)}
        return rows[[place for key, place in places.items() if key not in self._seen]]

    def extend(self, rows: Array, numbers: Array) -> None:
        self.rows, self.numbers = np.vstack([self.rows, rows]), np.append(self.numbers, numbers)
        self._seen.update(row.tobytes() for row in rows)
