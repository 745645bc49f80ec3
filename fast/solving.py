"""Choose the solver for a game, and let the checker decide.

| the game                                 | is solved as                | by                 |
| the paper's form                         | itself                      | `AdditiveSolver`   |
| a cost or a rule of one's own allocation | itself                      | `LinkedSolver`     |
| a score of the whole match, or a lottery | itself                      | `ScoreSolver`      |
| strategically zero-sum in another form   | its equivalent game         | one of those       |
| not zero-sum                             | itself, or its two matrices | `GeneralSumSolver` |

A `Model` holds a game as exact tables. It is *additive* if payoffs add over the battlefields.
It is *opposed* if B loses what A wins and each player's costs depend on their own allocation alone,
which makes it strategically zero-sum. The paper's form is both. In an additive model, minimums are
taken off the amounts before a solver sees the game, and are put back afterwards.

A solver is a `Proposer`: it yields candidate pairs of strategies, and is not trusted. The checker
computes a pair's *gap*, the sum of the two regrets, in exact arithmetic. The gap that is allowed is
the tolerance times the game's *scale*, which is the size of its ordinary payoffs.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from blotto.advice import suggest
from blotto.core import checker
from blotto.core.errors import InputError, brief
from blotto.core.minimums import shifted, without_minimums
from blotto.core.model import A, B, Model
from blotto.core.rationals import Number
from blotto.core.strategy import Pair
from blotto.core.tolerance import SOLVE_TOLERANCE, Tolerance
from blotto.equivalence.encodings import Encoding
from blotto.equivalence.zero_sum import listed, require_zero_sum, zero_sum_of
from blotto.games.game import Game, require_game
from blotto.games.symmetry import require_symmetric
from blotto.monitor import Alarm, Monitor, OutOfTime, Progress, alarm
from blotto.results.solution import Solution, certify
from blotto.results.stops import Interrupted, Uncertified, within
from fast.proposer import Proposer
from fast.zero_sum.solver import AdditiveSolver
from fast.zero_sum.warm_start import WarmStart

if TYPE_CHECKING:
    from fast.scores.method import ScoreSolver

METHODS = ("auto", "flow")

_SECONDS_AFTER_CTRL_C = 5  # for a last check, or half the time so far if that is more


def solve(
    game: Game,
    *,
    method: str = "auto",
    exact: bool = False,
    symmetric: bool = False,
    tolerance: Number = SOLVE_TOLERANCE,
    absolute_tolerance: Number = 0,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Find an equilibrium of a game, and certify it in exact arithmetic.

    Parameters
    ----------
    game : Game
        The game. If it is not zero-sum, it may have other equilibria with other payoffs.
    method : {"auto", "flow"}, default "auto"
        "auto" picks the quickest method for the game. "flow" is the paper's linear program, which
        needs a zero-sum game whose payoffs add over the battlefields.
    exact : bool, default False
        Whether the gap, which is the sum of the players' regrets, must be exactly 0.
    symmetric : bool, default False
        Whether both players must get one strategy. The game must then be symmetric.
    tolerance : number, default 1e-9
        The gap that is allowed, as a share of the game's scale.
    absolute_tolerance : number, default 0
        A gap that is allowed in any case, in the game's own payoffs.
    time_limit : float, optional
        The seconds after which to give up.
    progress : callable, optional
        A function that is called often, with the name of the stage and the relative gap so far.

    Returns
    -------
    Solution
        Both strategies, the value if the game has one, and the checker's certificate.

    Raises
    ------
    InputError
        If the game is past a limit, or does not suit `method` or `symmetric`.
    Uncertified
        If the time is up, or no method converges. It carries the best checked pair so far.
    Interrupted
        On Ctrl-C. It carries that pair too. If no pair can be checked soon, Ctrl-C stays a plain
        `KeyboardInterrupt`.

    Examples
    --------
    >>> from blotto import Game, Player
    >>> print(solve(Game(3, 6, 5), exact=True).value)
    4/9
    >>> peak = Player(6, allocation_cost="max(x) / 2")
    >>> found = solve(Game(3, peak, peak), symmetric=True)
    >>> found.a == found.b
    True
    """
    monitor, accuracy = Monitor(time_limit, progress), Tolerance.of(tolerance, absolute_tolerance)
    require_game(game, warn=True)
    if game.model.opposed and not game.model.additive:  # before the scale, which can take long
        _listing_solver(game.model).require_solvable(game.model)
    if symmetric:
        require_symmetric(game)
    accuracy = Tolerance() if exact else accuracy
    with within(monitor, "finding the scale of the game"):
        allowed_gap = accuracy.allowed_gap(game.model)
    return solve_within(
        game, method, allowed_gap, monitor, symmetric=symmetric, doubt=accuracy.relative
    )


