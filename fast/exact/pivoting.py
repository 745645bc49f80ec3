"""The double oracle in integers, with the checker as its oracle. It ends on every game."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from blotto.core import checker
from blotto.core.model import A, B
from blotto.core.strategy import Strategy
from fast.exact.payoffs import ExactPayoffs
from fast.lp.tableau import Tableau
from fast.zero_sum.pooling import pool, unpool
from fast.zero_sum.search import Search


def pivot_to_equilibrium(search: Search) -> list[Strategy]:
    """Exact equilibrium strategies, starting from the allocations of the best proposals."""
    game, payoffs = search.game, ExactPayoffs(search.game)
    known = [search.first_allocations(player) for player in (A, B)]
    tableau = Tableau(payoffs.positive(*known))
    while True:
        tableau.optimise(search.monitor)
        strategies = []
        for player in (A, B):
            numbers, weights = tableau.support(player)
            strategies.append(unpool(game, known[player][numbers], weights))
        certificate = checker.check(game.model, strategies[A], strategies[B], Fraction(0))
        if certificate.exact:
            return strategies
        for player, outcome in ((A, certificate.a), (B, certificate.b)):
            if outcome.regret:
                reply = pool(game, player, [outcome.best_response.allocation])
                pair = [reply, known[B]] if player == A else [known[A], reply]
                line = payoffs.positive(*pair)
                tableau.optimise(search.monitor)
                tableau.add((player, len(known[player])), line.entries())
                known[player] = np.concatenate([known[player], reply])
