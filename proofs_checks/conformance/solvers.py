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
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import cycle

from blotto.core.errors import InputError
from blotto.games.game import Game
from blotto.monitor import Alarm, alarm
from proofs_checks.conformance.cases import Case
from proofs_checks.conformance.processes import Launcher
from proofs_checks.conformance.protocol import (
    NoAnswer,
    SolverReply,
    crashed,
    message_of,
    says_out_of_memory,
    timed_out,
)
from proofs_checks.conformance.referee import Planned, Referee, case_of
from proofs_checks.conformance.report import Failure, Result
from proofs_checks.sweeps.workers import ordered_map


@dataclass
class SolverUnderTest(ABC):
    """A solver together with the referee of its answers. It is run inside a `with` statement."""

    referee: Referee
    timeout: float  # seconds, for each game

    def __enter__(self) -> None:
        """Begin a run. Only a command has anything to prepare."""
        return None

    def __exit__(self, *_: object) -> None:
        """End a run. Only a command has anything to clean up."""
        return None

    @abstractmethod
    def run_alone(self, case: Case) -> Result:
        """Run one game, with no state left over from any other game, and judge the answer."""

    def run_quickly(self, case: Case) -> Result:
        """Run one game, in a process that has run others if that saves a start-up."""
        return self.run_alone(case)

    def confirm(self, failure: Failure) -> Failure | None:
        """Return the failure as its game gives it when run alone, or None if it then does not."""
        return failure

    @abstractmethod
    def run_all(self, games: Sequence[Planned], jobs: int) -> Generator[Result]:
        """Run that many games at a time, and yield their results in the order of the games."""

    def _result(self, case: Case, ask: Callable[[], SolverReply]) -> Result:
        """Time the call that asks the solver, and judge its reply or blame it for giving none."""
        start = time.perf_counter()
        try:
            reply = ask()
        except NoAnswer as failed:
            seconds = time.perf_counter() - start
            return replace(self.referee.blame(case, failed.cause, str(failed)), seconds=seconds)
        seconds = time.perf_counter() - start
        return replace(self.referee.judge(case, *reply), seconds=seconds)


@dataclass
class FunctionSolver(SolverUnderTest):
    """A Python function that takes a `Game`, and returns anything that `verify_answer` takes."""

    function: Callable[[Game], object]

    def run_alone(self, case: Case) -> Result:
        """Call the function on one game, and judge what it returns."""
        return self._result(case, lambda: self._ask(case.game))

    def run_all(self, games: Sequence[Planned], jobs: int) -> Generator[Result]:
        """Run the games. Several jobs get processes, since threads would share one interpreter."""
        lost = partial(self.referee.blame, cause="crash", reason="the solver ended its process")
        try:
            yield from ordered_map(self.run_alone, map(case_of, games), lost, jobs)
        except pickle.PicklingError:
            raise InputError(
                "jobs: the function cannot be sent to another process; use jobs=1"
            ) from None

    def _ask(self, game: Game) -> SolverReply:
        """Call the function, and raise `NoAnswer` if it raises or takes too long."""
        try:
            with alarm(self.timeout):
                return SolverReply(self.function(game))
        except Alarm:
            raise timed_out(self.timeout) from None
        except MemoryError:  # the memory is freed only when this block has ended
            pass
        except (Exception, SystemExit) as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            where = f"{place.filename}, line {place.lineno}"
            raised = f"raised {type(error).__name__}: {error}"
            raise crashed(f"{raised} ({where})", says_out_of_memory(raised)) from None
        raise crashed("raised MemoryError", out_of_memory=True)


@dataclass
class CommandSolver(SolverUnderTest):
    """A command that is started for each game, which is all of its stdin."""

    launcher: Launcher

    def __enter__(self) -> None:
        """Begin a run, in which processes may be started."""
        self.launcher.open()

    def __exit__(self, *_: object) -> None:
        """End the run, and kill the processes that are left."""
        self.launcher.close()

    def run_alone(self, case: Case) -> Result:
        """Start the command on one game, and judge all that it prints on stdout as its answer."""
        message = message_of(case.game)

        def ask() -> SolverReply:
            with tempfile.TemporaryFile() as stdin:
                stdin.write(message.line)
                stdin.seek(0)
                process = self.launcher.start(stdin)
            with closing(process):
                if not process.wait(self.timeout):
                    raise timed_out(self.timeout)
                if process.exit_code:
                    raise process.crash()
            return message.reply(process.stdout, process.stderr_tail())

        return self._result(case, ask)

    def run_in_turn(self, cases: Iterable[Case]) -> Iterator[Result]:
        """Run the games one after another, and yield the result of each."""
        return map(self.run_alone, cases)

    def run_all(self, games: Sequence[Planned], jobs: int) -> Generator[Result]:
        """Run the games. Several jobs each get a thread and a fixed share of them."""
        if jobs == 1:
            yield from self.run_in_turn(map(case_of, games))
            return
        outputs = [queue.SimpleQueue[Result | BaseException | None]() for _ in range(jobs)]

        def run(job: int) -> None:
            try:
                for result in self.run_in_turn(map(case_of, games[job::jobs])):
                    outputs[job].put(result)
            except BaseException as error:
                outputs[job].put(error)
            outputs[job].put(None)

        threads = [threading.Thread(target=run, args=[job], daemon=True) for job in range(jobs)]
        for thread in threads:
            thread.start()
        try:
            for output in cycle(outputs):
                if (found := output.get()) is None:
                    return
                if isinstance(found, BaseException):
                    raise found
                yield found
        except (GeneratorExit, Exception):  # Ctrl-C does not wait for the threads
            self.launcher.stop()
            for thread in threads:
                thread.join()
            raise
