"""Iterated removal of dominated amounts. An equilibrium on those left is one of the whole game.

1. Where resources may be left unspent, an amount is weakly dominated if placing one less, or
   nothing, does as well against all that the opponent has left. The least that this saves in
   obtainment cost counts too.
2. An amount is strictly dominated if every allocation with it earns less than one safe allocation
   does, whatever the opponent plays. This removes prohibitive costs, which floats cannot hold
   beside ordinary payoffs. It also removes the amounts that no legal allocation has.

Each removal can open the way for another, so they are repeated. A *layer* is a group of identical
battlefields, and the last layer stands for the total that the player obtains.
"""

from __future__ import annotations

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from blotto.monitor import Tick
from fast.general_sum.pooled_game import PooledGame, against
from fast.model.best_responses import BestResponses

_ROUNDS = 8


def undominated_amounts(game: PooledGame, tick: Tick) -> list[list[Array]]:
    """List, for each player and layer, the amounts that stay in play, in rising order."""
    sides = game.model.sides
    kept = [[np.arange(len(table)) for table in tables] for tables in game.tables]
    for player, side in enumerate(sides):
        if side.spend_all:
            kept[player][-1] = np.array([side.most])
    if len(game.players) == 1:
        kept[B] = kept[A]  # one list, so that each removal is made for both players
    for _ in range(_ROUNDS):
        before = sum(map(len, kept[A] + kept[B]))
        for player in game.players:
            if not sides[player].spend_all:
                kept[player][:-1] = _without_weakly_dominated(game, player, kept, tick)
            kept[player][:] = _without_strictly_dominated(game, player, kept, tick)
        if sum(map(len, kept[A] + kept[B])) > 0.95 * before:
            break
    return kept


def _without_weakly_dominated(
    game: PooledGame, player: int, kept: list[list[Array]], tick: Tick
) -> list[Array]:
    """Keep, on each layer of battlefields, the amounts that can beat both one less and nothing."""
    *tables, of_totals = game.tables[player]
    savings = -np.diff(against(of_totals, kept[1 - player][-1]), axis=0)
    saving = savings.min() if savings.size else 0  # from obtaining one less
    left = []
    for table, amounts, opposing in zip(tables, kept[player], kept[1 - player], strict=False):
        tick()
        net = against(table, opposing) - saving * np.arange(len(table), dtype=table.dtype)[:, None]
        beats_one_less = (net[amounts] > net[amounts - 1]).any(axis=1)
        beats_nothing = (net[amounts] > net[0]).any(axis=1)
        left.append(amounts[(amounts == 0) | (beats_one_less & beats_nothing)])
    return left


def _without_strictly_dominated(
    game: PooledGame, player: int, kept: list[list[Array]], tick: Tick
) -> list[Array]:
    """Keep the amounts of all allocations that might beat the one whose worst case is best."""
    own, losses = kept[player], game.losses(player, kept, tick)
    largest = max(loss.max() for loss in losses) or 1
    worst_cases = [-loss.max(axis=1) / largest for loss in losses]
    [safe] = _best_allocations(game, own, worst_cases)

    leads = []  # the most by which each amount can beat the mean of its layer's safe amounts
    for loss, amounts, positions in zip(losses, own, game.positions, strict=True):
        tick()
        of_safe = loss[amounts.searchsorted(safe[positions])]
        lead = (of_safe.sum(axis=0) - loss * len(of_safe)).max(axis=1)
        leads.append(lead / (largest * len(of_safe)))
    greatest_lead = sum(m * lead.max() for m, lead in zip(game.counts, leads, strict=True))
    rounding = 1e-9 * greatest_lead + 1e-300
    allocations = np.vstack([safe, _best_allocations(game, own, leads, above=-rounding)])
    return [np.unique(allocations[:, positions]) for positions in game.positions]


def _best_allocations(
    game: PooledGame, amounts: list[Array], gains: list[Floats], above: float | None = None
) -> Array:
    """Find the pooled allocation whose amounts have the greatest sum of gains.

    With `above`, find the best one through each amount instead, if its sum is above that number.
    """
    by_amount = [np.full(in_play[-1] + 1, -np.inf) for in_play in amounts]
    for layer, in_play, gain in zip(by_amount, amounts, gains, strict=True):
        layer[in_play] = gain
    # `BestResponses` spends a whole budget, so the totals enter as what is left of the greatest.
    # It does not go through the amounts of its last layer, so an empty one is added.
    *fields, totals = by_amount
    budget = len(totals) - 1
    unspent = totals[amounts[-1][0] :][::-1]
    search = BestResponses([*fields, unspent, np.zeros(1)], [*game.counts, 1], budget)
    found = search.best() if above is None else search.better_than(above, sum(map(len, amounts)))
    return np.column_stack([found[:, :-2], budget - found[:, -2]])
