"""Numbers and small tables, for people and for notebooks."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction

from blotto.core.rationals import show, show_decimal, to_decimal, to_text


def table_html(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """For Jupyter. All text is escaped, from HTML and from MathJax."""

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


def to_plain_text(value: Fraction) -> str:
    """Exact text: a decimal where 15 digits can spell the number, and else `p/q`."""
    short = to_decimal(value, 15)
    exact = value.denominator > 1 and short == value and short.adjusted() > -15
    return f"{short:f}" if exact else to_text(value)


def show_both(value: Fraction, digits: int = 6) -> str:
    """As `show`, with the decimal beside a fraction."""
    text, near = show(value, digits), show_decimal(value)
    return f"{text} {'=' if Decimal(near) == value else '≈'} {near}" if "/" in text else text
