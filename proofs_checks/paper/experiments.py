"""Check the paper's experiments: Hypothesis 1 on its grid of games, and the timing table.

Each game has n battlefields worth sign(a − b), one budget for both players, and a cost of 1/k for
each resource. Hypothesis 1 is a formula for the resources that a player obtains in equilibrium.
"""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import Any

import fast
from blotto.answers.result_files import load_bounds
from blotto.core.rationals import show, to_text
from blotto.games.game import Game
from proofs_checks.paper.finding import (
    BROKEN,
    CHECKED,
    MEASURED,
    REFUTED,
    PaperFinding,
    checked_unless,
)
from proofs_checks.paper.formulas import corrected_range, hypothesis_range, parity_threshold
from proofs_checks.paper.games import LINEAR_COSTS, TIMING_GAMES, TimingGame
from proofs_checks.sweeps.grid import Point, show_point
from proofs_checks.sweeps.points import Row

PAPER_GRID = {"n": "3:5", "budget": "1:50", "k": "1:10:1/4"}
QUICK_GRID = {"n": "3:4", "budget": "5,6,12,40", "k": "1:5:1/4"}
FIGURE_POINT = {"n": 4, "budget": 40}

Formula = Callable[[int, int, Fraction], tuple[Fraction, Fraction]]


