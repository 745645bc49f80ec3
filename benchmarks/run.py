"""Print the benchmark's tables as Markdown: all of them, or those named as arguments."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from benchmarks import measure
from benchmarks.games import NAMED, PAPER, PAPER_WEIGHTED, Description, described, distinct_weights
from blotto import Game, save
from proofs_checks.paper.experiments import PAPER_GRID


def _row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def _header(*titles: str) -> None:
    print()
    _row(*titles)
    _row(*["---"] * len(titles))


def _time(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def targets() -> None:
    """Each kind of game, against the baseline where that can be solved."""
    _header("games", "time", "baseline", "ratio", "peak memory", "certified gap", "method")
    rows = {"the paper's 18": PAPER, "the same, all weights different": PAPER_WEIGHTED}
    for name, games in (rows | {name: [game] for name, game in NAMED.items()}).items():
        ours, compared = measure.solve(games), ["", ""]
        if name in (*rows, "castles", "swing-states", "one-big-prize"):
            baseline = measure.baseline(games)
            compared = [_time(baseline), f"{baseline / ours.seconds:.1f}×"]
        memory, gap = f"{ours.megabytes:.0f} MB", f"{ours.gap:.1g}"
        _row(name, _time(ours.seconds), *compared, memory, gap, ours.methods)


def exact() -> None:
    """What a gap of exactly zero costs."""
    _header("games", "exact", "plain", "ratio", "peak memory")
    for name, games in ({"the paper's 18": PAPER} | {k: [v] for k, v in NAMED.items()}).items():
        zero, plain = measure.solve(games, exact=True), measure.solve(games)
        ratio, memory = f"{zero.seconds / plain.seconds:.1f}×", f"{zero.megabytes:.0f} MB"
        _row(name, _time(zero.seconds), _time(plain.seconds), ratio, memory)


def growth() -> None:
    """Time against n and D, up to ten times the paper's sizes."""
    _header("n", "budgets", "identical", "all weights different", "those, with no costs")
    sizes = [(30, 50), (100, 50), (300, 50), (30, 150), (30, 500), (100, 150), (300, 500)]
    for n, budget in sizes:
        budgets = budget, budget * 3 // 5
        games: list[Description] = [
            described(n, *budgets, obtainment_cost="x/20"),
            described(distinct_weights(n), *budgets, obtainment_cost="x/20"),
            described(distinct_weights(n), *budgets, spend_all=True),
        ]
        _row(n, "{} v {}".format(*budgets), *(_time(measure.solve([g]).seconds) for g in games))


def commands() -> None:
    """Whole processes. Start-up is held against the least that any NumPy program pays."""
    _header("process", "time", "ratio")
    examples, blotto = (
        Path(__file__).parent.parent / "examples",
        str(Path(sys.executable).with_name("blotto")),
    )
    numpy = measure.process_seconds([sys.executable, "-c", "import numpy"])
    ours = measure.process_seconds([blotto, "solve", str(examples / "paper-example-1.toml")])
    _row('`python -c "import numpy"`', _time(numpy), "")
    _row("`blotto solve` on Example 1", _time(ours), f"{ours / numpy:.1f}×")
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
            _row(name, _time(measure.one_process([blotto, *map(str, arguments)])), "")


if __name__ == "__main__":
    tables = {table.__name__: table for table in (targets, exact, growth, commands)}
    if unknown := set(sys.argv[1:]) - tables.keys():
        sys.exit(f"there is no table {unknown.pop()}; choose from {', '.join(tables)}")
    for chosen in sys.argv[1:] or tables:
        tables[chosen]()
