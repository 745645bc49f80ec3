"""Results as small HTML tables, for Jupyter. All text is escaped, from HTML and from MathJax."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence
from itertools import islice

from blotto.model import PLAYERS, show_allocation
from blotto.ranges import QUANTITIES, Bounds
from blotto.rationals import show
from blotto.solution import FIGURES, Solution

_LIKELIEST = 8


def table_html(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """One table."""

    def line(tag: str, cells: Sequence[object]) -> str:
        texts = (html.escape(str(cell)) for cell in cells)
        return (
            "<tr>" + "".join(f'<{tag} style="text-align:left">{x}</{tag}>' for x in texts) + "</tr>"
        )

    body = "".join(line("td", row) for row in rows)
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{html.escape(caption)}</b></p>'
        f"<table><thead>{line('th', header)}</thead><tbody>{body}</tbody></table></div>"
    )


def solution_html(solution: Solution) -> str:
    """The value, each player's figures, and the likeliest allocations."""
    found, strategies = solution.certificate, (solution.a, solution.b)
    status = "exact" if found.exact else "certified" if found else "NOT certified"
    status += ", for the rounded game" * solution.game.rounded
    caption = f"{solution.game.name or 'Game'}: value {solution.value} ({status})"
    figures = [[key, show(getattr(found.a, key)), show(getattr(found.b, key))] for key in FIGURES]
    parts = [table_html(caption, ["", *PLAYERS], figures)]
    for name, strategy in zip(PLAYERS, strategies, strict=True):
        rows = [[show(p), show_allocation(x)] for x, p in islice(strategy, _LIKELIEST)]
        caption = f"{name}: the likeliest {len(rows)} of {len(strategy)} allocations"
        parts.append(table_html(caption, ["chance", "allocation"], rows))
    return "".join(parts)


def bounds_html(bounds: Bounds) -> str:
    """The six ranges."""
    rows = [[key, getattr(bounds.a, key), getattr(bounds.b, key)] for key in QUANTITIES]
    status = "proved from both sides" if bounds.exact else "≈ marks what is not proved"
    return table_html(f"Over all equilibria ({status})", ["", *PLAYERS], rows)