def wide_points(most_battlefields: int = 9, most_budget: int = 100) -> Iterator[Point]:
    """Yield the games in which a formula is likeliest to break.

    Their budgets lie around a multiple n·m of the battlefields, and k at or beside each threshold.
    """
    offset = Fraction(1, 10**9)
    for n in range(1, most_battlefields + 1):
        for m in range(1, most_budget // max(n, 8) + 1):
            # The second parity threshold is where an odd total needs an odd amount too often.
            thresholds = {Fraction(m), parity_threshold(n, m), Fraction(n * m * (m + 1), n * m + 1)}
            costs = {k + side * offset for k in thresholds for side in (-1, 0, 1)}
            costs |= {m + Fraction(tenths, 10) for tenths in (1, 5, 9)}
            budgets = {n * (m - 1), n * (m - 1) + 1, *range(n * m - 2, n * m + 3), most_budget}
            for budget in sorted(b for b in budgets if 1 <= b <= most_budget):
                yield from (
                    {"n": Fraction(n), "budget": Fraction(budget), "k": k} for k in sorted(costs)
                )


def solved_range(row: Row, player: str = "a") -> tuple[Fraction, Fraction]:
    """Read a player's least and most resources from a solved game."""
    return row.figures[f"resources_{player}_min"], row.figures[f"resources_{player}_max"]


def undecided(row: Row) -> str:
    """Say which game was not solved exactly, and why."""
    return f"Undecided at {show_point(row.point)}. {row.error}"


def predicted(formula: Formula, row: Row) -> tuple[Fraction, Fraction]:
    """Give the least and most resources that a formula predicts for a row's game."""
    return formula(int(row.point["n"]), int(row.point["budget"]), 1 / row.point["k"])


def exceptions(rows: Sequence[Row]) -> list[Row]:
    """Select the games on which Hypothesis 1 is false, even when its interval is read as closed."""
    return [r for r in rows if r.exact and solved_range(r) != predicted(hypothesis_range, r)]


def hypothesis_findings(
    rows: Sequence[Row], wide: Sequence[Row], folder: Path
) -> Iterator[PaperFinding]:
    """Check Hypothesis 1 and the claims around it on solved games, the smallest of which is first.

    `rows` are the paper's grid, and `wide` are further games for the corrected formula. Each
    counterexample gets a certificate in `folder`, which is read back and checked.
    """

    def finding(
        name: str, claim: str, holds: Callable[[Row], bool], on: Sequence[Row] = rows
    ) -> PaperFinding:
        for row in on:
            if not row.exact:
                return PaperFinding(name, claim, BROKEN, undecided(row))
        if not (failures := [row for row in on if not holds(row)]):
            evidence = "Each range is proved from both sides."
            return PaperFinding(name, claim, CHECKED, evidence, len(on))
        first = failures[0]
        stated, true = _shown(predicted(hypothesis_range, first)), _shown(solved_range(first))
        fault = f"it says {stated}, and the true range is {true}"
        evidence = (
            f"False in {len(failures):,} of {len(on):,} games. At {show_point(first.point)} "
            f"(k is 1/c) {f'both ends of {true} are attained' if stated == true else fault}."
        )
        listed = failures if name == "hypothesis-1" else [first]
        witness = [_certified(row, folder) for row in listed]
        return PaperFinding(name, claim, REFUTED, evidence, len(on), witness)

    def inside(row: Row) -> bool:
        (low, high), (least, most) = predicted(hypothesis_range, row), solved_range(row)
        return low == high or low < least <= most < high

    def unique(row: Row) -> bool:
        return row.point["k"].denominator == 1 or len(set(solved_range(row))) == 1

    def fits(formula: Formula) -> Callable[[Row], bool]:
        return lambda row: solved_range(row) == predicted(formula, row)

    yield finding(
        "hypothesis-1-open", "Hypothesis 1 as printed: the third case is an open interval", inside
    )
    yield finding("hypothesis-1", "Hypothesis 1, with that interval closed", fits(hypothesis_range))
    yield finding("uniqueness", "The resources are unique unless 1/c is a whole number", unique)
    claim = "The corrected formula gives the ranges that the solver finds"
    yield finding("corrected-formula", claim, fits(corrected_range), [*rows, *wide])
    yield _rising(figure_rows(rows))


def figure_rows(rows: Sequence[Row]) -> list[Row]:
    """Select the exactly solved games that the paper's two figures show."""
    return [row for row in rows if FIGURE_POINT.items() <= row.point.items() and row.exact]


def _rising(rows: list[Row]) -> PaperFinding:
    """Check that the resources never fall from one of the figure's rows to the next."""
    failures = (
        (REFUTED, f"They fall at {show_point(after.point)}.")
        for before, after in pairwise(rows)
        if solved_range(before)[1] > solved_range(after)[0]
    )
    claim = "Figure 3: the resources do not fall as the unit cost does"
    return checked_unless(failures, "figure-resources", claim, "n = 4, budget 40.", len(rows))


def _shown(ends: tuple[Fraction, Fraction]) -> str:
    """Write a range as "low to high", or as one number if its ends are equal."""
    return " to ".join(dict.fromkeys(map(show, ends)))


def _certified(row: Row, folder: Path) -> dict[str, Any]:
    """Save a certificate of a row's true range in `folder`, check it, and describe the witness."""
    point = {name: to_text(value) for name, value in row.point.items()}
    path = folder / "n{n}-budget{budget}-k{k}.json".format(**point).replace("/", "_")
    fast.bounds(Game.from_dict(LINEAR_COSTS).with_parameters(row.point), exact=True).save(path)
    proved = load_bounds(path).a.resources
    if not proved.exact or (proved.min, proved.max) != solved_range(row):
        raise AssertionError(f"{path} does not prove the range that the sweep found")
    stated = list(map(to_text, predicted(hypothesis_range, row)))
    true = list(map(to_text, (proved.min, proved.max)))
    return {
        **point,
        "hypothesis": stated,
        "true": true,
        "certificate": f"{folder.name}/{path.name}",
    }


def timings() -> list[tuple[TimingGame, float]]:
    """Measure the median seconds of `fast.solve` on each game of the paper's timing table."""

    def seconds(game: TimingGame) -> float:
        start = time.perf_counter()
        fast.solve(Game.from_dict(game.description()))
        return time.perf_counter() - start

    return [(game, statistics.median(seconds(game) for _ in range(5))) for game in TIMING_GAMES]


def timing_finding(measured: list[tuple[TimingGame, float]]) -> PaperFinding:
    """Set our times beside the paper's. Method and machine differ, so this tests nothing."""
    ours = [seconds * 1000 for _, seconds in measured]
    theirs = [game.seconds for game, _ in measured]
    claim = f"The timing table: {min(theirs):.1f} to {max(theirs):.0f} s with Gurobi"
    evidence = f"Here {min(ours):.0f} to {max(ours):.0f} ms, by another method on another machine."
    return PaperFinding("timing-table", claim, MEASURED, evidence, len(measured))
