"""Hold a claim about equilibria against exact results on a grid."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from blotto.advice import suggest
from blotto.core.errors import InputError, brief, located
from blotto.core.rationals import show, to_text
from blotto.games import formula
from blotto.games.game import Game
from blotto.games.tabulation import names_in
from proofs_checks.sweeps.grid import Grid, Point, Vary, show_point
from proofs_checks.sweeps.points import FIGURES, Row, Settings, require_free_names, rows_at

Values = Mapping[str, Fraction]
Claim = str | Callable[[Values], bool]

_TESTS = (*formula.COMPARISONS, "and", "or", "not", "if")


class Facts(NamedTuple):
    """Of the game at one point: what a claim may name, and its battlefields and summed budgets."""

    values: Values
    size: tuple[int, int]


@dataclass(frozen=True)
class ClaimResult:
    """It is true when the claim held at every point. That is a test, and no proof beyond them."""

    claim: str
    points: int
    failures: int
    counterexample: Row | None  # the fewest battlefields, then the least budgets, then the first
    undecided: int  # points at which the game or the claim has no value
    reason: str  # for the first of those
    rounded: bool = False  # whether the game or the claim was rounded at any point

    @property
    def holds(self) -> bool:
        return not self.failures and not self.undecided

    def __bool__(self) -> bool:
        return self.holds

    def to_dict(self) -> dict[str, Any]:
        """As JSON-ready data."""
        row, example = self.counterexample, None
        if row:
            example = {"parameters": _texts(row.point), **_texts(row.figures)}
        return vars(self) | {"holds": self.holds, "counterexample": example}


def check_claim(
    game: Game,
    claim: Claim,
    vary: Vary | None = None,
    *,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> ClaimResult:
    """Test a formula such as "resources_a_max <= n / c" at each point of a grid, exactly.

    It may name the parameters, the columns of a sweep, `n` (the number of battlefields),
    `budget_a` and `budget_b`. A function of those values serves too. The rest is as in `sweep`.
    """
    require_claim(game, claim)
    grid = Grid(game, vary or {})
    settings = Settings(
        True, time_limit, 1 if grid.size == 1 else jobs, scheduler, ranges_only=True
    )
    with closing(rows_at(grid.game, grid.points(), settings)) as rows:
        return judge_rows(
            partial(facts_at, game, claim=claim),
            claim,
            rows,
            lambda done: progress and progress(done, grid.size),
        )


def require_claim(game: Game, claim: Claim) -> None:
    """Refuse a formula that is no test, or names something unknown, before any work."""
    require_free_names(game, FIGURES)
    if callable(claim):
        return
    with located("claim"):
        parsed, known = formula.parse(claim), [*FIGURES, *_values(game)]
        for name in sorted(parsed.names - set(known)):
            raise InputError(f"unknown name '{name}'; {suggest(name, known)}")
        _require_unhidden(claim, game)
        if parsed.root.operation not in _TESTS:
            raise InputError(f"{brief(claim)} compares nothing; write one such as 'value >= 0'")


def facts_at(game: Game, point: Point, claim: Claim = "1") -> Facts:
    """This builds the game at the point, which costs far more than testing a claim."""
    at = game.with_parameters(point)
    _require_unhidden(claim, at)
    return Facts(_values(at), (len(at.battlefields), sum(at.budgets)))


def judge_rows(
    facts: Callable[[Point], Facts],
    claim: Claim,
    rows: Iterable[Row],
    tick: Callable[[int], object] = lambda _: None,
) -> ClaimResult:
    """The claim on rows that have been solved exactly."""
    points = failures = undecided = 0
    smallest: tuple[tuple[int, int], Row] | None = None
    reason, rounded = "", False
    for points, row in enumerate(rows, 1):
        tick(points)
        try:
            if not row.exact:
                raise InputError(row.error or "the result is not exact")
            given, size = facts(row.point)
            values = {**given, **row.figures}
            holds, is_rounded = _tested(claim, values)
            rounded = rounded or is_rounded or row.rounded
        except InputError as error:
            undecided, reason = undecided + 1, reason or _explained(row.point, error)
            continue
        failures += not holds
        if not holds and (smallest is None or size < smallest[0]):
            smallest = size, row
    text = claim if isinstance(claim, str) else getattr(claim, "__name__", "the claim")
    return ClaimResult(
        text, points, failures, smallest[1] if smallest else None, undecided, reason, rounded
    )


def _tested(claim: Claim, values: Values) -> tuple[object, bool]:
    """Whether the claim holds, and whether working that out rounded a number."""
    try:
        if callable(claim):
            return claim(values), False
        parsed = formula.parse(claim)
        return formula.evaluate(parsed, {name: values[name] for name in parsed.names})
    except KeyError as error:
        if error.args[0] not in FIGURES:
            raise
        raise InputError(
            f"there is no {error.args[0]}: that cost depends on the opponent"
        ) from None


def _sizes(game: Game) -> dict[str, Fraction]:
    sizes = map(Fraction, (len(game.battlefields), *game.budgets))
    return dict(zip(("n", "budget_a", "budget_b"), sizes, strict=True))


def _values(game: Game) -> dict[str, Fraction]:
    return {**_sizes(game), **game.parameters}


def _require_unhidden(claim: Claim, game: Game) -> None:
    """A parameter may share a built-in name only while it is that very number."""
    for name, size in _sizes(game).items():
        own = game.parameters.get(name, size)
        if own != size and name in names_in(claim):
            raise InputError(
                f"the parameter '{name}' is {show(own)}, and hides the built-in name {name}, "
                f"which is {size} here; rename the parameter"
            )


def _explained(point: Point, error: Exception) -> str:
    return f"at {show_point(point)}: {error}" if point else str(error)


def _texts(values: Values) -> dict[str, str]:
    return {name: to_text(value) for name, value in values.items()}
