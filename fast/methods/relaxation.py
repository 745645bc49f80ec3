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

from blotto.model import A, B
from blotto.table import Array, Floats
from fast.layered_graph import overlay, trace_back
from fast.lotto import Relaxed, relax
from fast.packing import pack
from fast.parity import Parities
from fast.reduction import Mix
from fast.search import Search
from fast.thinning import thinned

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
    game = search.game
    marginals = [np.trim_zeros(m, "b") for m in game.split(player, relaxed.marginals)[:-1]]
    widths = np.array([np.ptp(marginal.nonzero()[0]) for marginal in marginals])
    order = widths.argsort(kind="stable")
    cells = np.cumsum([np.count_nonzero(marginals[k]) for k in order])
    unspent, parities = relaxed.unspent, Parities.of(game, player, relaxed.marginals)
    usual = np.split(parities.usual, np.cumsum(game.counts)) if parities.exceptions < 2 else None
    size, budget = _FIRST_CELLS + int((widths == 0).sum()), game.budgets[player]
    while (narrow := max(2, int(cells.searchsorted(size)) + 1)) < len(order) - 2:
        if size > _MOST_CELLS:
            return None
        tail, head = order[:narrow], order[narrow:][::-1]
        distributions = [marginals[k] / game.counts[k] for k in head.repeat(_counts(search, head))]
        coupled = _couple(
            distributions, np.concatenate([usual[k] for k in head]) if usual else None
        )
        totals = coupled.allocations.sum(axis=1)
        least = int(totals.min())
        parts: list[Array] = [
            np.bincount(totals - least, coupled.chances),
            *(marginals[k] for k in tail),
        ]
        counts = [1, *_counts(search, tail), 1]
        if least <= budget and (
            rest := pack([*parts, unspent], counts, budget - least, search.watch)
        ):
            joined = _join(coupled, totals - least, rest)
            layers = np.concatenate([head, tail, [len(order)]])
            columns = layers.repeat(_counts(search, layers)).argsort(kind="stable")
            return thinned(game, player, Mix(joined.allocations[:, columns], joined.chances))
        size *= 2
    return pack([*marginals, unspent], game.counts, budget, search.watch)


def _counts(search: Search, layers: Array) -> list[int]:
    return [search.game.counts[k] for k in layers]


def _couple(distributions: list[Floats], usual: Array | None) -> Mix:
    """Partial allocations with these marginals, whose totals vary as little as greed can make.

    With `usual` parities, exceptions are scarce, so each goes to an allocation that has none yet.
    """
    chances, totals, history = np.ones(1), np.zeros(1, int), []
    for k, distribution in enumerate(distributions):
        order, amounts = (-totals).argsort(kind="stable"), distribution.nonzero()[0]
        chances = chances[order]
        if usual is not None and (rare := amounts % 2 != usual[k]).any():
            clean = (totals[order] - usual[:k].sum()) % 2 == 0
            order, chances = _set_aside(order, chances, clean, distribution[amounts[rare]].sum())
            amounts = np.concatenate([amounts[rare], amounts[~rare]])
        row, option, chances = overlay(chances, distribution[amounts])
        history.append((order[row], amounts[option]))
        totals = totals[order[row]] + amounts[option]
    return Mix(trace_back(history), chances)


def _set_aside(rows: Array, chances: Floats, clean: Array, mass: float) -> tuple[Array, Floats]:
    """The rows with `mass` of them moved to the front: clean ones of middling total, if possible."""
    preferred = np.lexsort((np.abs(chances.cumsum() - chances / 2 - 0.5), ~clean))
    before = chances[preferred].cumsum() - chances[preferred]
    taken = np.zeros(len(rows))
    taken[preferred] = (mass - before).clip(0, chances[preferred])
    return np.concatenate([rows, rows]), np.concatenate([taken, chances - taken])


def _join(coupled: Mix, totals: Array, rest: Mix) -> Mix:
    """Replace the first amount of `rest` by the partial allocations that have that total."""
    first, second = totals.argsort(kind="stable"), rest.allocations[:, 0].argsort(kind="stable")
    i, j, chances = overlay(coupled.chances[first], rest.chances[second])
    i, j = first[i], second[j]
    sound = totals[i] == rest.allocations[j, 0]  # all but slivers of rounding noise
    rows = np.hstack([coupled.allocations[i], rest.allocations[j, 1:]])
    return Mix.of(rows[sound], chances[sound])
