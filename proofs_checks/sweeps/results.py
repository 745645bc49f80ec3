"""The sweep's CSV file: written a row at a time in the grid's order, and resumed where it ends.

Each row is one line, so a kill can tear only the last, which a resumed sweep drops. Each carries
the format and a fingerprint of the game, so the file needs no other beside it.
"""

from __future__ import annotations

import csv
import hashlib
import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import BinaryIO

from blotto.core import limits
from blotto.core.errors import InputError, located
from blotto.core.rationals import is_plain_number, to_float, to_fraction, to_text
from blotto.display import to_plain_text
from blotto.files.spreadsheets.writing import csv_line
from blotto.games.game import Game, require_game
from blotto.games.keys import FORMAT, require_format
from proofs_checks.sweeps.grid import Grid, Vary
from proofs_checks.sweeps.points import FIGURES, Row, Settings, require_free_names, rows_at

_COLUMNS = (*FIGURES, "exact", "error", *(f"{name}_float" for name in FIGURES), "format", "game")
_ELSEWHERE = "choose another output file, or delete this one"


@dataclass(frozen=True)
class Sweep:
    """A finished sweep: how many points it has, how many were there before, how many failed."""

    path: Path
    points: int
    resumed: int
    failed: int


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
) -> Sweep:
    """Write the value and the ranges at each point of a grid to a CSV file, or finish one.

    `vary` maps a parameter to its values, or to text such as "1:10:1/4". The work goes to `jobs`
    local processes (all cores by default), or to the Dask cluster at `scheduler`. `time_limit` is
    for each point. `progress` is called with the points done and their number.
    """
    require_game(game, warn=True)
    require_free_names(game, _COLUMNS)
    grid, fingerprint = Grid(game, vary), _fingerprint(game, vary)
    with _opened(Path(path)) as file:
        with located(path):
            resumed, failed = _resume(file, grid, fingerprint, exact)
        settings = Settings(exact, time_limit, jobs, scheduler)
        with closing(rows_at(game, grid.points(resumed), settings)) as rows:
            for done, row in enumerate(rows, resumed + 1):
                header = "" if file.tell() else _header(grid)
                file.write((header + csv_line([*_cells(row), str(FORMAT), fingerprint])).encode())
                file.flush()
                failed += bool(row.error)
                if progress:
                    progress(done, grid.size)
    return Sweep(Path(path), grid.size, resumed, failed)


def read_sweep(path: str | PathLike[str]) -> Iterator[Row]:
    """The rows of a sweep's file, with exact numbers."""
    with located(path):
        try:
            with Path(path).open("rb") as file:
                yield from (row for row, _ in _rows(file))
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror}); check the path") from None


def _fingerprint(game: Game, vary: Vary) -> str:
    """Of what decides the rows: not the name, nor the values that the grid overrides."""
    data = game.to_dict() | {"name": None, "format": None}
    given = game.built.description.get("parameters", {})
    data["parameters"] = {
        name: value
        if isinstance(value, str) and not is_plain_number(value)
        else to_text(game.parameters[name])
        for name, value in given.items()
        if name not in vary
    }
    return "g" + hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:12]


@contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    existed = path.exists()
    try:
        with path.open("a+b") as file:
            if sys.platform != "win32":
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            try:
                yield file
            finally:
                os.fsync(file.fileno())
                if not existed and not file.tell():
                    path.unlink()
    except BlockingIOError:
        raise InputError(f"{path}: another sweep is writing to it; wait for that one") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}); choose another path"
        ) from None


def _resume(file: BinaryIO, grid: Grid, fingerprint: str, exact: bool) -> tuple[int, int]:
    """Count the rows, and the failed ones. Nothing is cut unless all are this sweep's."""
    file.seek(0)
    if _header(grid).encode().startswith(file.read(2**20)):  # at most a torn header
        file.truncate(0)
    file.seek(0)
    done = failed = end = 0
    points = grid.points()
    for row, game in _rows(file):
        if game != fingerprint:
            raise InputError(f"holds the results of another game; {_ELSEWHERE}")
        if list(row.point.items()) != list(next(points, {}).items()):
            raise InputError(f"holds the results of another grid; {_ELSEWHERE}")
        if exact and not row.exact and not row.error:
            raise InputError(f"holds results that are not exact; {_ELSEWHERE}")
        done, failed, end = done + 1, failed + bool(row.error), file.tell()
    file.truncate(end)
    file.seek(end)
    return done, failed


def _header(grid: Grid) -> str:
    return csv_line([*grid.names, *_COLUMNS])


def _cells(row: Row) -> list[str]:
    values = [row.figures[name] for name in FIGURES if not row.error]
    floats = [repr(to_float(value)) for value in values] or [""] * len(FIGURES)
    figures = list(map(to_plain_text, values)) if row.exact else floats
    point, error = map(to_plain_text, row.point.values()), " ".join(row.error.split())[:1000]
    return [*point, *figures, str(row.exact).lower(), error, *floats]


def _rows(file: BinaryIO) -> Iterator[tuple[Row, str]]:
    """Each whole line's row, and its game's fingerprint."""
    if not (first := file.readline(2**20)):
        return
    header = _split(first)
    names = header[: -len(_COLUMNS)]
    if tuple(header[len(names) :]) != _COLUMNS:
        raise InputError(f"is not the file of a sweep; {_ELSEWHERE}")
    for number, line in enumerate(file, 2):
        if not line.endswith(b"\n"):
            return
        with located(f"line {number}"):
            if len(cells := _split(line)) != len(header):
                raise InputError(f"has {len(cells)} cells for {len(header)} columns; {_ELSEWHERE}")
            cell = dict(zip(header, cells, strict=True))
            require_format(cell)
            point = {name: to_fraction(cell[name]) for name in names}
            listed = () if cell["error"] else FIGURES
            figures = {name: to_fraction(cell[name], limits.ANSWER_DIGITS) for name in listed}
        yield Row(point, figures, cell["exact"].lower() == "true", cell["error"]), cell["game"]


def _split(line: bytes) -> list[str]:
    try:
        return next(csv.reader([line.decode("utf-8-sig", errors="replace")]))
    except csv.Error:
        return []
