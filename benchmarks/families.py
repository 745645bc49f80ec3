"""Time families of seeded games, here and in another checkout such as the last release.

    python -m benchmarks.families every-amount-exact --seeds 100 110 --against ../release

Each game runs once, in a new process, and its time is CPU time with tabulation included. A game
that fails or passes the cap counts as the cap, so a ratio against it is a lower bound. To add a
family, put it in the dictionary `FAMILIES` of `tail`, `scores` or `general_sum`.
"""

from __future__ import annotations

import argparse
import json
import os
import random
import statistics
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from benchmarks import general_sum, scores, tail
from benchmarks.games import Family
from benchmarks.tables import duration, header, row

FAMILIES: dict[str, Family] = {
    name: family
    for module in (tail, scores, general_sum)
    for name, family in getattr(module, "FAMILIES", {}).items()
}
_HERE = Path(__file__).resolve().parent


class Timing(NamedTuple):
    """The cost of one call. One that did not finish has the cap as its time, and no memory."""

    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return duration(self.seconds) if self.megabytes else f"over {duration(self.seconds)}"


def timed(checkout: Path, job: str, cap: float) -> Timing:
    """Run a job of `timed_call` on the code of a checkout."""
    finished = subprocess.run(
        [sys.executable, str(_HERE / "timed_call.py")],
        input=job,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": str(checkout)},
        check=False,
    )
    return Timing(cap, 0) if finished.returncode else Timing(*json.loads(finished.stdout))


def stored_or_timed(checkout: Path, job: str, cap: float, store: Path | None) -> Timing:
    """Look the job up in the JSON file `store`. If it is not there, run it and add it."""
    known = json.loads(store.read_text()) if store and store.exists() else {}
    key = f"{checkout} {job}"
    if key not in known:
        known[key] = timed(checkout, job, cap)
        if store:
            store.write_text(json.dumps(known))
    return Timing(*known[key])


def compare(name: str, seeds: range, cap: float, against: Path | None, store: Path | None) -> None:
    """Print a row for each seed, and then the median and the worst."""
    family, seconds, ratios = FAMILIES[name], [], []
    header(name, "time", "peak memory", *(["other checkout", "ratio"] if against else []))
    for seed in seeds:
        game = family.draw(random.Random(seed))
        keys = {"game": game, "call": family.call, "options": dict(family.options), "cap": cap}
        job = json.dumps(keys, default=str)
        ours, compared = timed(_HERE.parent, job, cap), []
        seconds.append(ours.seconds)
        if against:
            theirs = stored_or_timed(against.resolve(), job, cap, store)
            ratios.append(theirs.seconds / ours.seconds)
            compared = [str(theirs), f"{ratios[-1]:.1f}×"]
        row(f"seed {seed}", ours, f"{ours.megabytes:.0f} MB", *compared)
    median = ["", f"{statistics.median(ratios):.1f}×"] if ratios else []
    row("median", duration(statistics.median(seconds)), "", *median)
    row("worst", duration(max(seconds)), "", *(["", f"{min(ratios):.1f}×"] if ratios else []))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Time families of seeded games.")
    parser.add_argument("families", nargs="+", choices=FAMILIES)
    parser.add_argument("--seeds", nargs=2, type=int, default=[100, 110], metavar=("FIRST", "END"))
    parser.add_argument("--cap", type=float, default=60, help="CPU seconds for each game")
    parser.add_argument("--against", type=Path, help="another checkout, to time on the same games")
    parser.add_argument("--store", type=Path, help="a file that keeps the other checkout's times")
    chosen = parser.parse_args()
    for each in chosen.families:
        compare(each, range(*chosen.seeds), chosen.cap, chosen.against, chosen.store)
