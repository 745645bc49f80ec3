"""The benchmark of `conform --ladder`, climbed by a command that wraps `fast.solve`.

Run alone with `python -m benchmarks.ladder`.
"""

from __future__ import annotations

import sys
import time

from benchmarks.tables import duration, header, row
from proofs_checks import check_solver

_WRAPPER = """
import json, sys
import blotto, fast

for line in sys.stdin:
    solution = fast.solve(blotto.Game.from_dict(json.loads(line)))
    a, b = ([[x, float(p)] for x, p in play] for play in (solution.a, solution.b))
    print(json.dumps({"A": a, "B": b}), flush=True)
"""


def ladder() -> None:
    """Time each rung, and the whole run with its 100 small games and all the checking."""
    start = time.perf_counter()
    report = check_solver([sys.executable, "-c", _WRAPPER], stream=True, ladder=True, timeout=60)
    seconds = time.perf_counter() - start
    header("battlefields", "budget", "time", "outcome")
    for rung in report.ladder:
        row(rung.battlefields, rung.budget, duration(rung.seconds), rung.outcome)
    row("the whole run", "", duration(seconds), "passed" if report else "FAILED")


if __name__ == "__main__":
    ladder()
