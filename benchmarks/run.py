"""Print the benchmark's tables as Markdown: all of them, or those named as arguments."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from benchmarks import measure
from benchmarks.games import (
    EVERY_AMOUNT,
    NAMED,
    PAPER,
    PAPER_WEIGHTED,
    SMALL,
    Description,
    described,
    distinct_weights,
)
from benchmarks.general_sum import general_sum, matrix_solvers
from benchmarks.judging import judging
from benchmarks.ladder import ladder
from benchmarks.linked import linked
from benchmarks.ranges import ranges
from benchmarks.scores import scores
from benchmarks.sizes import sizes
from benchmarks.tables import duration, header, row
from benchmarks.tail import tail
from benchmarks.traces import traces
from blotto import Game, save
from proofs_checks.paper.experiments import PAPER_GRID


def targets() -> None:
    """Each kind of game, against the baseline where that can be solved."""
    header("games", "time", "baseline", "ratio", "peak memory", "certified gap", "method")
    rows = {
        "small": [SMALL],
        "the paper's 18": PAPER,
        "the same, all weights different": PAPER_WEIGHTED,
    }
    for name, games in (rows | {name: [game] for name, game in NAMED.items()}).items():
        ours, compared = measure.solve(games), ["", ""]
        if name in (*rows, "castles", "swing-states", "one-big-prize"):
            baseline = measure.baseline(games)
            compared = [duration(baseline), f"{baseline / ours.seconds:.1f}×"]
        memory, gap = f"{ours.megabytes:.0f} MB", f"{ours.gap:.1g}"
        row(name, duration(ours.seconds), *compared, memory, gap, ours.methods)


def loose() -> None:
    """The slowest kind of game, and what a loose tolerance saves on it."""
    header("game", "time", "at a tolerance of 1e-3", "ratio", "peak memory", "method")
    for name, game in EVERY_AMOUNT.items():
        tight, rough = measure.solve([game]), measure.solve([game], tolerance=1e-3)
        times = duration(tight.seconds), duration(rough.seconds)
        ratio, memory = f"{tight.seconds / rough.seconds:.1f}×", f"{tight.megabytes:.0f} MB"
        row(name, *times, ratio, memory, tight.methods)


def exact() -> None:
    """What a gap of exactly zero costs."""
    header("games", "exact", "plain", "ratio", "peak memory")
    for name, games in ({"the paper's 18": PAPER} | {k: [v] for k, v in NAMED.items()}).items():
        zero, plain = measure.solve(games, exact=True), measure.solve(games)
        ratio, memory = f"{zero.seconds / plain.seconds:.1f}×", f"{zero.megabytes:.0f} MB"
        row(name, duration(zero.seconds), duration(plain.seconds), ratio, memory)


def growth() -> None:
    """Time against n and D, up to ten times the paper's sizes."""
    header("n", "budgets", "identical", "all weights different", "those, with no costs")
    sizes = [(30, 50), (100, 50), (300, 50), (30, 150), (30, 500), (100, 150), (300, 500)]
    for n, budget in sizes:
        budgets = budget, budget * 3 // 5
        games: list[Description] = [
            described(n, *budgets, obtainment_cost="x/20"),
            described(distinct_weights(n), *budgets, obtainment_cost="x/20"),
            described(distinct_weights(n), *budgets, spend_all=True),
        ]
        row(n, "{} v {}".format(*budgets), *(duration(measure.solve([g]).seconds) for g in games))


def commands() -> None:
    """Whole processes. Start-up is held against the least that any NumPy program pays."""
    header("process", "time", "ratio")
    examples, blotto = (
        Path(__file__).parent.parent / "examples",
        str(Path(sys.executable).with_name("blotto")),
    )
    numpy = measure.process_seconds([sys.executable, "-c", "import numpy"])
    ours = measure.process_seconds([blotto, "solve", str(examples / "paper-example-1.toml")])
    row('`python -c "import numpy"`', duration(numpy), "")
    row("`blotto solve` on Example 1", duration(ours), f"{ours / numpy:.1f}×")
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model.json")
        save(
            Game.from_dict(described(distinct_weights(30), 50, 50, assignment_cost="x/4 + y/10")),
            model,
        )
        grid = [f"--vary={name}={values}" for name, values in PAPER_GRID.items()]
        runs: dict[str, list[object]] = {
            "`audit`, 30 weights, 50 v 50, cost x/4 + y/10": ["audit", model],
            "`sweep --exact`, the paper's 5,550 games": [
                "sweep",
                examples / "linear-costs.toml",
                *grid,
                "--exact",
                "-o",
                Path(folder, "grid.csv"),
            ],
            "`reproduce`": ["reproduce", "-o", folder],
        }
        for name, arguments in runs.items():
            row(name, duration(measure.one_process([blotto, *map(str, arguments)])), "")


if __name__ == "__main__":
    zero_sum = sizes, targets, loose, tail, exact, growth, commands
    others = scores, linked, general_sum, matrix_solvers, ranges, traces, judging, ladder
    tables = {table.__name__: table for table in (*zero_sum, *others)}
    if unknown := set(sys.argv[1:]) - tables.keys():
        sys.exit(f"there is no table {unknown.pop()}; choose from {', '.join(tables)}")
    for chosen in sys.argv[1:] or tables:
        tables[chosen]()
