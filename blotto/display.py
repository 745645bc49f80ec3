"""Names, numbers and small tables are shown here, for people and for notebooks."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction

from blotto.core.rationals import show, show_decimal, to_decimal, to_text

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def visible(text: object) -> str:
    """Spell out each control character but the line break, so that no terminal obeys it."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), str(text))


def one_line(text: object) -> str:
    """Put a user's name for something on one line, so that it cannot pass for a line of ours."""
    return visible(" ".join(str(text).split()))


def counted(number: int, noun: str) -> str:
    """Write the number with the noun, which gets an "s" unless the number is 1."""
    return f"{number:,} {noun}" + "s" * (number != 1)


def show_some(items: Sequence[object]) -> str:
    """List the first 20 items for a message, with "…" for any others."""
    return ", ".join(map(str, items[:20])) + ", …" * (len(items) > 20)


def table_html(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Build an HTML table for Jupyter. All text is escaped, from HTML and from MathJax."""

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
    """Spell a number exactly: as a decimal where 15 digits are enough, and else as `p/q`."""
    short = to_decimal(value, 15)
    exact = value.denominator > 1 and short == value and short.adjusted() > -15
    return f"{short:f}" if exact else to_text(value)


def show_both(value: Fraction, digits: int = 6) -> str:
    """Show a number for people, with a decimal beside a fraction, or alone if that is long.

    >>> [show_both(Fraction(x)) for x in ("5", "9/10", "92867/2100", f"1/{3**60}")]
    ['5', '9/10 = 0.9', '92867/2100 ≈ 44.2224', '≈2.35898e-29']
    """
    text, near = show(value, digits), show_decimal(value)
    return f"{text} {'=' if Decimal(near) == value else '≈'} {near}" if "/" in text else text


def show_apart(value: Fraction, other: Fraction) -> str:
    """Show `value` for a message that compares it with `other`, so that the two never look alike.

    >>> [show_apart(5 - Fraction(x), Fraction(5)) for x in ("1/2", "1e-9")]
    ['9/2', '5 - 1e-9']
    """
    if value == other or show_decimal(value) != show_decimal(other):
        return show(value)
    return f"{show(other)} {'+' if value > other else '-'} {show_decimal(abs(value - other), 2)}"
