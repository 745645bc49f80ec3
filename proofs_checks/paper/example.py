"""Check the paper's Example 1: its equilibria, and its printed payoff matrix."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import reference
from blotto.games.game import Game
from blotto.results.solution import verify
from blotto.results.statistic import Statistic
from proofs_checks.paper.finding import BROKEN, CHECKED, REFUTED, PaperFinding
from proofs_checks.paper.games import EXAMPLE_1

ORDER = [(0, 0), (0, 1), (1, 0), (1, 1), (0, 2), (2, 0)]
PRINTED = [  # Figure 1: A's payoff and B's, with rows and columns in the order above
    [(0, 0), (-1, 0), (-1, 0), (-2, 0), (-1, -1), (-1, -1)],
    [(0, -1), (-1, -1), (-1, -1), (-2, -1), (-1, -2), (-2, -1)],
    [(0, -1), (-1, -1), (-1, -1), (-2, -1), (-2, -1), (-1, -2)],
    [(0, -2), (-1, -2), (-1, -2), (-2, -2), (-2, -2), (-2, -2)],
    [(-1, -1), (-1, -2), (-2, -1), (-2, -2), (-2, -2), (-2, -2)],
    [(-1, -1), (-2, -1), (-1, -2), (-2, -2), (-2, -2), (-2, -2)],
]


def wrong_cells() -> list[dict[str, tuple[int, int]]]:
    """List the printed cells that the paper's own definitions contradict."""
    form, wrong = reference.normal_form(Game.from_dict(EXAMPLE_1)), []
    for (i, a), (j, b) in product(enumerate(ORDER), repeat=2):
        at = form.rows.index(a), form.columns.index(b)
        if (true := (int(form.a[at]), int(form.b[at]))) != PRINTED[i][j]:
            wrong.append({"row": a, "column": b, "printed": PRINTED[i][j], "true": true})
    return wrong


def example_findings() -> Iterator[PaperFinding]:
    """Check which allocations the example's equilibria use, and then its matrix cell by cell."""
    game, used = Game.from_dict(EXAMPLE_1), ORDER[:4]
    pairs = [verify(game, [(a, 1)], [(b, 1)]).exact for a, b in product(used, repeat=2)]
    twos = Statistic("A", amounts={0: "x == 2", 1: "x == 2"})
    holds = all(pairs) and reference.range_of(game, twos).max == 0
    claim = "Example 1: exactly (0,0), (0,1), (1,0) and (1,1) are used in equilibria"
    evidence = "Every pair of them, and an exact bound on the chance of the other two."
    yield PaperFinding(
        "example-1-equilibria", claim, CHECKED if holds else REFUTED, evidence, len(pairs)
    )

    wrong = wrong_cells()
    cells = "; ".join("{row} v {column} is {true}, not {printed}".format(**cell) for cell in wrong)
    claim = "Example 1: the printed payoff matrix"
    evidence = f"{len(wrong)} of 36 cells are wrong: {cells}."
    status = REFUTED if wrong else BROKEN  # the misprints are known, so a check must find them
    yield PaperFinding("example-1-matrix", claim, status, evidence, witness=wrong)
