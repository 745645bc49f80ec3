"""Pictures of one game: its costs, and the marginals of play."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from blotto.core.model import PLAYERS, A, B
from blotto.core.strategy import Strategy
from blotto.core.table import Table
from blotto.games.game import Game
from blotto_cli.figures.canvas import BLUE, ORANGE, label, panels

_NAMED = 40  # more battlefields than this are numbered
_CURVES = 4  # kinds of battlefield, per player


def marginals(game: Game, a: Strategy, b: Strategy, title: str) -> Figure:
    """A heat map per player of the chance of each amount on each battlefield."""
    n, chances = len(game.battlefields), [a.marginals(), b.marginals()]
    figure, axes = panels(2, height=1.8 + 0.25 * min(max(n, 4), _NAMED))
    width = max(x.shape[1] for x in chances)
    scale = PowerNorm(0.6, 0, max(x.max() for x in chances))  # so that small chances show
    for name, each, x in zip(PLAYERS, axes, chances, strict=True):
        padded = np.pad(x, ((0, 0), (0, width - x.shape[1])))
        extent = (-0.5, width - 0.5, n + 0.5, 0.5)
        image = each.imshow(
            np.ma.masked_equal(padded, 0),
            "Blues",
            scale,
            aspect="auto",
            extent=extent,
            interpolation="nearest",
        )
        each.set(title=f"Player {name}", xlabel="resources placed")
        each.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        if n <= _NAMED:
            each.set_yticks(range(1, n + 1), list(map(label, game.battlefields)))
    axes[A].set_ylabel("battlefield")
    axes[B].tick_params(labelleft=False)
    figure.colorbar(image, ax=axes, label="chance")
    figure.suptitle(label(title, 90))
    return figure


def costs(game: Game) -> Figure:
    """The obtainment costs, and the assignment costs of the first kinds of battlefield."""
    model, (figure, axes) = game.model, panels(2, height=3.4)
    for player, colour in ((A, BLUE), (B, ORANGE)):
        _curve(axes[0], model.sides[player].obtainment, player, PLAYERS[player], colour, "o")
        kinds: dict[Table, list[str]] = {}
        for name, field in zip(game.battlefields, model.fields, strict=True):
            kinds.setdefault(field.costs[player], []).append(name)
        for (cost, names), marker in zip(kinds.items(), "os^D"[:_CURVES], strict=False):
            where = f" on {label(names[0], 16)}{' etc.' * (len(names) > 1)}" * (len(kinds) > 1)
            _curve(axes[1], cost, player, PLAYERS[player] + where, colour, marker)
    axes[0].set(title="Obtainment cost", xlabel="resources obtained", ylabel="cost")
    axes[1].set(title="Assignment cost", xlabel="resources placed")
    for each in axes:
        each.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        each.legend(frameon=False, fontsize="small")
    return figure


def _curve(axes: Any, cost: Table, player: int, name: str, colour: str, marker: str) -> None:
    """A cost that depends on the opponent is a band, from their least amount to their most."""
    cells = cost.floats().reshape(len(cost), -1)
    style = {
        "linestyle": "-" if player == A else "--",
        "markevery": len(cost) // 12 + 1,
        "markersize": 6 - 2 * player,
    }
    axes.plot(
        cells[:, 0],
        color=colour,
        marker=marker,
        label=name + ", y = 0" * (cells.shape[1] > 1),
        **style,
    )
    if cells.shape[1] > 1:
        band = cells.min(axis=1), cells.max(axis=1)
        axes.fill_between(
            range(len(cells)), *band, color=colour, alpha=0.15, linewidth=0, label=f"{name}, any y"
        )
