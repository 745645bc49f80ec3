"""Reading and writing game files."""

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
from blotto.games.keys import game_keys_in, is_table_file, require_format


def load(path: str | PathLike[str], *, parameters: Mapping[str, Number] | None = None) -> Game:
    """Read a game from a TOML or JSON file, or from a solution file, which holds one.

    `parameters` overrides the file's own. A battlefield table is looked for beside the file.
    """
    with located(path):
        data = read_document(path)
        require_format(data)
        if isinstance(data.get("game"), Mapping):
            with located("game"):
                return Game.from_dict(override_parameters(game_keys_in(data), parameters or {}))
        data = override_parameters(data, parameters or {})
        table = _table_named(data, path)
        game = _with_table(data, table) if table else Game.from_dict(data)
        warn_of_hidden(game, parameters or {})
        return game


def table_of(path: Path) -> Path | None:
    """The battlefield table that a game file names, if the file can be read and names one."""
    with suppress(InputError):
        return _table_named(read_document(path), path) if path.is_file() else None
    return None


def _table_named(data: Mapping[str, Any], path: str | PathLike[str]) -> Path | None:
    table = data.get("battlefields")
    if isinstance(table, str) and is_table_file(table):
        return Path(path).parent / table.strip().replace("\\", "/")
    return None


def _with_table(data: dict[str, Any], path: Path) -> Game:
    from blotto.files.spreadsheets.battlefields import is_rounded, read_battlefields

    sides = [side for side in (data.get("A"), data.get("B")) if isinstance(side, Mapping)]
    formulas = [data.get(key) for key in ("valuation", "gain_a", "gain_b")]
    formulas += [side.get("assignment_cost") for side in sides]
    with located(path):
        entries = read_battlefields(path, formulas)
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
    """Write a game file, atomically: TOML if the name ends in .toml, and JSON otherwise."""
    data = game.to_dict(tabulated=tabulated)
    if Path(path).suffix.lower() == ".toml":
        import tomli_w

        write_text(path, tomli_w.dumps(data))
    else:
        write_json(path, data)
