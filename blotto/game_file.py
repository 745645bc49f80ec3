"""Reading and writing game files."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from blotto.documents import read_document, write_json, write_text
from blotto.errors import located
from blotto.game import Game, override_parameters
from blotto.rationals import Number


def load(path: str | PathLike[str], *, parameters: Mapping[str, Number] | None = None) -> Game:
    """Read a game from a TOML or JSON file. `parameters` overrides the file's own."""
    with located(path):
        data = read_document(path)
        return Game.from_dict(override_parameters(data, parameters or {}))


def save(game: Game, path: str | PathLike[str], *, tabulated: bool = False) -> None:
    """Write a game file, atomically: TOML if the name ends in .toml, and JSON otherwise."""
    data = game.to_dict(tabulated=tabulated)
    if Path(path).suffix.lower() == ".toml":
        import tomli_w

        write_text(path, tomli_w.dumps(data))
    else:
        write_json(path, data)
