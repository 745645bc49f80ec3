"""The double oracle (McMahan, Gordon and Blum, 2003), on pooled marginals.

1. Solve the game in which each player has only the allocations found so far.
2. Give each player their good replies to the other's solution.
3. Stop when neither has a reply that improves.

It ends on every game, and is the quickest method when an equilibrium needs few allocations.
"""

from __future__ import annotations

import numpy as np

from blotto.model import A, B
from blotto.table import Array
from fast.highs import gather
from fast.marginal_program import MarginalProgram
from fast.reduction import Mix
from fast.search import ACCURATE, Search

_REPLIES_PER_ROUND = 16


class _RestrictedGame:
    """A column for each of A's allocations, and a row for each of B's."""

    def __init__(self, search: Search) -> None:
        self.program = MarginalProgram(search.game, search.watch)
        self._total = int(self.program.add_rows(1, lower=1.0, upper=1.0)[0])
        self._known: tuple[dict[bytes, Array], ...] = {}, {}
        self._indices: tuple[list[int], ...] = [], []

    def add(self, player: int, allocations: Array) -> bool:
        """Add those that are new, and say whether any was."""
        known, program = self._known[player], self.program
        new = {key: row for row in allocations if (key := row.tobytes()) not in known}
        if not new:
            return False
        known.update(new)
        cells = program.game.cells(player, np.array(list(new.values())))
        program.admit(player, cells)
        each = np.arange(len(new))[:, None]
        if player == A:
            entries = gather((each, self._total, 1.0), (each, program.supply[cells], 1.0))
            indices = program.add_columns(len(new), entries)
        else:
            entries = gather((each, program.u, 1.0), (each, program.g[cells], -1.0))
            indices = program.add_rows(len(new), entries, lower=-np.inf)
        self._indices[player].extend(indices.tolist())
        return True

    def mix(self, player: int) -> Mix:
        chances = self.program.values if player == A else self.program.duals
        return Mix.of(np.array(list(self._known[player].values())), chances[self._indices[player]])


def run(search: Search) -> None:
    """Start from the search's best proposals."""
    game, restricted = search.game, _RestrictedGame(search)
    for player in (A, B):
        restricted.add(player, search.mix(player).allocations)
    grown = True
    while grown:
        restricted.program.solve()
        replies = []
        for player in (A, B):
            mix = restricted.mix(1 - player)
            replies.append(
                game.replies(player, game.gains(player, game.marginals(1 - player, mix)))
            )
            search.offer_rated(1 - player, mix, -replies[player].value)
        if search.gap <= ACCURATE:
            return
        grown = False
        for player, sign in ((A, 1), (B, -1)):
            enough = sign * restricted.program.objective + ACCURATE * game.span / 4
            if replies[player].value > enough:
                grown |= restricted.add(
                    player, replies[player].better_than(enough, _REPLIES_PER_ROUND)
                )
