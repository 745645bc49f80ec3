"""The interior-point method on both players' flows, for games that the relaxation does not solve.

A *flow* is a mixed strategy written as a chance for each arc of a graph whose paths are the
allocations. `fast.flows` finds ever better pairs of them. Here they are offered to a `Search`,
which keeps the strategies with the best *guarantee*: what each earns against the opponent's best
response. The *gap* is the sum of the two regrets, as a share of the size of ordinary payoffs. A
flow is turned into a `Mix`, a mixture of allocations, only when the search is asked for it.
"""

from __future__ import annotations

from functools import cache, partial

from blotto.core.model import A, B
from fast.flows.mixtures import Flow
from fast.flows.path import improving_flows
from fast.lp.elimination import single_threaded
from fast.model.game import Mix
from fast.zero_sum.search import Search

# The gap to reach if an exact answer is wanted. The crossover, which then goes on to an optimal
# basis, would cost more from further away than the iterations that it takes to come this close.
_CROSSOVER_GAP = 3e-11


def run(search: Search) -> None:
    """Offer the search ever better flows, until its gap is small enough or the floats give out.

    The flows start from `search.hint`, an earlier guess at the amounts played, if there is one.
    """
    search.is_interior = True  # tells later stages that these strategies are not from a basis
    target = _CROSSOVER_GAP if search.is_exact else search.target
    pairs = improving_flows(search.game, search.hint, target, search.monitor, search.is_symmetric)
    with single_threaded():
        for pair in pairs:
            mixes = [cache(partial(_mixture, search, pair.flows[p])) for p in search.players]
            # A flow guarantees minus what the opponent's best response earns. In a symmetric game
            # `mixes` holds only A's, which serves both.
            search.offer_rated(B, mixes[-1], guarantee=-pair.best_payoffs[A])
            search.offer_rated(A, mixes[A], guarantee=-pair.best_payoffs[B])
            if search.gap <= target:
                return


def _mixture(search: Search, flow: Flow) -> Mix:
    """Turn a flow into a mixture that guarantees about as much.

    If the time is up, the user has interrupted, or the gap is still above the search's target, the
    result is only a quick sample of the flow's paths, which may guarantee less.
    """
    if search.is_stopped or not search.done:
        return flow.sample()
    is_good_enough = search.guarantees_as_much(flow.player, flow.marginals)  # a test of marginals
    return flow.mixture(is_good_enough, search.monitor)
