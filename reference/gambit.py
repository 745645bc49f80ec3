"""The game with costs, or its equivalent zero-sum game, as a Gambit `.nfg` file."""

from __future__ import annotations

import re
import unicodedata
from os import PathLike

from blotto.core.rationals import to_text
from blotto.files.writing import write_text
from blotto.games.game import Game
from reference.normal_form import normal_form


def save_nfg(game: Game, path: str | PathLike[str], *, zero_sum: bool = False) -> None:
    """Write both payoff matrices exactly, with each strategy labelled by its allocation.

    With `zero_sum` they are those of the equivalent zero-sum game, which Gambit's LP solver takes.
    """
    form = normal_form(game, "zero-sum" if zero_sum else "costs")
    labels = (
        " ".join('"(' + ",".join(map(str, x)) + ')"' for x in lines)
        for lines in (form.rows, form.columns)
    )
    head = f'NFG 1 R "{_label(game.name)}" {{ "A" "B" }}\n'
    head += f'{{ {{ {next(labels)} }}\n{{ {next(labels)} }}\n}}\n""\n\n'
    profiles = zip(form.a.T.flat, form.b.T.flat, strict=True)  # A's strategy varies fastest
    write_text(path, head + "".join(f"{to_text(a)} {to_text(b)}\n" for a, b in profiles))


def _label(text: str) -> str:
    """Gambit's labels are printable ASCII, and its readers disagree on escapes."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return " ".join(re.sub(r"[^ -~]|\\", " ", plain).replace('"', "'").split()) or "Blotto game"
