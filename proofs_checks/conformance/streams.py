"""A command that stays running: a game per line in, an answer per line out.

A fault can show one game late: a surplus line looks like the next answer, and a death after an
answer like a crash on the next game. So results are *held* until a later answer passes that is no
repeat, or the process ends cleanly. After any other end, the held games are run again, each alone.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from blotto.core.errors import brief
from proofs_checks.conformance.cases import Case
from proofs_checks.conformance.dialogue import Dialogue
from proofs_checks.conformance.protocol import NoAnswer, message_of
from proofs_checks.conformance.report import Failure, Result
from proofs_checks.conformance.solvers import CommandSolver

_RESTARTED = "the solver ended after an answer and was restarted; keep it reading lines"


@dataclass
class StreamingSolver(CommandSolver):
    """A command that answers one game after another.

    Unless `keep_going` is set, a wrong answer ends the process, so that it is reported at once.
    """

    keep_going: bool
    _spare: Dialogue | None = None  # the process that `run_quickly` keeps

    def __exit__(self, *_: object) -> None:
        """End the run, and kill the processes that are left."""
        self._drop_spare()
        super().__exit__()

    def run_alone(self, case: Case) -> Result:
        """Run one game in a fresh process, and send it again to see that the solver lives on."""
        with closing(Dialogue(self.launcher, self.timeout)) as dialogue:
            result, first = self._next(case, dialogue), dialogue.answer
            if result.outcome == "unreadable":
                if dialogue.finish():
                    return self._blame_surplus(case, first)
                return self._result(case, dialogue.last_reply)  # now with all of its stderr
            if _is_broken(result):
                return result
            try:
                dialogue.exchange(dialogue.message)
            except NoAnswer as failed:
                if dialogue.has_left:
                    return result
                reason = f"after its answer to this game, {failed}"
                return self.referee.blame(case, failed.cause, reason, after_answer=True)
            if (surplus := dialogue.finish()) or dialogue.left_unread:
                is_repeat = dialogue.answer == first  # else the surplus came in between
                return self._blame_surplus(case, (is_repeat and surplus) or dialogue.answer)
            return result

    def run_quickly(self, case: Case) -> Result:
        """Run one game in a process that is kept for as long as it gives answers."""
        dialogue = self._spare = self._spare or Dialogue(self.launcher, self.timeout)
        result = self._next(case, dialogue)
        if _is_broken(result):
            self._drop_spare()
        return self.run_quickly(case) if dialogue.has_left else result

    def confirm(self, failure: Failure) -> Failure | None:
        """Run the failure's game alone, and return the new failure if its cause is the same."""
        again = self.run_alone(failure.source)
        return again.failure if again.outcome == failure.outcome else None

    def run_in_turn(self, cases: Iterable[Case]) -> Iterator[Result]:
        """Run the games in one process, which is replaced whenever it gives no answer."""
        waiting = iter(cases)
        first = next(waiting, None)
        while first:
            held: dict[Case, Result] = {}
            with closing(Dialogue(self.launcher, self.timeout)) as dialogue:
                for case in chain([first], waiting):
                    previous = dialogue.answer
                    result = self._next(case, dialogue)
                    if not result.failure and dialogue.answer != previous:
                        yield from held.values()
                        held.clear()
                    held[case] = result
                    if _is_broken(result) or (result.failure and not self.keep_going):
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
        """Return the held results of a process that has ended, with the right game blamed."""
        *earlier, last = held
        failure = held[last].failure if _is_broken(held[last]) else None
        if failure and not dialogue.answer:  # on the first game, so it was alone
            return held
        if failure or surplus or dialogue.left_unread:
            suspects = list(held)
        else:  # an error at the end of its input is no fault, but one after this answer is
            suspects = [last] if dialogue.process.exit_code else []
        again = {case: self.run_alone(case) for case in suspects}
        if any(map(_is_broken, again.values())):
            return held | again
        if failure:
            culprit = earlier[-1] if earlier and dialogue.left_unread else last
            reason = "after its answer to this game, " * (culprit is not last) + failure.reason
            blamed = self.referee.blame(culprit, failure.cause, reason, alone=False)
            return held | {last: again[last], culprit: blamed}
        if surplus:
            return held | {last: self._blame_surplus(last, surplus, alone=False)}
        if (code := dialogue.process.exit_code or 0) > 0:
            note = f"the solver exited with code {code} once its input had ended"
            return held | {last: replace(held[last], notes=(*held[last].notes, note))}
        return held

    def _next(self, case: Case, dialogue: Dialogue) -> Result:
        """Send the game to a running process, and judge its answer."""
        return self._result(case, partial(dialogue.ask, message_of(case.game)))

    def _blame_surplus(self, case: Case, line: bytes, alone: bool = True) -> Result:
        """Fail the game for a line of output that came on top of its answer."""
        reason = (
            f"the solver printed more than one line for a game, such as "
            f"{brief(line[:200].decode(errors='replace'))}; print each answer on a single line, "
            "and anything else on stderr"
        )
        return self.referee.blame(case, "unreadable", reason, alone=alone, after_answer=True)

    def _drop_spare(self) -> None:
        """Kill the process that `run_quickly` keeps, if there is one."""
        if self._spare:
            self._spare.close()
            self._spare = None


def _is_broken(result: Result) -> bool:
    """Tell whether the process gave no answer, and so cannot be trusted with another game."""
    return result.outcome not in ("solved", "unsupported", "wrong")
