"""The rows of a table of allocations, whatever its form, with their numbers still as text."""

from __future__ import annotations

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
