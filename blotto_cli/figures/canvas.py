"""Figures that need no display, written to files or into a page."""

from __future__ import annotations

import base64
import io
import warnings
from pathlib import Path
from typing import Any, BinaryIO

from matplotlib.figure import Figure
from matplotlib.text import Text

from blotto.files.writing import replacing
from blotto_cli.terminal import one_line

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#666666"  # told apart with any colour vision


def panels(columns: int, height: float = 3.8, width: float = 4.8) -> tuple[Figure, list[Any]]:
    """A figure with a row of axes, each `width` inches wide."""
    figure = Figure(figsize=(width * columns, height), layout="constrained")
    axes = list(figure.subplots(1, columns, squeeze=False)[0])
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
    return figure, axes


def label(text: str, most: int = 28) -> str:
    """A user's text, short enough to fit."""
    line = one_line(text)
    return line if len(line) <= most else line[: most - 1] + "…"


def save(figure: Figure, path: Path) -> None:
    """Atomically, in the format of the path's ending."""
    with replacing(path) as scratch, scratch.open("wb") as file:
        _render(figure, file, path.suffix.lower()[1:])


def data_address(figure: Figure) -> str:
    """The picture, as an address that holds it."""
    _render(figure, buffer := io.BytesIO(), "png")
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()


def _render(figure: Figure, file: BinaryIO, kind: str) -> None:
    for text in figure.findobj(Text):
        text.set(parse_math=False, usetex=False)  # a name such as $x^$ is text
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(file, format=kind, dpi=130)
