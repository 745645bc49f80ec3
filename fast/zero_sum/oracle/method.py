"""The double oracle (McMahan, Gordon and Blum, 2003), on pooled marginals.

1. Solve the game in which each player has only the allocations found so far.
2. Give each player their good replies to the other's solution.
3. Stop when neither has a reply that improves, or the gap is small enough.

It ends on every game, and is the quickest method when an equilibrium needs few allocations. Where
it turns out to need many, and another method is to come, it leaves the game to that one.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array
from fast.lp.highs import Program, Unsolved
from fast.model.game import Mix
from fast.zero_sum.oracle.listing import solve_listed
from fast.zero_sum.search import ACCURATE, Search

_REPLIES_PER_ROUND = 16
_MANY_ALLOCATIONS = 800  # of both players together


class _RestrictedGame:
    """Maximise u, with a column per allocation of A and a row u ≤ payoff per allocation of B."""

    def __init__(self, search: Search) -> None:
        self._game, self.program = search.game, Program(search.monitor)
        self.program.add_columns(1, gain=1.0, lower=-np.inf)
        self.program.add_rows(1, lower=1.0, upper=1.0)  # A's chances sum to 1
        self._seen: tuple[set[bytes], ...] = set(), set()
        self._known = [np.zeros((0, len(self._game.layer_of)), int)] * 2

    @property
    def size(self) -> int:
        return sum(map(len, self._known))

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
    """The best proposal so far, or else good replies to evenly spread amounts."""
    if search.has_proposal(player):
        return search.first_allocations(player)
    game, opponent = search.game, 1 - player
    layers, amounts = game.all_places[opponent]
    reach = np.append(game.likely_reach, 0)
    spread = (amounts <= reach[layers]) & np.isfinite(game.costs[opponent])
    replies = game.replies(player, game.gains(player, spread * (game.counts / (reach + 1))[layers]))
    return replies.better_than(-np.inf, 2 * _REPLIES_PER_ROUND)


def run(search: Search) -> None:
    """In a symmetric game, both players share their allocations and A simply copies B."""
    if not search.has_proposal(A):
        with suppress(Unsolved):
            solve_listed(search)
        if search.gap <= ACCURATE:
            return
    game, restricted, symmetric = search.game, _RestrictedGame(search), search.game.model.symmetric
    players = (A,) if symmetric else (A, B)
    found = [_first_allocations(search, player) for player in players]
    while restricted.add(A, found[0]) | restricted.add(B, found[-1]):
        if search.may_give_up and restricted.size > _MANY_ALLOCATIONS:
            return
        restricted.program.solve()
        value, replies = restricted.program.objective, []
        for player in players:
            mix = restricted.mix(1 - player)
            replies.append(
                game.replies(player, game.gains(player, game.marginals(1 - player, mix)))
            )
            search.offer_rated(1 - player, mix, -replies[player].value)
        if symmetric:  # the tables are shifted, so the value is not 0
            search.offer_rated(A, mix, 2 * value - replies[A].value)
        if search.gap <= ACCURATE:
            search.vertex = restricted.vertex
            return
        if search.done and search.may_give_up and not search.is_exact:
            return
        for player, reply in enumerate(replies):
            enough = (value if player == A else -value) + ACCURATE * game.span / 4
            if reply.value > enough:
                found[player] = reply.better_than(enough, _REPLIES_PER_ROUND)
