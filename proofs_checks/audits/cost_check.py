"""The check that no cost falls as its own player's amount rises."""

from __future__ import annotations

from itertools import product

import numpy as np

from blotto.core.model import PLAYERS, A, B
from blotto.games.game import Game
from blotto.games.matrices import allocation_costs
from proofs_checks.audits.result import FAILED, PROVED, SAMPLED, Check, Witness
from proofs_checks.audits.sampling import ProfileBlocks
from reference.normal_form import NormalForm


def cost_check(game: Game, profiles: list[ProfileBlocks]) -> Check:
    """Check every table of costs, and any cost of whole allocations on the given profiles."""
    model = game.model
    blocks = product((block for each in profiles for block in each.blocks), (A, B))
    of_allocations = (_falling_allocation_cost(game, block, player) for block, player in blocks)
    if witness := _falling_table(game) or next(filter(None, of_allocations), ()):
        detail = (
            "A cost decreases. That is outside the paper's assumptions, but the reduction does not "
            "need this one, so the verdict stands."
        )
        return Check("costs", FAILED, detail, witness)
    detail = "Every cost is defined, and none falls as the player's own amount rises."
    count = sum(each.sampled or 0 for each in profiles)
    if count and any(side.allocation_cost or side.linked_cost for side in model.sides):
        return Check("costs", SAMPLED, detail, count=count)
    return Check("costs", PROVED, detail)


def _falling_table(game: Game) -> Witness:
    """Find two adjacent amounts between which a table of costs falls, if there are any."""
    for table, key in game.built.decreasing.items():
        x, *y = np.argwhere(np.diff(table.numerators, axis=0) < 0)[0].tolist()
        where: dict[str, object] = {"key": key}
        if not key.endswith("obtainment_cost"):
            named = zip(game.battlefields, game.model.fields, strict=True)
            player = A if key.startswith("A.") or key.endswith("cost_a") else B
            where["battlefield"] = next(name for name, f in named if f.costs[player] == table)
        return [
            {**where, "x": at, **({"y": y[0]} if y else {}), "cost": table[(at, *y)]}
            for at in (x, x + 1)
        ]
    return ()


def _falling_allocation_cost(game: Game, block: NormalForm, player: int) -> Witness:
    """Find two allocations, one resource apart, between which an `allocation_cost` falls."""
    side = game.model.sides[player]
    own, others = (block.rows, block.columns) if player == A else (block.columns, block.rows)
    if not (side.allocation_cost or side.linked_cost):
        return ()
    costs = allocation_costs(side, np.array(own), np.array(others))
    number, keys = {x: i for i, x in enumerate(own)}, costs.sort_keys()
    for name, one_more in zip(game.battlefields, np.eye(len(own[0]), dtype=int), strict=True):
        raised = enumerate(map(tuple, (np.array(own) + one_more).tolist()))
        following = [number.get(allocation, i) for i, allocation in raised]
        for i, j in np.argwhere(keys[following] < keys)[:1].tolist():
            where = {"key": f"{PLAYERS[player]}.allocation_cost", "battlefield": name}
            return [
                {**where, "own": own[k], "other": others[j], "cost": costs[k, j]}
                for k in (i, following[i])
            ]
    return ()
