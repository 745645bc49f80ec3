"""An audit as one self-contained HTML page."""

from __future__ import annotations

from pathlib import Path

import jinja2

from blotto.files.writing import to_json, write_text
from blotto.plots import games
from blotto.plots.canvas import data_url
from blotto_cli.terminal import visible
from proofs_checks.audits import result

_LONGEST_GAME = 20_000  # characters of the game's own file that the page still shows


def write_page(audit: result.Audit, path: Path) -> None:
    """Everything is escaped, and the page forbids scripts and outside requests besides."""
    game, maps = audit.game, []
    for play, title in (
        (next(iter(audit.equilibria), None), "An equilibrium"),
        (audit.naive, "The naive answer, which ignores the extra terms"),
    ):
        if play:
            maps.append((title, data_url(games.marginals(game, play.a, play.b, title))))
    source = to_json(game.to_dict())
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("blotto_cli.figures", "."),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    page = environment.get_template("audit.html").render(
        audit=audit,
        game=game,
        result=result,
        maps=maps,
        costs=data_url(games.costs(game)),
        source=source if len(source) <= _LONGEST_GAME else "",
    )
    write_text(path, visible(page))
