"""The rows of a table of allocations, whatever its form, with their numbers still as text."""

from __future__ import annotations

import re
from typing import NamedTuple

ROLES = {  # what a column's title, or a word beside a printed allocation, stands for
    **dict.fromkeys(["probability", "probabilities", "prob", "p", "chance"], "probability"),
    **dict.fromkeys(["count", "frequency", "times", "weight"], "count"),
    "player": "player",
}


class Entry(NamedTuple):
    """One row. `fault` says why it is no allocation, if its shape shows that."""

    line: int
    amounts: list[str]
    weight: str
    player: str
    fault: str = ""


class Entries(NamedTuple):
    """The rows, and how to read them."""

    rows: list[Entry]
    weights: str  # "probability", "count", or "" where rows count equally
    delimiter: str
    columns: list[int]  # for messages: where the amounts stand, and then the weight
    passed_over: list[str]  # the words beside numbers that are no part of the play


def labels_of_numbers(title: str) -> list[str]:
    """The words that a line above the rows sets before a number, as in "value: 0.5"."""
    return re.findall(r"([^\W\d][\w']*)[\s\"':=,;|≈]+[-+−]?[.,]?\d", title)
