"""Bytes become text here, in whichever encoding an editor, a spreadsheet or a shell saved them.

Code pages agree on digits, quotes, commas, semicolons and tabs. They differ on `|`, whose byte may
also be the second of an East Asian letter. So in a table split by `|`, the rows decide the page.
"""

from __future__ import annotations

import codecs
import re
from collections import Counter
from contextlib import suppress

from blotto.advice import warn_of_input
from blotto.core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = "cp1252"
_ONE_BYTE = [_WESTERN, "cp1250", "cp1251", "cp1253", "cp1255", "cp1256"]
_TWO_BYTES = ["cp932", "gbk", "cp949", "cp950"]
_DOUBTFUL_BAR = re.compile(rb"[\x80-\xff]\|")
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[\x81\x8d\x8f\x90\x9d]")


def decode(content: bytes, source: object) -> str:
    """Decode a file, and end each of its lines with a plain line feed.

    A code page cannot be told for sure, so that guess comes with a warning that names `source`.
    """
    declared = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if not declared and content[:200].count(0) > len(content[:200]) / 4:
        declared = (
            "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
        )
    text = None
    with suppress(UnicodeDecodeError):
        text = content.decode(declared or "utf-8")
    if text is None and not declared and content.count(0) <= len(content) / 20:
        text, guess = _decode_by_guess(content)
        warn_of_input(f"{source}: was read as {guess}; if names look wrong, save it as UTF-8")
    if text is None or text.rstrip("\0").count("\0") > len(text) / 20:
        raise InputError("is not text in a known encoding; save it as UTF-8")
    text = re.sub("\r+\n?", "\n", text).lstrip("\ufeff").replace("\0", "").rstrip("\x1a")
    if not text.strip():
        raise InputError("is empty; check that it was saved")
    fenced = re.fullmatch(r"\s*```\w*(\n.*\n)```\s*", text, re.DOTALL)  # pasted from Markdown
    return fenced[1] if fenced else text


def _decode_by_guess(content: bytes) -> tuple[str, str]:
    """Decode bytes that are not valid UTF-8, and also return words for the encoding used."""
    loose = content.decode("utf-8", errors="replace")
    broken = loose.count("\ufffd")
    if len(loose) - len(loose.encode("ascii", errors="ignore")) > 3 * broken:
        return loose, "UTF-8 with broken bytes"
    pages, reason = _ONE_BYTE + _TWO_BYTES, ""
    lines = [line for line in content.splitlines() if line.strip()]
    barred = [line for line in lines if b"|" in line]
    if 2 * len(barred) > len(lines) and _DOUBTFUL_BAR.search(content):
        pages, reason = _pages_with_even_rows(barred, pages), ", which gives its rows equal lengths"
    page = _likeliest_page(content, pages)
    return content.decode(page, errors="replace"), page + reason


def _pages_with_even_rows(lines: list[bytes], pages: list[str]) -> list[str]:
    """Keep the code pages in which all doubtful lines have as many `|` as most other lines."""
    doubtful = [line for line in lines if _DOUBTFUL_BAR.search(line)]
    sure = Counter(line.count(b"|") for line in lines if not _DOUBTFUL_BAR.search(line))
    usual = {bars for bars, _ in sure.most_common(1)}
    even = {}
    for page in pages:
        counts = usual | {line.decode(page, errors="replace").count("|") for line in doubtful}
        if len(counts) == 1:
            even[page] = counts.pop()
    if len(set(even.values())) != 1:
        raise InputError("its code page leaves in doubt where its cells end; save it as UTF-8")
    return list(even)


def _likeliest_page(content: bytes, pages: list[str]) -> str:
    """Choose the Western code page unless that would spell nonsense, and else ask a detector.

    Detectors are unreliable on short Western text.
    """
    if _WESTERN in pages and not _NOT_WESTERN.search(content.decode("latin-1")):
        return _WESTERN
    from charset_normalizer import from_bytes

    others = [page for page in pages if page != _WESTERN]
    best = from_bytes(content[:100_000], cp_isolation=others).best()
    return best.encoding if best else pages[0]
