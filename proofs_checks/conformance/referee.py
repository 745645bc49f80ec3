"""Turn one answer into one result, and keep the solver's faults apart from our own limits."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction

from blotto.answers.answer import Answer
from blotto.answers.reading import UNLABELLED
from blotto.answers.unread_keys import UNCHECKED
from blotto.answers.verdict import Verdict
from blotto.core import limits
from blotto.core.classes import count_classes
from blotto.core.errors import InputError
from blotto.core.model import A, B, identical_places
from blotto.core.rationals import to_float
from blotto.core.tolerance import Tolerance, scale_of
from blotto.equivalence.zero_sum import zero_sum_of
from blotto.games.game import Game
from blotto.results.solution import Solution
from blotto.results.stops import Uncertified
from proofs_checks.answers.verifying import read_answer, verify_answer
from proofs_checks.conformance.coverage import Coverage
from proofs_checks.conformance.protocol import Failed
from proofs_checks.conformance.report import Failure, Result

_LEAST_SCALE = Fraction(1, 10)  # of a generated game, whose numbers are of ordinary size
_ROUNDING = Fraction(1, 10**12)  # the least tolerance for a game that was sent rounded
_SENT_ROUNDED = "numbers that floats cannot hold were sent rounded"
_ONE_AT_A_TIME = threading.Lock()  # solvers run side by side, but judging shares caches


@dataclass(frozen=True, eq=False)
class Case:
    """A game, and its name in the report. Two runs of one game are two cases."""

    name: str
    game: Game


@dataclass(frozen=True)
class Referee:
    """The judge of a run. With `generated`, a tiny weight does not tighten the tolerance."""

    tolerance: Tolerance
    value_as: str
    generated: bool

    def judge(
        self, case: Case, answer: object, last_words: str = "", rounded: Game | None = None
    ) -> Result:
        """Read and judge one answer. `last_words` ends the message if it cannot be read.

        `rounded` is the game as it was sent in floats. An answer to either of the two will do.
        """
        if isinstance(answer, Mapping) and "unsupported" in answer:
            answer = dict(answer)
            if (why := answer.pop("unsupported")) is not None and why is not False:
                return Result(case.name, unsupported=str(why))
        with _ONE_AT_A_TIME:
            try:
                stated = read_answer(case.game, answer)
            except InputError as error:
                reason = f"the answer was not judged, since it cannot be read: {error}{last_words}"
                return self.blame(case, Failed("unreadable", reason))
            with _as_our_own_fault(case):
                return self._judged(
                    case, answer if isinstance(answer, Solution) else stated, rounded
                )

    def blame(
        self, case: Case, failed: Failed, *, alone: bool = True, after_answer: bool = False
    ) -> Result:
        """Make the result of a fault that needs no judging, such as a crash."""
        failure = Failure(
            case.game,
            failed.cause,
            str(failed),
            case.name,
            alone=alone,
            after_answer=after_answer,
            absolute_tolerance=self._absolute(case.game),
        )
        return Result(case.name, Coverage.of(case.game.model), failure=failure)

    def _judged(self, case: Case, answer: Answer | Solution, rounded: Game | None) -> Result:
        """Judge an answer that has been read, as `verify` does."""
        relative = max(self.tolerance.relative, _ROUNDING) if rounded else self.tolerance.relative
        absolute = self._absolute(case.game)

        def verdict_in(game: Game) -> Verdict:
            return verify_answer(
                game,
                answer,
                tolerance=relative,
                absolute_tolerance=absolute,
                value_as=self.value_as,
            )

        verdict = verdict_in(case.game)
        if not verdict and rounded and (len(verdict.players) == 2 or zero_sum_of(rounded)):
            verdict = verdict_in(rounded) or verdict
        unchecked = tuple(note for note in verdict.notes if note.endswith(UNCHECKED))
        unlabelled = [note for note in verdict.notes if note.startswith(UNLABELLED)]
        reason = "\n".join([*unlabelled, str(verdict)])
        failure = Failure(case.game, "wrong", reason, case.name, verdict)
        return Result(
            case.name,
            Coverage.of(case.game.model),
            failure=None if verdict else replace(failure, absolute_tolerance=absolute),
            players=len(verdict.players),
            gap=None if verdict.gap is None else to_float(verdict.gap / self._scale(case.game)),
            notes=(*unchecked, _SENT_ROUNDED) if rounded else unchecked,
        )

    def _absolute(self, game: Game) -> Fraction:
        """Return the absolute tolerance with which `verify` judges the game as this run does."""
        if self._scale(game) > scale_of(game.model):
            return max(self.tolerance.absolute, self.tolerance.relative * self._scale(game))
        return self.tolerance.absolute

    def _scale(self, game: Game) -> Fraction:
        """Return the game's scale. A generated game has no penalties, so all its spans count."""
        model = game.model
        if not self.generated:
            return scale_of(model)
        spans = [
            sum(abs(field.weights[player]) * field.valued_by(player).span for field in model.fields)
            for player in (() if model.score else (A, B))
        ]
        return max(scale_of(model), _LEAST_SCALE, Fraction(min(filter(None, spans), default=0)))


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
