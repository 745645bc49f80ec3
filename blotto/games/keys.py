"""The keys of a game file, and its format."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from os import PathLike
from typing import Any

from blotto.advice import suggest
from blotto.core.errors import InputError, brief

FORMAT = 1  # of a file that needs nothing newer
NEWEST_FORMAT = 2
DEFAULT_VALUATION = "sign(a - b)"
GAINS = ("gain_a", "gain_b")
GAME_KEYS = (
    *("format", "name", "valuation", "battlefields", "parameters", "A", "B"),
    *(*GAINS, "score", "rounded"),
)
PLAYER_KEYS = (
    *("budget", "obtainment_cost", "assignment_cost", "spend_all", "allocation_cost"),
    "name",
)
BATTLEFIELD_KEYS = (
    *("name", "weight", "count", "valuation", "cost_a", "cost_b", "cap_a", "cap_b"),
    *("weight_a", "weight_b", "parameters", *GAINS),
)
TABLE_ENDINGS = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


def require_keys(data: object, known: Collection[str], required: Collection[str] = ()) -> None:
    """Refuse anything but a mapping that has only known keys, and all the required ones."""
    if not isinstance(data, Mapping):
        raise InputError(f"expected keys such as '{next(iter(known))}', found {brief(data)}")
    for key in data:
        if key not in known:
            raise InputError(f"unknown key {brief(key)}; {suggest(key, known)}")
    for key in required:
        if key not in data:
            raise InputError(f"the key '{key}' is missing; add it")


def require_format(data: object) -> None:
    """Refuse a file that a later release wrote."""
    version = data.get("format", FORMAT) if isinstance(data, Mapping) else FORMAT
    if isinstance(version, str) and version.isascii() and version.isdigit() and len(version) < 9:
        version = int(version)
    if type(version) is int and version > NEWEST_FORMAT:
        raise InputError(
            f"format: {brief(version)} is newer than this release, which reads up to format "
            f"{NEWEST_FORMAT}; upgrade blotto-costs"
        )
    if isinstance(version, bool) or version not in (FORMAT, NEWEST_FORMAT):
        raise InputError(f"format: {brief(version)} is no format; write format = {FORMAT}")


def is_table_file(name: str | PathLike[str]) -> bool:
    """Whether the name has the ending of a table file."""
    return str(name).strip().lower().endswith(TABLE_ENDINGS)


def format_needed(description: Mapping[str, Any]) -> int:
    """The oldest format that can hold a valid game."""
    listed = description["battlefields"]
    places = [description, description["A"], description["B"]]
    places += listed if isinstance(listed, list) else []
    if any(key in place for place in places for key in (*GAINS, "score", "rounded")):
        return NEWEST_FORMAT
    return NEWEST_FORMAT if _calls_binomial_tail(description) else FORMAT


def _calls_binomial_tail(value: object) -> bool:
    if isinstance(value, Mapping):
        return any(map(_calls_binomial_tail, value.values()))
    if isinstance(value, list):
        return any(_calls_binomial_tail(item) for item in value if type(item) is not int)
    return isinstance(value, str) and re.search(r"\bbinomial_tail\s*\(", value) is not None


def game_keys_in(result: Mapping[str, Any]) -> dict[str, Any]:
    """The game of a solution or bounds file. Its tables cannot show that they were rounded."""
    return {**result["game"], **({"rounded": True} if result.get("rounded") is True else {})}