def solve_within(
    game: Game,
    method: str,
    allowed_gap: Fraction,
    monitor: Monitor,
    memory: WarmStart | None = None,
    symmetric: bool = False,
    doubt: Fraction = Fraction(0),
) -> Solution:
    """Return the first candidate that the checker accepts, or raise as `solve` does.

    `memory` keeps what solving a similar game has taught. `doubt` is the share by which each
    probability may be off. A candidate also passes if its *sure gap* is allowed, which is what the
    players gain by deviating even when those errors are least favourable to them. If `symmetric` is
    true, A's strategy is used for B too.
    """
    best: Solution | None = None
    route: _Route | None = None
    start = time.monotonic()

    def checked(route: _Route, pair: Pair, doubt: Fraction) -> Solution:
        """Certify a pair in the game itself, and return it if it passes or beats the best so far.

        Otherwise the best so far is returned.
        """
        a = route.encoding.decode(A, pair[A])
        b = a if symmetric else route.encoding.decode(B, pair[B])
        found = Solution(game, a, b, route.proposer.method, certify(game, a, b, allowed_gap, doubt))
        passes = found.certificate.equilibrium
        return found if best is None or passes or found.gap < best.gap else best

    def with_latest(seconds: float) -> Solution | None:
        """Give the better of the best pair so far and the solver's latest one.

        Checking the latest pair can itself take long, so it is given up after so many seconds. It
        gets no doubt, since a sure gap costs two more best responses.
        """
        if route:
            with suppress(Alarm), alarm(seconds):
                return checked(route, route.proposer.latest(), Fraction(0))
        return best

    try:
        with monitor.enforced():
            for route in _routes(game, method, allowed_gap, monitor, memory, symmetric):
                for pair in route.proposer.candidates():
                    best = checked(route, pair, doubt)
                    if best.certificate.equilibrium:
                        return best
        reason = "no method converged to an equilibrium"
    except OutOfTime:
        reason = "no certified answer within the time limit"
    except KeyboardInterrupt:
        if best := with_latest(max(_SECONDS_AFTER_CTRL_C, (time.monotonic() - start) / 2)):
            raise Interrupted(best) from None
        raise
    spent = time.monotonic() - start
    overtime = max(0.5, spent / 10, 1 - spent)  # even under a limit of 0, there is a second in all
    best = with_latest(monitor.seconds_left + overtime)
    if best is None or not best.certificate.equilibrium:
        raise Uncertified(reason, best)
    return best


def zero_sum_proposer(
    model: Model,
    method: str,
    allowed_gap: Fraction,
    monitor: Monitor,
    memory: WarmStart | None = None,
    scale: Fraction | None = None,
) -> Proposer:
    """Make the solver for an opposed model. Its last candidate is an exact equilibrium.

    `memory` keeps what solving a similar game has taught, with a part `by_kind` for the solvers of
    models that are not additive. `scale` is that of a similar model, and spares the additive solver
    finding this one's.
    """
    if model.additive:
        return _beyond_minimums(
            model,
            lambda x: AdditiveSolver(x, method, allowed_gap, monitor, memory=memory, scale=scale),
        )
    if method == "flow":
        raise InputError(
            "the flow LP sees only the amounts on each battlefield, and those do not fix a score, "
            "an allocation_cost or the rule of allowed; use the default method"
        )
    return _listing_solver(model)(model, allowed_gap, monitor, memory.by_kind if memory else None)


