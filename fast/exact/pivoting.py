"""The double oracle in integers, with the checker as its oracle. It ends on every game."""

from __future__ import annotations

from functools import partial

import numpy as np

from blotto.core.model import A, B
from blotto.core.strategy import Strategy
from fast.double_oracle import ExactRestrictedGame, exact_equilibrium
from fast.exact.payoffs import ExactPayoffs
from fast.zero_sum.pooling import pool, unpool
from fast.zero_sum.search import Search


def pivot_to_equilibrium(search: Search) -> list[Strategy]:
    """Exact equilibrium strategies, starting from the allocations of the best proposals."""
    game, payoffs = search.game, ExactPayoffs(search.game)
    start = [search.first_allocations(player) for player in (A, B)]
    restricted = ExactRestrictedGame(
        lambda a, b: (np.array(payoffs.positive(a, b).tolist(), object), 1), start, search.monitor
    )
    return exact_equilibrium(
        game.model, restricted, lambda _, *support: unpool(game, *support), partial(pool, game)
    )
