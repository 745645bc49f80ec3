"""Check each claim of the paper, and write the evidence to a folder."""

from __future__ import annotations

import shutil
import tempfile
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from blotto.advice import AssumptionWarning
from blotto.files.spreadsheets.writing import csv_line
from blotto.files.writing import make_folder, replacing, write_json, write_text
from blotto.games.game import Game
from proofs_checks.paper import every_cost, experiments, unequal_sample
from proofs_checks.paper.example import example_findings
from proofs_checks.paper.finding import BROKEN, PaperFinding
from proofs_checks.paper.games import LINEAR_COSTS, TimingGame
from proofs_checks.sweeps.points import Row, Settings, rows_at
from proofs_checks.sweeps.results import read_sweep, sweep


@dataclass(frozen=True)
class Reproduction:
    """The findings on all claims. It is true if each is established, refutations included."""

    claims: tuple[PaperFinding, ...]
    rows: tuple[Row, ...] = field(repr=False)  # the grid of Hypothesis 1
    timings: tuple[tuple[TimingGame, float], ...] = field(repr=False)

    def __bool__(self) -> bool:
        """Say whether no check is broken."""
        return all(finding.status != BROKEN for finding in self.claims)

    def to_dict(self) -> dict[str, Any]:
        """Give the findings as data for JSON, as they are written to claims.json."""
        return {"established": bool(self), "claims": [vars(finding) for finding in self.claims]}


def reproduce(
    folder: str | PathLike[str],
    *,
    quick: bool = False,
    wide: bool = False,
    jobs: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> Reproduction:
    """Check each claim of the paper, and write the evidence to a folder.

    Everything is computed afresh: no earlier file in `folder` counts as evidence.

    Parameters
    ----------
    folder : str or path
        Where claims.json, grid.csv, timings.csv and the certificates go. It is made if need be.
    quick : bool, default False
        Whether to take a small grid, which still has exceptions to Hypothesis 1.
    wide : bool, default False
        Whether to try the formulas and constructions on many more games.
    jobs : int, optional
        The number of processes that solve games.
    progress : callable, optional
        It is called with a line of text that says how far the work is.

    Returns
    -------
    Reproduction
        Its `claims` have an `id`, a `status` and `evidence`. It is true unless a check broke.

    Raises
    ------
    InputError
        If the folder cannot be written.

    Examples
    --------
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     found = reproduce(folder, quick=True, jobs=1)
    >>> {finding.id: finding.status for finding in found.claims}["hypothesis-1"]
    'refuted'
    """
    from proofs_checks.paper import proofs, theory  # SymPy is slow to import
    from proofs_checks.paper.theorem import findings as theorem

    folder, report = Path(folder), progress or (lambda _: None)
    make_folder(folder / "certificates")
    report("proofs")
    claims = [*theory.symbolic_findings(proofs.PROOFS), theory.size_finding()]
    report("properties")
    with warnings.catch_warnings(action="ignore", category=AssumptionWarning):
        claims += [*theory.property_findings(15 if quick else 150), *example_findings()]

    game, grid = (
        Game.from_dict(LINEAR_COSTS),
        experiments.QUICK_GRID if quick else experiments.PAPER_GRID,
    )
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "grid.csv"
        sweep(
            game,
            grid,
            path,
            exact=True,
            jobs=jobs,
            progress=lambda done, size: report(f"Hypothesis 1: game {done:,} of {size:,}"),
        )
        rows = tuple(read_sweep(path))
        with replacing(folder / "grid.csv") as target:
            shutil.copyfile(path, target)
    points = list(experiments.wide_points(*(9, 100) if wide else (3, 16) if quick else (7, 32)))
    further = []
    for row in rows_at(game, iter(points), Settings(exact=True, jobs=jobs)):
        further.append(row)
        report(f"beside the thresholds: game {len(further):,} of {len(points):,}")
    report("certificates")
    claims += experiments.hypothesis_findings(rows, further, folder / "certificates")

    report("the theorem")
    claims += theorem.findings(*(9, 40) if wide else (3, 2) if quick else (5, 6))
    claims.append(every_cost.finding())
    report("unequal budgets")
    claims += unequal_sample.findings(1000 if wide else 4 if quick else 20, jobs)

    report("timing table")
    timings = experiments.timings()
    lines = [csv_line([*game[:4], game.seconds, f"{seconds:.4f}"]) for game, seconds in timings]
    header = csv_line([*TimingGame._fields[:4], "paper_seconds", "seconds"])
    write_text(folder / "timings.csv", header + "".join(lines))
    result = Reproduction((*claims, experiments.timing_finding(timings)), rows, tuple(timings))
    write_json(folder / "claims.json", result.to_dict())
    return result
