"""The benchmark's table of games with a cost or a rule of a player's own allocation.

`python -m benchmarks.linked` prints it, and any arguments pick the rows whose names start so.
"""

from __future__ import annotations

import sys
import time
from pathlib import Path

import blotto
import fast
from benchmarks.games import Description
from benchmarks.measure import in_new_process, peak_megabytes
from benchmarks.tables import duration, header, row
from blotto.core.classes import legal_allocations
from blotto.core.model import A, B

_EXAMPLES = Path(__file__).parent.parent / "examples" / "format-3"


def _markets(count: int, budget: int) -> Description:
    """Describe markets in which A pays a fee that two of them share, and B pays for its peak."""
    weights = [12, 9, 7, 4, 3, 5, 6, 8][:count]
    return {
        "battlefields": [{"weight": weight} for weight in weights],
        "A": {"budget": budget, "allocation_cost": f"4*sum(x)/{budget} + 2*(x[1] + x[2] > 0)"},
        "B": {"budget": budget, "allocation_cost": f"3 * (sum(x) + max(x)) / {budget}"},
    }


def linked(*chosen: str) -> None:
    """Time one solve of each game, from its description to its certificate, in a new process."""
    names = "shared-platform", "peak-load", "money"
    games = {name: blotto.load(_EXAMPLES / f"{name}.toml").to_dict() for name in names}
    for count, budget in (8, 19), (5, 45), (4, 81), (3, 227):
        games[f"{count} markets, {budget} v {budget}"] = _markets(count, budget)
    header("game", "A's allocations", "B's", "value", "time", "peak memory")
    for name, description in games.items():
        if name.startswith(chosen or ""):
            row(name, *in_new_process(_measured, description))


def _measured(description: Description) -> list[str]:
    """Solve a game, and return the cells of its row."""
    start = time.perf_counter()
    game = blotto.Game.from_dict(description)
    value = fast.solve(game).certificate.known_value
    cells = [f"{value:.8f}", duration(time.perf_counter() - start), f"{peak_megabytes():.0f} MB"]
    return [*(f"{len(legal_allocations(game.model, player)):,}" for player in (A, B)), *cells]


if __name__ == "__main__":
    linked(*sys.argv[1:])
