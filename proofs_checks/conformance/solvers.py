"""The kinds of solver that can be tested: a Python function, or a command started for each game."""

from __future__ import annotations

import pickle
import queue
import tempfile
import threading
import time
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import cycle

from blotto.core.errors import InputError
from blotto.games.game import Game
from blotto.monitor import Alarm, alarm
from proofs_checks.conformance.processes import Launcher, Process
from proofs_checks.conformance.protocol import Failed, Message, answer_in, message_of, timed_out
from proofs_checks.conformance.referee import Case, Referee
from proofs_checks.conformance.report import Failure, Result
from proofs_checks.sweeps.workers import ordered_map

Share = Callable[[int, int], Iterator[Case]]  # every step-th case, from the start-th on


class TestedSolver(ABC):
    """A solver with the referee of its answers, and a context in which to run it."""

    def __init__(self, referee: Referee, timeout: float) -> None:
        self._referee, self._timeout = referee, timeout

    def __enter__(self) -> None:
        return None

    def __exit__(self, *_: object) -> None:
        return None

    @abstractmethod
    def alone(self, case: Case) -> Result:
        """The result of one game, with nothing left over from any other."""

    def quickly(self, case: Case) -> Result:
        """The same but for faults that show after the answer, and perhaps much sooner."""
        return self.alone(case)

    def confirmed(self, failure: Failure) -> Failure | None:
        """The failure as its game gives it alone, if it does."""
        return failure

    def in_turn(self, cases: Iterable[Case]) -> Iterator[Result]:
        """A result for each case."""
        return map(self.alone, cases)

    @abstractmethod
    def side_by_side(self, share: Share, jobs: int) -> Generator[Result]:
        """The same results in the same order, from several jobs."""


class Function(TestedSolver):
    """It takes a `Game`, and returns anything that `verify_answer` takes."""

    def __init__(
        self, function: Callable[[Game], object], referee: Referee, timeout: float
    ) -> None:
        super().__init__(referee, timeout)
        self._function = function

    def alone(self, case: Case) -> Result:
        start = time.perf_counter()
        try:
            answer = self._ask(case.game)
        except Failed as failed:
            return timed(self._referee.blame(case, failed), start)
        return timed(self._referee.judge(case, answer), start)

    def side_by_side(self, share: Share, jobs: int) -> Generator[Result]:
        """In processes, as threads could neither run it in parallel nor stop it."""

        def lost(case: Case) -> Result:
            return self._referee.blame(case, Failed("crash", "the solver ended its process"))

        try:
            yield from ordered_map(self.alone, share(0, 1), lost, jobs)
        except pickle.PicklingError:
            raise InputError(
                "jobs: the function cannot be sent to another process; use jobs=1"
            ) from None

    def _ask(self, game: Game) -> object:
        try:
            with alarm(self._timeout):
                return self._function(game)
        except Alarm:
            raise timed_out(self._timeout) from None
        except (Exception, SystemExit) as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            where = f"{place.filename}, line {place.lineno}"
            raise Failed(
                "crash", f"the solver raised {type(error).__name__}: {error} ({where})"
            ) from None


class Command(TestedSolver):
    """The game is all of its stdin, and the answer all of its stdout."""

    def __init__(self, command: Sequence[str], referee: Referee, timeout: float) -> None:
        super().__init__(referee, timeout)
        self._launcher = Launcher(command)

    def __enter__(self) -> None:
        self._launcher.__enter__()

    def __exit__(self, *_: object) -> None:
        self._launcher.__exit__()

    def alone(self, case: Case) -> Result:
        message, start = message_of(case.game), time.perf_counter()
        with tempfile.TemporaryFile() as stdin:
            stdin.write(message.line)
            stdin.seek(0)
            process = self._launcher.start(stdin)
        try:
            if not process.wait(self._timeout):
                raise timed_out(self._timeout)
            if process.exit_code:
                raise process.crash()
        except Failed as failed:
            return timed(self._referee.blame(case, failed), start)
        finally:
            process.end()
        return timed(self._read(case, bytes(process.stdout), process, message), start)

    def side_by_side(self, share: Share, jobs: int) -> Generator[Result]:
        """Each job has a thread, and a fixed share of the games."""
        lanes = [queue.SimpleQueue[Result | BaseException | None]() for _ in range(jobs)]

        def run(job: int) -> None:
            try:
                for result in self.in_turn(share(job, jobs)):
                    lanes[job].put(result)
            except BaseException as error:
                lanes[job].put(error)
            lanes[job].put(None)

        threads = [threading.Thread(target=run, args=[job], daemon=True) for job in range(jobs)]
        for thread in threads:
            thread.start()
        try:
            for lane in cycle(lanes):
                if (found := lane.get()) is None:
                    return
                if isinstance(found, BaseException):
                    raise found
                yield found
        except (GeneratorExit, Exception):  # Ctrl-C does not wait for the threads
            self._launcher.stop()
            for thread in threads:
                thread.join()
            raise

    def _read(self, case: Case, output: bytes, process: Process, message: Message) -> Result:
        try:
            answer = answer_in(output, process.last_words())
        except Failed as failed:
            return self._referee.blame(case, failed)
        return self._referee.judge(case, answer, process.last_words(), message.rounded)


def timed(result: Result, start: float) -> Result:
    """With the seconds since `start`."""
    return replace(result, seconds=time.perf_counter() - start)