def _listing_solver(model: Model) -> type[ScoreSolver]:
    """Choose the class of solver for an opposed model that is not additive.

    Both classes work on lists of allocations. They are imported only now, so that other games start
    quickly.
    """
    from fast.linked.method import LinkedSolver
    from fast.scores.method import ScoreSolver

    return ScoreSolver if model.score else LinkedSolver


def solve_model_exactly(
    model: Model, method: str, monitor: Monitor, memory: WarmStart | None, scale: Fraction
) -> Pair:
    """Find an exact equilibrium of an opposed model, whose scale is about `scale`."""
    proposer = zero_sum_proposer(model, method, Fraction(0), monitor, memory, scale)
    return next(x for x in proposer.candidates() if checker.check(model, x[A], x[B], Fraction(0)))


class _Route(NamedTuple):
    """A solver, and the way from its strategies back to the game's.

    That way is `encoding.decode`. A plain `Encoding()` leaves each strategy as it is.
    """

    proposer: Proposer
    encoding: Encoding


def _routes(
    game: Game,
    method: str,
    allowed_gap: Fraction,
    monitor: Monitor,
    memory: WarmStart | None,
    symmetric: bool,
) -> Iterator[_Route]:
    """Yield the solvers to try, in order.

    A game with an equivalent zero-sum game gets that game's solver. The solver for any game comes
    next if the equivalence is `rough`, that is true only up to rounding, and alone if there is
    none.
    """
    if method not in METHODS:
        raise InputError(f"there is no method {brief(method)}; {suggest(method, METHODS)}")
    if method == "flow":
        require_zero_sum(game, "flow LP", monitor.tick)
    if zero_sum := zero_sum_of(game, monitor.tick):
        # One unit of B's payoff is worth `rate` of A's, so the equivalent game's gap is A's regret
        # plus `rate` times B's. In a symmetric zero-sum game A's strategy serves B too, which at
        # most doubles the gap.
        needed = allowed_gap * min(Fraction(1), zero_sum.rate) / (2 if symmetric else 1)
        proposer = zero_sum_proposer(zero_sum.model, method, needed, monitor, memory)
        yield _Route(proposer, zero_sum.encoding)
        if not zero_sum.rough:
            return
    from fast.general_sum.method import GeneralSumSolver

    solver = partial(
        GeneralSumSolver, allowed_gap=allowed_gap, monitor=monitor, symmetric=symmetric
    )
    if game.model.additive:
        yield _Route(_beyond_minimums(game.model, solver), Encoding())
    else:
        # This lists both payoff matrices as a model, and is also the encoding that leads back.
        matrices = listed(game, monitor.tick)
        yield _Route(solver(matrices.model), matrices)


def _beyond_minimums(model: Model, solver: Callable[[Model], Proposer]) -> Proposer:
    """Make a solver for an additive model from one that knows of no minimums."""
    proposer = solver(without_minimums(model))
    return _WithMinimums(proposer, model) if model.has_minimums else proposer


class _WithMinimums:
    """A `Proposer` that adds the minimums of `model` to the strategies of another."""

    def __init__(self, proposer: Proposer, model: Model) -> None:
        self._proposer, self._model, self.method = proposer, model, proposer.method

    def candidates(self) -> Iterator[Pair]:
        """Yield the other's candidates, in the game's own amounts."""
        return map(self._restored, self._proposer.candidates())

    def latest(self) -> Pair:
        """Return the other's best pair so far, in the game's own amounts."""
        return self._restored(self._proposer.latest())

    def _restored(self, pair: Pair) -> Pair:
        """Add the minimums to a pair, and note which method found it."""
        self.method = self._proposer.method
        return [shifted(pair[player], self._model.minimums(player)) for player in (A, B)]
