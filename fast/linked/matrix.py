"""The winnings of a game with linked costs or rules, between its listed allocations.

The winnings Σ w·v(a_i, b_i) add over the battlefields, so against a mixed strategy they need only
its marginals. The winnings of all of a player's allocations then take one pass over them, and no
pair of allocations outside the restricted game is ever formed.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from blotto.core.model import A, Field, Model
from blotto.core.table import Array, Floats
from blotto.monitor import Tick
from fast.scores.matrix import ScoreMatrix

_STEEPEST = 1e12  # times the game's scale: a greater valuation is as good as infinite


class LinkedMatrix(ScoreMatrix):
    """A `ScoreMatrix` whose score is the sum of the weighted valuations.

    A class of allocations is played in a random order on each group of identical battlefields, so
    each of its amounts there meets each of the opponent's with the same chance.
    """

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._valuations = [self._share(model.fields[x[0]], len(x)) for x in self.groups]

    def suits(self, model: Model) -> bool:
        """Say whether a model has the same legal allocations and winnings, whatever its costs."""

        def without_costs(model: Model) -> list[object]:
            fields = ((f.valuation, f.weight, f.minimums) for f in model.fields)
            return [*fields, *((side.budget, side.spend_all, side.rule) for side in model.sides)]

        return super().suits(model) and without_costs(model) == without_costs(self._model)

    def between(self, a: Array, b: Array, tick: Tick) -> Floats:
        """Compute A's winnings, with a row for each class in `a` and a column for each in `b`."""
        first, second = (
            rows[numbers] for rows, numbers in zip(self.allocations, (a, b), strict=True)
        )
        winnings = np.zeros((len(a), len(b)))
        for group, valuation in zip(self.groups, self._valuations, strict=True):
            by_amount_of_b = valuation[first[:, group]].sum(axis=1)
            winnings += by_amount_of_b[:, second[:, group]].sum(axis=2)
        return winnings

    def expected(self, player: int, against: Array, probabilities: Floats, tick: Tick) -> Floats:
        """Compute the expected winnings of each class of the player against a mix of classes."""
        own, others = self.allocations[player], self.allocations[1 - player][against]
        expected = np.zeros(len(own))
        for group, valuation in zip(self.groups, self._valuations, strict=True):
            by_opponents_amount = valuation.T if player == A else -valuation
            by_own_amount = probabilities @ by_opponents_amount[others[:, group]].sum(axis=1)
            for place in group:
                expected += by_own_amount.take(own[:, place])
        return expected

    def seconds_to_check(self, player: int, classes: Array) -> float:
        """Return 0, since no strategy takes the checker longer than any other."""
        return 0.0

    def _share(self, field: Field, copies: int) -> Floats:
        """Convert weight · valuation / copies to multiples of the unit, less a constant.

        The constant is the valuation of a tie at the minimums, so a large one costs no precision.
        """
        if not field.weight:
            return np.zeros(field.valuation.shape)
        unit: Fraction = self.unit * copies / abs(field.weight)
        cells = field.valuation.floats(field.valuation[0, 0], unit).clip(-_STEEPEST, _STEEPEST)
        return cells if field.weight > 0 else -cells
