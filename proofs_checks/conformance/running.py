"""Give a solver the corpus, the usual games and the ladder, and shrink a failure of each cause."""

from __future__ import annotations

import numbers
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice
from os import PathLike

from blotto.advice import InputWarning
from blotto.answers.conventions import require_convention
from blotto.core.errors import InputError, brief
from blotto.core.rationals import Number
from blotto.core.tolerance import VERIFY_TOLERANCE, Tolerance
from blotto.games.game import Game, require_game
from proofs_checks.conformance.arguments import idle_arguments
from proofs_checks.conformance.cases import Case
from proofs_checks.conformance.cases import cases as all_cases
from proofs_checks.conformance.ladder import TOP_BATTLEFIELDS, TOP_BUDGET, climbs_to
from proofs_checks.conformance.processes import Launcher
from proofs_checks.conformance.referee import Referee, require_checkable
from proofs_checks.conformance.report import Conformance
from proofs_checks.conformance.solvers import CommandSolver, FunctionSolver, SolverUnderTest
from proofs_checks.conformance.streams import StreamingSolver
from proofs_checks.conformance.suite import Suite
from proofs_checks.random_games import Scope

__all__ = ["Conformance", "check_solver"]

Solver = Callable[[Game], object] | Sequence[str]


def check_solver(
    solver: Solver,
    *,
    cases: int = 100,
    seed: int = 0,
    scope: Scope | None = None,
    games: Iterable[Game] | Mapping[str, Game] | None = None,
    corpus: str | PathLike[str] | None = None,
    ladder: bool = False,
    ladder_battlefields: int = TOP_BATTLEFIELDS,
    ladder_budget: int = TOP_BUDGET,
    tolerance: Number = VERIFY_TOLERANCE,
    absolute_tolerance: Number = 0,
    value_as: str = "sum",
    timeout: float = 10.0,
    stream: bool = False,
    jobs: int = 1,
    keep_going: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Conformance:
    """Test a solver on many games, and shrink the game that it gets wrong.

    Parameters
    ----------
    solver : callable or list of str
        A function of a `Game`, or a command that reads a game as JSON and prints its answer. The
        answer is anything that `verify_answer` takes, or {"unsupported": why} to skip the game.
    cases : int
        The number of games: known hard ones first, and then generated ones.
    seed : int
        Fixes the generated games and those of the ladder.
    scope : Scope, optional
        The sizes and the features of the games that the solver claims to handle.
    games : list of Game, or dict of them by name, optional
        Games to run in place of the hard and the generated ones. They are not shrunk.
    corpus : path, optional
        A folder, which is made if it is missing. Its games are run first, and each new shrunk
        failure is saved in it.
    ladder : bool
        Whether to go on to games of growing size. A time-out, an unsupported game or a lack of
        memory ends a climb, and is no failure.
    ladder_battlefields, ladder_budget : int
        The size of the ladder's top rung.
    tolerance : number
        The largest gap that passes, as a share of what the battlefields have at stake.
    absolute_tolerance : number
        A gap of this much, in the game's own payoffs, passes too.
    value_as : {"sum", "mean", "wins", "share"}
        The convention in which the solver states a value.
    timeout : float
        The seconds allowed for each game, or `math.inf`.
    stream : bool
        Whether one process of the command reads a game per line, and answers each with a line.
    jobs : int
        The number of solvers that run at once. The ladder always runs one.
    keep_going : bool
        Whether to go on after a failure, and report one game for each cause.
    progress : callable, optional
        Called after each game with the number of games done and the number planned.

    Returns
    -------
    Conformance
        The report, which is true if the solver passed.

    Raises
    ------
    InputError
        If an argument or a file of the corpus is bad, or a game is too large to check.
    Uncertified
        If an answer can be proved neither right nor wrong.

    Warns
    -----
    InputWarning
        If an argument has no effect, such as `cases` beside `games`.

    Examples
    --------
    >>> import fast
    >>> top = {"ladder_battlefields": 4, "ladder_budget": 16}
    >>> report = check_solver(fast.solve, cases=5, ladder=True, **top)
    >>> report.passed, report.largest_solved
    (True, [(4, 16)])
    """
    tops = {"ladder_battlefields": ladder_battlefields, "ladder_budget": ladder_budget}
    for name, number in {"cases": cases if games is None else 1, "jobs": jobs, **tops}.items():
        if not isinstance(number, numbers.Integral) or number < 1:
            raise InputError(f"{name}: found {brief(number)}; give a whole number, 1 or more")
    given = {"cases": cases, "seed": seed, "scope": scope, **tops}
    idle = idle_arguments(games=games is not None, ladder=ladder, corpus=corpus is not None)
    for name, value in given.items():
        if name in idle and value != _DEFAULTS[name]:
            reason = idle[name].format(games="games", ladder="ladder=True")
            warnings.warn(f"{name} has no effect {reason}", InputWarning, stacklevel=2)

    scope = scope or Scope()
    referee = Referee(Tolerance.of(tolerance, absolute_tolerance), require_convention(value_as))
    under_test = _under_test(solver, referee, timeout, stream, keep_going)
    planned = list(islice(all_cases(scope, seed), cases)) if games is None else _given(games)
    climbs = climbs_to(ladder_battlefields, ladder_budget, scope) if ladder else []
    return Suite(under_test, planned, climbs, scope, seed, corpus).run(jobs, keep_going, progress)


_DEFAULTS = check_solver.__kwdefaults__ or {}


def _under_test(
    solver: Solver, referee: Referee, timeout: float, stream: bool, keep_going: bool
) -> SolverUnderTest:
    """Wrap the function or the command in the class that runs that kind of solver."""
    if not isinstance(timeout, numbers.Real) or not timeout >= 0:
        raise InputError(
            f"timeout: {brief(timeout)} is no number of seconds; give one, or math.inf"
        )
    if callable(solver):
        if stream:
            raise InputError("stream: is for a command, since a function has no start-up; drop it")
        return FunctionSolver(referee, float(timeout), solver)
    if isinstance(solver, str) or not solver:
        raise InputError('expected a function, or a command as a list such as ["./solver"]')
    if stream:
        return StreamingSolver(referee, float(timeout), Launcher(list(solver)), keep_going)
    return CommandSolver(referee, float(timeout), Launcher(list(solver)))


def _given(games: Iterable[Game] | Mapping[str, Game]) -> list[Case]:
    """Name each of the user's games, and refuse one that is no game or is too large to check."""
    if isinstance(games, Mapping):
        named = list(games.items())
    else:
        named = [(require_game(x).name or f"game {k}", x) for k, x in enumerate(games, 1)]
    if not named:
        raise InputError("games: there is no game to run; give 1 or more")
    return [require_checkable(Case(name, require_game(x), generated=False)) for name, x in named]
