"""The paper's two figures, and a map of the exceptions to its hypothesis."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from matplotlib.figure import Figure

from blotto.plots.canvas import BLUE, GREY, RED, YELLOW, panels
from proofs_checks.paper.experiments import FIGURE_POINT, exceptions, figure_rows
from proofs_checks.sweeps.points import Row

_INVERSE = "1/c, the inverse of the unit cost"


def figures(rows: Sequence[Row]) -> dict[str, Figure]:
    """Draw the three figures from the rows of the paper's grid, and key them by file name."""
    chosen = figure_rows(rows)
    resources, expenditure = (
        _range_figure(chosen, "resources", "resources obtained"),
        _range_figure(chosen, "cost", "expenditure"),
    )
    expenditure.axes[0].axhline(
        FIGURE_POINT["n"], color=GREY, linestyle="--", zorder=0, label="continuous model"
    )
    for figure in (resources, expenditure):
        figure.axes[0].legend(frameon=False, loc="lower right")
    return {
        "resources": resources,
        "expenditure": expenditure,
        "exceptions": _exceptions_figure(rows),
    }


def _range_figure(rows: Sequence[Row], quantity: str, title: str) -> Figure:
    """Draw the least and the most of one of A's quantities against the inverse unit cost."""
    figure, (axes,) = panels(1, width=6)
    x = [float(row.point["k"]) for row in rows]
    least, most = (
        [float(row.figures[f"{quantity}_a_{end}"]) for row in rows] for end in ("min", "max")
    )
    axes.vlines(x, least, most, color=GREY, linewidth=0.8)
    axes.plot(x, most, "^", color=BLUE, label="most over all equilibria")
    axes.plot(x, least, "v", color=YELLOW, markersize=4, label="least")
    axes.set(
        xlabel=_INVERSE,
        ylabel=title,
        title="{n} battlefields, budgets of {budget}".format(**FIGURE_POINT),
    )
    return figure


def _exceptions_figure(rows: Sequence[Row]) -> Figure:
    """Mark the games of the grid at which the paper's Hypothesis 1 is false."""
    by_n = [(n, list(group)) for n, group in groupby(rows, key=lambda row: row.point["n"])]
    figure, axes = panels(len(by_n), height=4.2, width=3.6)
    for each, (n, group) in zip(axes, by_n, strict=True):
        wrong = exceptions(group)
        for chosen, style in (
            (group, {"s": 1.5, "color": "#bbbbbb", "label": "holds"}),
            (wrong, {"s": 30, "color": RED, "marker": "x", "label": "is false"}),
        ):
            points = np.array(
                [(row.point["k"], row.point["budget"]) for row in chosen], float
            ).reshape(-1, 2)
            each.scatter(*points.T, **style)
        each.set(xlabel="1/c", title=f"n = {n}: {len(wrong)} exceptions")
    axes[0].set_ylabel("budget")
    figure.legend(
        *axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False
    )
    figure.suptitle("Hypothesis 1, with its interval read as closed")
    return figure
