"""A sweep writes its rows to a CSV file in the grid's order, and resumes where that file ends."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import chain, islice
from os import PathLike
from pathlib import Path

from blotto.advice import warn_of_input
from blotto.core.errors import InputError, located
from blotto.games.game import Game, require_game
from proofs_checks.sweeps.fingerprint import fingerprint_of
from proofs_checks.sweeps.grid import Grid, Vary
from proofs_checks.sweeps.points import Row, Settings, require_free_names, rows_at
from proofs_checks.sweeps.row_format import COLUMNS
from proofs_checks.sweeps.storage import SweepFile, stored_rows

_SAVE_SECONDS = 60  # between rewrites of the file, while failed points are tried again


@dataclass(frozen=True)
class Sweep:
    """The file of a finished sweep, and the counts of its `points`.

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
    """Write the value and the ranges at each point of a grid to a CSV file, or finish that file.

    A point that cannot be solved is recorded with its reason, and the rest go on.

    Parameters
    ----------
    game : Game
        A game that defines the parameters to vary.
    vary : mapping
        For each parameter, its values, or text such as "1:10:1/4" (start:stop:step, with the stop
        included). The last parameter varies fastest.
    path : str or path
        The CSV file. If it holds the first rows of this sweep, they are kept.
    exact : bool
        Whether to prove every extreme, also in large games.
    time_limit : float, optional
        The seconds for each point, with the building of its game.
    jobs : int, optional
        The number of local processes. The default is one for each core.
    scheduler : str, optional
        The address of a Dask cluster, to use in place of local processes.
    progress : callable, optional
        It is called after each point, with the number of points done and the number in all.
    retry_failed : bool
        Whether to solve the file's failed points again.

    Returns
    -------
    Sweep
        The `path`, and the counts `points`, `resumed`, `retried`, `failed`, `rounded` and
        `one_equilibrium`. `read_sweep` reads the rows.

    Raises
    ------
    InputError
        If the grid is bad, the file cannot be written or holds other results, or the cluster fails.

    Examples
    --------
    >>> import tempfile, blotto
    >>> game = blotto.Game(2, "budget", 2, parameters={"budget": 2})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     done = sweep(game, {"budget": "2:4"}, f"{folder}/grid.csv", jobs=1)
    >>> done.points, done.failed
    (3, 0)
    """
    require_game(game, warn=True)
    require_free_names(game, COLUMNS[1])
    grid, settings = Grid(game, vary), Settings(exact, time_limit, jobs, scheduler)
    with SweepFile(Path(path), grid, fingerprint_of(game, vary)) as file:
        file.resume(exact)
        resumed, again, unmarked = 0, [], []
        for row in file.rows():
            resumed += 1
            if row.error:
                if retry_failed:
                    again.append(row.point)
            elif file.version == 1 and grid.game.with_parameters(row.point).rounded:
                unmarked.append(replace(row, rounded=True))  # format 1 had no column to say so
        file.update(unmarked)

        def reported(rows: Iterable[Row]) -> Iterator[Row]:
            for done, row in enumerate(rows, resumed - len(again) + 1):
                yield row
                if progress:
                    progress(done, grid.size)

        if again or resumed < grid.size:
            points = chain(again, grid.points(resumed))
            with closing(rows_at(grid.game, points, settings)) as solved:
                rows = reported(solved)
                _replace_failed(file, islice(rows, len(again)))
                for row in rows:
                    file.append(row)
        failed = rounded = one_equilibrium = 0
        for row in file.rows():
            failed += bool(row.error)
            rounded += row.rounded
            one_equilibrium += row.one_equilibrium
    return Sweep(Path(path), grid.size, resumed, failed, len(again), rounded, one_equilibrium)


def read_sweep(path: str | PathLike[str]) -> Iterator[Row]:
    """Read the rows of a sweep's file, with exact numbers.

    Parameters
    ----------
    path : str or path
        A file that `sweep` wrote. A last line that is cut short is left out, with a warning.

    Returns
    -------
    iterator of Row
        Each has its `point`, its `figures` by column name, the `error` of a failed point, and the
        flags `exact`, `rounded` and `one_equilibrium`.

    Raises
    ------
    InputError
        If the file cannot be read, is no sweep's, or has been changed by another program.

    Examples
    --------
    >>> import tempfile, blotto
    >>> game = blotto.Game(2, "budget", 2, parameters={"budget": 2})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = sweep(game, {"budget": [2, 6]}, f"{folder}/grid.csv", jobs=1)
    ...     [str(row.figures["value"]) for row in read_sweep(f"{folder}/grid.csv")]
    ['0', '2']
    """

    def warn(line: int) -> None:
        warn_of_input(f"{path}: line {line} is cut short; resume the sweep to finish it")

    with located(path):
        try:
            with Path(path).open("rb") as file:
                yield from (stored.row for stored in stored_rows(file, on_torn=warn))
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror}); check the path") from None


def _replace_failed(file: SweepFile, rows: Iterator[Row]) -> None:
    """Put each row in the place of the one at its point. An interruption loses none of them."""
    unsaved, saved_at = [], time.monotonic()
    try:
        for row in rows:
            unsaved.append(row)
            if time.monotonic() - saved_at > _SAVE_SECONDS:
                batch, unsaved = unsaved, []
                file.update(batch)
                saved_at = time.monotonic()
    finally:
        file.update(unsaved)
