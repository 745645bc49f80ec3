"""Choose the route for a game, and let the checker decide.

| the game                               | is solved as                | by              |
| the paper's form                       | itself                      | `Attempt`       |
| a score of the whole match             | itself                      | `MatchOracle`   |
| strategically zero-sum in another form | its equivalent game         | one of those    |
| not zero-sum                           | itself, or its two matrices | `LogitTracing`  |
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from blotto.advice import suggest
from blotto.core.errors import InputError, brief
from blotto.core.model import A, B, Model
from blotto.core.rationals import Number
from blotto.core.tolerance import SOLVE_TOLERANCE, Tolerance
from blotto.equivalence.encodings import Encoding
from blotto.equivalence.zero_sum import listed, require_zero_sum, zero_sum_of
from blotto.games.game import Game, require_game
from blotto.monitor import Monitor, OutOfTime, Progress
from blotto.results.solution import Solution, certify
from blotto.results.stops import Interrupted, Uncertified
from fast.attempt import Attempt
from fast.proposer import Pair, Proposer
from fast.zero_sum.oracle.memory import Memory

METHODS = ("auto", "flow")


def solve(
    game: Game,
    *,
    method: str = "auto",
    exact: bool = False,
    tolerance: Number = SOLVE_TOLERANCE,
    absolute_tolerance: Number = 0,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Solution:
    """A certified equilibrium of `game`. If that is not zero-sum, it is one of possibly many.

    `method` is "auto" or "flow", the paper's linear program. With `exact` the gap is zero, and
    otherwise at most `tolerance` times the game's scale, or `absolute_tolerance`. `progress` is
    called often, with the stage and the relative gap so far.

    Raises `Uncertified` after `time_limit` seconds or if no method converges, and `Interrupted` on
    Ctrl-C. Both carry the best certified bounds so far.
    """
    monitor, accuracy = Monitor(time_limit, progress), Tolerance.of(tolerance, absolute_tolerance)
    require_game(game, warn=True)
    return solve_within(
        game, method, Fraction(0) if exact else accuracy.allowed_gap(game.model), monitor
    )


def solve_within(
    game: Game, method: str, allowed_gap: Fraction, monitor: Monitor, memory: Memory | None = None
) -> Solution:
    """The first candidate that the checker accepts. A stop becomes a public exception."""
    best: Solution | None = None
    route: _Route | None = None

    def checked(route: _Route, pair: Pair) -> Solution:
        a, b = (route.encoding.decode(player, pair[player]) for player in (A, B))
        found = Solution(game, a, b, route.proposer.method, certify(game, a, b, allowed_gap))
        return found if best is None or found.gap < best.gap else best

    try:
        for route in _routes(game, method, allowed_gap, monitor, memory):
            for pair in route.proposer.candidates():
                best = checked(route, pair)
                if best.certificate.equilibrium:
                    return best
        reason = "no method converged to an equilibrium"
    except OutOfTime:
        reason = "no certified answer within the time limit"
    except KeyboardInterrupt:
        if route is None:
            raise
        raise Interrupted(checked(route, route.proposer.latest())) from None
    if route is None:
        raise Uncertified(reason)
    best = checked(route, route.proposer.latest())
    if not best.certificate.equilibrium:
        raise Uncertified(reason, best)
    return best


def zero_sum_proposer(
    model: Model,
    method: str,
    allowed_gap: Fraction,
    monitor: Monitor,
    memory: Memory | None = None,
    scale: Fraction | None = None,
) -> Proposer:
    """For an opposed model. Its last candidate is an exact equilibrium."""
    if not model.score:
        return Attempt(model, method, allowed_gap, monitor, memory=memory, scale=scale)
    if method == "flow":
        raise InputError(
            "the flow LP needs payoffs that add over battlefields, which a score's do not; "
            "use the default method"
        )
    from fast.scores.method import MatchOracle

    return MatchOracle(model, allowed_gap, monitor)


class _Route(NamedTuple):
    proposer: Proposer
    encoding: Encoding


def _routes(
    game: Game, method: str, allowed_gap: Fraction, monitor: Monitor, memory: Memory | None
) -> Iterator[_Route]:
    if method not in METHODS:
        raise InputError(f"there is no method {brief(method)}; {suggest(method, METHODS)}")
    if method == "flow":
        require_zero_sum(game, "flow LP", monitor.tick)
    if zero_sum := zero_sum_of(game, monitor.tick):
        there = allowed_gap * min(
            Fraction(1), zero_sum.rate
        )  # its gap is A's regret plus λ times B's
        proposer = zero_sum_proposer(zero_sum.model, method, there, monitor, memory)
        yield _Route(proposer, zero_sum.encoding)
        if not zero_sum.rough:  # else the rounded game's own equilibrium may lie just beside
            return
    from fast.general_sum.method import LogitTracing

    if game.model.additive:
        yield _Route(LogitTracing(game.model, allowed_gap, monitor), Encoding())
    else:
        matrices = listed(game, monitor.tick)
        yield _Route(LogitTracing(matrices.model, allowed_gap, monitor), matrices)
