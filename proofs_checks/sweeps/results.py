"""A sweep: its rows go to a CSV file in the grid's order, and it resumes where that file ends."""

from __future__ import annotations

import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import chain, islice
from os import PathLike
from pathlib import Path

from blotto.advice import InputWarning
from blotto.core.errors import InputError, located
from blotto.games.game import Game, require_game
from proofs_checks.sweeps.fingerprint import fingerprint_of
from proofs_checks.sweeps.grid import Grid, Vary
from proofs_checks.sweeps.points import Row, Settings, require_free_names, rows_at
from proofs_checks.sweeps.row_format import COLUMNS, format_for
from proofs_checks.sweeps.storage import SweepFile, read_header, stored_rows

_SAVE_SECONDS = 60  # between rewrites of the file, while failed points are tried again


@dataclass(frozen=True)
class Sweep:
    """A finished sweep, with counts of its `points`.

    `resumed` were there before, and `retried` of those were tried again. In the end, `failed` have
    no figures, `rounded` are of a rounded game, and `one_equilibrium` cover only one equilibrium.
    """

    path: Path
    points: int
    resumed: int
    failed: int
    retried: int = 0
    rounded: int = 0
    one_equilibrium: int = 0


def sweep(
    game: Game,
    vary: Vary,
    path: str | PathLike[str],
    *,
    exact: bool = False,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    retry_failed: bool = False,
) -> Sweep:
    """Write the value and the ranges at each point of a grid to a CSV file, or finish one.

    `vary` maps a parameter to its values, or to text such as "1:10:1/4". The work goes to `jobs`
    local processes (all cores by default), or to the Dask cluster at `scheduler`. `time_limit` is
    for each point. `progress` is called with the points done and their number. `retry_failed`
    solves the file's failed points again.
    """
    require_game(game, warn=True)
    require_free_names(game, COLUMNS[1])
    grid, settings = Grid(game, vary), Settings(exact, time_limit, jobs, scheduler)
    with SweepFile(Path(path), grid, fingerprint_of(game, vary)) as file:
        file.resume(exact)
        _mark_rounded(file, grid.game)
        counts: Counter[str] = Counter()
        resumed, again = 0, []
        for row in file.rows():
            resumed += 1
            if retry_failed and row.error:
                again.append(row.point)
            else:
                counts.update(_remarks(row))

        def counted(rows: Iterable[Row]) -> Iterator[Row]:
            for done, row in enumerate(rows, resumed - len(again) + 1):
                counts.update(_remarks(row))
                yield row
                if progress:
                    progress(done, grid.size)

        if again or resumed < grid.size:
            with closing(
                rows_at(grid.game, chain(again, grid.points(resumed)), settings)
            ) as solved:
                rows = counted(solved)
                _replace_failed(file, islice(rows, len(again)))
                for row in rows:
                    file.append(row)
    return Sweep(
        Path(path),
        grid.size,
        resumed,
        failed=counts["error"],
        retried=len(again),
        rounded=counts["rounded"],
        one_equilibrium=counts["one_equilibrium"],
    )


def read_sweep(path: str | PathLike[str]) -> Iterator[Row]:
    """The rows of a sweep's file, with exact numbers."""
    with located(path):
        try:
            with Path(path).open("rb") as file:
                if not file.peek():
                    return
                for line, row, _, _ in stored_rows(file, read_header(file)):
                    if row:
                        yield row
                    else:
                        message = f"{path}: line {line} is cut short; resume the sweep to finish it"
                        warnings.warn(message, InputWarning, stacklevel=2)
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror}); check the path") from None


def _remarks(row: Row) -> list[str]:
    if row.error:
        return ["error"]
    return [name for name in ("rounded", "one_equilibrium") if getattr(row, name)]


def _mark_rounded(file: SweepFile, game: Game) -> None:
    """A file of format 1 may hold rows of a rounded game, with no word of it."""

    def is_rounded(row: Row) -> bool:
        return not row.error and game.with_parameters(row.point).rounded

    if file.version == 1 and any(map(is_rounded, file.rows())):
        file.rewrite(2, lambda row: replace(row, rounded=is_rounded(row)))


def _replace_failed(file: SweepFile, rows: Iterator[Row]) -> None:
    """Put each row in the place of the one at its point. An interruption loses none of them."""
    unsaved: dict[tuple[object, ...], Row] = {}

    def save() -> None:
        batch = dict(unsaved)
        unsaved.clear()
        if batch:
            version = max(map(format_for, batch.values()))
            file.rewrite(version, lambda row: batch.get(tuple(row.point.values()), row))

    saved_at = time.monotonic()
    try:
        for row in rows:
            unsaved[tuple(row.point.values())] = row
            if time.monotonic() - saved_at > _SAVE_SECONDS:
                save()
                saved_at = time.monotonic()
    finally:
        save()
