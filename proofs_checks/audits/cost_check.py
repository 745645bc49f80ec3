"""The check that no cost falls as its own player's amount rises."""

from __future__ import annotations

import numpy as np

from blotto.core.model import PLAYERS, A, B, Model
from blotto.games.game import Game
from proofs_checks.audits.result import FAILED, PROVED, SAMPLED, Check, Witness
from reference.normal_form import NormalForm, whole_costs


def cost_check(game: Game, forms: list[NormalForm], count: int | None) -> Check:
    """That every cost is defined has been seen already: the game could be tabulated."""
    if witness := _falling_table(game) or _falling_whole_cost(game.model, forms):
        detail = (
            "A cost decreases. That is outside the paper's assumptions, but the reduction does not "
            "need this one, so the verdict stands."
        )
        return Check("costs", FAILED, detail, witness)
    detail = "Every cost is defined, and none falls as the player's own amount rises."
    return Check("costs", SAMPLED if count else PROVED, detail, count=count)


def _falling_table(game: Game) -> Witness:
    for table, key in game.built.decreasing.items():
        x, *y = np.argwhere(np.diff(table.numerators, axis=0) < 0)[0].tolist()
        return [
            {"key": key, "x": at, **({"y": y[0]} if y else {}), "cost": table[(at, *y)]}
            for at in (x, x + 1)
        ]
    return ()


def _falling_whole_cost(model: Model, forms: list[NormalForm]) -> Witness:
    for form, player in ((f, p) for f in forms for p in (A, B) if model.sides[p].allocation_cost):
        lines = form.rows, form.columns
        costs = whole_costs(model, player, *lines)
        costs = costs if player == A else costs.transposed()
        index = {x: i for i, x in enumerate(lines[player])}
        for x, i in index.items():
            for more in ((*x[:k], x[k] + 1, *x[k + 1 :]) for k in range(len(x))):
                if (
                    more in index
                    and (falls := costs.numerators[index[more]] < costs.numerators[i]).any()
                ):
                    j, key = int(falls.argmax()), f"{PLAYERS[player]}.allocation_cost"
                    other = lines[1 - player][j]
                    return [
                        {"key": key, "own": y, "other": other, "cost": costs[index[y], j]}
                        for y in (x, more)
                    ]
    return ()
