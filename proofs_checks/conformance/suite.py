"""The games of one run in their order, and the report that is made of their results."""

from __future__ import annotations

import math
import time
import warnings
from collections import Counter
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from os import PathLike

from blotto.advice import InputWarning
from blotto.core.errors import InputError, brief
from proofs_checks.conformance.corpus import add_game, corpus_files, read_case
from proofs_checks.conformance.coverage import outside_scope
from proofs_checks.conformance.ladder import Climb, climb
from proofs_checks.conformance.referee import Planned, case_of, require_checkable
from proofs_checks.conformance.report import Conformance, Failure, Result, Rung
from proofs_checks.conformance.shrinking import smallest
from proofs_checks.conformance.solvers import SolverUnderTest
from proofs_checks.random_games import Scope

_REASONS_SHOWN = 3  # for which games were skipped
_SHRINKING_SECONDS = 30.0  # for a failure on the ladder


@dataclass(frozen=True)
class Suite:
    """One run of a solver: on the games of the corpus, then on the `games`, then on the ladder."""

    solver: SolverUnderTest
    games: Sequence[Planned]
    climbs: Sequence[Climb]
    scope: Scope
    seed: int
    corpus: str | PathLike[str] | None

    def run(
        self, jobs: int, keep_going: bool, progress: Callable[[int, int], None] | None
    ) -> Conformance:
        """Run the games, up to the first failure unless `keep_going` is set, and report on them."""
        kept, skipped = self._read_corpus()
        games = [*kept, *self.games]
        planned = len(games) + sum(map(len, self.climbs))
        done: list[Result] = []
        with self.solver, closing(self._results(games, jobs)) as results:
            for result in results:
                done.append(result)
                if progress:
                    progress(len(done), planned)
                if result.failure and not keep_going:
                    break

        notes = _notes(skipped + done)
        failures = self._failures(done, notes)
        usual = tuple(skipped + done[: len(games)])
        report = Conformance(
            tuple((x.case, x.seconds) for x in usual),
            self.seed,
            failure=failures[0] if failures else None,
            notes=tuple(notes),
            failures=tuple(failures),
            results=usual,
            ladder=tuple(x for x in done if isinstance(x, Rung)),
        )
        if (worst_gap := report.worst_gap) is None:
            return report
        worst = [x.gap for x in done].index(worst_gap)
        return replace(report, worst_game=case_of(games[worst]).game)

    def _read_corpus(self) -> tuple[list[Planned], list[Result]]:
        """Return the corpus's games within the scope, and the results of those that are skipped."""
        kept: list[Planned] = []
        skipped = []
        for case in map(read_case, [] if self.corpus is None else corpus_files(self.corpus)):
            if feature := outside_scope(case.game, self.scope):
                why = f"outside the scope, with {feature}"
                skipped.append(Result(case.name, "unsupported", unsupported=why))
            else:
                kept.append(require_checkable(case))
        return kept, skipped

    def _results(self, games: list[Planned], jobs: int) -> Generator[Result]:
        """Yield the result of each game, and then of each rung of the ladder."""
        yield from self.solver.run_all(games, min(jobs, len(games)))
        for sizes in self.climbs:
            yield from climb(self.solver, sizes, self.scope, self.seed)

    def _failures(self, results: list[Result], notes: list[str]) -> list[Failure]:
        """Shrink the first failure of each cause, and save it in the corpus if it is a new find.

        If it cannot be saved, that is added to the `notes`, since the report matters more.
        """
        failed = [(x.failure, isinstance(x, Rung)) for x in results if x.failure]
        failures = []
        for cause, count in Counter(failure.cause for failure, _ in failed).items():
            first, on_ladder = next(pair for pair in failed if pair[0].cause == cause)
            # A shrunk game may keep a parameter that no formula names any more.
            with self.solver, warnings.catch_warnings(action="ignore", category=InputWarning):
                failure = self._explained(first, on_ladder) if first.alone else first
                file, description = failure.file, failure.source.description
                if self.corpus is not None and description and failure.alone:
                    try:
                        file = add_game(self.corpus, description, failure.game)
                    except InputError as error:
                        notes.append(f"the failure is not in the corpus: {error}")
            failures.append(replace(failure, count=count, file=file))
        return failures

    def _explained(self, failure: Failure, on_ladder: bool) -> Failure:
        """Return the failure on the smallest game that shows it alone, if any does."""
        solver = self.solver
        trial = solver.run_alone if failure.after_answer else solver.run_quickly
        deadline = time.monotonic() + (_SHRINKING_SECONDS if on_ladder else math.inf)
        shrunk = smallest(trial, failure, self.scope, self.seed, deadline)
        if shrunk is not failure and (confirmed := solver.confirm(shrunk)):
            return confirmed
        if failure.cause != "wrong" and not on_ladder:  # it has been seen alone already
            return failure
        return solver.confirm(failure) or replace(failure, alone=False)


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
