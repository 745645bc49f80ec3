"""What became of each game, and of the whole run. It covers exactly what was checked."""

from __future__ import annotations

import json
import statistics
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from blotto.answers.verdict import Verdict
from blotto.core.errors import InputError
from blotto.display import counted
from blotto.games.game import Game
from proofs_checks.conformance.cases import Case
from proofs_checks.conformance.coverage import Coverage
from proofs_checks.conformance.protocol import OUT_OF_MEMORY

_NOT_ALONE = (
    "\nIn a fresh process this game did not fail so. The fault depends on the games before it, "
    "or on chance."
)


@dataclass(frozen=True)
class Failure:
    """A game on which the solver failed, and why.

    The `cause` is "wrong", "crash", "timeout", "flood" or "unreadable", and `count` games failed
    from it. `case` names the game from which this one was shrunk. If `alone` is false, the game
    did not fail in a process of its own, so it is no counterexample by itself. `file` is
    the game's file in the corpus, if it has one. `source` is what to run to see the failure again.
    """

    game: Game
    cause: str
    reason: str
    case: str
    verdict: Verdict | None = None
    count: int = 1
    alone: bool = True
    after_answer: bool = field(default=False, repr=False)  # whether the answer itself passed
    absolute_tolerance: Fraction = field(default=Fraction(0), repr=False)  # as it was judged
    file: Path | None = None
    source: Case = field(kw_only=True, repr=False)

    @property
    def outcome(self) -> str:
        """The cause, or "memory" for a crash that came from a lack of memory."""
        return "memory" if self.reason.startswith(OUT_OF_MEMORY) else self.cause

    @property
    def explanation(self) -> str:
        """The reason for the failure, with a warning if the game does not fail alone."""
        return self.reason + _NOT_ALONE * (not self.alone)

    def to_dict(self) -> dict[str, Any]:
        """Return the failure as JSON-ready data. Its `counterexample` is a game file's keys."""
        return {
            "cause": self.cause,
            "reason": self.explanation,
            "case": self.case,
            "count": self.count,
            "verdict": None if self.verdict is None else self.verdict.to_dict(),
            "counterexample": _keys(self.game),
        }


@dataclass(frozen=True)
class Result:
    """What became of the game that `case` names.

    The `outcome` is "solved", "unsupported", "memory", or the cause of a failure. The solver took
    `seconds`, and gave the play of that many `players`. The `gap` of that play is relative to the
    game's scale.
    """

    case: str
    outcome: str
    coverage: Coverage = field(default_factory=Coverage)
    seconds: float = 0.0
    failure: Failure | None = None
    unsupported: str | None = None  # why the solver skipped it
    players: int = 0
    gap: float | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Rung(Result):
    """The result of a game of the ladder. To run out of time or memory there is no `failure`."""

    battlefields: int
    budget: int

    def to_dict(self) -> dict[str, Any]:
        """Return the rung's size, seconds and outcome as JSON-ready data."""
        return {key: getattr(self, key) for key in ("battlefields", "budget", "seconds", "outcome")}


