"""Relax, then realise.

1. Solve the General Lotto game, in which budgets hold only in expectation and in parity.
2. Look for true mixtures of allocations with its marginals.

Each player's relaxed strategies include the true ones, so if both searches succeed the mixtures
are an equilibrium of the real game. With many battlefields they almost always do.

Step 2 is a linear program over a few narrow battlefields only. The wide ones are first coupled
into a single one, largest totals with smallest amounts, which keeps their sum nearly constant.
"""

from __future__ import annotations

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from fast.layered_graph import overlay, trace_back
from fast.methods.relaxation.lotto import Relaxed, relax
from fast.methods.relaxation.packing import pack
from fast.methods.relaxation.parity import Parities
from fast.methods.search import Search
from fast.methods.thinning import thinned
from fast.reduction import Mix

_FIRST_CELLS = 30  # the linear program's first size, which doubles while it finds nothing
_MOST_CELLS = 500


def run(search: Search) -> None:
    """Offer nothing for a player whose marginals no mixture has."""
    relaxed = relax(search.game, search.watch)
    search.hint = [side.marginals for side in relaxed]
    for player in (A, B):
        mix = _realise(search, player, relaxed[player])
        if mix is None:
            return
        search.offer(player, mix)


def _realise(search: Search, player: int, relaxed: Relaxed) -> Mix | None:
    game, budget = search.game, search.game.budgets[player]
    marginals = [np.trim_zeros(m, "b") for m in game.split(player, relaxed.marginals)[:-1]]
    widths = np.array([np.ptp(marginal.nonzero()[0]) for marginal in marginals])
    order, counts = widths.argsort(kind="stable"), np.array(game.counts)
    cells = np.cumsum([np.count_nonzero(marginals[k]) for k in order])
    size, parities = (
        _FIRST_CELLS + int((widths == 0).sum()),
        Parities.of(game, player, relaxed.marginals),
    )
    while (narrow := max(2, int(cells.searchsorted(size)) + 1)) < len(order) - 2:
        if size > _MOST_CELLS:
            return None
        tail, head = [*order[:narrow], len(order)], order[narrow:][::-1]
        places = np.concatenate([(game.layer_of == k).nonzero()[0] for k in [*head, *tail]])
        wide, others = np.split(places, [counts[head].sum()])
        distributions = [marginals[k] / counts[k] for k in game.layer_of[wide]]
        coupled = _couple(
            distributions, parities.usual[wide], 1 - parities.exceptions[others].sum()
        )
        totals = coupled.allocations.sum(axis=1)
        least = int(totals.min())
        parts: list[Array] = [np.bincount(totals - least, coupled.chances)]
        parts += [*(marginals[k] for k in tail[:-1]), relaxed.unspent]
        if least <= budget and (
            rest := pack(parts, [1, *counts[tail]], budget - least, search.watch)
        ):
            joined = _join(coupled, totals - least, rest)
            return thinned(
                game, player, Mix(joined.allocations[:, places.argsort()], joined.chances)
            )
        size *= 2
    if cells[-1] > max(_MOST_CELLS, budget):  # the interior method is quicker than this program
        return None
    return pack([*marginals, relaxed.unspent], game.counts, budget, search.watch)


def _couple(distributions: list[Floats], usual: Array, needed: float) -> Mix:
    """Partial allocations with these marginals, whose totals vary as little as greed can make.

    A share `needed` of them should have an odd number of exceptions to the `usual` parities: the
    other battlefields have too few exceptions of their own to complete any more.
    """
    chances, totals, history = np.ones(1), np.zeros(1, int), []
    for k, distribution in enumerate(distributions):
        order, amounts = (-totals).argsort(kind="stable"), distribution.nonzero()[0]
        chances = chances[order]
        if needed > 0 and (rare := amounts % 2 != usual[k]).any():
            odd, mass = (
                (totals[order] - usual[:k].sum()) % 2 == 1,
                distribution[amounts[rare]].sum(),
            )
            now = chances[odd].sum()
            to_odd = np.clip((needed - now + mass) / 2, max(0, mass - now), min(mass, 1 - now))
            taken = _middling(chances * ~odd, to_odd) + _middling(chances * odd, mass - to_odd)
            order, chances = np.tile(order, 2), np.concatenate([taken, chances - taken])
            amounts = np.concatenate([amounts[rare], amounts[~rare]])
        row, option, chances = overlay(chances, distribution[amounts])
        history.append((order[row], amounts[option]))
        totals = totals[order[row]] + amounts[option]
    return Mix(trace_back(history), chances)


def _middling(chances: Floats, mass: float) -> Floats:
    """The part of each chance that lies in the middle `mass` of them all."""
    ends = chances.cumsum() - (chances.sum() - mass) / 2
    return np.asarray(np.minimum(chances, ends.clip(0, mass) - (ends - chances).clip(0, mass)))


def _join(coupled: Mix, totals: Array, rest: Mix) -> Mix:
    """Replace the first amount of `rest` by the partial allocations that have that total."""
    first, second = totals.argsort(kind="stable"), rest.allocations[:, 0].argsort(kind="stable")
    i, j, chances = overlay(coupled.chances[first], rest.chances[second])
    i, j = first[i], second[j]
    sound = totals[i] == rest.allocations[j, 0]  # all but slivers of rounding noise
    rows = np.hstack([coupled.allocations[i], rest.allocations[j, 1:]])
    return Mix.of(rows[sound], chances[sound])
