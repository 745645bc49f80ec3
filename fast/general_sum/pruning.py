"""The amounts that are worth playing. An equilibrium on these is one of the whole game.

1. Where resources may be left unspent, an amount is *wasteful* if placing one less, or nothing,
   does as well against all that the opponent has left. The least that this saves in obtainment
   cost counts too.
2. An amount is *hopeless* if every allocation with it earns less than one cautious allocation
   does, whatever the opponent plays. This removes prohibitive costs, which floats cannot hold
   beside ordinary payoffs. It also removes what no legal allocation has.

Each removal can open the way for another, so they are repeated.
"""

from __future__ import annotations

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array
from blotto.monitor import Tick
from fast.general_sum.layers import Layers, against
from fast.general_sum.replies import Replies

_ROUNDS = 8


def amounts_in_play(layers: Layers, tick: Tick) -> list[list[Array]]:
    """For each player and layer, those amounts in rising order."""
    sides = layers.model.sides
    kept = [[np.arange(len(table)) for table in tables] for tables in layers.tables]
    for player, side in enumerate(sides):
        if side.spend_all:
            kept[player][-1] = np.array([side.most])
    for _ in range(_ROUNDS):
        before = sum(map(len, kept[A] + kept[B]))
        for player in (A, B):
            if not sides[player].spend_all:
                kept[player] = _without_wasteful(layers, player, kept, tick)
            kept[player] = _without_hopeless(layers, player, kept, tick)
        if sum(map(len, kept[A] + kept[B])) > 0.95 * before:
            break
    return kept


def _without_wasteful(
    layers: Layers, player: int, kept: list[list[Array]], tick: Tick
) -> list[Array]:
    *tables, of_totals = layers.tables[player]
    savings = -np.diff(against(of_totals, kept[1 - player][-1]), axis=0)
    saving = savings.min() if savings.size else 0  # from obtaining one less
    left = []
    for table, amounts, opposing in zip(tables, kept[player], kept[1 - player], strict=False):
        tick()
        net = against(table, opposing) - saving * np.arange(len(table), dtype=object)[:, None]
        tick()
        beats_one_less = (net[amounts] > net[amounts - 1]).any(axis=1)
        beats_nothing = (net[amounts] > net[0]).any(axis=1)
        left.append(amounts[(amounts == 0) | (beats_one_less & beats_nothing)])
    return [*left, kept[player][-1]]


def _without_hopeless(
    layers: Layers, player: int, kept: list[list[Array]], tick: Tick
) -> list[Array]:
    own, blocks = kept[player], layers.blocks(player, kept, tick)
    worst = np.concatenate([block.min(axis=1) for block in blocks])
    largest = -worst.min() or 1
    cautious = Replies(own, layers.copies, (worst / largest).astype(float)).best()[0]

    leads = []  # the most by which each amount can beat the mean of its layer's cautious ones
    for block, amounts, columns in zip(blocks, own, layers.columns, strict=True):
        tick()
        usual = block[amounts.searchsorted(cautious[columns])]
        lead = (block * len(usual) - usual.sum(axis=0)).max(axis=1)
        leads.append((lead / (largest * len(usual))).astype(float))
    greatest_lead = sum(m * lead.max() for m, lead in zip(layers.copies, leads, strict=True))
    rounding = 1e-9 * greatest_lead + 1e-300
    hopeful = Replies(own, layers.copies, np.concatenate(leads)).better_than(-rounding)
    rows = np.vstack([hopeful, cautious])
    return [np.unique(rows[:, columns]) for columns in layers.columns]
