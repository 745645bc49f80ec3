"""The interior-point method on both players' flows, for games that the relaxation does not solve.

A *flow* is a mixed strategy written as a chance for each arc of a graph whose paths are the
allocations. `fast.flows` finds ever better pairs of them. Here they are offered to a `Search`,
which keeps the strategies with the best *guarantee*: what each earns against the opponent's best
response. A flow is turned into a mixture of allocations only when the search is asked for it.
"""

from __future__ import annotations

from functools import cache, partial

from blotto.core.model import A, B
from fast.flows.mixtures import Flow
from fast.flows.path import improving_flows
from fast.lp.elimination import single_threaded
from fast.model.game import Mix
from fast.zero_sum.search import Search

_CROSSOVER_GAP = 3e-11  # an iteration costs less than finding an optimal basis from further away


def run(search: Search) -> None:
    """Offer the search ever better flows, until its gap is small enough or the floats give out."""
    search.is_interior = True
    target = _CROSSOVER_GAP if search.is_exact else search.target
    pairs = improving_flows(search.game, search.hint, target, search.monitor, search.is_symmetric)
    with single_threaded():
        for pair in pairs:
            mixes = [cache(partial(_mixture, search, pair.flows[p])) for p in search.players]
            search.offer_rated(B, mixes[-1], -pair.best_payoffs[A])  # if symmetric, A's serves both
            search.offer_rated(A, mixes[A], -pair.best_payoffs[B])
            if search.gap <= target:
                return


def _mixture(search: Search, flow: Flow) -> Mix:
    """Turn a flow into a mixture that guarantees about as much.

    After a stop, or short of the target, a quick sample of the flow's paths will do.
    """
    if search.is_stopped or not search.done:
        return flow.sample()
    return flow.mixture(search.guarantees_as_much(flow.player, flow.marginals), search.monitor)
