"""The benchmark's table of games with a score of the whole match."""

from __future__ import annotations

import time

import blotto
import fast
from benchmarks.games import Description, described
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
    "majority of 5, 100 v 90": described(5, 100, 90, spend_all=True) | _MAJORITY,
}


def scores() -> None:
    """One solve each, certificate included, in a new process so that peak memory is its own."""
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
