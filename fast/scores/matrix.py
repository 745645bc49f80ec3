"""The matrix of scores between classes of allocations, in floats, built one column at a time.

A *score* is a function of both whole allocations, such as a majority, which A gains and B loses.

A *class* is an allocation up to the order of its amounts on identical battlefields, and to play it
is to shuffle those amounts. Some equilibrium plays only whole classes, because the mean of an
equilibrium strategy over all orders of identical battlefields is an equilibrium strategy too.

A *column* holds what each class of one player scores against one class of the opponent.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from blotto.core.classes import list_classes
from blotto.core.match_checker import Matches
from blotto.core.model import A, B, Model, identical_places
from blotto.core.rationals import to_float
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Floats, magnitude
from blotto.core.tolerance import scale_of
from blotto.monitor import Tick
from fast.scores.clashes import Clashes

_KEPT_BYTES = 600 * 2**20  # of all columns; past it, a column is computed whenever it is needed
STEEPEST = 10**12  # times the game's scale: a greater penalty is as good as infinite
_COLUMNS_AT_ONCE = 16  # as floats, these still fit in the processor's cache
_SAMPLES = 25  # classes of each player, whose median score counts as 0
_PACKED_SUMS = 2**31  # below this size, a column's sums fit in 32-bit integers
_PACKED_SCORES = 1000  # times the game's scale: below it, adding the offset loses few digits


class _Column(NamedTuple):
    """The scores `cells`·`factor` + `offset`. Small integers take less room than floats."""

    cells: Array
    factor: float = 1.0
    offset: float = 0.0


class ScoreMatrix:
    """The scores of a model, which also serve any model that differs from it only in its costs.

    `allocations` lists one allocation of each legal class of A, and of B. A class is named by its
    number in that list. Floats are multiples of `unit`, the size of the game's ordinary payoffs,
    and are clipped at ±1e12. Scores are counted from a typical one, so that a large constant in
    the score costs no precision.
    """

    def __init__(self, model: Model) -> None:
        self._model, self.unit = model.without_costs(), scale_of(model)
        self.groups = identical_places(model)
        self.allocations = [np.asfortranarray(list_classes(model, p, self.groups)) for p in (A, B)]
        self._columns: list[dict[int, _Column]] = [{}, {}]  # by player and opposing class
        self._bytes = 0
        self._seconds: dict[tuple[int, int], float] = {}  # the checker's time for each column

    @cached_property
    def _origin(self) -> Fraction:
        """The typical score that counts as 0, which is the median of a sample of A's scores."""
        assert self._model.score
        samples = (rows[:: 1 + len(rows) // _SAMPLES] for rows in self.allocations)
        cells, denominator = self._model.score.table(*samples)
        return Fraction(int(np.sort(cells, axis=None)[cells.size // 2]), denominator)

    @cached_property
    def _offsets(self) -> tuple[float, float]:
        """What counting from the origin adds to A's scores and to B's, in multiples of the unit."""
        origin = to_float(self._origin / self.unit)
        return -origin, origin

    @cached_property
    def _clashes(self) -> list[Clashes]:
        """For A and for B, the object that computes that player's columns in exact fractions."""
        return [Clashes(self._model, p, self.groups, self.allocations[p]) for p in (A, B)]

    def suits(self, model: Model) -> bool:
        """Say whether a model has this score and the same groups of identical battlefields.

        The budgets and rules are not compared: the caller must keep those the same.
        """
        groups = identical_places(model)
        return model.score is self._model.score and groups == self.groups

    def strategy(self, allocations: Array, weights: Array | list[int]) -> Strategy:
        """Make the strategy that draws allocations in proportion to whole weights, and shuffles."""
        drawn = Strategy.from_weights(zip(allocations.tolist(), weights, strict=True))
        return shuffled(drawn, self.groups)

    def costs(self, model: Model, player: int) -> Floats:
        """Compute what each class costs the player in `model`, beyond the cheapest class."""
        numerators, denominator = exact_costs(model, player, self.allocations[player])
        return self._floats(numerators - numerators.min(), denominator)

    def between(self, a: Array, b: Array, tick: Tick) -> Floats:
        """Compute A's scores, with a row for each class in `a` and a column for each in `b`."""
        if len(a) < len(b):  # the fewer columns, the quicker
            return -self._some_of_columns(B, b, a, tick)
        return self._some_of_columns(A, a, b, tick).T

    def _some_of_columns(self, player: int, own: Array, against: Array, tick: Tick) -> Floats:
        """Give a row for each opposing class, with what the player's classes `own` score there."""
        cells, factors, offsets = self._columns_at(player, against, tick)
        scores = np.array([each.take(own) for each in cells], float)
        scores *= np.array(factors)[:, None]
        return np.asarray(scores + np.array(offsets)[:, None])

    def expected(self, player: int, against: Array, probabilities: Floats, tick: Tick) -> Floats:
        """Compute the expected score of each class of the player, which for B is minus A's.

        The opponent plays the classes `against`, with the given `probabilities`.
        """
        if self._bytes > _KEPT_BYTES:
            # Make room, by forgetting the classes that the opponent has given up.
            for number in self._columns[player].keys() - against.tolist():
                self._bytes -= self._columns[player].pop(number).cells.nbytes
        expected = np.zeros(len(self.allocations[player]))
        for start in range(0, len(against), _COLUMNS_AT_ONCE):
            some = slice(start, start + _COLUMNS_AT_ONCE)
            cells, factors, offsets = self._columns_at(player, against[some], tick)
            expected += (probabilities[some] * factors) @ np.array(cells, float)
            expected += probabilities[some] @ offsets
        return expected

    def seconds_to_check(self, player: int, classes: Array) -> float:
        """Estimate the time to find the exact best response to a strategy on the player's classes.

        It is the sum of the times that were noted with the opponent's columns against those
        classes, so each of those columns must have been computed.
        """
        return sum(self._seconds[1 - player, number] for number in classes.tolist())

    def _columns_at(self, player: int, against: Array, tick: Tick) -> Iterator[tuple[Any, ...]]:
        """Give the cells, the factors and the offsets of the columns of some opposing classes."""
        columns = (self._column(player, number, tick) for number in against.tolist())
        return zip(*columns, strict=True)

    def _column(self, player: int, against: int, tick: Tick) -> _Column:
        """Recall or compute what each class of the player scores against one of the opponent."""
        if column := self._columns[player].get(against):
            return column
        opposing = self.allocations[1 - player][against]
        sums, denominator, seconds = self._clashes[player].against(opposing, tick)
        self._seconds[player, against] = seconds
        column = self._packed(player, sums, denominator)
        if self._bytes <= _KEPT_BYTES:
            self._columns[player][against] = column
            self._bytes += column.cells.nbytes
        return column

    def _packed(self, player: int, sums: Array, denominator: int) -> _Column:
        """Make the player's column of the scores sums / denominator, counted from the origin.

        If both terms are small, the sums are kept in the smallest integer type that holds them.
        Otherwise the origin is subtracted exactly, and the differences are kept as floats.
        """
        step, offset = to_float(1 / (denominator * self.unit)), self._offsets[player]
        size = magnitude(sums)  # the greatest |sum|
        if size < _PACKED_SUMS and max((size + 1) * step, abs(offset)) < _PACKED_SCORES:
            return _Column(sums.astype(np.min_scalar_type(-size - 1)), step, offset)
        origin = self._origin if player == A else -self._origin
        centred = sums.astype(object) * origin.denominator - origin.numerator * denominator
        return _Column(self._floats(centred, denominator * origin.denominator))

    def _floats(self, numerators: Array, denominator: int) -> Floats:
        """Convert fractions in Python integers to multiples of the unit, clipped at ±1e12."""
        top, bottom = (1 / (denominator * self.unit)).as_integer_ratio()
        bounded = np.clip(numerators * top, -STEEPEST * bottom, STEEPEST * bottom)
        return np.asarray(bounded / bottom, float)


def exact_costs(model: Model, player: int, allocations: Array) -> tuple[Array, int]:
    """Compute all that each allocation costs the player, as Python integers and a denominator."""
    # With nothing to win, the player's payoff against any opponent is minus the cost.
    any_opponent = Strategy({model.first_allocation(1 - player): 1})
    only_costs = Matches(model.without_winnings(), player, any_opponent)
    payoffs, denominator = only_costs.payoffs(allocations)
    return -payoffs, denominator
