"""Allocations are read here as programs print them: `[2, 1, 1]`, `(2, 1, 1): 0.5` or `[2 1 1]`.

The text is cut into records, which are its lines or the items of a list. Each holds one innermost
pair of brackets, which is its allocation, and beside it at most a player, a running number and a
weight. Any other word is refused, since the number next to it could be anything.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from blotto.core.errors import InputError, brief
from blotto.files.spreadsheets.entries import (
    ROLES,
    TableEntries,
    TableEntry,
    labels_of_numbers,
    weights_among,
)
from blotto.files.spreadsheets.lines import heading, require_few, require_game_order, tidy
from blotto.files.spreadsheets.numerals import is_numeral
from blotto.files.spreadsheets.records import KEYED_BY_ALLOCATION

_GROUP = re.compile(r"[\[(]([^\[\]()]*)[\])]")
_WORD = re.compile(r"""(?:(?!->)[^\s,;:|="'\[\](){}>→]|(?<=\d),(?=\d))+""")  # 0,5 is one word
_FILLERS = ("allocation", "strategy", "array", "with", "-")


def is_bracketed(text: str, names: Sequence[str]) -> bool:
    """Tell whether most rows have their amounts in brackets, and not in columns of their own."""
    n = len(names)
    in_names = {inside for name in names for inside in _GROUP.findall(name)}

    def marked(group: re.Match[str]) -> str:
        amounts = _amounts(group[1])
        is_allocation = len(amounts) == n and all(map(is_numeral, amounts))
        return "\0" if is_allocation and group[1] not in in_names else group[0]

    bracketed = in_columns = 0
    for line in _GROUP.sub(marked, _without_types(text[:1_000_000])).split("\n")[:200]:
        outside = sum(map(is_numeral, re.split(r"[\s,;|]+", line)))
        is_prose = not all(map(_may_stand_beside, _WORD.findall(line.replace("\0", " "))))
        has_few_others = (n > 1 and outside < n) or (not is_prose and outside <= 2)
        if "\0" in line and has_few_others:
            bracketed += 1
        elif outside >= n:
            in_columns += 1
    return bracketed >= max(in_columns, 1)


def bracketed_entries(text: str, names: Sequence[str]) -> TableEntries:
    """Read the rows, for battlefields of these names. Titles and a header may stand above them."""
    rows: list[TableEntry] = []
    header: list[str] = []
    passed_over: list[str] = []
    roles: set[str] = set()
    for line, record in _records(_without_types(text)):
        words = list(map(heading, _WORD.findall(record)))
        if rows or _is_row(record, names):
            rows.append(_entry(line, record, len(names)))
            roles.update(ROLES[word] for word in words if word in ROLES)
            require_few(len(rows) * len(names))
        else:
            header = words
            passed_over += labels_of_numbers(record)
    roles.update(ROLES[word] for word in header[-1:] if word in ROLES)
    if KEYED_BY_ALLOCATION.match(text) and all(row.weight.isdigit() for row in rows):
        roles.add("count")
    require_game_order(" ".join(header), names)
    columns = list(range(len(names) + 1))
    return TableEntries(rows, _kind_of_weights(rows, roles), ",", columns, passed_over)


def _may_stand_beside(word: str) -> bool:
    """Tell whether a word may stand beside an allocation: a number, a player, or a label."""
    return is_numeral(word) or word.lower() in (*ROLES, *_FILLERS, "a", "b")


def _without_types(text: str) -> str:
    """Remove `np.int64(…)`, `Fraction(…)` and `Counter(…)`, whose brackets hold no allocation."""
    text = re.sub(r"(?s)^\s*Counter\((.*)\)\s*$", r"\1", text)
    text = re.sub(r"\b(?:np|numpy)\.[a-z]+\d*\(([^()\[\]]*)\)", r"\1", text)
    return re.sub(r"\bFraction\((-?\d+), (\d+)\)", r"\1/\2", text)


def _amounts(inside: str) -> list[str]:
    """Split the text between two brackets into amounts."""
    listed = tidy(inside).removesuffix(",")  # as in (3,)
    return [amount.strip("\"'") for amount in re.split(r"\s*[,;]\s*|\s+", listed)]


def _records(text: str) -> Iterator[tuple[int, str]]:
    """Yield each record that has a word in it, after the number of the line on which it starts."""
    start, line = 0, 1
    for end in [*_record_ends(text), len(text)]:
        record = text[start:end]
        if word := _WORD.search(record):
            yield line + record.count("\n", 0, word.start()), record
        start, line = end, line + record.count("\n")


def _record_ends(text: str) -> Iterator[int]:
    """Yield where records end: with their line, or in a list where the next item starts."""
    depth, has_item = 0, False
    for mark in re.finditer(r"[\[({\])}\n]", text):
        if mark[0] in "[({":
            if depth == 1 and has_item:
                yield mark.start()
            has_item = depth > 0
            depth += 1
        elif mark[0] in "])}":
            depth = max(depth - 1, 0)
        elif not depth:
            yield mark.end()
    if depth:
        raise InputError("a bracket is never closed; check that the file is whole")


def _is_row(record: str, names: Sequence[str]) -> bool:
    """Tell whether a record may be meant as an allocation, and so is no title to pass over."""
    if group := _GROUP.search(record):
        amounts = _amounts(group[1])
        if sorted(map(heading, amounts)) == sorted(map(heading, names)):
            return all(map(is_numeral, amounts))
        stands_first = not _WORD.search(record[: group.start()])
        if len(amounts) == len(names) or (stands_first and any(map(is_numeral, amounts))):
            return True
    return sum(map(is_numeral, re.split(r"""[\s,;|"'\[\]()]+""", record))) >= len(names)


def _entry(line: int, record: str, n: int) -> TableEntry:
    """Take one record apart into its `n` amounts, its weight and its player."""
    parts = _GROUP.split(record)
    if len(parts) != 3:
        return TableEntry(line, [], "", "", "needs one allocation in brackets")
    before, amounts, after = _WORD.findall(parts[0]), _amounts(parts[1]), _WORD.findall(parts[2])
    players = [word for word in before if word.upper() in ("A", "B")]
    others = [word for word in before if word not in players[:1]] + after
    weights = [word for word in others if is_numeral(word)]
    labels = [word for word in others if word not in weights and word.lower() not in _FILLERS]
    unknown = [word for word in labels if word.lower() not in ROLES]

    is_numbered = any(map(str.isdigit, before)) and weights[0].isdigit()
    if is_numbered and len(weights) > 1:
        weights, is_numbered = weights[1:], False
    fault = ""
    if len(amounts) != n:
        fault = f"has {len(amounts)} amounts for {n} battlefields"
    elif unknown or len(weights) > 1:
        fault = f"has {brief([*unknown, *weights][0])} beside it, where only a probability may be"
    elif is_numbered and not {ROLES[word.lower()] for word in labels} - {"player"}:
        fault = f"starts with {weights[0]}, which may be a count or the row's number"
    return TableEntry(line, amounts, "".join(weights[:1]), "".join(players[:1]), fault)


def _kind_of_weights(rows: list[TableEntry], roles: set[str]) -> str:
    """Decide whether the numbers beside the allocations are probabilities or counts.

    Without a label they are probabilities. Whole numbers past 1 are then refused, since they may as
    well be counts or payoffs.
    """
    weights = [row.weight for row in rows if row.weight and not row.fault]
    if not weights:
        return ""
    if stated := weights_among(roles):
        return stated
    if all(map(str.isdigit, weights)) and not set(weights) <= {"0", "1"}:
        raise InputError(
            "the numbers beside the allocations are no probabilities; "
            "if they are counts, put the line 'allocation, count' above them"
        )
    return "probability"
