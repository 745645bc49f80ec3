"""A sweep's ranges against its last parameter."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from itertools import groupby, islice

import numpy as np
from matplotlib.figure import Figure

from blotto.core.rationals import to_float
from blotto_cli.figures.canvas import label, panels
from proofs_checks.sweeps.grid import show_point
from proofs_checks.sweeps.points import Row

_SERIES = 8
_PANELS = {
    "value (zero-sum game)": ("value", "value"),
    "A's resources": ("resources_a_min", "resources_a_max"),
    "B's resources": ("resources_b_min", "resources_b_max"),
}


def ranges(rows: Iterable[Row], name: str) -> Figure:
    """A line for each of the first settings of the other parameters. A bar is a range."""
    figure, axes = panels(len(_PANELS), width=4.2)
    series = groupby(rows, key=lambda row: dict(list(row.point.items())[:-1]))
    for others, group in islice(series, _SERIES):
        solved = sorted(group, key=_last)
        x = [to_float(_last(row)) for row in solved]
        for each, (title, keys) in zip(axes, _PANELS.items(), strict=True):
            least, most = (
                [to_float(row.figures[key]) if row.figures else np.nan for row in solved]
                for key in keys
            )
            (line,) = each.plot(
                x, np.add(least, most) / 2, ".-", linewidth=0.8, label=label(show_point(others), 40)
            )
            each.vlines(x, least, most, color=line.get_color(), linewidth=2.5, alpha=0.6)
            each.set(title=title, xlabel=list(solved[0].point)[-1])
    if len(axes[0].lines) > 1 or others:
        more = f"the first {_SERIES} settings" if next(series, None) else None
        figure.legend(
            *axes[0].get_legend_handles_labels(),
            loc="outside right center",
            frameon=False,
            title=more,
        )
    figure.suptitle(f"{label(name, 60) or 'Sweep'}: a bar is the range over all equilibria")
    return figure


def _last(row: Row) -> Fraction:
    return list(row.point.values())[-1]
