"""The value and the resources of a trace, drawn against the parameter."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from blotto.core.certificate import Certificate
from blotto.core.rationals import to_float
from blotto.games.game import Game
from blotto.plots.canvas import BLUE, GREY, YELLOW, label, panels


class Segment(NamedTuple):
    """A piece of a trace: its interval, the value's coefficients, and its ends' certificates."""

    low: Fraction
    high: Fraction
    value: Sequence[Fraction]  # the coefficients of 1, c and c²
    start: Certificate
    end: Certificate


def paths(
    game: Game, parameter: str, segments: Sequence[Segment], thresholds: Sequence[Fraction]
) -> Figure:
    """Draw the value beside both players' expected resources. Dotted lines mark the thresholds."""
    figure, (of_value, of_resources) = panels(2)
    names, lines = [label(name) for name in game.player_names], {}
    for low, high, value, start, end in segments:
        points = np.linspace(to_float(low), to_float(high), 30)
        of_value.plot(points, np.polyval([*map(to_float, value[::-1])], points), color=BLUE)
        styles = {"color": BLUE, "linewidth": 3.5}, {"color": YELLOW, "linewidth": 1.8}
        for name, first, last, style in zip(
            names, (start.a, start.b), (end.a, end.b), styles, strict=True
        ):
            resources = to_float(first.resources), to_float(last.resources)
            (lines[name],) = of_resources.plot(points[[0, -1]], resources, **style)
    for axes in (of_value, of_resources):
        axes.set_xlabel(label(parameter))
        for threshold in thresholds:
            lines["threshold"] = axes.axvline(
                to_float(threshold), color=GREY, linestyle=":", linewidth=1
            )
    of_value.set_title(f"Value for {names[0]}")
    of_resources.set_title("Expected resources, along one path of equilibria")
    figure.legend(lines.values(), lines.keys(), loc="outside lower center", ncols=3, frameon=False)
    figure.suptitle(label(game.name, 80))
    return figure
