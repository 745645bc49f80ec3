"""The double oracle's restricted game, as a dense matrix that the simplex method solves."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from blotto.monitor import Tick
from fast.double_oracle import RestrictedGame, Support
from fast.lp.dense_simplex import likely_basis, optimal_vertex


class DenseRestrictedGame(RestrictedGame):
    """A restricted game in floats, which is solved from the optimal basis of the round before.

    `payoffs(a, b)` is A's matrix for some pure strategies of each player. The weights of `start`
    are a guess at an equilibrium, from which the first basis is chosen.
    """

    def __init__(
        self, payoffs: Callable[[Array, Array], Floats], start: Sequence[Support], tick: Tick
    ) -> None:
        self.strategies = [support.strategies for support in start]
        self._payoffs, self._tick = payoffs, tick
        self._matrix = payoffs(*self.strategies)
        self._basis = likely_basis(self._matrix, [support.weights for support in start])
        self.value = 0.0

    def solve(self) -> list[Support]:
        """Find an equilibrium, with all its basic strategies even at probability 0.

        Raises `Unsolved` if the floats give out.
        """
        self._basis, probabilities, self.value = optimal_vertex(
            self._matrix, self._basis, self._tick
        )
        return [Support(self.strategies[p][self._basis[p]], probabilities[p]) for p in (A, B)]

    def _include(self, player: int, added: Array) -> None:
        pair = list(self.strategies)
        pair[player] = added
        self._matrix = np.concatenate([self._matrix, self._payoffs(*pair)], axis=player)
