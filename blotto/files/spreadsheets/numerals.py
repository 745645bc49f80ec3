"""Numbers that a spreadsheet's locale has spelled, such as 1.200,5, are made plain here."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from blotto.core.errors import InputError, brief
from blotto.core.rationals import is_plain_number

_NUMERAL = re.compile(r"([+-]?)([0-9.,][0-9.,' ]*?)((?:[eE][+-]?[0-9]+)?) ?(%?)")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d.*|(?:19|20)\d\d(?:-[01]\d|([/.])\d\d?\1\d\d?)"
    r"|\d\d?([/.-])\d\d?\2(?:\d\d){1,2}"
    rf"|\d\d?[-. ]+{_MONTH}|{_MONTH}[-. ]+\d\d?",
    re.IGNORECASE,
)
_FAILURE = re.compile(r"#(?:N/A|[A-Z/0]+[!?])")
_TYPESET = str.maketrans({"−": "-", "–": "-", "’": "'"})


def is_numeral(text: str) -> bool:
    """Tell whether a cell looks like a number in some locale."""
    return is_plain_number(text) or _match(text) is not None


def other_meaning(text: str) -> str:
    """Say what else several numbers in one cell could be: "a date", "a decimal number" or ""."""
    if _DATE.fullmatch(text):
        return "a date"
    return "a decimal number" if _readings(text) or is_plain_number(text) else ""


def spelled(number: float) -> str:
    """Spell a stored number as a spreadsheet shows it, but so that no locale can misread it."""
    text = f"{number:.15g}"
    return text + "0" * (len(set(_readings(text.lstrip("-")).values())) > 1)


def is_cut_short(number: str) -> bool:
    """Tell whether a decimal fills the 15 digits that a spreadsheet keeps. The last may be 0."""
    match = re.fullmatch(r"[+-]?([0-9]*)\.([0-9]+)(?:[eE][+-]?[0-9]+)?", number)
    return match is not None and len((match[1] + match[2]).strip("0")) >= 14


class Numerals:
    """A reader of numbers, which learns the decimal mark from all numeric cells of one sheet."""

    def __init__(self, cells: Iterable[str], delimiter: str) -> None:
        bodies = [match[2] for cell in set(cells) if (match := _match(cell))]
        marks = {m for body in bodies for m in ".," if m in body and _readings(body).keys() == {m}}
        self._mark = min(marks) if len(marks) == 1 else ""
        self._usual = "" if marks else "," if delimiter == ";" else "."
        self.guessed = ""  # a cell whose comma was taken for a decimal mark, on no evidence

    def plain(self, text: str) -> str:
        """Respell a cell with a decimal point and no grouping. A game's formula stays as it is.

        A date, a spreadsheet's error, and a number that could be read in two ways raise
        `InputError`.
        """
        if text.isascii() and text.isdigit():
            return text
        if _DATE.fullmatch(text):
            raise InputError(
                f"{brief(text)} is a date; a spreadsheet turns a fraction such as 1/2 into one, "
                "so write a decimal, or format the column as text"
            )
        if text[:1] + text[-1:] == "()" and _match(text[1:-1]) and text[1] not in "+-":
            raise InputError(f"{brief(text)} may be an accountant's negative; write a sign instead")
        if _FAILURE.fullmatch(text):
            raise InputError(f"{brief(text)} is a spreadsheet's error; mend that cell's formula")
        if text.startswith("="):
            raise InputError(
                f"{brief(text)} is a spreadsheet formula with no value; give the value"
            )
        if not (match := _match(text)) or not (readings := _readings(match[2])):
            return text
        if len(set(readings.values())) > 1:
            mark = self._mark or (self._usual if self._usual in match[2] else "")
            if mark == self._usual == ",":
                self.guessed = self.guessed or text
            if not mark:
                whole, decimal = sorted(readings.values(), key=len)
                raise InputError(
                    f"{brief(text)} could be {decimal} or {whole}; write {decimal}0 or {whole}"
                )
            readings = {mark: readings[mark]}
        number = match[1] + readings.popitem()[1] + match[3]
        return f"{number}/100" if match[4] else number


def _match(text: str) -> re.Match[str] | None:
    """Split a cell that looks like a number into sign, digits, exponent and percent sign."""
    if len(text) > 100 or not set(text).isdisjoint("⁰¹²³⁴⁵⁶⁷⁸⁹"):
        return None
    return _NUMERAL.fullmatch(unicodedata.normalize("NFKC", text).translate(_TYPESET).lstrip("'"))


def _readings(body: str) -> dict[str, str]:
    """Map each decimal mark under which the digits are well formed to the number they spell."""
    found = {}
    for mark, group in (".,", ",."):
        whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})+"
        if match := re.fullmatch(rf"({whole})(?:[{mark}]([0-9]*))?", body):
            digits = re.sub("[^0-9]", "", match[1])
            if digits or match[2]:
                found[mark] = f"{digits or 0}.{match[2]}" if match[2] else digits
    return found
