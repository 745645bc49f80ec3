"""Turn one answer into one result, and keep the solver's faults apart from our own limits."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from blotto.answers.answer import Answer
from blotto.answers.reading import UNLABELLED
from blotto.answers.unread_keys import UNCHECKED
from blotto.answers.verdict import Verdict
from blotto.core import limits
from blotto.core.classes import count_classes
from blotto.core.errors import InputError, located
from blotto.core.model import A, B, identical_places
from blotto.core.rationals import to_float
from blotto.core.tolerance import Tolerance, scale_of
from blotto.equivalence.zero_sum import zero_sum_of
from blotto.games.game import Game
from blotto.results.solution import Solution
from blotto.results.stops import Uncertified
from proofs_checks.answers.verifying import read_answer, verify_answer
from proofs_checks.conformance.cases import Case, require_tabulated
from proofs_checks.conformance.coverage import Coverage
from proofs_checks.conformance.report import Failure, Result
from proofs_checks.random_games import Description

_LEAST_SCALE = Fraction(1, 10)  # of a generated game, whose numbers are of ordinary size
_ROUNDING = Fraction(1, 10**12)  # the least tolerance for a game that was sent rounded
_SENT_ROUNDED = "numbers that floats cannot hold were sent rounded"
_ONE_AT_A_TIME = threading.Lock()  # solvers run side by side, but judging shares caches

# A case, or else a name and a description. The tables of a description are built only when its turn
# comes, so that a long run does not hold them all.
Planned = Case | tuple[str, Description]


@dataclass(frozen=True)
class Referee:
    """The judge of a run, with its tolerance and the convention in which values are stated."""

    tolerance: Tolerance
    value_as: str

    def judge(
        self, case: Case, answer: object, stderr_tail: str = "", rounded: Game | None = None
    ) -> Result:
        """Read and judge one answer. `stderr_tail` ends the message if it cannot be read.

        `rounded` is the game as it was sent in floats. An answer to either of the two will do.
        """
        if isinstance(answer, Mapping) and "unsupported" in answer:
            answer = dict(answer)
            if (why := answer.pop("unsupported")) is not None and why is not False:
                return Result(case.name, "unsupported", unsupported=str(why))
        with _ONE_AT_A_TIME:
            try:
                stated = read_answer(case.game, answer)
            except InputError as error:
                reason = f"the answer was not judged, since it cannot be read: {error}{stderr_tail}"
                return self.blame(case, "unreadable", reason)
            with _as_our_own_fault(case):
                return self._judged(
                    case, answer if isinstance(answer, Solution) else stated, rounded
                )

    def blame(self, case: Case, cause: str, reason: str, **details: Any) -> Result:
        """Make the result of a failure. The `details` are further fields of the `Failure`."""
        failure = Failure(
            case.game,
            cause,
            reason,
            case.name,
            absolute_tolerance=self._absolute(case),
            file=case.file,
            source=case,
            **details,
        )
        return Result(case.name, failure.outcome, Coverage.of(case.game.model), failure=failure)

    def _judged(self, case: Case, answer: Answer | Solution, rounded: Game | None) -> Result:
        """Judge an answer that has been read, as `verify` does."""
        relative = max(self.tolerance.relative, _ROUNDING) if rounded else self.tolerance.relative

        def verdict_in(game: Game) -> Verdict:
            return verify_answer(
                game,
                answer,
                tolerance=relative,
                absolute_tolerance=self._absolute(case),
                value_as=self.value_as,
            )

        verdict = verdict_in(case.game)
        if not verdict and rounded and (len(verdict.players) == 2 or zero_sum_of(rounded)):
            verdict = verdict_in(rounded) or verdict
        if verdict:
            result = Result(case.name, "solved", Coverage.of(case.game.model))
        else:
            unlabelled = [note for note in verdict.notes if note.startswith(UNLABELLED)]
            reason = "\n".join([*unlabelled, str(verdict)])
            result = self.blame(case, "wrong", reason, verdict=verdict)
        unchecked = tuple(note for note in verdict.notes if note.endswith(UNCHECKED))
        return replace(
            result,
            players=len(verdict.players),
            gap=None if verdict.gap is None else to_float(verdict.gap / _scale(case)),
            notes=(*unchecked, _SENT_ROUNDED) if rounded else unchecked,
        )

    def _absolute(self, case: Case) -> Fraction:
        """Return the absolute tolerance with which `verify` judges the game as this run does."""
        if _scale(case) > scale_of(case.game.model):
            return max(self.tolerance.absolute, self.tolerance.relative * _scale(case))
        return self.tolerance.absolute


def _scale(case: Case) -> Fraction:
    """Return the game's scale. A generated game has no penalties, so all its spans count."""
    model = case.game.model
    if not case.generated:
        return scale_of(model)
    spans = [
        sum(abs(field.weights[player]) * field.valued_by(player).span for field in model.fields)
        for player in (() if model.score else (A, B))
    ]
    return max(scale_of(model), _LEAST_SCALE, Fraction(min(filter(None, spans), default=0)))


def case_of(planned: Planned) -> Case:
    """Build the game if it is a description, and refuse it if no answer to it could be judged."""
    if isinstance(planned, Case):
        return planned
    name, description = planned
    with located(name):
        game = require_tabulated(description)
    return require_checkable(Case(name, game, description))


def require_checkable(case: Case) -> Case:
    """Refuse a game on which no answer could be judged, before a solver fails at it."""
    model = case.game.model
    with _as_our_own_fault(case):
        for player in () if model.additive else (A, B):
            groups = identical_places(model, range(len(model.fields)))
            classes, what = count_classes(model, player, groups), "allocations to try"
            mend = "use smaller budgets, fewer battlefields, or caps"
            limits.require_within(classes, limits.LISTED_ALLOCATIONS, what, mend)
    return case


@contextmanager
def _as_our_own_fault(case: Case) -> Iterator[None]:
    """Reword a limit of the checker that is met inside the block, so that it blames no solver."""
    try:
        yield
    except (InputError, Uncertified) as error:
        kind = Uncertified if isinstance(error, Uncertified) else InputError
        raise kind(f"{case.name}: cannot be checked, by no fault of the solver: {error}") from None
