"""Ranges drawn as horizontal bars, with a panel per figure and two series to compare."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from matplotlib.figure import Figure

from blotto.core.rationals import to_float
from blotto.plots.canvas import BLUE, GREY, MARKERS, YELLOW, label

_MOST_ROWS = 40


class Bar(NamedTuple):
    """A range from `least` to `most`. `row` is a battlefield's name, or "" for a total."""

    panel: str
    row: str
    series: str
    least: Fraction
    most: Fraction


def range_bars(bars: Sequence[Bar], title: str) -> Figure:
    """Draw the bars of two series, such as the two players. A range of one point is a marker.

    The panels of the totals form the upper row, and those of the battlefields the lower one.
    """
    bars = _with_distinct_rows(bars)
    series = list(dict.fromkeys(bar.series for bar in bars))
    rows = list(dict.fromkeys(bar.row for bar in bars if bar.row))
    if len(rows) > _MOST_ROWS:
        title, rows = f"{title} (the first {_MOST_ROWS} battlefields)", rows[:_MOST_ROWS]
    bands = {("",): 1.3} | ({tuple(rows): 1.0 + 0.4 * len(rows)} if rows else {})  # their heights
    figure = Figure(figsize=(9.6, 0.8 + sum(bands.values())), layout="constrained")
    grid = figure.add_gridspec(len(bands), height_ratios=list(bands.values()))
    handles = {}
    for band, names in enumerate(bands):
        shown = [bar for bar in bars if bar.row in names]
        titles = list(dict.fromkeys(bar.panel for bar in shown))
        row_of_axes = (
            grid[band]
            .subgridspec(1, len(titles), wspace=0.06)
            .subplots(sharey=True, squeeze=False)[0]
        )
        for axes, panel in zip(row_of_axes, titles, strict=True):
            axes.set(title=label(panel, 45), ylim=(len(names) - 0.5, -0.5))
            axes.set_yticks(range(len(names)), list(map(label, names)))
            axes.tick_params(left=False)
            axes.spines[["top", "right", "left"]].set_visible(False)
            axes.grid(axis="x", color="#dddddd")
            axes.axvline(0, color=GREY, linewidth=0.8)  # so that no small difference looks large
        for bar in shown:
            number = series.index(bar.series)
            height = names.index(bar.row) - 0.17 + 0.34 * number
            (handles[label(bar.series)],) = row_of_axes[titles.index(bar.panel)].plot(
                [to_float(bar.least), to_float(bar.most)],
                [height, height],
                color=(BLUE, YELLOW)[number],
                marker=MARKERS[number],
                markeredgecolor="black",
                linewidth=3,
            )
    figure.legend(handles.values(), handles, loc="outside lower center", ncols=2, frameon=False)
    figure.suptitle(label(title, 100))
    return figure


def _with_distinct_rows(bars: Sequence[Bar]) -> list[Bar]:
    """Give battlefields that share a name a row each, by adding a number to the later ones."""
    seen: Counter[tuple[str, str, str]] = Counter()
    distinct = []
    for bar in bars:
        seen[bar[:3]] += 1
        number = seen[bar[:3]]
        distinct.append(bar._replace(row=f"{bar.row} ({number})") if number > 1 else bar)
    return distinct
