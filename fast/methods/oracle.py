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
from fast.highs import Program
from fast.lotto import likely_reach
from fast.reduction import Mix
from fast.search import ACCURATE, Search

_REPLIES_PER_ROUND = 16


class _RestrictedGame:
    """Maximise u, with a column for each of A's allocations and a row u ≤ payoff for each of B's."""

    def __init__(self, search: Search) -> None:
        self._game, self.program = search.game, Program(search.watch)
        self.program.add_columns(1, gain=1.0, lower=-np.inf)
        self.program.add_rows(1, lower=1.0, upper=1.0)  # A's chances sum to 1
        self._seen: tuple[set[bytes], ...] = set(), set()
        self._known = [np.zeros((0, len(self._game.layer_of)), int)] * 2

    def add(self, player: int, allocations: Array) -> bool:
        """Add those that are new, and say whether any was."""
        new = {key: row for row in allocations if (key := row.tobytes()) not in self._seen[player]}
        if not new:
            return False
        self._seen[player].update(new)
        rows = np.array(list(new.values()))
        self._known[player] = np.concatenate([self._known[player], rows])
        lines = np.ones((len(rows), 1 + len(self._known[1 - player])))
        if player == A:
            lines[:, 1:] = -self._game.payoffs(rows, self._known[B])
            self.program.add_columns(len(rows), lines)
        else:
            lines[:, 1:] = -self._game.payoffs(self._known[A], rows).T
            self.program.add_rows(len(rows), lines, lower=-np.inf)
        return True

    def mix(self, player: int) -> Mix:
        chances = self.program.values if player == A else self.program.duals
        return Mix.of(self._known[player], chances[1:])

    def vertex(self) -> list[Array]:
        return [
            rows[kept[1:]] for rows, kept in zip(self._known, self.program.basis(), strict=True)
        ]


def _first_allocations(search: Search, player: int) -> Array:
    """The best proposal so far, or else good replies to amounts spread evenly as far as is likely."""
    if search.has_proposal(player):
        return search.mix(player).allocations
    game, opponent = search.game, 1 - player
    layers, amounts = game.places(opponent, np.arange(game.starts[opponent][-1]))
    reach = np.append(likely_reach(game), 0)
    spread = (amounts <= reach[layers]) & np.isfinite(game.costs[opponent])
    replies = game.replies(player, game.gains(player, spread * (game.counts / (reach + 1))[layers]))
    return replies.better_than(-np.inf, 2 * _REPLIES_PER_ROUND)


def run(search: Search) -> None:
    """Start from the search's best proposals. In a symmetric game, B simply copies A."""
    game, restricted = search.game, _RestrictedGame(search)
    sharing = [(A, B)] if game.model.symmetric else [(A,), (B,)]
    found = [_first_allocations(search, players[0]) for players in sharing]
    while True:
        added = [
            restricted.add(p, x) for players, x in zip(sharing, found, strict=True) for p in players
        ]
        if not any(added):
            return
        restricted.program.solve()
        replies = []
        for players, opponents in zip(sharing, sharing[::-1], strict=True):
            player, mix = players[0], restricted.mix(1 - players[0])
            replies.append(
                game.replies(player, game.gains(player, game.marginals(1 - player, mix)))
            )
            for opponent in opponents:
                search.offer_rated(opponent, mix, -replies[-1].value)
        if search.gap <= ACCURATE:
            search.vertex = restricted.vertex
            return
        for player, reply in enumerate(replies):
            enough = (1, -1)[player] * restricted.program.objective + ACCURATE * game.span / 4
            if reply.value > enough:
                found[player] = reply.better_than(enough, _REPLIES_PER_ROUND)
