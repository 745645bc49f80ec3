"""What all figures share: their colours, their frame, and how they are written.

A figure is made without pyplot, so it needs no display and is never shown.
"""

from __future__ import annotations

import base64
import io
import warnings
from pathlib import Path
from typing import Any, BinaryIO

import matplotlib
from matplotlib.figure import Figure
from matplotlib.text import Text

from blotto.display import one_line
from blotto.files.writing import replacing

# Paul Tol's high-contrast scheme. Its colours differ in lightness, so they stay apart in grey print
# and for colour-blind readers. Series also differ in their markers.
BLUE, YELLOW, RED, GREY = "#004488", "#ddaa33", "#bb5566", "#666666"
MARKERS = "os^Dv<>P"


def panels(
    columns: int, height: float = 3.8, width: float = 4.8, rows: int = 1
) -> tuple[Figure, list[Any]]:
    """Make a figure with a grid of axes, each `width` by `height` inches, and list them by rows."""
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False).flat)
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
    return figure, axes


def label(text: str, most: int = 28) -> str:
    """Make a user's text fit on one line of a figure. Dollar signs stay text, not mathematics."""
    line = one_line(text)
    short = line if len(line) <= most else line[: most - 1] + "…"
    return short.replace("$", r"\$")


def save(figure: Figure, path: Path) -> None:
    """Write a figure atomically, in the format that the path's ending names."""
    with replacing(path) as scratch, scratch.open("wb") as file:
        _render(figure, file, path.suffix.lower()[1:])


def data_url(figure: Figure) -> str:
    """Return a URL that holds the figure as a PNG picture, for a self-contained page."""
    _render(figure, buffer := io.BytesIO(), "png")
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()


def _render(figure: Figure, file: BinaryIO, kind: str) -> None:
    """Draw a figure into an open file. A PDF gets TrueType fonts, as publishers ask."""
    for text in figure.findobj(Text):
        text.set_usetex(False)  # a user's text never reaches TeX
    with warnings.catch_warnings(), matplotlib.rc_context({"pdf.fonttype": 42}):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(file, format=kind, dpi=150)
