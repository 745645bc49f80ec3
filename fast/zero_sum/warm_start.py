"""Start a solve from the optimal basis of a similar game.

A *basis* is a list of allocations for each player, on which an equilibrium of the last game lies.
Games that differ only a little in a parameter or a cost mostly have the same supports, so a simplex
method that starts there ends after a few pivots. The value never depends on this.

An allocation lists its amounts by *layer*, which is a group of identical battlefields, and last
what it leaves unspent. A *cell* numbers a layer and an amount, and layer k's begin at `starts[k]`.
A `Search` is the state of one solve: the game in floats, and each player's best strategy so far.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from blotto.core.table import Array
from fast.model.game import Mix
from fast.zero_sum.search import Search


class WarmStart:
    """What one solve leaves for the next. Pass the same object to each."""

    def __init__(self) -> None:
        """Start with nothing remembered."""
        self.by_kind: dict[str, Any] = {}  # what the solvers keep where payoffs are not additive
        self._groups: object = None  # which battlefields were identical in the last game
        self.basis: list[Array] = []

    def recall(self, search: Search) -> None:
        """Start the search from those allocations of the last basis that are legal in its game.

        Each player starts with equal chances on them. A change of budget goes into the amount that
        is left unspent. Nothing is recalled if the battlefields now form other layers.
        """
        game = search.game
        for player, earlier in enumerate(self.basis if game.groups == self._groups else ()):
            rows = earlier.copy()
            rows[:, -1] += game.budgets[player] - rows.sum(axis=1)  # what is left unspent
            cells = game.cells(player, rows)
            # An amount is legal if its layer has a cell for it, and that cell has a finite cost.
            layer_ends = game.starts[player][game.layer_of + 1]  # for each column of `rows`
            is_listed = (rows >= 0) & (cells < layer_ends)
            is_usable = np.isfinite(game.costs[player].take(cells, mode="clip"))
            rows = rows[(is_listed & is_usable).all(axis=1)]
            if len(rows):
                search.start_from(player, Mix.of(rows, np.ones(len(rows))))

    def keep(self, search: Search) -> None:
        """Remember the basis of a finished search, or forget the last one if it has none."""
        self._groups, self.basis = search.game.groups, search.basis or []
