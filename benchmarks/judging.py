"""What it costs to judge two noisy lists of allocations, beside their exact check."""

from __future__ import annotations

import timeit
from fractions import Fraction
from functools import partial

import blotto
import fast
from benchmarks.tables import duration, header, row
from blotto import Game, Player
from proofs_checks import verify_answer


def judging() -> None:
    """Each equilibrium is printed with six decimals, and a large prize makes its gap too large."""
    header("game", "allocations", "exact check", "judging", "ratio", "passed by")
    prize = "1e7 * sign(a - b) + (b - a) / 10"
    games = {
        "3 battlefields, 6 v 5": Game(3, 6, 5, valuation=prize),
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

        def exact_check(game: Game, pair: list[dict[tuple[int, ...], float]]) -> object:
            weighted = ([(x, int(Fraction(str(p)) * 10**6)) for x, p in y.items()] for y in pair)
            return blotto.verify(game, *map(blotto.Strategy.from_weights, weighted), tolerance=0)

        calls = partial(exact_check, game, printed), partial(verify_answer, game, tuple(printed))
        exact, judged = (min(timeit.repeat(call, number=1, repeat=7)) for call in calls)
        verdict = verify_answer(game, tuple(printed))
        assert verdict.certificate
        test = "the gap" if verdict.certificate.sure_gap is None else "the sure gap"
        times = duration(exact), duration(judged), f"{judged / exact:.1f}×"
        row(name, sum(map(len, printed)), *times, test)
