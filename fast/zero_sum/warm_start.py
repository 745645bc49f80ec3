"""The allocations that solved the latest games, as a start for a similar one.

A sweep's neighbouring points, and the rewarded games behind one range, mostly share their
allocations. The double oracle then ends in a round or two. The answer never depends on this.
"""

from __future__ import annotations

from collections import deque
from typing import Any

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array
from fast.model.game import Mix
from fast.zero_sum.search import Search

_GAMES = 4


class WarmStart:
    """It forgets whenever the battlefields are pooled differently."""

    def __init__(self) -> None:
        self.by_kind: dict[str, Any] = {}  # what the solvers of other kinds of games keep
        self._groups: object = None
        self._amounts: list[deque[Array]] = []

    def recall(self, search: Search) -> None:
        """Start the search from those that are legal in its game."""
        game = search.game
        for player in search.players if game.groups == self._groups else ():
            amounts = np.concatenate(self._amounts[player])
            unspent = game.budgets[player] - amounts.sum(axis=1, keepdims=True)
            rows = np.concatenate([amounts, unspent], axis=1)
            cells, ends = game.cells(player, rows), game.starts[player][game.layer_of + 1]
            costs = game.costs[player].take(cells, mode="clip")
            rows = rows[((rows >= 0) & (cells < ends) & (costs < np.inf)).all(axis=1)]
            if len(rows):
                search.start_from(player, Mix(rows, np.full(len(rows), 1 / len(rows))))

    def keep(self, search: Search) -> None:
        """Remember a finished search."""
        if search.game.groups != self._groups:
            self._groups, self._amounts = search.game.groups, [deque(maxlen=_GAMES) for _ in (A, B)]
        for player, kept in enumerate(self._amounts):
            kept.append(search.first_allocations(player)[:, :-1])
