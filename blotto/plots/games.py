"""Figures of a game: heat maps of the marginals of play, and cost curves."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from blotto.core.model import A, B
from blotto.core.strategy import Strategy
from blotto.core.table import Table
from blotto.games.game import Game
from blotto.plots.canvas import BLUE, MARKERS, YELLOW, label, panels

_MOST_NAMED = 40  # more battlefields than this are numbered
_MOST_CURVES = 4  # kinds of battlefield, per player


def marginals(game: Game, a: Strategy, b: Strategy, title: str) -> Figure:
    """Draw a heat map per player of the chance of each amount on each battlefield."""
    figure = compared_marginals({"": (game, a, b)})
    figure.suptitle(label(title + f": {game.name}" * bool(game.name), 90))
    return figure


def compared_marginals(plays: Mapping[str, tuple[Game, Strategy, Strategy]]) -> Figure:
    """Draw the heat maps of one or two pairs of strategies, all on the same scales.

    `plays` maps a caption to a game and its two strategies. Two pairs stand side by side, with A's
    maps above B's.
    """
    maps = [
        (game.player_names[player], caption, game.battlefields, pair[player].marginals())
        for player, (caption, (game, *pair)) in product((A, B), plays.items())
    ]
    height, width = np.max([chances.shape for *_, chances in maps], axis=0)
    figure, axes = panels(2, 1.5 + 0.25 * min(max(height, 4), _MOST_NAMED), rows=len(plays))
    scale = PowerNorm(0.6, 0, max(chances.max() for *_, chances in maps))  # so small chances show
    for each, (player, caption, names, chances) in zip(axes, maps, strict=True):
        padded = np.pad(chances, ((0, 0), (0, width - chances.shape[1])))
        image = each.imshow(
            np.ma.masked_equal(padded, 0),
            "Blues",
            scale,
            aspect="auto",
            extent=(-0.5, width - 0.5, len(names) + 0.5, 0.5),
            interpolation="nearest",
        )
        each.set_title(label(player) + f": {caption}" * bool(caption))
        each.set(xlabel="resources placed", ylabel="battlefield")
        each.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        if len(names) <= _MOST_NAMED:
            each.set_yticks(range(1, len(names) + 1), list(map(label, names)))
    figure.colorbar(image, ax=axes, label="chance")
    return figure


def costs(game: Game) -> Figure:
    """Draw the obtainment costs, and the assignment costs of the first kinds of battlefield."""
    model, (figure, axes) = game.model, panels(2, height=3.4)
    for player, name in enumerate(map(label, game.player_names)):
        _cost_curve(axes[0], model.sides[player].obtainment, player, name, "o")
        kinds: dict[Table, list[str]] = {}
        for battlefield, field in zip(game.battlefields, model.fields, strict=True):
            kinds.setdefault(field.costs[player], []).append(battlefield)
        for (cost, names), marker in zip(kinds.items(), MARKERS[:_MOST_CURVES], strict=False):
            where = f" on {label(names[0], 16)}{' etc.' * (len(names) > 1)}" * (len(kinds) > 1)
            _cost_curve(axes[1], cost, player, name + where, marker)
    axes[0].set(title="Obtainment cost", xlabel="resources obtained", ylabel="cost")
    axes[1].set(title="Assignment cost", xlabel="resources placed")
    for each in axes:
        each.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        each.legend(frameon=False, fontsize="small")
    return figure


def _cost_curve(axes: Any, cost: Table, player: int, name: str, marker: str) -> None:
    """Draw a cost by the player's own amount.

    A cost that depends on the opponent's amount y is drawn at y = 0, in a band that covers every y.
    """
    cells, colour = cost.floats().reshape(len(cost), -1), (BLUE, YELLOW)[player]
    axes.plot(
        cells[:, 0],
        color=colour,
        marker=marker,
        label=name + ", y = 0" * (cells.shape[1] > 1),
        linestyle="-" if player == A else "--",
        markevery=len(cost) // 12 + 1,
        markersize=6 - 2 * player,
    )
    if cells.shape[1] > 1:
        band = cells.min(axis=1), cells.max(axis=1)
        axes.fill_between(
            range(len(cells)), *band, color=colour, alpha=0.15, linewidth=0, label=f"{name}, any y"
        )
