"""Give a solver one game after another, judge each answer, and shrink the first failure."""

from __future__ import annotations

import dataclasses
import json
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any

from blotto.answers.verdict import Verdict
from blotto.core.errors import InputError
from blotto.core.rationals import Number
from blotto.core.tolerance import VERIFY_TOLERANCE, Tolerance
from blotto.games.game import Game
from proofs_checks.answers.verifying import verify_answer
from proofs_checks.conformance.cases import cases as all_cases
from proofs_checks.conformance.cases import tabulated
from proofs_checks.conformance.shrinking import simpler
from proofs_checks.conformance.solvers import Failed, ask_command, ask_function
from proofs_checks.random_games import Description, Scope

Solver = Callable[[Game], object] | Sequence[str]

_SHRINK_CALLS = 200
_TINY_CASES = 40
_SHRINK_HANGS = 3  # each costs a whole time-out


@dataclass(frozen=True)
class Failure:
    """`cause` is "wrong", "crash", "timeout", "flood" or "unreadable". `case` is where it began."""

    game: Game
    cause: str
    reason: str
    case: str
    verdict: Verdict | None = None


@dataclass(frozen=True)
class Conformance:
    """It is true when the solver passed. `cases` has the name and seconds of each game it got."""

    cases: tuple[tuple[str, float], ...] = field(repr=False)
    seed: int
    failure: Failure | None = None
    notes: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        return self.failure is None

    @property
    def counterexample(self) -> Game | None:
        """The smallest game found on which the solver fails."""
        return self.failure.game if self.failure else None

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        if not (failure := self.failure):
            return f"passed {len(self.cases)} games (seed {self.seed})"
        game = json.dumps(failure.game.to_dict())
        return f"{failure.reason}\nin the game {game}\n(from: {failure.case}; seed {self.seed})"

    def to_dict(self) -> dict[str, Any]:
        """As JSON-ready data. `counterexample` has the keys of a game file."""
        data = {"passed": self.passed, "cases": len(self.cases), "seed": self.seed}
        found: dict[str, Any] = {"counterexample": None}
        if failure := self.failure:
            found = {"cause": failure.cause, "reason": failure.reason, "case": failure.case}
            found["verdict"] = None if failure.verdict is None else failure.verdict.to_dict()
            found["counterexample"] = failure.game.to_dict(tabulated=True)
        return {**data, "notes": list(self.notes), **found}


def check_solver(
    solver: Solver,
    *,
    cases: int = 100,
    seed: int = 0,
    scope: Scope | None = None,
    games: Iterable[Game] | None = None,
    tolerance: Number = VERIFY_TOLERANCE,
    timeout: float = 10.0,
    progress: Callable[[int, int], None] | None = None,
) -> Conformance:
    """Test a function of a `Game`, or a command given as a list, on `cases` games within `scope`.

    A function returns anything that `verify_answer` takes. `timeout` is for each game. With
    `games`, those alone are run, and none is shrunk.
    """
    scope, trial = scope or Scope(), _Trial(solver, tolerance, timeout)
    chosen: list[tuple[str, Any]]
    if games is None:
        chosen = list(islice(all_cases(scope, seed), max(cases, 0)))
    else:
        chosen = [(game.name or f"game {k}", game) for k, game in enumerate(games, 1)]
    if not chosen:
        raise InputError("cases: there is no game to run; ask for 1 or more")
    done = []
    for name, given in chosen:
        start = time.perf_counter()
        failure = trial.run(
            name, given if isinstance(given, Game) else tabulated(given) or Game.from_dict(given)
        )
        done.append((name, time.perf_counter() - start))
        if progress:
            progress(len(done), len(chosen))
        if failure:
            smallest = (
                failure
                if isinstance(given, Game)
                else _smallest(trial, given, failure, scope, seed)
            )
            return Conformance(tuple(done), seed, smallest)
    partial_answers = (
        f"{trial.partial} answers lacked a strategy, and only what they gave was checked"
    )
    return Conformance(tuple(done), seed, notes=(partial_answers,) * bool(trial.partial))


class _Trial:
    def __init__(self, solver: Solver, tolerance: Number, timeout: float) -> None:
        if not callable(solver) and (isinstance(solver, str) or not solver):
            raise InputError('expected a function, or a command as a list such as ["./solver"]')
        self._ask = (
            partial(ask_function, solver)
            if callable(solver)
            else partial(ask_command, list(solver))
        )
        self._tolerance, self._timeout = Tolerance.of(tolerance).relative, timeout
        self.partial = 0

    def run(self, case: str, game: Game) -> Failure | None:
        try:
            answer = self._ask(self._timeout, game)
        except Failed as failed:
            return Failure(game, failed.cause, str(failed), case)
        try:
            verdict = verify_answer(game, answer, tolerance=self._tolerance)
        except InputError as error:
            return Failure(game, "unreadable", f"the answer cannot be read: {error}", case)
        self.partial += len(verdict.players) < 2
        return None if verdict else Failure(game, "wrong", str(verdict), case, verdict)


def _smallest(
    trial: _Trial, description: Description, failure: Failure, scope: Scope, seed: int
) -> Failure:
    """Shrinking can get stuck. Then a wrong solver gets fresh tiny games to fail on."""
    failure = _shrunk(trial, description, failure, scope)
    most_battlefields, most_budget = max(3, scope.min_battlefields), max(4, scope.min_budget)
    is_tiny = (
        len(failure.game.battlefields) <= most_battlefields
        and max(failure.game.budgets) <= most_budget
    )
    if failure.cause != "wrong" or is_tiny:
        return failure
    tiny = dataclasses.replace(
        scope,
        max_battlefields=min(most_battlefields, scope.max_battlefields),
        max_budget=min(most_budget, scope.max_budget),
    )
    for name, given in islice(all_cases(tiny, seed), _TINY_CASES):
        if (
            (game := tabulated(given))
            and (found := trial.run(name, game))
            and found.cause == "wrong"
        ):
            return _shrunk(trial, given, found, tiny)
    return failure


def _shrunk(trial: _Trial, description: Description, failure: Failure, scope: Scope) -> Failure:
    """Take any simpler game that fails from the same cause, until there is none."""
    tried, hangs = {repr(description)}, 0
    candidates = simpler(description, scope)
    while (
        len(tried) <= _SHRINK_CALLS
        and hangs < _SHRINK_HANGS
        and (candidate := next(candidates, None))
    ):
        if repr(candidate) in tried or not (game := tabulated(candidate)):
            continue
        tried.add(repr(candidate))
        if found := trial.run(failure.case, game):
            hangs += found.cause == "timeout"
            if found.cause == failure.cause:
                failure, candidates = found, simpler(candidate, scope)
    return failure
