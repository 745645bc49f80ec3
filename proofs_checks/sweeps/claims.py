"""A claim about equilibria is held here against exact results on a grid."""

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


class GameFacts(NamedTuple):
    """The game at one point has these `values` for a claim to name, and this `size`.

    The size is the number of battlefields and the sum of the budgets. It ranks counterexamples.
    """

    values: Values
    size: tuple[int, int]


@dataclass(frozen=True)
class ClaimResult:
    """A result is true if the claim held at every point. That proves nothing about others."""

    claim: str
    points: int
    failures: int
    counterexample: Row | None  # the fewest battlefields, then the least budgets, then the first
    undecided: int  # points at which the game or the claim has no value
    reason: str  # for the first of those
    rounded: bool = False  # whether the game or the claim was rounded at any point

    @property
    def holds(self) -> bool:
        """The claim holds if it was decided, and true, at every point."""
        return not self.failures and not self.undecided

    def __bool__(self) -> bool:
        """Tell whether the claim holds."""
        return self.holds

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to data for JSON, with exact numbers as text."""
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

    Parameters
    ----------
    game : Game
        A game that has a value.
    claim : str or callable
        A comparison. It may name the parameters, the figures of a sweep, `budget_a`, `budget_b`,
        and `n`, the number of battlefields. A function of a mapping of those values serves too.
    vary : mapping, optional
        For each parameter, its values, or text such as "1:10:1/4" (start:stop:step, with the stop
        included). Without it, the claim is tested on the game alone.
    time_limit : float, optional
        The seconds for each point.
    jobs : int, optional
        The number of local processes. The default is one for each core.
    scheduler : str, optional
        The address of a Dask cluster, to use in place of local processes.
    progress : callable, optional
        It is called at each point, with the number of points done and the number in all.

    Returns
    -------
    ClaimResult
        It is true if the claim `holds`. It counts the `points`, the `failures` and the points
        that stayed `undecided`, and has the row of the smallest `counterexample`.

    Raises
    ------
    InputError
        If the claim compares nothing or names something unknown, or the grid is bad.

    Examples
    --------
    >>> import blotto
    >>> game = blotto.Game(2, "budget", 2, parameters={"budget": 2})
    >>> result = check_claim(game, "value > 0", {"budget": "2:4"}, jobs=1)
    >>> result.holds, result.failures, result.counterexample.point
    (False, 1, {'budget': Fraction(2, 1)})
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


def facts_at(game: Game, point: Point, claim: Claim = "1") -> GameFacts:
    """Build the game at a point for its facts, which costs far more than testing a claim."""
    at = game.with_parameters(point)
    _require_unhidden(claim, at)
    return GameFacts(_values(at), (len(at.battlefields), sum(at.budgets)))


def judge_rows(
    facts: Callable[[Point], GameFacts],
    claim: Claim,
    rows: Iterable[Row],
    tick: Callable[[int], object] = lambda _: None,
) -> ClaimResult:
    """Test the claim on rows that have been solved exactly.

    `facts` describes the game at a point, and `tick` is called with the number of each row.
    """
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
            holds, is_rounded = _evaluate(claim, values)
            rounded = rounded or is_rounded or row.rounded
        except InputError as error:
            undecided, reason = undecided + 1, reason or _at_point(row.point, error)
            continue
        failures += not holds
        if not holds and (smallest is None or size < smallest[0]):
            smallest = size, row
    text = claim if isinstance(claim, str) else getattr(claim, "__name__", "the claim")
    return ClaimResult(
        text, points, failures, smallest[1] if smallest else None, undecided, reason, rounded
    )


def _evaluate(claim: Claim, values: Values) -> tuple[object, bool]:
    """Tell whether the claim holds, and whether working that out rounded a number."""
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
    """Give the values of the built-in names `n`, `budget_a` and `budget_b`."""
    sizes = map(Fraction, (len(game.battlefields), *game.budgets))
    return dict(zip(("n", "budget_a", "budget_b"), sizes, strict=True))


def _values(game: Game) -> dict[str, Fraction]:
    return {**_sizes(game), **game.parameters}


def _require_unhidden(claim: Claim, game: Game) -> None:
    """Refuse a parameter that has a built-in name of the claim, but another value."""
    for name, size in _sizes(game).items():
        own = game.parameters.get(name, size)
        if own != size and name in names_in(claim):
            raise InputError(
                f"the parameter '{name}' is {show(own)}, and hides the built-in name {name}, "
                f"which is {size} here; rename the parameter"
            )


def _at_point(point: Point, error: Exception) -> str:
    return f"at {show_point(point)}: {error}" if point else str(error)


def _texts(values: Values) -> dict[str, str]:
    return {name: to_text(value) for name, value in values.items()}
