"""Game files are read and written here, as TOML or JSON."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

from blotto.core.errors import InputError, located
from blotto.core.rationals import Number
from blotto.files.documents import read_document
from blotto.files.writing import write_json, write_text
from blotto.games.game import Game, override_parameters, warn_of_hidden
from blotto.games.keys import (
    GAINS,
    WHOLE_GAME_KEYS,
    WHOLE_PLAYER_KEYS,
    game_keys_in,
    is_table_file,
    stated_format,
)
from blotto.games.tabulation import names_in
from blotto.games.whole_formula import TOTALS


def load(path: str | PathLike[str], *, parameters: Mapping[str, Number] | None = None) -> Game:
    r"""Read a game from a TOML or JSON file, or from a solution file, which holds one.

    Parameters
    ----------
    path : str or path
        The file. A battlefield table that it names is looked for beside it.
    parameters : dict, optional
        Other values for some of the file's parameters.

    Returns
    -------
    Game
        The validated game.

    Raises
    ------
    InputError
        If the file cannot be read, or is not a valid game. The message names the file and the key.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "game.toml")
    ...     _ = path.write_text("battlefields = 3\nA.budget = 7\nB.budget = 4")
    ...     load(path)
    <Game: 3 battlefields, 7 v 4>
    """
    with located(path):
        data = read_document(path)
        stated_format(data)
        if isinstance(data.get("game"), Mapping):
            with located("game"):
                return Game.from_dict(override_parameters(game_keys_in(data), parameters or {}))
        data = override_parameters(data, parameters or {})
        table = _table_named(data, path)
        game = _with_table(data, table) if table else Game.from_dict(data)
        warn_of_hidden(game, parameters or {})
        return game


def table_of(path: Path) -> Path | None:
    """Find the battlefield table of a game file, if the file can be read and names one."""
    with suppress(InputError):
        return _table_named(read_document(path), path) if path.is_file() else None
    return None


def _table_named(data: Mapping[str, Any], path: str | PathLike[str]) -> Path | None:
    """Return the path of the table that the keys of the game file at `path` name, if any."""
    table = data.get("battlefields")
    if isinstance(table, str) and is_table_file(table):
        return Path(path).parent / table.strip().replace("\\", "/")
    return None


def _with_table(data: dict[str, Any], path: Path) -> Game:
    """Make the game with the table at `path` as its battlefields. Errors name the table's line."""
    from blotto.files.spreadsheets.battlefields import is_rounded, read_battlefields

    sides = [side for side in (data.get("A"), data.get("B")) if isinstance(side, Mapping)]
    formulas = [data.get(key) for key in ("valuation", *GAINS)]
    formulas += [side.get(key) for side in sides for key in ("assignment_cost", *WHOLE_PLAYER_KEYS)]
    for key in WHOLE_GAME_KEYS:
        with located(key):
            formulas += names_in(data.get(key)) - {*TOTALS, "v"}
    with located(path):
        entries = read_battlefields(path, formulas, stated_format(data))
    lines = list(entries)
    if any(map(is_rounded, entries.values())):
        data = data | {"rounded": True}
    try:
        return Game.from_dict(data | {"battlefields": list(entries.values())})
    except InputError as error:
        if not (place := re.match(r"battlefields\[(\d+)\]\.?(?:parameters\.)?", str(error))):
            raise
        raise InputError(
            f"{path}: line {lines[int(place[1]) - 1]}: {str(error)[place.end() :]}"
        ) from None


def save(game: Game, path: str | PathLike[str], *, tabulated: bool = False) -> None:
    """Write a game file, atomically, in the oldest format that can hold the game.

    Parameters
    ----------
    game : Game
        The game to write.
    path : str or path
        The file, which is TOML if its name ends in .toml, and JSON otherwise.
    tabulated : bool, default False
        Whether to write valuations and costs as tables, in place of their formulas.

    Raises
    ------
    InputError
        If the file cannot be written, or the game has a Python function of whole allocations.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(Game(3, 7, 4), pathlib.Path(folder, "game.toml"))
    ...     load(pathlib.Path(folder, "game.toml"))
    <Game: 3 battlefields, 7 v 4>
    """
    data = game.to_dict(tabulated=tabulated)
    if Path(path).suffix.lower() == ".toml":
        import tomli_w

        write_text(path, tomli_w.dumps(data))
    else:
        write_json(path, data)
