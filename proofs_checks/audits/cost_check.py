"""The check that no cost falls as its own player's amount rises."""

from __future__ import annotations

from itertools import product

import numpy as np

from blotto.core.model import PLAYERS, A, B, Model
from blotto.core.table import Table
from blotto.games.game import Game
from proofs_checks.audits.result import FAILED, PROVED, SAMPLED, Check, Witness
from proofs_checks.audits.sampling import Profiles


def cost_check(game: Game, profiles: Profiles) -> Check:
    """Check every table of costs, and any cost of whole allocations on the given profiles."""
    if witness := _falling_table(game) or _falling_allocation_cost(game.model, profiles):
        detail = (
            "A cost decreases. That is outside the paper's assumptions, but the reduction does not "
            "need this one, so the verdict stands."
        )
        return Check("costs", FAILED, detail, witness)
    detail = "Every cost is defined, and none falls as the player's own amount rises."
    count = profiles.count if any(side.allocation_cost for side in game.model.sides) else None
    return Check("costs", SAMPLED if count else PROVED, detail, count=count)


def _falling_table(game: Game) -> Witness:
    """Find two adjacent amounts between which a table of costs falls, if there are any."""
    for table, key in game.built.decreasing.items():
        x, *y = np.argwhere(np.diff(table.numerators, axis=0) < 0)[0].tolist()
        return [
            {"key": key, "x": at, **({"y": y[0]} if y else {}), "cost": table[(at, *y)]}
            for at in (x, x + 1)
        ]
    return ()


def _falling_allocation_cost(model: Model, profiles: Profiles) -> Witness:
    """Find two allocations, one resource apart, between which an `allocation_cost` falls."""
    for block, player in product(profiles.blocks, (A, B)):
        if not (function := model.sides[player].allocation_cost):
            continue
        own, others = (block.rows, block.columns) if player == A else (block.columns, block.rows)
        costs = Table.over(*function.table(np.array(own), np.array(others)))
        index = {x: i for i, x in enumerate(own)}
        for x, place in product(own, range(len(model.fields))):
            more = (*x[:place], x[place] + 1, *x[place + 1 :])
            falls = costs.numerators[index.get(more, index[x])] < costs.numerators[index[x]]
            if falls.any():
                j, key = int(falls.argmax()), f"{PLAYERS[player]}.allocation_cost"
                return [
                    {"key": key, "own": y, "other": others[j], "cost": costs[index[y], j]}
                    for y in (x, more)
                ]
    return ()
