"""The benchmark's table of games with a score of the whole match."""

from __future__ import annotations

import time
from random import Random

import blotto
import fast
from benchmarks.games import Description, Family, described
from benchmarks.measure import in_new_process, peak_megabytes
from benchmarks.tables import duration, header, row
from blotto.core.classes import count_classes
from blotto.core.model import A, identical_places

_MAJORITY = {"score": "sign(total)"}

GAMES = {
    "majority of 5, 30 v 25": described(5, 30, 25, spend_all=True) | _MAJORITY,
    "weights 1 to 5, 15 v 12": described(range(1, 6), 15, 12, spend_all=True) | _MAJORITY,
    "majority of 9, 24 v 20": described(9, 24, 20, spend_all=True) | _MAJORITY,
    "majority of 5, 25 v 22, with costs": (
        described(5, 25, 22, obtainment_cost="x/40", assignment_cost="x^2/500") | _MAJORITY
    ),
    "majority of 5, 70 v 70": described(5, 70, 70, spend_all=True) | _MAJORITY,
    "majority of 5, 100 v 90": described(5, 100, 90, spend_all=True) | _MAJORITY,
    "majority of 5, 100 v 100": described(5, 100, 100, spend_all=True) | _MAJORITY,
}


def _majority(noise: Random, fields: int | list[int], budget: int) -> Description:
    """Draw B's budget, which is up to a seventh below A's, and half of the time a convex cost."""
    cost = noise.choice(["0", f"x^2 / {noise.randint(5, 20) * budget**2}"])
    budget_b = budget - noise.randint(0, budget // 7)
    return described(fields, budget, budget_b, spend_all=True, assignment_cost=cost) | _MAJORITY


def _identical_majority(noise: Random) -> Description:
    """Draw a majority of 4 to 6 identical battlefields, with 5,000 to 15,000 classes a side."""
    count, least, most = noise.choice([(4, 85, 110), (5, 55, 72), (5, 55, 72), (6, 44, 50)])
    return _majority(noise, count, noise.randint(least, most))


def _weighted_majority(noise: Random) -> Description:
    """Draw a majority of 5 or 6 different weights, with 10,000 to 35,000 allocations a side."""
    count, least, most = noise.choice([(5, 20, 25), (6, 15, 18)])
    return _majority(noise, sorted(noise.sample(range(2, 11), count)), noise.randint(least, most))


FAMILIES = {
    "identical-majority": Family(_identical_majority),
    "weighted-majority": Family(_weighted_majority),
}


def scores() -> None:
    """Solve and certify each game once, in a new process so that its peak memory is its own."""
    header("game", "A's allocations", "classes", "used", "value", "time", "peak memory")
    for name, description in GAMES.items():
        row(name, *in_new_process(_measured, description))


def _measured(description: Description) -> list[str]:
    start = time.perf_counter()
    game = blotto.Game.from_dict(description)
    solution = fast.solve(game)
    seconds = time.perf_counter() - start
    places = range(len(game.battlefields))
    allocations = count_classes(game.model, A, [(place,) for place in places])
    classes = count_classes(game.model, A, identical_places(game.model, places))
    counts = [f"{count:,}" for count in (allocations, classes, len(solution.a.drawn))]
    value = solution.certificate.known_value
    return [*counts, f"{value:.9f}", duration(seconds), f"{peak_megabytes():.0f} MB"]
