"""The paper's theory as properties of the real code, on one small game at a time.

Each property returns how many cases it checked, and raises `AssertionError` where the claim fails.
"""

from __future__ import annotations

import random
from collections.abc import Callable
from fractions import Fraction
from itertools import permutations
from typing import Any

import numpy as np

import fast
import reference
from blotto.core.model import A, B
from blotto.core.strategy import Strategy
from blotto.games.game import Game
from blotto.results.solution import verify
from blotto.results.statistic import Statistic
from fast.flow_lp import build, whole_graphs
from fast.reduction import SunkCostGame
from proofs_checks.paper.agreement import same_payoffs
from reference.bimatrix import TooLarge


def _require(holds: object, fault: str) -> None:
    """Raise `AssertionError` with the text `fault` unless the condition holds."""
    if not holds:
        raise AssertionError(fault)


def strategic_equivalence(game: Game) -> int:
    """Check Proposition 1: the game and its zero-sum form share incentives and equilibria."""
    real, zero_sum = reference.normal_form(game), reference.normal_form(game, "zero-sum")
    _require((zero_sum.a == -zero_sum.b).all(), "the payoffs do not sum to zero")
    _require((real.a - real.a[:1] == zero_sum.a - zero_sum.a[:1]).all(), "A's incentives differ")
    _require(
        (real.b - real.b[:, :1] == zero_sum.b - zero_sum.b[:, :1]).all(), "B's incentives differ"
    )
    value = fast.solve(game, exact=True).value
    for a, b in _enumerated(game):
        _require(
            verify(game, a, b).value == value, "an equilibrium is not one of the zero-sum game"
        )
    return 1


def strategy_bijection(game: Game) -> int:
    """Check Proposition 2: `fast` maps allocations onto those of n + 1 battlefields, one to one."""
    zero_sum, sunk = (
        reference.normal_form(game, "zero-sum"),
        reference.normal_form(game, "sunk-costs"),
    )
    reduced, images = SunkCostGame(game.model, scaled=False), []
    for player, own, full in ((A, zero_sum.rows, sunk.rows), (B, zero_sum.columns, sunk.columns)):
        images.append(reduced.reduce(player, np.array(own)))
        unusable = game.budgets[player] - reduced.budgets[player]  # what the caps cannot hold
        _require(
            [(*x[:-1], x[-1] + unusable) for x in images[-1].tolist()] == list(full),
            "the images differ",
        )
        _require(np.array_equal(reduced.restore(images[-1]), own), "the inverse does not restore")
    _require((zero_sum.a == sunk.a).all(), "the two matrices differ")
    _require(
        np.allclose(reduced.payoffs(*images), sunk.a.astype(float), 1e-12, 1e-12),
        "the valuations v̂ differ",
    )
    return 1


def unspent_resources(game: Game) -> int:
    """Check Observation 1: the budget less the mean amount on battlefield n + 1 is obtained."""
    solution, sunk = fast.solve(game, method="flow"), reference.normal_form(game, "sunk-costs")
    found = solution.certificate
    for budget, full, strategy, outcome in zip(
        game.budgets,
        (sunk.rows, sunk.columns),
        (solution.a, solution.b),
        (found.a, found.b),
        strict=True,
    ):
        last = {x[:-1]: x[-1] for x in full}
        _require(
            budget - sum(p * last[x] for x, p in strategy) == outcome.resources,
            "the resources differ",
        )
    return 1


def interchangeability(game: Game) -> int:
    """Check Corollary 1: A's strategy of one equilibrium and B's of another form a third."""
    crossed = [(a, y) for (a, b), (x, y) in permutations(_distinct(game), 2) if a != x and b != y]
    for a, b in crossed:
        _require(verify(game, a, b).exact, "two equilibria do not interchange")
    return len(crossed)


def convexity(game: Game) -> int:
    """Check Corollary 2: a mixture of two different equilibria is an equilibrium."""
    pairs = list(permutations(_distinct(game), 2))
    for first, second in pairs:
        a, b = (
            Strategy([*((x, p / 3) for x, p in one), *((x, 2 * p / 3) for x, p in other)])
            for one, other in zip(first, second, strict=True)
        )
        _require(verify(game, a, b).exact, "a mixture of equilibria is none")
    return len(pairs)


