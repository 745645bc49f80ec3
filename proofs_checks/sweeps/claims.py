"""A claim about equilibria is held here against exact results on a grid."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from blotto.advice import suggest
from blotto.core.errors import InputError, brief, located
from blotto.core.rationals import show, to_text
from blotto.games import formula
from blotto.games.game import Game
from blotto.games.tabulation import names_in
from proofs_checks.sweeps.grid import Grid, Vary, show_point
from proofs_checks.sweeps.points import FIGURES, Row, Settings, require_free_names, rows_at

Values = Mapping[str, Fraction]
Claim = str | Callable[[Values], bool]

_TESTS = (*formula.COMPARISONS, "and", "or", "not", "if")


@dataclass(frozen=True)
class ClaimResult:
    """The outcome of `check_claim`. It is true if the claim held at every point of the grid."""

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
    failures = undecided = 0
    counterexample, least_size = None, (math.inf, math.inf)
    reason, rounded = "", False
    with closing(rows_at(grid.game, grid.points(), settings)) as rows:
        for done, row in enumerate(rows, 1):
            if progress:
                progress(done, grid.size)
            try:
                if not row.exact:
                    raise InputError(row.error or "the result is not exact")
                here = game.with_parameters(row.point)
                holds, is_rounded = _evaluate(claim, {**_values(here, claim), **row.figures})
            except InputError as error:
                undecided += 1
                place = f"at {show_point(row.point)}: " if row.point else ""
                reason = reason or f"{place}{error}"
                continue
            rounded = rounded or is_rounded or row.rounded
            if not holds:
                failures += 1
                if (size := (len(here.battlefields), sum(here.budgets))) < least_size:
                    counterexample, least_size = row, size
    text = claim if isinstance(claim, str) else getattr(claim, "__name__", "the claim")
    return ClaimResult(text, grid.size, failures, counterexample, undecided, reason, rounded)


def require_claim(game: Game, claim: Claim) -> None:
    """Refuse a formula that is no test, or names something unknown, before any work."""
    require_free_names(game, FIGURES)
    if callable(claim):
        return
    with located("claim"):
        parsed, known = formula.parse(claim), [*FIGURES, *_values(game, claim)]
        for name in sorted(parsed.names - set(known)):
            raise InputError(f"unknown name '{name}'; {suggest(name, known)}")
        if parsed.root.operation not in _TESTS:
            raise InputError(f"{brief(claim)} compares nothing; write one such as 'value >= 0'")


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


def _values(game: Game, claim: Claim) -> Values:
    """Give the values of the game's parameters, and of the built-in `n`, `budget_a` and `budget_b`.

    A parameter is refused if the claim names it, and it hides a built-in name of another value.
    """
    sizes = map(Fraction, (len(game.battlefields), *game.budgets))
    built_in = dict(zip(("n", "budget_a", "budget_b"), sizes, strict=True))
    values = {**built_in, **game.parameters}
    for name, size in built_in.items():
        if values[name] != size and name in names_in(claim):
            raise InputError(
                f"the parameter '{name}' is {show(values[name])}, and hides the built-in name "
                f"{name}, which is {size} here; rename the parameter"
            )
    return values


def _texts(values: Values) -> dict[str, str]:
    """Spell each of the values exactly."""
    return {name: to_text(value) for name, value in values.items()}
