"""Findings on the paper's experiments: Hypothesis 1 on its grid, and the timing table."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import fast
from blotto.answers.result_files import load_bounds
from blotto.core.rationals import show, to_text
from blotto.games.game import Game
from proofs_checks.paper.finding import BROKEN, CHECKED, MEASURED, REFUTED, Finding
from proofs_checks.paper.formulas import corrected_range, hypothesis_range, parity_threshold
from proofs_checks.paper.games import LINEAR_COSTS, TIMING_GAMES, TimingGame
from proofs_checks.sweeps.claims import Values, facts_at, judge_rows
from proofs_checks.sweeps.grid import Point, show_point
from proofs_checks.sweeps.points import Row

PAPER_GRID = {"n": "3:5", "budget": "1:50", "k": "1:10:1/4"}
QUICK_GRID = {"n": "3:4", "budget": "5,6,12,40", "k": "1:5:1/4"}
FIGURE_POINT = {"n": 4, "budget": 40}

Formula = Callable[[int, int, Fraction], tuple[Fraction, Fraction]]


def wide_points(most_battlefields: int = 9, most_budget: int = 100) -> Iterator[Point]:
    """Where a formula is likeliest to break: budgets around n·m, costs beside each threshold."""
    hair = Fraction(1, 10**9)
    for n in range(1, most_battlefields + 1):
        for m in range(1, most_budget // max(n, 8) + 1):
            # The second parity threshold is where an odd total needs an odd amount too often.
            thresholds = {Fraction(m), parity_threshold(n, m), Fraction(n * m * (m + 1), n * m + 1)}
            costs = {k + side * hair for k in thresholds for side in (-1, 0, 1)}
            costs |= {m + Fraction(tenths, 10) for tenths in (1, 5, 9)}
            budgets = {n * (m - 1), n * (m - 1) + 1, *range(n * m - 2, n * m + 3), most_budget}
            for budget in sorted(b for b in budgets if 1 <= b <= most_budget):
                yield from (
                    {"n": Fraction(n), "budget": Fraction(budget), "k": k} for k in sorted(costs)
                )


def found_range(values: Values) -> tuple[Fraction, Fraction]:
    """A's least and most resources."""
    return values["resources_a_min"], values["resources_a_max"]


def predicted(formula: Formula, point: Values) -> tuple[Fraction, Fraction]:
    """The same by a formula."""
    return formula(int(point["n"]), int(point["budget"]), 1 / point["k"])


def exceptions(rows: Sequence[Row]) -> list[Row]:
    """The games on which Hypothesis 1 is false, even when read as closed."""
    return [
        r
        for r in rows
        if r.exact and found_range(r.figures) != predicted(hypothesis_range, r.point)
    ]


def hypothesis_findings(
    rows: Sequence[Row], wide: Sequence[Row], folder: Path
) -> Iterator[Finding]:
    """Each exception gets a certificate in `folder`, which is read back and checked."""
    game = Game.from_dict(LINEAR_COSTS)
    facts = cache(lambda *items: facts_at(game, dict(items)))  # every claim walks the same points

    def finding(
        name: str, claim: str, test: Callable[[Values], bool], on: Sequence[Row] = rows
    ) -> Finding:
        result = judge_rows(lambda point: facts(*point.items()), test, on)
        if result.undecided:
            return Finding(name, claim, BROKEN, f"Undecided {result.reason}")
        if not (row := result.counterexample):
            return Finding(
                name, claim, CHECKED, "Each range is proved from both sides.", result.points
            )
        said, true = (
            _shown(x) for x in (predicted(hypothesis_range, row.point), found_range(row.figures))
        )
        evidence = (
            f"False in {result.failures:,} of {result.points:,} games. At {show_point(row.point)} "
            f"(k is 1/c) it says {said}, and the true range is {true}."
        )
        if said == true:
            evidence = evidence.partition(" it says")[0] + f" both ends of {true} are attained."
        listed = exceptions(on) if name == "hypothesis-1" else [row]
        return Finding(
            name,
            claim,
            REFUTED,
            evidence,
            result.points,
            [_certified(game, r, folder) for r in listed],
        )

    def inside(values: Values) -> bool:
        (low, high), (least, most) = predicted(hypothesis_range, values), found_range(values)
        return low == high or low < least <= most < high

    def unique(values: Values) -> bool:
        return values["k"].denominator == 1 or len(set(found_range(values))) == 1

    def fits(formula: Formula) -> Callable[[Values], bool]:
        return lambda values: found_range(values) == predicted(formula, values)

    yield finding(
        "hypothesis-1-open", "Hypothesis 1 as printed: the third case is an open interval", inside
    )
    yield finding("hypothesis-1", "Hypothesis 1, with that interval closed", fits(hypothesis_range))
    yield finding("uniqueness", "The resources are unique unless 1/c is a whole number", unique)
    claim = "The corrected formula gives the ranges that the solver finds"
    yield finding("corrected-formula", claim, fits(corrected_range), [*rows, *wide])
    yield _rising(figure_rows(rows))


def figure_rows(rows: Sequence[Row]) -> list[Row]:
    """Those of the paper's two figures."""
    return [row for row in rows if FIGURE_POINT.items() <= row.point.items() and row.exact]


def _rising(rows: list[Row]) -> Finding:
    claim = "Figure 3: the resources do not fall as the unit cost does"
    for before, after in pairwise(rows):
        if found_range(before.figures)[1] > found_range(after.figures)[0]:
            return Finding(
                "figure-resources", claim, REFUTED, f"They fall at {show_point(after.point)}."
            )
    return Finding(
        "figure-resources", claim, CHECKED if rows else BROKEN, "n = 4, budget 40.", len(rows)
    )


def _shown(ends: tuple[Fraction, Fraction]) -> str:
    return " to ".join(dict.fromkeys(map(show, ends)))


def _certified(game: Game, row: Row, folder: Path) -> dict[str, Any]:
    point = {name: to_text(value) for name, value in row.point.items()}
    path = folder / "n{n}-budget{budget}-k{k}.json".format(**point).replace("/", "_")
    fast.bounds(game.with_parameters(row.point), exact=True).save(path)
    proved = load_bounds(path).a.resources
    if not proved.exact or (proved.min, proved.max) != found_range(row.figures):
        raise AssertionError(f"{path} does not prove the range that the sweep found")
    said = list(map(to_text, predicted(hypothesis_range, row.point)))
    true = list(map(to_text, (proved.min, proved.max)))
    return {**point, "hypothesis": said, "true": true, "certificate": f"{folder.name}/{path.name}"}


def timings() -> list[tuple[TimingGame, float]]:
    """The median seconds of `fast.solve` on each game of the timing table, certificate included."""

    def seconds(game: TimingGame) -> float:
        start = time.perf_counter()
        fast.solve(Game.from_dict(game.description()))
        return time.perf_counter() - start

    return [(game, statistics.median(seconds(game) for _ in range(5))) for game in TIMING_GAMES]


def timing_finding(measured: list[tuple[TimingGame, float]]) -> Finding:
    """Another method on another machine: a comparison, and no test of the paper's figures."""
    ours, theirs = (
        [seconds * 1000 for _, seconds in measured],
        [game.seconds for game, _ in measured],
    )
    claim = f"The timing table: {min(theirs):.1f} to {max(theirs):.0f} s with Gurobi"
    evidence = f"Here {min(ours):.0f} to {max(ours):.0f} ms, by another method on another machine."
    return Finding("timing-table", claim, MEASURED, evidence, len(measured))