def invariance(game: Game) -> int:
    """Check that scaling payoffs, permuting battlefields or swapping players keeps equilibria."""
    solution, data = fast.solve(game, exact=True), game.to_dict(tabulated=True)
    value, order = solution.certificate.known_value.lower, list(range(len(game.battlefields)))
    random.Random(len(repr(data))).shuffle(order)
    a, b = (
        Strategy((tuple(x[i] for i in order), p) for x, p in s) for s in (solution.a, solution.b)
    )
    cases = {
        "scaling": (_scaled(data, "7/3"), solution.a, solution.b, value * Fraction(7, 3)),
        "permuting": (
            data | {"battlefields": [data["battlefields"][i] for i in order]},
            a,
            b,
            value,
        ),
        "swapping": (_swapped(data), solution.b, solution.a, -value),
    }
    for name, (changed, a, b, expected) in cases.items():
        other = Game.from_dict(changed)
        _require(verify(other, a, b).exact, f"{name} loses an equilibrium")
        _require(
            fast.solve(other, exact=True).certificate.known_value.lower == expected,
            f"{name} gives another value",
        )
    return 1


def flow_program(game: Game) -> int:
    """Check Theorem 1: the optimum of the flow LP is the value of the full payoff matrix."""
    from fast.zero_sum.flow.method import clarabel_solver

    reduced = SunkCostGame(game.model, scaled=False)
    optimum = -clarabel_solver(build(reduced, whole_graphs(reduced))).solve().obj_val
    value = reference.solve(game, exact=True).certificate.known_value.lower
    _require(abs(optimum - value) < 1e-5 * (1 + abs(value)), "the LP's optimum is not the value")
    _require(
        value in fast.solve(game, method="flow").certificate.known_value,
        "the flows give another value",
    )
    return 1


def _enumerated(game: Game) -> list[tuple[Strategy, Strategy]]:
    """List all extreme equilibria of a tiny game by brute force, and none of a larger one."""
    try:
        return (
            reference.equilibria(game) if sum(game.budgets) * len(game.battlefields) <= 12 else []
        )
    except TooLarge:
        return []


def _distinct(game: Game) -> list[tuple[Strategy, Strategy]]:
    """Find a few different equilibria: by brute force if possible, or at the ends of ranges."""
    if found := _enumerated(game):
        return found[:: len(found) // 6 + 1]
    ranges = [
        fast.range_of(game, Statistic(player, amounts={0: "x^2"}), exact=True) for player in "AB"
    ]
    return list(dict.fromkeys((end.a, end.b) for r in ranges for end in (r.at_min, r.at_max)))


def _scaled(data: dict[str, Any], factor: str) -> dict[str, Any]:
    """Multiply every weight and cost in a tabulated description of a game by `factor`."""

    def times(keys: dict[str, Any], *names: str) -> dict[str, Any]:
        return keys | {name: [f"({x}) * {factor}" for x in keys[name]] for name in names}

    fields = [
        times(f, "cost_a", "cost_b") | {"weight": f"({f['weight']}) * {factor}"}
        for f in data["battlefields"]
    ]
    return {"battlefields": fields, **{name: times(data[name], "obtainment_cost") for name in "AB"}}


def _swapped(data: dict[str, Any]) -> dict[str, Any]:
    """Let A and B change places in a tabulated description of a game."""
    fields = [
        {"weight": f"-({f['weight']})", "valuation": list(zip(*f["valuation"], strict=True))}
        | {
            f"{key}_{own}": f[f"{key}_{other}"]
            for key in ("cap", "cost")
            for own, other in ("ab", "ba")
        }
        for f in data["battlefields"]
    ]
    return {"battlefields": fields, "A": data["B"], "B": data["A"]}


PROPERTIES: dict[str, tuple[str, Callable[[Game], int]]] = {
    "same-payoffs": (
        "The payoffs in the SymPy proofs are those that `reference` and the checker compute",
        same_payoffs,
    ),
    "same-equilibria": (
        "Proposition 1: both games have the same equilibria",
        strategic_equivalence,
    ),
    "corollary-1": ("Corollary 1: equilibria are interchangeable", interchangeability),
    "corollary-2": ("Corollary 2: equilibrium strategies form a convex set", convexity),
    "bijection": ("Proposition 2: the strategy mapping is a bijection", strategy_bijection),
    "observation-1": (
        "Observation 1: battlefield n + 1 holds what is not obtained",
        unspent_resources,
    ),
    "theorem-1": ("Theorem 1: the flow LP gives an equilibrium", flow_program),
    "invariance": ("Scaling, permuting and swapping carry equilibria over", invariance),
}
