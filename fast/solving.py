"""Choose methods for a game, run them in turn, and let the checker decide."""

from __future__ import annotations

from fractions import Fraction

from blotto.core.certificate import SOLVE_TOLERANCE, to_tolerance
from blotto.core.rationals import Number
from blotto.games.game import Game, model_of
from blotto.results.solution import Solution
from blotto.results.stops import Interrupted, Uncertified
from blotto.watch import OutOfTime, Progress, Watch
from fast.attempt import Attempt


def solve(
    game: Game,
    *,
    method: str = "auto",
    exact: bool = False,
    tolerance: Number = SOLVE_TOLERANCE,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Solution:
    """A certified equilibrium of `game`.

    `method` is "auto" or "flow", the paper's linear program. With `exact` the gap is zero, and
    otherwise at most `tolerance` times the summed spans of the weighted valuations. `progress` is
    called often, with the stage and the relative gap so far.

    Raises `Uncertified` after `time_limit` seconds, and `Interrupted` on Ctrl-C. Both carry the
    best certified bounds so far.
    """
    allowed = Fraction(0) if exact else to_tolerance(tolerance)
    attempt = Attempt(model_of(game, warn=True), method, allowed, Watch(time_limit, progress))
    return solve_attempt(game, attempt)


def solve_attempt(game: Game, attempt: Attempt) -> Solution:
    """Run an attempt on `game`, turning a stop into the public exceptions."""
    try:
        return Solution(game, *attempt.run())
    except OutOfTime:
        best = Solution(game, *attempt.best_so_far())
        if best.certificate.equilibrium:
            return best
        raise Uncertified("no certified answer within the time limit", best) from None
    except KeyboardInterrupt:
        raise Interrupted(Solution(game, *attempt.best_so_far())) from None
