"""Bytes to text, as editors, spreadsheets and shells save it."""

from __future__ import annotations

import codecs
import re
import warnings
from contextlib import suppress

from blotto.advice import InputWarning
from blotto.core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[\x81\x8d\x8f\x90\x9d]")


def decode(content: bytes, source: object) -> str:
    """The text. A code page cannot be told for sure, so that guess comes with a warning."""
    declared = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if not declared and content[:200].count(0) > len(content[:200]) / 4:
        declared = (
            "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
        )
    text = None
    with suppress(UnicodeDecodeError):
        text = content.decode(declared or "utf-8")
    if text is None and not declared and content.count(0) <= len(content) / 20:
        text, guess = _guessed(content)
        message = f"{source}: was read as {guess}; if names look wrong, save it as UTF-8"
        warnings.warn(message, InputWarning, stacklevel=2)
    if text is None or text.rstrip("\0").count("\0") > len(text) / 20:
        raise InputError("is not text in a known encoding; save it as UTF-8")
    text = text.lstrip("\ufeff").replace("\0", "").rstrip("\x1a")
    if not text.strip():
        raise InputError("is empty; check that it was saved")
    fenced = re.fullmatch(r"\s*```\w*(\r?\n.*\n)```\s*", text, re.DOTALL)  # pasted from Markdown
    return fenced[1] if fenced else text


def _guessed(content: bytes) -> tuple[str, str]:
    """The text, and what it was read as."""
    loose = content.decode("utf-8", errors="replace")
    broken = loose.count("\ufffd")
    if len(loose) - len(loose.encode("ascii", errors="ignore")) > 3 * broken:
        return loose, "UTF-8 with stray bytes"
    page = _code_page(content)
    return content.decode(page, errors="replace"), page


def _code_page(content: bytes) -> str:
    """Western, unless that would spell nonsense. Detectors are unreliable on short Western text."""
    if not _NOT_WESTERN.search(content.decode("latin-1")):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(content[:100_000], cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
