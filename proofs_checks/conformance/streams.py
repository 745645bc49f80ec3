"""A command that stays running: a game per line in, an answer per line out.

A fault can show one game late: a surplus line looks like the next answer, and a death after an
answer like a crash on the next game. So results are *held* until a later answer passes that is no
repeat, or the process ends cleanly. After any other end, the held games are run again, each alone.
"""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import chain

from blotto.core.errors import brief
from proofs_checks.conformance.dialogue import Dialogue
from proofs_checks.conformance.protocol import Failed, message_of
from proofs_checks.conformance.referee import Case, Referee
from proofs_checks.conformance.report import Failure, Result
from proofs_checks.conformance.solvers import Command, timed

_RESTARTED = "the solver ended after an answer and was restarted; keep it reading lines"


class Stream(Command):
    """Without `keep_going` a wrong answer ends the process, so that it is reported at once."""

    def __init__(
        self, command: Sequence[str], referee: Referee, timeout: float, keep_going: bool
    ) -> None:
        super().__init__(command, referee, timeout)
        self._keep_going = keep_going
        self._spare: Dialogue | None = None  # the process that `quickly` keeps

    def __exit__(self, *_: object) -> None:
        self._drop_spare()
        super().__exit__()

    def alone(self, case: Case) -> Result:
        """An answered game is sent once more, to see that the solver is fit for a next one."""
        with closing(Dialogue(self._launcher, self._timeout)) as dialogue:
            result, first = self._next(case, dialogue), dialogue.answer
            if _cause(result) == "unreadable":
                if dialogue.finish():
                    return self._blame_surplus(case, first)
                return self._judged(case, dialogue)  # now with all of its stderr
            if _is_broken(result):
                return result
            try:
                dialogue.ask(message_of(case.game))
            except Failed as failed:
                if dialogue.has_left:
                    return result
                reason = f"after its answer to this game, {failed}"
                return self._referee.blame(case, Failed(failed.cause, reason), after_answer=True)
            if (surplus := dialogue.finish()) or dialogue.left_unread:
                is_repeat = dialogue.answer == first  # else the surplus came in between
                return self._blame_surplus(case, (is_repeat and surplus) or dialogue.answer)
            return result

    def quickly(self, case: Case) -> Result:
        dialogue = self._spare = self._spare or Dialogue(self._launcher, self._timeout)
        result = self._next(case, dialogue)
        if _is_broken(result):
            self._drop_spare()
        return self.quickly(case) if dialogue.has_left else result

    def confirmed(self, failure: Failure) -> Failure | None:
        again = self.alone(Case(failure.case, failure.game)).failure
        return again if again and again.cause == failure.cause else None

    def in_turn(self, cases: Iterable[Case]) -> Iterator[Result]:
        waiting = iter(cases)
        first = next(waiting, None)
        while first:
            held: dict[Case, Result] = {}
            with closing(Dialogue(self._launcher, self._timeout)) as dialogue:
                for case in chain([first], waiting):
                    previous = dialogue.answer
                    result = self._next(case, dialogue)
                    if not result.failure and dialogue.answer != previous:
                        yield from held.values()
                        held.clear()
                    held[case] = result
                    if _is_broken(result) or (result.failure and not self._keep_going):
                        break
                surplus = b"" if _is_broken(result) else dialogue.finish()
            if dialogue.has_left:
                del held[case]
                yield from (replace(x, notes=(*x.notes, _RESTARTED)) for x in held.values())
                first = case
            else:
                yield from self._settled(dialogue, held, surplus).values()
                first = next(waiting, None)

    def _settled(
        self, dialogue: Dialogue, held: dict[Case, Result], surplus: bytes
    ) -> dict[Case, Result]:
        """The held results of a process that has ended, with its fault on the right game."""
        *earlier, last = held
        failure = held[last].failure if _is_broken(held[last]) else None
        if failure and not dialogue.answer:  # on the first game, so it was alone
            return held
        if failure or surplus or dialogue.left_unread:
            suspects = list(held)
        else:  # an error at the end of its input is no fault, but one after this answer is
            suspects = [last] if dialogue.process.exit_code else []
        again = {case: self.alone(case) for case in suspects}
        if any(map(_is_broken, again.values())):
            return held | again
        if failure:
            culprit = earlier[-1] if earlier and dialogue.left_unread else last
            reason = "after its answer to this game, " * (culprit is not last) + failure.reason
            blamed = self._referee.blame(culprit, Failed(failure.cause, reason), alone=False)
            return held | {last: again[last], culprit: blamed}
        if surplus:
            return held | {last: self._blame_surplus(last, surplus, alone=False)}
        if (code := dialogue.process.exit_code or 0) > 0:
            note = f"the solver exited with code {code} once its input had ended"
            return held | {last: replace(held[last], notes=(*held[last].notes, note))}
        return held

    def _next(self, case: Case, dialogue: Dialogue) -> Result:
        message, start = message_of(case.game), time.perf_counter()
        try:
            dialogue.ask(message)
        except Failed as failed:
            return timed(self._referee.blame(case, failed), start)
        return timed(self._judged(case, dialogue), start)

    def _judged(self, case: Case, dialogue: Dialogue) -> Result:
        return self._read(case, dialogue.answer, dialogue.process, dialogue.message)

    def _blame_surplus(self, case: Case, line: bytes, alone: bool = True) -> Result:
        reason = (
            f"the solver printed more than one line for a game, such as "
            f"{brief(line[:200].decode(errors='replace'))}; print each answer on a single line, "
            "and anything else on stderr"
        )
        failed = Failed("unreadable", reason)
        return self._referee.blame(case, failed, alone=alone, after_answer=True)

    def _drop_spare(self) -> None:
        if self._spare:
            self._spare.close()
            self._spare = None


def _cause(result: Result) -> str | None:
    return result.failure.cause if result.failure else None


def _is_broken(result: Result) -> bool:
    """Whether the process gave no answer, and so cannot be trusted with another game."""
    return _cause(result) not in (None, "wrong")
