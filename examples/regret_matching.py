"""An iterative solver that prints marginals. It is never exact, so test it with

    blotto conform --stream --tolerance 1e-2 -- python examples/regret_matching.py

In turn, each player mixes allocations in proportion to their positive regrets. The average of that
play, with later rounds weighted more, approaches an equilibrium.
"""

import json
import sys
from typing import Any

import numpy as np
from outside_solver import matrix

ROUNDS = 1000


def average_play(payoffs: Any) -> list[Any]:
    own_payoffs = [payoffs, -payoffs.T]
    chances = [np.eye(1, size)[0] for size in payoffs.shape]  # the first allocation, for sure
    regrets = [np.zeros(size) for size in payoffs.shape]
    sums = [np.zeros(size) for size in payoffs.shape]
    for weight in range(1, ROUNDS + 1):
        for player in (0, 1):
            earned = own_payoffs[player] @ chances[1 - player]
            regrets[player] = np.maximum(regrets[player] + earned - earned @ chances[player], 0)
            if regrets[player].any():
                chances[player] = regrets[player] / regrets[player].sum()
            sums[player] += weight * chances[player]
    return [total / total.sum() for total in sums]


def solve(game: dict[str, Any]) -> dict[str, Any]:
    rows, columns, payoffs = matrix(game)
    answer = {}
    for player, allocations, chances in zip(
        "AB", (rows, columns), average_play(payoffs), strict=True
    ):
        marginals = [np.bincount(amounts, chances).tolist() for amounts in allocations.T]
        answer[player] = {"marginals": marginals}
    return answer


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(solve(json.loads(line))), flush=True)
