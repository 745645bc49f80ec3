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

from blotto.core.model import A
from blotto.core.table import Array
from fast.double_oracle import SimplexRestrictedGame, Support, double_oracle
from fast.lp.highs import Unsolved
from fast.model.game import Mix
from fast.zero_sum.oracle.listing import solve_listed
from fast.zero_sum.search import ACCURATE, Search

_REPLIES_PER_ROUND = 16
_MANY_ALLOCATIONS = 800  # of both players together


def _first_allocations(search: Search, player: int) -> Array:
    """The best proposal so far, or else good replies to evenly spread amounts."""
    if search.has_proposal(player):
        return search.first_allocations(player)
    game, opponent = search.game, 1 - player
    layers, amounts = game.all_places[opponent]
    reach = np.append(game.likely_reach, 0)
    spread = (amounts <= reach[layers]) & np.isfinite(game.costs[opponent])
    replies = game.best_responses(
        player, game.gains(player, spread * (game.counts / (reach + 1))[layers])
    )
    return replies.better_than(-np.inf, 2 * _REPLIES_PER_ROUND)


def run(search: Search) -> None:
    """In a symmetric game, both players share their allocations and A simply copies B."""
    if not search.has_proposal(A):
        with suppress(Unsolved):
            solve_listed(search)
        if search.gap <= ACCURATE:
            return
    game, symmetric = search.game, search.game.model.symmetric
    found = [_first_allocations(search, player) for player in search.players]
    if search.may_give_up and len(found[0]) + len(found[-1]) > _MANY_ALLOCATIONS:
        return
    restricted = SimplexRestrictedGame(game.payoffs, [found[0], found[-1]], search.monitor)

    def better_responses(equilibrium: list[Support]) -> list[Array]:
        """Offer the restricted equilibrium to the search, and find responses that beat it."""
        value = restricted.value
        for player in search.players:
            mix = Mix.of(*equilibrium[1 - player])
            replies = game.best_responses(
                player, game.gains(player, game.marginals(1 - player, mix))
            )
            search.offer_rated(1 - player, mix, -replies.value)
            if symmetric:  # the tables are shifted, so the value is not 0
                search.offer_rated(A, mix, 2 * value - replies.value)
            enough = (value if player == A else -value) + ACCURATE * game.span / 4
            if replies.value > enough:
                found[player] = replies.better_than(enough, _REPLIES_PER_ROUND)
        return [found[0], found[-1]]

    for _ in double_oracle(restricted, better_responses):
        if search.gap <= ACCURATE:
            search.vertex = lambda: [support.strategies for support in restricted.basis()]
            return
        is_large = sum(map(len, restricted.strategies)) > _MANY_ALLOCATIONS
        if search.may_give_up and (is_large or (search.done and not search.is_exact)):
            return
