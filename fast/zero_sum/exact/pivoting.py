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
    """Find exact equilibrium strategies, starting from the supports of the search's best ones."""
    game, payoffs = search.game, ExactPayoffs(search.game)

    def matrix(a: Array, b: Array) -> tuple[Array, int]:
        """Tabulate A's payoffs between allocations, as Python integers and their denominator."""
        return payoffs.matrix(a, b).astype(object), 1

    start = search.basis or [search.likeliest(player).allocations for player in (A, B)]
    restricted = ExactRestrictedGame(matrix, start, search.monitor)
    return exact_equilibrium(
        game.model, restricted, lambda _, *support: unpool(game, *support), partial(pool, game)
    )
