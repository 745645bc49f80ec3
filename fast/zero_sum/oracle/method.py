"""The double oracle for a zero-sum game whose payoffs add over the battlefields.

It solves the game *restricted* to a few allocations, adds each player's better responses to that
equilibrium, and repeats until there are none. The responses come from dynamic programming. The
`Search` holds the game in floats, and keeps the best strategies that are offered to it. Its *gap*
is the sum of their regrets, as a share of `game.span`, the size of an ordinary payoff. Its *basis*
is the allocations of the last restricted equilibrium. Floats cannot improve on a gap of `ACCURATE`.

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

    A *cold* start is one where the search holds no strategy yet. It first tries to solve the game
    whole, which needs few enough allocations to list them all.

    If another method is to come, this one may return early and leave no basis. It does so when the
    restricted game has grown large, or when a cold start has reached the search's target gap and no
    exact answer is wanted.

    In a symmetric game `search.players` is A alone. Both players then have the same allocations,
    and A copies B's strategy.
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
        """Offer the restricted equilibrium to the search, and find A's and B's better responses.

        Each strategy is offered with its guarantee, which is what it earns against a best response.
        """
        found = []
        for player in search.players:
            mix = Mix.of(*equilibrium[1 - player])
            # The gains are what each amount on each battlefield earns against that mixed strategy.
            gains = game.gains(player, game.marginals(1 - player, mix))
            responses = game.best_responses(player, gains)
            search.offer_rated(1 - player, mix, -responses.value)
            if symmetric:
                # The payoffs are shifted by a constant, so the value v is not 0. A strategy that
                # holds A to v + ε when B plays it guarantees v − ε when A does.
                search.offer_rated(A, mix, 2 * restricted.value - responses.value)
            earned = restricted.value if player == A else -restricted.value
            most = _RESPONSES_PER_ROUND + len(mix.chances) // 8
            least_improvement = ACCURATE * game.span / 4
            found.append(responses.better_than(earned + least_improvement, most))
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
    """Choose the player's first allocations in the restricted game, with a guess at their weights.

    They are the likeliest ones of the strategy that the search holds. If it holds none, they are
    good responses to an opponent whose amount on each battlefield is uniform from 0 to a guess.
    """
    if search.has_strategy(player):
        mix = search.likeliest(player)
        return Support(mix.allocations, mix.chances)
    game, opponent = search.game, 1 - player
    # A layer is a group of identical battlefields, and the last one holds what is left unspent.
    layers, amounts = game.all_places[opponent]  # these list every pair of a layer and an amount
    reach = np.append(game.likely_reach, 0)  # by layer, a guess at the greatest amount played
    is_in_reach = (amounts <= reach[layers]) & np.isfinite(game.costs[opponent])
    battlefields_per_amount = game.counts / (reach + 1)  # by layer
    uniform_marginals = is_in_reach * battlefields_per_amount[layers]
    responses = game.best_responses(player, game.gains(player, uniform_marginals))
    allocations = responses.better_than(-np.inf, 2 * _RESPONSES_PER_ROUND)
    return Support(allocations, np.eye(1, len(allocations))[0])  # the best one has all the weight
