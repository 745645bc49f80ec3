"""Seeded games of many kinds, to find the slow ones: 3 to 40 battlefields, budgets up to 200."""

from __future__ import annotations

import random
import statistics
import time
from collections.abc import Iterator
from functools import partial

import blotto
import fast
from benchmarks.games import CAPTURES, GROWING_PRIZE, Description, Family, described
from benchmarks.measure import in_new_process, peak_megabytes
from benchmarks.tables import duration, header, row

VALUATIONS = {
    "more wins": "sign(a - b)",
    "ties go to B": "1 if a > b else -1",
    "head start": "sign(a - b - 2)",
    "two to one": "(a > 2 * b) - (b > 2 * a)",
    "margin": "max(-1, min(1, (a - b) / 5))",
    "lottery": "tullock(a, b)",
    "sharp lottery": "tullock(a^3, b^3)",
    "soft margin": "(a - b) / (3 + abs(a - b))",
    "survivors": "max(a - b, 0) / 10 - (b > a)",
    "pyrrhic": "sign(a - b) * 20 / (20 + min(a, b))",
    "captures": CAPTURES,
    "growing prize": GROWING_PRIZE,
}
COSTS: dict[str, Description] = {
    "none": {},
    "all spent": {"spend_all": True},
    "linear": {"obtainment_cost": "x/50"},
    "rising": {"obtainment_cost": "x^2/2000"},
    "crowding": {"assignment_cost": "x^2/100"},
    "set-up fee": {"assignment_cost": "(x > 0)/2", "obtainment_cost": "x/100"},
}


def tail_games(count: int = 300, seed: int = 0) -> Iterator[Description]:
    """Yield games whose valuations take turns, and whose other keys are drawn at random."""
    noise, kinds = random.Random(seed), list(VALUATIONS)
    for number in range(count):
        kind, costs = kinds[number % len(kinds)], noise.choice(list(COSTS))
        fields, budget = noise.randint(3, 40), noise.randint(10, 200)
        budgets = [budget, noise.choice([budget, noise.randint(budget // 2, budget)])]
        noise.shuffle(budgets)
        heaviest = noise.choice([1, 3, 10, 10, 100])
        weights = [noise.randint(1, heaviest) for _ in range(fields)]
        if noise.random() < 0.15:  # one prize as large as several others
            weights[0] = 4 * heaviest
        name = f"{kind}, costs {costs}, {fields} battlefields, {budgets[0]} v {budgets[1]}"
        game = described(weights, *budgets, **COSTS[costs])
        yield game | {"valuation": VALUATIONS[kind], "name": name}


def every_amount_game(noise: random.Random, least_budget: int = 50) -> Description:
    """Draw a game whose prize grows with the amounts, so that every amount stays in play."""
    weights = [noise.randint(1, 10) for _ in range(noise.randint(5, 9))]
    budget = noise.randint(least_budget, least_budget + 50)
    budgets = [budget, noise.randint(budget * 3 // 4, budget)]
    noise.shuffle(budgets)
    costs = COSTS[noise.choice(["linear", "linear", "rising", "crowding", "set-up fee", "none"])]
    valuation = noise.choice([CAPTURES, CAPTURES, GROWING_PRIZE])
    return described(weights, *budgets, **costs) | {"valuation": valuation}


FAMILIES = {
    "every-amount": Family(partial(every_amount_game, least_budget=80)),
    "every-amount-exact": Family(
        partial(every_amount_game, least_budget=80), options=(("exact", True),)
    ),
    "every-amount-bounds": Family(every_amount_game, "bounds"),
}


def tail() -> None:
    """Solve each game once, all in one process, and print the spread of the times."""
    header("games", "median", "99th percentile", "worst", "peak memory", "the worst is")
    row(*in_new_process(_measured))


def _measured() -> list[object]:
    timed = []
    for description in tail_games():
        start = time.perf_counter()
        fast.solve(blotto.Game.from_dict(description))
        timed.append((time.perf_counter() - start, description["name"]))
    times = [seconds for seconds, _ in timed]
    percentiles = statistics.quantiles(times, n=100, method="inclusive")
    figures = map(duration, (statistics.median(times), percentiles[-1], max(times)))
    return [len(times), *figures, f"{peak_megabytes():.0f} MB", max(timed)[1]]
