"""A small solver that shares no code with this project. Test it with

    blotto conform -- python examples/outside_solver.py

It reads a tabulated game as JSON, solves the full zero-sum matrix, and prints its answer as JSON.
"""

import itertools
import json
import sys
from typing import Any

import numpy as np
from scipy.optimize import linprog


def allocations_and_costs(game: dict[str, Any], player: str) -> tuple[Any, Any]:
    side, fields, suffix = game[player], game["battlefields"], player.lower()
    if "allocations" in side:  # the player has a rule, or a cost that links the battlefields
        legal = np.array(side["allocations"])
    else:
        least = side["budget"] if side["spend_all"] else 0
        ranges = [range(f.get(f"min_{suffix}", 0), f[f"cap_{suffix}"] + 1) for f in fields]
        legal = np.array(
            [x for x in itertools.product(*ranges) if least <= sum(x) <= side["budget"]]
        )
    costs = np.take(side["obtainment_cost"], legal.sum(axis=1)) + side.get("allocation_costs", 0)
    for field, amounts in zip(fields, legal.T, strict=True):
        costs = costs + np.take(field[f"cost_{suffix}"], amounts)
    return legal, costs


def matrix(game: dict[str, Any]) -> tuple[Any, Any, Any]:
    """A's allocations, B's, and A's payoffs in the equivalent zero-sum game."""
    rows, cost_a = allocations_and_costs(game, "A")
    columns, cost_b = allocations_and_costs(game, "B")
    payoffs = cost_b[None, :] - cost_a[:, None]
    for field, a, b in zip(game["battlefields"], rows.T, columns.T, strict=True):
        payoffs = payoffs + field["weight"] * np.array(field["valuation"])[np.ix_(a, b)]
    return rows, columns, payoffs


def solve(game: dict[str, Any]) -> dict[str, Any]:
    rows, columns, payoffs = matrix(game)

    # Maximise v such that A's chances earn at least v against every column.
    found = linprog(
        c=[0] * len(rows) + [-1],
        A_ub=np.column_stack([-payoffs.T, np.ones(len(columns))]),
        b_ub=np.zeros(len(columns)),
        A_eq=[[1] * len(rows) + [0]],
        b_eq=[1],
        bounds=[(0, None)] * len(rows) + [(None, None)],
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    answer: dict[str, Any] = {"value": -found.fun}
    for player, lines, chances in (
        ("A", rows, found.x[:-1]),
        ("B", columns, -found.ineqlin.marginals),
    ):
        used = [(x, p) for x, p in zip(lines.tolist(), chances.tolist(), strict=True) if p]
        answer[player] = {"strategy": [{"allocation": x, "probability": p} for x, p in used]}
    return answer


if __name__ == "__main__":
    json.dump(solve(json.load(sys.stdin)), sys.stdout)
