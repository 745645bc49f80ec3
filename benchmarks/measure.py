"""Single measurements, each in a new process so that its peak memory is its own."""

from __future__ import annotations

import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any, NamedTuple

import blotto
import fast
from benchmarks.games import Description
from blotto.core.tolerance import scale_of
from blotto.games.formula import parse
from blotto.games.tabulation import kept_table


class Measured(NamedTuple):
    """The geometric mean of some games' seconds, with their peak memory, worst gap and methods."""

    seconds: float
    megabytes: float
    gap: float
    methods: str


def median_seconds(work: Callable[[], object]) -> float:
    """Time up to 9 runs, fewer for slow work, after one that pays for the imports."""
    times: list[float] = []
    while len(times) < 2 or (len(times) < 10 and sum(times) < 3):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def peak_megabytes() -> float:
    """Read the most memory that this process has held."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def _solve(games: Sequence[Description], options: dict[str, Any]) -> Measured:
    gaps, methods = [], set()

    def solve(description: Description) -> None:
        parse.cache_clear()
        kept_table.cache_clear()
        game = blotto.Game.from_dict(description)
        solution = fast.solve(game, **options)
        gaps.append(float(solution.gap / scale_of(game.model)))
        methods.add(solution.method)

    seconds = statistics.geometric_mean(median_seconds(partial(solve, game)) for game in games)
    return Measured(seconds, peak_megabytes(), max(gaps), ", ".join(sorted(methods)))


def _baseline(games: Sequence[Description]) -> float:
    from fast.flow_lp import build, whole_graphs
    from fast.reduction import SunkCostGame
    from fast.zero_sum.flow.method import clarabel_solver

    times = []
    for description in games:
        reduced = SunkCostGame(blotto.Game.from_dict(description).model, scaled=False)
        times.append(clarabel_solver(build(reduced, whole_graphs(reduced))).solve().solve_time)
    return statistics.geometric_mean(times)


def in_new_process(function: Callable[..., Any], *arguments: object) -> Any:
    """Call the function in a new process, and return its result."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def solve(games: Sequence[Description], **options: object) -> Measured:
    """Time `fast.solve` from the descriptions, with tabulation and the certificate included."""
    return Measured(*in_new_process(_solve, games, options))


def baseline(games: Sequence[Description]) -> float:
    """Time Clarabel alone on the plain flow LP, which is built beforehand."""
    return float(in_new_process(_baseline, games))


def one_process(command: Sequence[str]) -> float:
    """Time a whole process once, from its start to its exit."""
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def process_seconds(command: Sequence[str]) -> float:
    """Time a short process several times, and return the median."""
    return median_seconds(partial(one_process, command))
