"""The double oracle for a zero-sum game whose payoffs add over the battlefields.

It solves the game *restricted* to a few allocations, adds each player's better responses to that
equilibrium, and repeats until there are none. The responses come from dynamic programming. The
`Search` holds the game in floats, and keeps the best strategies that are offered to it. Its *gap*
is the sum of their regrets, and its *basis* the allocations of the last restricted equilibrium.

The method ends on every game, and is the quickest when an equilibrium needs few allocations. Where
it turns out to need many, and another method is to come, it leaves the game to that one. Started
from an interior-point solution it is a *crossover*: it ends at an optimal basis nearby.

Source: McMahan, Gordon and Blum, "Planning in the presence of cost functions controlled by an
adversary", ICML 2003.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array
from fast.double_oracle import DenseRestrictedGame, Support, double_oracle
from fast.lp.highs import Unsolved
from fast.model.game import Mix
from fast.zero_sum.oracle.listing import solve_listed
from fast.zero_sum.search import ACCURATE, Search

_RESPONSES_PER_ROUND = 16  # and one more for every eight allocations in the basis
_MANY_RESPONSES = 800  # of both players together, after which the method may give up


def run(search: Search) -> None:
    """Offer each round's strategies to the search, and leave it the optimal basis at the end.

    If another method is to come, it may return early and leave no basis. In a symmetric game both
    players have the same allocations, and A copies B's strategy.
    """
    is_cold = not search.has_strategy(A)
    if is_cold:
        with suppress(Unsolved):
            solve_listed(search)
        if search.basis:
            return
    game, symmetric = search.game, search.is_symmetric
    start = [_first_support(search, player) for player in (search.players if is_cold else (A, B))]
    restricted = DenseRestrictedGame(game.payoffs, [start[0], start[-1]], search.monitor.tick)
    if symmetric:
        restricted.extend(restricted.strategies[::-1])

    def better_responses(equilibrium: list[Support]) -> list[Array]:
        """Offer the restricted equilibrium to the search, and find responses that beat it."""
        found = []
        for player in search.players:
            mix = Mix.of(*equilibrium[1 - player])
            gains = game.gains(player, game.marginals(1 - player, mix))
            responses = game.best_responses(player, gains)
            search.offer_rated(1 - player, mix, -responses.value)
            if symmetric:  # the tables are shifted, so the value is not 0
                search.offer_rated(A, mix, 2 * restricted.value - responses.value)
            earned = restricted.value if player == A else -restricted.value
            most = _RESPONSES_PER_ROUND + len(mix.chances) // 8
            found.append(responses.better_than(earned + ACCURATE * game.span / 4, most))
        return [found[0], found[-1]]

    most_allocations = sum(map(len, restricted.strategies)) + _MANY_RESPONSES
    for equilibrium in double_oracle(restricted, better_responses):
        basis = [support.strategies for support in equilibrium]
        is_large = sum(map(len, restricted.strategies)) > most_allocations
        is_good_enough = is_cold and not search.is_exact and ACCURATE < search.gap <= search.target
        if search.may_give_up and (is_large or is_good_enough):
            return
        if is_cold and search.gap <= ACCURATE:
            break
    search.basis = basis


def _first_support(search: Search, player: int) -> Support:
    """Take the search's strategy, or else good responses to evenly spread amounts."""
    if search.has_strategy(player):
        mix = search.likeliest(player)
        return Support(mix.allocations, mix.chances)
    game, opponent = search.game, 1 - player
    layers, amounts = game.all_places[opponent]  # a layer is a group of identical battlefields
    reach = np.append(game.likely_reach, 0)  # by layer, a guess at the greatest amount played
    is_in_reach = (amounts <= reach[layers]) & np.isfinite(game.costs[opponent])
    spread = is_in_reach * (game.counts / (reach + 1))[layers]
    responses = game.best_responses(player, game.gains(player, spread))
    allocations = responses.better_than(-np.inf, 2 * _RESPONSES_PER_ROUND)
    return Support(allocations, np.eye(1, len(allocations))[0])  # the best one has all the weight
