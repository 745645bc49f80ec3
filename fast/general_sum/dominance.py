"""Iterated removal of dominated amounts. An equilibrium on those left is one of the whole game.

Where resources may be left unspent, an amount is weakly dominated if placing one less, or nothing,
does as well against all that the opponent has left. The least that this saves in obtainment cost
counts too. Each removal can open the way for another, so they are repeated.

A *layer* is a group of identical battlefields, and the last layer stands for the total that the
player obtains. A total is removed if the amounts that are left cannot reach it.

`game.tables[player][layer]` holds the player's payoffs, indexed [own amount, opponent's amount].
On the last layer they are minus the obtainment cost. `against` selects the columns of such a table
for some amounts of the opponent. `game.counts` has the number of battlefields in each layer.
"""

from __future__ import annotations

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array
from blotto.monitor import Tick
from fast.general_sum.pooled_game import PooledGame, against

_ROUNDS = 8
_STALLED = 0.95  # a round that leaves more than this share of the amounts is the last


def undominated_amounts(game: PooledGame, tick: Tick) -> list[list[Array]]:
    """List, for each player and layer, the amounts that stay in play, in rising order.

    Removal ends after 8 rounds, or after one that removes under 5% of the amounts. A player who
    must spend all keeps every amount on the battlefields, and only the largest total.
    """
    sides = game.model.sides
    kept = [[np.arange(len(table)) for table in tables] for tables in game.tables]
    for player, side in enumerate(sides):
        if side.spend_all:
            kept[player][-1] = np.array([side.most])
    if len(game.players) == 1:  # a symmetric equilibrium is sought, so A stands for both
        kept[B] = kept[A]  # one list, so that each removal is made for both players
    for _ in range(_ROUNDS):
        before = sum(map(len, kept[A] + kept[B]))
        for player in game.players:
            if not sides[player].spend_all:
                kept[player][:-1] = _without_weakly_dominated(game, player, kept, tick)
                largest_amounts = [amounts[-1] for amounts in kept[player][:-1]]
                largest_total = np.dot(game.counts[:-1], largest_amounts)
                kept[player][-1] = kept[player][-1][: largest_total + 1]
        if sum(map(len, kept[A] + kept[B])) > _STALLED * before:
            break
    return kept


def _without_weakly_dominated(
    game: PooledGame, player: int, kept: list[list[Array]], tick: Tick
) -> list[Array]:
    """Keep, on each layer of battlefields, the amounts that can beat both one less and nothing.

    `kept[player][layer]` lists the amounts still in play. To beat is to earn more against some such
    amount of the opponent, after the least that the resources cost to obtain. The amount 0 always
    stays.
    """
    *tables, of_totals = game.tables[player]
    opposing_totals = kept[1 - player][-1]
    savings = -np.diff(against(of_totals, opposing_totals), axis=0)  # from obtaining one less
    least_saving = savings.min() if savings.size else 0
    left = []
    for table, amounts, opposing in zip(tables, kept[player], kept[1 - player], strict=False):
        tick()
        least_obtainment = least_saving * np.arange(len(table), dtype=table.dtype)
        net = against(table, opposing) - least_obtainment[:, None]
        beats_one_less = (net[amounts] > net[amounts - 1]).any(axis=1)
        beats_nothing = (net[amounts] > net[0]).any(axis=1)
        left.append(amounts[(amounts == 0) | (beats_one_less & beats_nothing)])
    return left
