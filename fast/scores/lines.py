"""The game between classes of allocations, in floats, one line of its matrix at a time.

Some equilibrium shuffles all identical battlefields, since the mean of an equilibrium strategy over
their orders is one too. So a player chooses a *class*. The *line* of a class holds what each class
of the opponent scores against it. It is one pass of the checker's own enumeration.
"""

from __future__ import annotations

import time
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from blotto.core.classes import list_classes
from blotto.core.match_checker import Matches
from blotto.core.model import A, B, Model, identical_places
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Floats, magnitude
from blotto.core.tolerance import scale_of, varied_allocations
from blotto.monitor import Tick

_KEPT_BYTES = 2**29  # of all lines together; past it, a line is worked out again when needed
_STEEPEST = 10**12  # of the scale: a penalty beyond it is as good as infinite


class _Line(NamedTuple):
    """The scores are `cells`·`factor` + `offset`. Small integers take less room than floats."""

    cells: Array
    factor: float = 1.0
    offset: float = 0.0


class Lines:
    """For one score. Classes are numbered by their place in `rows`.

    Floats are in units of the game's scale, and scores are counted from a typical one.
    """

    def __init__(self, model: Model) -> None:
        assert model.score
        self._model, self.unit = model, scale_of(model)
        self.groups = identical_places(model, range(len(model.fields)))
        self.rows = [np.asfortranarray(list_classes(model, p, self.groups)) for p in (A, B)]
        samples = (np.array(varied_allocations(model, player)) for player in (A, B))
        cells, denominator = model.score.table(*samples)
        self._origin = Fraction(int(np.sort(cells, axis=None)[cells.size // 2]), denominator)
        self._kept: dict[tuple[int, int], _Line] = {}
        self._bytes = 0
        self._seconds: dict[tuple[int, int], float] = {}

    def suits(self, model: Model) -> bool:
        """Whether a model of the same players differs from this one's only in its costs."""
        groups = identical_places(model, range(len(model.fields)))
        return model.score is self._model.score and groups == self.groups

    def strategy(self, player: int, classes: Array, weights: Iterable[int]) -> Strategy:
        """The one that draws those classes in proportion to the weights, and shuffles."""
        allocations = self.rows[player][classes].tolist()
        return shuffled(Strategy.from_weights(zip(allocations, weights, strict=True)), self.groups)

    def costs(self, model: Model, player: int) -> Floats:
        """Of each class, above the least. Large terms cancel before they become floats."""
        anything = Strategy({model.first_allocation(1 - player): 1})
        only_costs = Matches(model.without_winnings(), player, anything)
        negated, denominator = only_costs.payoffs(self.rows[player])
        return self._floats(negated.max() - negated, Fraction(1, denominator))

    def scores(self, player: int, own: Array | slice, against: int, tick: Tick) -> Floats:
        """What the player's classes `own` score against one class of the opponent."""
        line = self._kept.get((player, against)) or self._line(player, against, tick)
        return np.asarray(line.cells[own] * line.factor + line.offset)

    def seconds(self, player: int, classes: Array) -> float:
        """How long their lines took, and so about how long a check of a mix of them takes."""
        return sum(self._seconds[1 - player, number] for number in classes.tolist())

    def _line(self, player: int, against: int, tick: Tick) -> _Line:
        start = time.process_time()
        opponent = self.strategy(1 - player, np.array([against]), [1])
        sums, denominator = Matches(self._model, player, opponent, tick).scores(self.rows[player])
        self._seconds[player, against] = time.process_time() - start
        line = self._packed(sums, denominator, self._origin if player == A else -self._origin)
        if self._bytes + line.cells.nbytes <= _KEPT_BYTES:
            self._kept[player, against] = line
            self._bytes += line.cells.nbytes
        return line

    def _packed(self, sums: Array, denominator: int, origin: Fraction) -> _Line:
        """The line of sums / denominator − origin."""
        step, size = 1 / (denominator * self.unit), magnitude(sums)
        if size < 2**31 and size * step < 1000 and abs(origin) < 1000 * self.unit and step < 1000:
            cells = sums.astype(np.min_scalar_type(-size - 1))
            return _Line(cells, float(step), float(-origin / self.unit))
        centred = sums.astype(object) * origin.denominator - origin.numerator * denominator
        return _Line(self._floats(centred, Fraction(1, denominator * origin.denominator)))

    def _floats(self, integers: Array, factor: Fraction) -> Floats:
        """Python integers times `factor`, in units of the scale."""
        top, bottom = (factor / self.unit).as_integer_ratio()
        bounded = np.clip(integers * top, -_STEEPEST * bottom, _STEEPEST * bottom)
        return np.asarray(bounded / bottom, float)
