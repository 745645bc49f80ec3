"""The winnings of a game with linked costs or rules, between its listed allocations, in floats.

A cost or a rule is *linked* if it reads a player's own allocation as a whole, as max(x) does. A
*class* is an allocation up to the order of its amounts on identical battlefields. It is played in a
random order there, and is named by its row in the player's `allocations`.

A's *winnings* are Σ weight·valuation(a_i, b_i), and B's are their negative. They add over the
battlefields, so against a mixed strategy they need only its marginals. The winnings of all of a
player's classes then take one pass, and no matrix of all pairs is ever formed.

Winnings are given less a constant, and divided by `unit`, the size of the game's ordinary payoffs.
Each battlefield's part is clipped at ±1e12, so huge parts of opposite signs may wrongly cancel.
These floats only propose strategies, which are then checked in exact arithmetic.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from blotto.core.model import A, Field, Model
from blotto.core.table import Array, Floats
from blotto.monitor import Tick
from fast.scores.matrix import STEEPEST, ScoreMatrix


class LinkedMatrix(ScoreMatrix):
    """The payoff matrix without costs, whose entries are computed on demand.

    The base class lists each player's classes as `allocations`, and the `groups` of identical
    battlefields. Within a group, each of A's amounts meets each of B's with the same chance.
    """

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._valuations = [self._share(model.fields[x[0]], len(x)) for x in self.groups]

    def suits(self, model: Model) -> bool:
        """Say whether a model has the same legal allocations and winnings, whatever its costs."""

        def without_costs(model: Model) -> list[object]:
            """List all that decides a model's legal allocations and winnings."""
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
            # This has a row for each class of A, and a column for each amount that B may place.
            by_amount_of_b = valuation[first[:, group]].sum(axis=1)
            winnings += by_amount_of_b[:, second[:, group]].sum(axis=2)
        return winnings

    def expected(self, player: int, against: Array, probabilities: Floats, tick: Tick) -> Floats:
        """Compute the expected winnings of each class of the player.

        The opponent plays the classes `against`, with the given `probabilities`.
        """
        own, others = self.allocations[player], self.allocations[1 - player][against]
        expected = np.zeros(len(own))
        for group, valuation in zip(self.groups, self._valuations, strict=True):
            by_opponents_amount = valuation.T if player == A else -valuation
            by_opponents_class = by_opponents_amount[others[:, group]].sum(axis=1)
            by_own_amount = probabilities @ by_opponents_class
            for place in group:
                expected += by_own_amount.take(own[:, place])
        return expected

    def seconds_to_check(self, player: int, classes: Array) -> float:
        """Return 0, as the time that these classes add to the exact check of a strategy.

        That check needs only the strategy's marginals, however many classes it plays.
        """
        return 0.0

    def _share(self, field: Field, copies: int) -> Floats:
        """Give weight · valuation / copies in multiples of the unit, less a constant.

        That is what one pair of amounts adds to the winnings, in a group of `copies` battlefields.
        The constant is the valuation at the least amounts, so a large one costs no precision.
        """
        if not field.weight:
            return np.zeros(field.valuation.shape)
        unit: Fraction = self.unit * copies / abs(field.weight)
        cells = field.valuation.floats(origin=field.valuation[0, 0], unit=unit)
        cells = cells.clip(-STEEPEST, STEEPEST)
        return cells if field.weight > 0 else -cells
