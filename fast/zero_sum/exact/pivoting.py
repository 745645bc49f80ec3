"""The last resort for a zero-sum game: the double oracle in integers, which always ends.

The *double oracle* solves the game restricted to a few allocations, adds each player's best
response to that equilibrium, and repeats until neither gains. Its allocations are *pooled*: each
stands for all orders of its amounts on identical battlefields. `pool` and `unpool` convert from and
to real ones.
"""

from __future__ import annotations

from functools import partial

from blotto.core.model import A, B
from blotto.core.strategy import Strategy
from blotto.core.table import Array
from fast.double_oracle import ExactRestrictedGame, exact_equilibrium
from fast.zero_sum.exact.payoffs import ExactPayoffs
from fast.zero_sum.pooling import pool, unpool
from fast.zero_sum.search import Search


def pivot_to_equilibrium(search: Search) -> list[Strategy]:
    """Find exact equilibrium strategies of A and B, starting from what was found in floats.

    `search` holds the game and that earlier work. The first restricted game has the allocations of
    its optimal simplex basis, or else the likeliest ones of each player's best strategy so far.
    """
    game, payoffs = search.game, ExactPayoffs(search.game)

    def matrix(a: Array, b: Array) -> tuple[Array, int]:
        """Tabulate A's payoffs between pooled allocations, as Python integers and a denominator.

        The denominator is 1, since all payoffs come multiplied by one positive integer.
        """
        return payoffs.matrix(a, b).astype(object), 1

    start = search.basis or [search.likeliest(player).allocations for player in (A, B)]
    restricted = ExactRestrictedGame(matrix, start, search.monitor)
    # The lambda is given a player, pooled allocations and their weights, and makes a real strategy.
    return exact_equilibrium(
        game.model, restricted, lambda _, *support: unpool(game, *support), partial(pool, game)
    )
