"""What it costs to judge two noisy lists of allocations, beside their exact check."""

from __future__ import annotations

import timeit
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial

import blotto
import fast
from benchmarks.tables import duration, header, row
from blotto import Game, Player
from blotto.core.rationals import to_text
from proofs_checks import verify_answer


def rescaled(chances: Iterable[float]) -> list[Fraction]:
    exact = [Fraction(str(chance)) for chance in chances]
    total = sum(exact)
    return [chance / total for chance in exact]


def judging() -> None:
    """Each equilibrium is printed with six decimals, and a large prize makes its gap too large."""
    header("game", "allocations", "exact check", "judging", "ratio", "passed by")
    prize = "1e7 * sign(a - b) + (b - a) / 10"
    games = {
        "3 battlefields, 6 v 5": Game([{"weight": w} for w in (3, 2, 2)], 6, 5, valuation=prize),
        "5 weights, 30 v 24": Game([{"weight": w} for w in range(1, 6)], 30, 24, valuation=prize),
        "12 weights, 100 v 80": Game(
            [{"weight": w} for w in range(5, 17)], 100, 80, valuation=prize
        ),
        "a majority of 5, 12 v 10": Game(
            5, *(Player(x, spend_all=True) for x in (12, 10)), score="1e7 * sign(total) + total"
        ),
    }
    for name, game in games.items():
        solution = fast.solve(game, exact=True)
        printed = [{x: round(float(p), 6) for x, p in play} for play in (solution.a, solution.b)]
        exactly = [  # the same rows, with chances that sum to exactly 1
            {x: to_text(q) for x, q in zip(play, rescaled(play.values()), strict=True)}
            for play in printed
        ]
        calls: list[Callable[[], object]] = [
            partial(blotto.verify, game, *exactly, tolerance=0),
            partial(verify_answer, game, tuple(printed)),
        ]
        exact, judged = (min(timeit.repeat(call, number=1, repeat=7)) for call in calls)
        verdict = verify_answer(game, tuple(printed))
        assert verdict.certificate
        test = "the gap" if verdict.certificate.sure_gap is None else "the sure gap"
        times = duration(exact), duration(judged), f"{judged / exact:.1f}×"
        row(name, sum(map(len, printed)), *times, test)
