"""An audit is written here as one self-contained HTML page."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import jinja2

from blotto.display import visible
from blotto.files.writing import to_json, write_text
from blotto.plots import games
from blotto.plots.canvas import data_url
from blotto.plots.ranges import Bar, range_bars
from blotto.results.bounds import BATTLEFIELD_FIGURES
from proofs_checks.audits import comparison, result
from proofs_checks.audits.derived_games import naive_description

_LONGEST_GAME = 20_000  # characters of the game's own file that the page still shows
# A cell of a table that starts with one of these words gets the style of that name.
_MARKED = {"proved", "sampled", "up-to-rounding", "failed", "skipped"}
_MARKED |= {"rises", "falls", "depends", "same", "keeps"}


def write_page(audit: result.Audit, path: Path) -> None:
    """Write the page. All text is escaped, and the page forbids scripts and outside requests."""
    source = to_json(audit.game.to_dict())
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("blotto_cli.figures", "."),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    page = environment.get_template("audit.html").render(
        audit=audit,
        game=audit.game,
        result=result,
        comparison=comparison,
        marked=_MARKED,
        naive=naive_description(audit.game),
        ranges=_range_pictures(audit),
        maps=_heat_maps(audit),
        costs=data_url(games.costs(audit.game)),
        source=source if len(source) <= _LONGEST_GAME else "",
    )
    write_text(path, visible(page))


def _heat_maps(audit: result.Audit) -> str:
    """Draw an equilibrium beside the baseline's or the naive answer, and return the data URL."""
    first = next(iter(audit.equilibria), None)
    plays = {"the naive answer": (audit.game, audit.naive), "one equilibrium": (audit.game, first)}
    if baseline := audit.baseline:
        plays = {"one equilibrium before": (baseline.game, baseline.equilibrium)}
        plays["one equilibrium after"] = audit.game, first
    shown = {caption: (game, x.a, x.b) for caption, (game, x) in plays.items() if x}
    return data_url(games.compared_marginals(shown)) if shown else ""


def _range_pictures(audit: result.Audit) -> Iterator[str]:
    """Draw each player's ranges before and after, and yield the data URLs."""
    for player, name in enumerate(audit.game.player_names):
        bars = [
            Bar(BATTLEFIELD_FIGURES.get(x.quantity, x.quantity), x.battlefield or "", when, *extent)
            for x in audit.changes
            if x.player == player and x.quantity != "value"
            for when, extent in (("before", x.before), ("after", x.after))
        ]
        if bars:
            yield data_url(range_bars(bars, f"{name}, before and after"))