@dataclass(frozen=True)
class Conformance:
    """The report of `check_solver`. It is true when the solver passed.

    Attributes
    ----------
    cases : tuple of (str, float)
        The name of each game that was run, and the seconds that the solver took.
    seed : int
        The seed that fixed the generated games.
    failure : Failure or None
        The first of `failures`.
    notes : tuple of str
        What limits the verdict, such as games that were skipped.
    failures : tuple of Failure
        One shrunk failure for each cause, with its `game`, `cause` and `reason`.
    results : tuple of Result
        What became of each game, before any shrinking.
    worst_game : Game or None
        The game that had the `worst_gap`.
    ladder : tuple of Rung
        The `battlefields`, `budget`, `seconds` and `outcome` of each rung that was tried. The
        counts, the coverage and the gaps are those of the other games.

    Examples
    --------
    >>> from proofs_checks import check_solver
    >>> report = check_solver(lambda game: {"value": 99}, cases=1)
    >>> report.passed, report.failure.cause, report.counterexample
    (False, 'wrong', <Game: 1 battlefield, 0 v 0>)
    """

    cases: tuple[tuple[str, float], ...] = field(repr=False)
    seed: int
    failure: Failure | None = None
    notes: tuple[str, ...] = ()
    failures: tuple[Failure, ...] = field(default=(), repr=False)
    results: tuple[Result, ...] = field(default=(), repr=False)  # before any shrinking
    worst_game: Game | None = field(default=None, repr=False)  # the one of `worst_gap`
    ladder: tuple[Rung, ...] = field(default=(), repr=False)

    @property
    def passed(self) -> bool:
        """Whether the solver answered at least one game, and failed on none."""
        return self.failure is None and self.tested > 0

    @property
    def counterexample(self) -> Game | None:
        """The smallest game found on which the solver fails, or None if it failed on none."""
        return self.failure.game if self.failure else None

    @property
    def skipped(self) -> int:
        """The number of games that the solver called unsupported."""
        return sum(result.unsupported is not None for result in self.results)

    @property
    def tested(self) -> int:
        """The number of games that were run and not skipped."""
        return len(self.cases) - self.skipped

    @property
    def coverage(self) -> Coverage:
        """The sizes and the features of the games that were tested."""
        return sum((result.coverage for result in self.results), Coverage())

    @property
    def largest_solved(self) -> list[tuple[int, int]]:
        """The battlefields and the budget of each solved rung that no other solved rung exceeds."""
        solved = [(x.battlefields, x.budget) for x in self.ladder if x.outcome == "solved"]
        largest: list[tuple[int, int]] = []
        for battlefields, budget in sorted(solved, reverse=True):
            if not largest or budget > largest[-1][1]:
                largest.append((battlefields, budget))
        return largest

    @property
    def worst_gap(self) -> float | None:
        """The largest gap relative to its game's scale, or None if no answer gave legal play."""
        return max(self._gaps(), default=None)

    @property
    def median_gap(self) -> float | None:
        """The median gap relative to its game's scale, or None if no answer gave legal play."""
        return statistics.median(gaps) if (gaps := self._gaps()) else None

    @property
    def worst_case(self) -> str | None:
        """The name of the game with the worst gap, or None if no answer gave legal play."""
        worst = self.worst_gap
        return None if worst is None else next(x.case for x in self.results if x.gap == worst)

    def _gaps(self) -> list[float]:
        """List the relative gaps of the answers that gave legal play."""
        return [result.gap for result in self.results if result.gap is not None]

    def _passed_with(self, players: int) -> int:
        """Count the right answers that gave the play of exactly that many players."""
        return sum(x.outcome == "solved" and x.players == players for x in self.results)

    def __bool__(self) -> bool:
        """Tell whether the solver passed."""
        return self.passed

    def __str__(self) -> str:
        """Say what the pass covers, or give the reason and the game of each failure."""
        if self.passed:
            return f"passed {self.extent()}\n{sizes_reached(self, 'ladder=True')}"
        if not self.failure:
            return f"the solver skipped every game of {self.skipped:,}, so nothing was tested"
        return "\n\n".join(
            f"{failure.explanation}\nin the game {_shown(failure)}\n"
            f"(from: {failure.case}; seed {self.seed})"
            for failure in self.failures or [self.failure]
        )

    def extent(self) -> str:
        """Say in one line what a pass covers.

        Returns
        -------
        str
            The number of games, the seed, and how many answers lacked play or were skipped.

        Examples
        --------
        >>> import fast, proofs_checks
        >>> proofs_checks.check_solver(fast.solve, cases=2).extent()
        '2 games (seed 0)'
        """
        parts = [f"{counted(self.tested, 'game')} (seed {self.seed})"]
        if lacking := self._passed_with(0):
            parts.append(f"values only in {lacking:,} of them, whose answers gave no play")
        if one_sided := self._passed_with(1):
            parts.append(f"one player's play only in {one_sided:,} of them")
        if self.skipped:
            parts.append(f"{self.skipped:,} more skipped, and not tested")
        return "; ".join(parts)

    def to_dict(self) -> dict[str, Any]:
        """Return the report as JSON-ready data.

        Returns
        -------
        dict
            What `blotto conform --json` prints. The first failure's keys also stand at the top.

        Examples
        --------
        >>> from proofs_checks import check_solver
        >>> check_solver(lambda game: {"value": 99}, cases=1).to_dict()["cause"]
        'wrong'
        """
        return {
            "passed": self.passed,
            "cases": len(self.cases),
            "tested": self.tested,
            "skipped": self.skipped,
            "values_only": self._passed_with(0),
            "seed": self.seed,
            "scope": self.coverage.to_dict(),
            "worst_gap": self.worst_gap,
            "worst_case": self.worst_case,
            "worst_game": self.worst_game and _keys(self.worst_game),
            "median_gap": self.median_gap,
            "ladder": [rung.to_dict() for rung in self.ladder],
            "largest_solved": [{"battlefields": n, "budget": x} for n, x in self.largest_solved],
            "notes": list(self.notes),
            **(self.failure.to_dict() if self.failure else {"counterexample": None}),
            "failures": [failure.to_dict() for failure in self.failures],
        }


def sizes_reached(report: Conformance, flag: str) -> str:
    """Say how large the solved games were. `flag` is how the reader asks for the ladder."""
    if report.ladder:
        sizes = [f"{counted(n, 'battlefield')}, budget {x}" for n, x in report.largest_solved]
        return f"Largest solved on the ladder: {'; '.join(sizes) or 'no rung'}"
    n, budget = max(report.coverage.battlefields), max(report.coverage.budgets)
    return (
        f"The games had at most {counted(n, 'battlefield')} and budgets of {budget}. "
        f"Some faults show only at size: add {flag}."
    )


def _keys(game: Game) -> dict[str, Any] | None:
    """Return the keys of the tabulated game, or None if a Python function prevents that."""
    with suppress(InputError):
        return game.to_dict(tabulated=True)
    return None


def _shown(failure: Failure) -> str:
    """Name the failing game's file in the corpus, or else write the game as JSON if it can be."""
    if failure.file:
        return str(failure.file)
    description = failure.source.description
    game = Game.from_dict(description) if description else failure.game
    with suppress(InputError):
        return json.dumps(game.to_dict())
    return repr(game)
