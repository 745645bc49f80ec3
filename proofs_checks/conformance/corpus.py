"""A folder of games that a solver once got wrong, which every run replays first.

Each game is one file, named by a hash of its tables and written atomically. So a game is never
saved twice, and runs that share the folder cannot overwrite each other's finds.
"""

from __future__ import annotations

import hashlib
import json
from os import PathLike
from pathlib import Path

from blotto.core.errors import InputError, located
from blotto.files.game_file import load, save
from blotto.files.writing import make_folder
from blotto.games.game import Game
from proofs_checks.conformance.cases import Case, require_tabulated
from proofs_checks.random_games import Description


def file_name(game: Game) -> str:
    """Name the file of a counterexample. The name depends on the game's tables alone."""
    tables = json.dumps(game.to_dict(tabulated=True), sort_keys=True)
    return f"counterexample-{hashlib.sha256(tables.encode()).hexdigest()[:12]}.json"


def corpus_files(folder: str | PathLike[str]) -> list[Path]:
    """List the folder's game files, and make the folder if it is missing.

    Hidden files are left out, since one may be what another run is still writing.
    """
    make_folder(Path(folder))
    try:
        paths = sorted(Path(folder).iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror}); choose another") from None
    return [x for x in paths if x.suffix.lower() in (".json", ".toml") and x.name[0] != "."]


def read_case(path: Path) -> Case:
    """Read a game of the corpus, and tabulate it as a solver gets it.

    It counts as generated if its file still has the name that was made from its tables.
    """
    game = load(path)
    with located(path):
        game = require_tabulated(game.to_dict())
    return Case(str(path), game, generated=path.name == file_name(game), file=path)


def add_game(folder: str | PathLike[str], description: Description, game: Game) -> Path:
    """Save the game unless it is there already, and return its file.

    The file holds the game's description, whose formulas are much shorter than its tables.
    """
    path = Path(folder, file_name(game))
    if not path.exists():
        save(Game.from_dict(description), path)
    return path
