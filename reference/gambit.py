"""Export the game with costs, or its equivalent zero-sum game, as a Gambit `.nfg` file."""

from __future__ import annotations

import re
import unicodedata
from os import PathLike

from blotto.core.model import PLAYERS
from blotto.core.rationals import to_text
from blotto.files.writing import write_text
from blotto.games.game import Game
from reference.normal_form import normal_form


def save_nfg(game: Game, path: str | PathLike[str], *, zero_sum: bool = False) -> None:
    """Write both payoff matrices exactly for Gambit, with each strategy labelled by its allocation.

    Parameters
    ----------
    game : Game
        A game with at most a million pairs of allocations.
    path : str or path
        The file to write, whole or not at all.
    zero_sum : bool
        Whether to write the equivalent zero-sum game, which Gambit's LP solver takes.

    Raises
    ------
    InputError
        If the game is too large, has no zero-sum form when one is asked for, or cannot be written.

    Examples
    --------
    >>> import blotto, pathlib, reference, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "duel.nfg")
    ...     reference.save_nfg(blotto.Game(1, 1, 1, name="Duel"), path)
    ...     print(path.read_text().splitlines()[0])
    NFG 1 R "Duel" { "A" "B" }
    """
    form = normal_form(game, "zero-sum" if zero_sum else "costs")
    rows, columns = (
        " ".join('"(' + ",".join(map(str, x)) + ')"' for x in listed)
        for listed in (form.rows, form.columns)
    )
    name_a, name_b = map(_label, game.player_names)
    if not name_a or not name_b or name_a == name_b:  # nothing distinct is left in ASCII
        name_a, name_b = PLAYERS
    head = f'NFG 1 R "{_label(game.name) or "Blotto game"}" {{ "{name_a}" "{name_b}" }}\n'
    head += f'{{ {{ {rows} }}\n{{ {columns} }}\n}}\n""\n\n'
    profiles = zip(form.a.T.flat, form.b.T.flat, strict=True)  # A's strategy varies fastest
    write_text(path, head + "".join(f"{to_text(a)} {to_text(b)}\n" for a, b in profiles))


def _label(text: str) -> str:
    """Reduce a name to printable ASCII that needs no escape, which all of Gambit's readers take."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return " ".join(re.sub(r"[^ -~]|\\", " ", plain).replace('"', "'").split())
