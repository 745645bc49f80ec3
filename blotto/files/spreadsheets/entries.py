"""Every form of a table of allocations is read into these rows, with its numbers still as text."""

from __future__ import annotations

import re
from collections.abc import Container
from typing import NamedTuple

ROLES = {  # what a column's title, or a word beside a printed allocation, stands for
    **dict.fromkeys(
        ["probability", "probabilities", "prob", "probs", "p", "chance"], "probability"
    ),
    **dict.fromkeys(["count", "counts", "frequency", "times", "weight"], "count"),
    "player": "player",
}
LABELS = ("round", "year", "rank", "team", "seed")  # titles of numbers that weigh no row


class TableEntry(NamedTuple):
    """One row of a table. `fault` says why it is no allocation, if its shape shows that."""

    line: int
    amounts: list[str]
    weight: str
    player: str
    fault: str = ""
    matches: str = ""  # the count, which may stand beside a probability


class TableEntries(NamedTuple):
    """The rows of one table, with what is needed to read their numbers."""

    rows: list[TableEntry]
    weights: str  # "probability", "count", or "" where rows count equally
    delimiter: str
    columns: list[int]  # for messages: where the amounts stand, then the count, and last the weight
    passed_over: list[str]  # the words beside numbers that are no part of the play
    numbered_by: str = "line"  # or "entry", where a row's number is its place in JSON


def weights_among(roles: Container[str]) -> str:
    """Choose the role that weighs the rows: "probability" before "count", or else ""."""
    return next((role for role in ("probability", "count") if role in roles), "")


def labels_of_numbers(title: str) -> list[str]:
    """Find the words that a line above the rows sets before a number, as in "value: 0.5"."""
    return re.findall(r"([^\W\d][\w']*)[\s\"':=,;|≈]+[-+−]?[.,]?\d", title)
