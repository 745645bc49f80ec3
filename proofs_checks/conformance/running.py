"""Give a solver one game after another, judge each answer, and shrink a failure of each cause."""

from __future__ import annotations

import numbers
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import islice

from blotto.answers.conventions import require_convention
from blotto.core.errors import InputError, brief, located
from blotto.core.rationals import Number
from blotto.core.tolerance import VERIFY_TOLERANCE, Tolerance
from blotto.games.game import Game, require_game
from proofs_checks.conformance.cases import cases as all_cases
from proofs_checks.conformance.cases import require_tabulated
from proofs_checks.conformance.referee import Case, Referee, require_checkable
from proofs_checks.conformance.report import Conformance, Failure, Result
from proofs_checks.conformance.shrinking import smallest
from proofs_checks.conformance.solvers import CommandSolver, FunctionSolver, SolverUnderTest
from proofs_checks.conformance.streams import StreamingSolver
from proofs_checks.random_games import Description, Scope

__all__ = ["Conformance", "check_solver"]

Solver = Callable[[Game], object] | Sequence[str]
Listed = tuple[str, Game | Description]  # a description is made into a game when its turn comes

_REASONS_SHOWN = 3  # for skipping


def check_solver(
    solver: Solver,
    *,
    cases: int = 100,
    seed: int = 0,
    scope: Scope | None = None,
    games: Iterable[Game] | Mapping[str, Game] | None = None,
    tolerance: Number = VERIFY_TOLERANCE,
    absolute_tolerance: Number = 0,
    value_as: str = "sum",
    timeout: float = 10.0,
    stream: bool = False,
    jobs: int = 1,
    keep_going: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Conformance:
    """Test a function of a `Game`, or a command given as a list, on `cases` games within `scope`.

    A function returns anything that `verify_answer` takes, or {"unsupported": why} to skip a game.
    `timeout` is for each game. With `stream` a command stays running, and gets a game per line.
    With `games`, which may be given by name, those alone are run, and none is shrunk.
    """
    accuracy, scope = Tolerance.of(tolerance, absolute_tolerance), scope or Scope()
    referee = Referee(accuracy, require_convention(value_as), generated=games is None)
    tested = _tested(solver, referee, timeout, stream, keep_going)
    if not isinstance(jobs, numbers.Integral) or jobs < 1:
        raise InputError(f"jobs: found {brief(jobs)}; give a whole number, 1 or more")
    listed = list(islice(all_cases(scope, seed), max(cases, 0)) if games is None else _named(games))
    if not listed:
        raise InputError("cases: there is no game to run; ask for 1 or more")

    results = []
    with tested, closing(_results(tested, listed, jobs)) as coming:
        for result in coming:
            results.append(result)
            if progress:
                progress(len(results), len(listed))
            if result.failure and not keep_going:
                break

    failures = []
    failed = [(x.failure, game) for x, (_, game) in zip(results, listed, strict=False) if x.failure]
    for cause, count in Counter(failure.cause for failure, _ in failed).items():
        first, given = next(pair for pair in failed if pair[0].cause == cause)
        with tested:
            failures.append(replace(_explained(tested, first, given, scope, seed), count=count))

    gaps = {position: x.gap for position, x in enumerate(results) if x.gap is not None}
    return Conformance(
        tuple((result.case, result.seconds) for result in results),
        seed,
        failure=failures[0] if failures else None,
        notes=_notes(results),
        failures=tuple(failures),
        results=tuple(results),
        worst_game=_case(listed[max(gaps, key=gaps.__getitem__)]).game if gaps else None,
    )


def _tested(
    solver: Solver, referee: Referee, timeout: float, stream: bool, keep_going: bool
) -> SolverUnderTest:
    if not isinstance(timeout, numbers.Real) or not timeout >= 0:
        raise InputError(
            f"timeout: {brief(timeout)} is no number of seconds; give one, or math.inf"
        )
    if callable(solver):
        if stream:
            raise InputError("stream: is for a command, since a function has no start-up; drop it")
        return FunctionSolver(solver, referee, float(timeout))
    if isinstance(solver, str) or not solver:
        raise InputError('expected a function, or a command as a list such as ["./solver"]')
    if stream:
        return StreamingSolver(list(solver), referee, float(timeout), keep_going)
    return CommandSolver(list(solver), referee, float(timeout))


def _named(games: Iterable[Game] | Mapping[str, Game]) -> list[Listed]:
    """Each is checked now, so that none is refused after a long run."""
    named: list[Listed]
    if isinstance(games, Mapping):
        named = [(name, require_game(game)) for name, game in games.items()]
    else:
        named = [(require_game(x).name or f"game {k}", x) for k, x in enumerate(games, 1)]
    return [(case.name, case.game) for case in map(_case, named)]


def _case(listed: Listed) -> Case:
    name, given = listed
    with located(name):
        game = given if isinstance(given, Game) else require_tabulated(given)
    return require_checkable(Case(name, game))


def _results(tested: SolverUnderTest, listed: Sequence[Listed], jobs: int) -> Generator[Result]:
    def share(start: int, step: int) -> Iterator[Case]:
        return map(_case, listed[start::step])

    if (jobs := min(jobs, len(listed))) > 1:
        yield from tested.run_in_parallel(share, jobs)
    else:
        yield from tested.run_in_turn(share(0, 1))


def _explained(
    tested: SolverUnderTest, failure: Failure, given: Game | Description, scope: Scope, seed: int
) -> Failure:
    """Return the failure on the smallest game that shows it alone, if any game does."""
    if not failure.alone:
        return failure
    if not isinstance(given, Game):
        trial = tested.run_alone if failure.after_answer else tested.run_quickly
        shrunk = smallest(trial, given, failure, scope, seed)
        if shrunk is not failure and (confirmed := tested.confirm(shrunk)):
            return confirmed
    if failure.cause != "wrong":  # any other has been seen alone already
        return failure
    return tested.confirm(failure) or replace(failure, alone=False)


def _notes(results: Sequence[Result]) -> tuple[str, ...]:
    reasons = Counter(x.unsupported for x in results if x.unsupported is not None)
    notes = [
        f"{count:,} skipped as unsupported: {brief(why)}"
        for why, count in reasons.most_common(_REASONS_SHOWN)
    ]
    if lacking := sum(x.outcome == "solved" and x.players < 2 for x in results):
        notes.append(f"{lacking:,} answers lacked a strategy, and only what they gave was checked")
    return (*notes, *dict.fromkeys(note for result in results for note in result.notes))
