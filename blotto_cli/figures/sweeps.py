"""A sweep's ranges against its last parameter."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import groupby, islice
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from blotto.core.model import PLAYERS
from blotto.core.rationals import to_float
from blotto.core.table import Floats
from blotto.plots.canvas import BLUE, MARKERS, RED, YELLOW, label, panels
from proofs_checks.sweeps.grid import Point, show_point
from proofs_checks.sweeps.points import Row

_SERIES = 8

# A panel's title, with a place for a player's name, and the figures at the two ends of its bars.
_VALUE = {"value (zero-sum game)": ("value", "value")}
_PAYOFFS = {f"{{{p}}}'s payoff": (f"payoff_{p}_min", f"payoff_{p}_max") for p in "ab"}
_RESOURCES = {f"{{{p}}}'s resources": (f"resources_{p}_min", f"resources_{p}_max") for p in "ab"}


def ranges(rows: Iterable[Row], name: str, players: Sequence[str] = PLAYERS) -> Figure:
    """Draw the rows of a sweep against its last parameter, with a bar for each range.

    Each of the first settings of the other parameters gets its own line.
    """
    settings = groupby(rows, key=_others)
    series = [sorted(group, key=_last) for _, group in islice(settings, _SERIES)]
    solved = [row for line in series for row in line if not row.error]
    shown = _panels_for(solved)
    figure, axes = panels(len(shown), width=4.2 if len(shown) <= 3 else 3.4)
    for each, (title, ends) in zip(axes, shown.items(), strict=True):
        each.set_title(label(title.format(a=players[0], b=players[1]), 45))
        each.set(xlabel=list(series[0][0].point)[-1])
        each.sharex(axes[0])
        for number, line in enumerate(series):
            _draw(each, line, ends, number)
    if _others(series[0][0]):
        more = f"the first {_SERIES} settings" if next(settings, None) else None
        figure.legend(
            *axes[0].get_legend_handles_labels(),
            loc="outside right center",
            frameon=False,
            title=more,
        )
    figure.suptitle(f"{label(name, 60) or 'Sweep'}: {_caption(solved)}")
    return figure


def _panels_for(solved: list[Row]) -> dict[str, tuple[str, str]]:
    """Choose the panels. Payoffs join them where a game has no value, and none is left empty."""
    if all("value" in row.figures for row in solved):
        return _VALUE | _RESOURCES
    every = _VALUE | _PAYOFFS | _RESOURCES
    names = {name for row in solved for name in row.figures}
    return {title: ends for title, ends in every.items() if ends[0] in names} or _RESOURCES


def _draw(axes: Any, line: list[Row], ends: tuple[str, str], number: int) -> None:
    """Draw one series through the middles of its ranges. Its `number` chooses its style."""
    x = np.array([to_float(_last(row)) for row in line])
    least, most = (_column(line, end) for end in ends)
    setting = label(show_point(_others(line[0])), 40)
    colour, style = (BLUE, YELLOW, RED)[number % 3], MARKERS[number] + ("-", "--", ":")[number // 3]
    axes.plot(x, (least + most) / 2, style, color=colour, ms=3.5, linewidth=0.8, label=setting)
    axes.vlines(x, least, most, color=colour, linewidth=2.5, alpha=0.6)
    single = np.array([row.one_equilibrium for row in line])
    axes.scatter(x[single], least[single], facecolors="white", edgecolors=colour, zorder=3)


def _column(line: list[Row], name: str) -> Floats:
    """Return one figure of each row as a float, with NaN where a row lacks it."""
    return np.array([to_float(x.figures[name]) if name in x.figures else np.nan for x in line])


def _caption(solved: list[Row]) -> str:
    """Explain the marks that the figure uses, and say if any game is rounded."""
    single = sum(row.one_equilibrium for row in solved)
    rounded = sum(row.rounded for row in solved)
    marks = []
    if not single or single < len(solved):
        marks.append("a bar is the range over all equilibria")
    if single:
        marks.append("a ring is one equilibrium, and others may differ")
    remark = f"\nAt {rounded:,} of {len(solved):,} points the game is rounded to 15 digits"
    return "; ".join(marks) + (remark if rounded else "")


def _others(row: Row) -> Point:
    """Return the values of all of a row's parameters but the last."""
    return dict(list(row.point.items())[:-1])


def _last(row: Row) -> Fraction:
    """Return the value of a row's last parameter."""
    return list(row.point.values())[-1]
