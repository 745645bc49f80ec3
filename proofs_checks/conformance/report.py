"""What became of each game, and of the whole run. It covers exactly what was checked."""

from __future__ import annotations

import json
import statistics
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from blotto.answers.verdict import Verdict
from blotto.core.errors import InputError
from blotto.games.game import Game
from proofs_checks.conformance.coverage import Coverage

_NOT_ALONE = (
    "\nIn a fresh process this game did not fail so. The fault depends on the games before it, "
    "or on chance."
)


@dataclass(frozen=True)
class Failure:
    """`cause` is "wrong", "crash", "timeout", "flood" or "unreadable". `case` is where it began.

    It stands for `count` games of that cause. Unless it fails `alone`, in a process of its own, the
    game is no counterexample by itself.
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

    @property
    def explanation(self) -> str:
        """The reason, and a warning if the game does not show it alone."""
        return self.reason + _NOT_ALONE * (not self.alone)

    def to_dict(self) -> dict[str, Any]:
        """As JSON-ready data. `counterexample` has the keys of a game file."""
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
    """Of one game. `players` counts those whose play was given, and `gap` is relative."""

    case: str
    coverage: Coverage = field(default_factory=Coverage)
    seconds: float = 0.0
    failure: Failure | None = None
    unsupported: str | None = None  # why the solver skipped it
    players: int = 0
    gap: float | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Conformance:
    """It is true when the solver passed. `cases` has the name and seconds of each game it got.

    `failures` has one for each cause, of which `failure` is the first.
    """

    cases: tuple[tuple[str, float], ...] = field(repr=False)
    seed: int
    failure: Failure | None = None
    notes: tuple[str, ...] = ()
    failures: tuple[Failure, ...] = field(default=(), repr=False)
    results: tuple[Result, ...] = field(default=(), repr=False)  # before any shrinking
    worst_game: Game | None = field(default=None, repr=False)  # the one of `worst_gap`

    @property
    def passed(self) -> bool:
        """A solver that skips every game does not."""
        return self.failure is None and self.tested > 0

    @property
    def counterexample(self) -> Game | None:
        """The smallest game found on which the solver fails."""
        return self.failure.game if self.failure else None

    @property
    def skipped(self) -> int:
        """How many games the solver called unsupported."""
        return sum(result.unsupported is not None for result in self.results)

    @property
    def tested(self) -> int:
        """How many it did not."""
        return len(self.cases) - self.skipped

    @property
    def coverage(self) -> Coverage:
        """What the tested games had in them."""
        return Coverage.joined(x.coverage for x in self.results if x.unsupported is None)

    @property
    def worst_gap(self) -> float | None:
        """Relative to each game's scale. It is None if no answer gave legal play."""
        return max(self._gaps(), default=None)

    @property
    def median_gap(self) -> float | None:
        """Likewise."""
        return statistics.median(gaps) if (gaps := self._gaps()) else None

    @property
    def worst_case(self) -> str | None:
        """The name of the game with the worst gap."""
        worst = self.worst_gap
        return None if worst is None else next(x.case for x in self.results if x.gap == worst)

    def _gaps(self) -> list[float]:
        return [result.gap for result in self.results if result.gap is not None]

    def _passed_with(self, players: int) -> int:
        answered = (x for x in self.results if x.unsupported is None and not x.failure)
        return sum(result.players == players for result in answered)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        if self.passed:
            return f"passed {self.extent()}"
        if not self.failure:
            return f"the solver skipped every game of {self.skipped:,}, so nothing was tested"
        return "\n\n".join(
            f"{failure.explanation}\nin the game {_shown(failure.game)}\n"
            f"(from: {failure.case}; seed {self.seed})"
            for failure in self.failures or [self.failure]
        )

    def extent(self) -> str:
        """What a pass covers, in one line."""
        parts = [f"{self.tested:,} game{'s' * (self.tested != 1)} (seed {self.seed})"]
        if lacking := self._passed_with(0):
            parts.append(f"values only in {lacking:,} of them, whose answers gave no play")
        if one_sided := self._passed_with(1):
            parts.append(f"one player's play only in {one_sided:,} of them")
        if self.skipped:
            parts.append(f"{self.skipped:,} more skipped, and not tested")
        return "; ".join(parts)

    def to_dict(self) -> dict[str, Any]:
        """As JSON-ready data. The keys of the first failure also stand at the top."""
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
            "notes": list(self.notes),
            **(self.failure.to_dict() if self.failure else {"counterexample": None}),
            "failures": [failure.to_dict() for failure in self.failures],
        }


def _keys(game: Game) -> dict[str, Any] | None:
    with suppress(InputError):  # a game with a function of whole allocations has none
        return game.to_dict(tabulated=True)
    return None


def _shown(game: Game) -> str:
    with suppress(InputError):
        return json.dumps(game.to_dict())
    return repr(game)
