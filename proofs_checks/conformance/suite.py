"""The games of one run in their order, and the report that is made of their results."""

from __future__ import annotations

import math
import time
import warnings
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from blotto.advice import InputWarning
from blotto.core.errors import InputError, brief, located
from blotto.games.game import Game
from proofs_checks.conformance.cases import require_tabulated
from proofs_checks.conformance.corpus import add_game, corpus_files, file_name, read_game
from proofs_checks.conformance.coverage import outside_scope
from proofs_checks.conformance.ladder import Climb, climb
from proofs_checks.conformance.referee import Case, require_checkable
from proofs_checks.conformance.report import Conformance, Failure, Result, Rung
from proofs_checks.conformance.shrinking import smallest
from proofs_checks.conformance.solvers import SolverUnderTest
from proofs_checks.random_games import Description, Scope

NamedGame = tuple[str, Game | Description]  # a description is built only when its turn comes

_REASONS_SHOWN = 3  # for which games were skipped
_SHRINKING_SECONDS = 30.0  # for a failure on the ladder


class _Attempt(NamedTuple):
    """One game, the solver as it was judged on that game, and the result."""

    solver: SolverUnderTest
    game: Game | Description
    result: Result
    on_ladder: bool = False


class Suite:
    """The games of one run: those of the corpus, then those that are added, then the ladder.

    A generated game is judged on another scale than a user's game. So the solver is given twice,
    once with the referee of each kind. A file of the corpus counts as generated if it still has
    the name that was made from its tables.
    """

    def __init__(
        self,
        on_generated: SolverUnderTest,
        on_given: SolverUnderTest,
        scope: Scope,
        seed: int,
        corpus: str | PathLike[str] | None,
    ) -> None:
        self._on_generated, self._on_given = on_generated, on_given
        self._scope, self._seed, self._corpus = scope, seed, corpus
        self._batches: list[tuple[SolverUnderTest, list[NamedGame]]] = []
        self._attempts: list[_Attempt] = []
        self._rungs: list[Rung] = []
        self._notes: list[str] = []
        self._files = {str(x): x for x in corpus_files(corpus)} if corpus is not None else {}
        self.climbs: list[Climb] = []
        generated: list[NamedGame] = []
        given: list[NamedGame] = []
        for name, path in self._files.items():
            game = read_game(path)
            if feature := outside_scope(game, scope):
                skipped = Result(name, unsupported=f"outside the scope, with {feature}")
                self._attempts.append(_Attempt(on_given, game, skipped))
            else:
                (generated if path.name == file_name(game) else given).append((name, game))
        self.add_generated(generated)
        self.add_given(given)

    def add_generated(self, games: list[NamedGame]) -> None:
        """Add games that this package made."""
        self._batches.append((self._on_generated, games))

    def add_given(self, games: list[NamedGame]) -> None:
        """Add the user's games. One that is too large to check is refused now, before any run."""
        for game in games:
            _case(game)
        self._batches.append((self._on_given, games))

    @property
    def size(self) -> int:
        """The number of games to run, if no climb of the ladder ends early."""
        return sum(len(games) for _, games in self._batches) + sum(map(len, self.climbs))

    def run(self, jobs: int) -> Generator[Failure | None]:
        """Run the games and keep their results. Yield each one's failure, or else None."""
        for solver, games in self._batches:
            with solver, closing(_results(solver, games, jobs)) as results:
                for result, (_, game) in zip(results, games, strict=True):
                    self._attempts.append(_Attempt(solver, game, result))
                    yield result.failure
        with (solver := self._on_generated):
            for sizes in self.climbs:
                for rung in climb(solver, sizes, self._scope, self._seed):
                    self._rungs.append(rung)
                    yield rung.failure

    def report(self) -> Conformance:
        """Shrink the first failure of each cause, save it in the corpus, and report the run."""
        failed = [(x.result.failure, x) for x in self._attempts if x.result.failure]
        failed += [
            (rung.failure, _Attempt(self._on_generated, rung.description, rung.result, True))
            for rung in self._rungs
            if rung.failure
        ]
        failures = []
        for cause, count in Counter(failure.cause for failure, _ in failed).items():
            failure, attempt = next(pair for pair in failed if pair[0].cause == cause)
            # A shrunk game may keep a parameter that no formula names any more.
            with attempt.solver, warnings.catch_warnings(action="ignore", category=InputWarning):
                failure = self._explained(failure, attempt)
                failures.append(replace(failure, count=count, file=self._file_of(failure)))
        results = [attempt.result for attempt in self._attempts]
        with_gaps = [x for x in self._attempts if x.result.gap is not None]
        worst = max(with_gaps, key=lambda x: x.result.gap or 0, default=None)
        return Conformance(
            tuple((result.case, result.seconds) for result in results),
            self._seed,
            failure=failures[0] if failures else None,
            notes=(*_notes(results + [rung.result for rung in self._rungs]), *self._notes),
            failures=tuple(failures),
            results=tuple(results),
            worst_game=_case((worst.result.case, worst.game)).game if worst else None,
            ladder=tuple(self._rungs),
        )

    def _explained(self, failure: Failure, attempt: _Attempt) -> Failure:
        """Return the attempt's failure on the smallest game that shows it alone, if any does."""
        solver, game, _, on_ladder = attempt
        if not failure.alone:
            return failure
        if not isinstance(game, Game):
            failure = replace(failure, description=game)
            trial = solver.run_alone if failure.after_answer else solver.run_quickly
            deadline = time.monotonic() + (_SHRINKING_SECONDS if on_ladder else math.inf)
            shrunk = smallest(trial, game, failure, self._scope, self._seed, deadline)
            if shrunk is not failure and (confirmed := solver.confirm(shrunk)):
                return confirmed
        if failure.cause != "wrong" and not on_ladder:  # it has been seen alone already
            return failure
        return solver.confirm(failure) or replace(failure, alone=False)

    def _file_of(self, failure: Failure) -> Path | None:
        """Return the failure's file in the corpus, after saving it there if it is a new find."""
        if self._corpus is not None and failure.description and failure.alone:
            try:
                return add_game(self._corpus, failure.description, failure.game)
            except InputError as error:  # the report matters more than the file
                self._notes.append(f"the failure is not in the corpus: {error}")
        return self._files.get(failure.case)


def _case(named: NamedGame) -> Case:
    """Build the game if it is a description, and refuse it if no answer to it could be checked."""
    name, given = named
    with located(name):
        game = given if isinstance(given, Game) else require_tabulated(given)
    return require_checkable(Case(name, game))


def _results(solver: SolverUnderTest, games: Sequence[NamedGame], jobs: int) -> Generator[Result]:
    """Run the games with that many jobs, and yield their results in order."""

    def share(start: int, step: int) -> Iterator[Case]:
        return map(_case, games[start::step])

    if (jobs := min(jobs, len(games))) > 1:
        yield from solver.run_in_parallel(share, jobs)
    else:
        yield from solver.run_in_turn(share(0, 1))


def _notes(results: Sequence[Result]) -> list[str]:
    """Say why games were skipped and where answers lacked play, and add the results' own notes."""
    reasons = Counter(x.unsupported for x in results if x.unsupported is not None)
    notes = [
        f"{count:,} skipped as unsupported: {brief(why)}"
        for why, count in reasons.most_common(_REASONS_SHOWN)
    ]
    if lacking := sum(x.outcome == "solved" and x.players < 2 for x in results):
        notes.append(f"{lacking:,} answers lacked a strategy, and only what they gave was checked")
    return [*notes, *dict.fromkeys(note for result in results for note in result.notes)]
