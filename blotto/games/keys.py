"""The keys of a game file, the reading of its plainest values, and its format."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from os import PathLike
from typing import Any

import numpy as np

from blotto.advice import suggest
from blotto.core.errors import InputError, brief

FORMATS = (1, 2, 3)
DEFAULT_VALUATION = "sign(a - b)"
SUFFIXES = ("_a", "_b")
GAINS = ("gain_a", "gain_b")
OWN_SCORES = ("score_a", "score_b")
MINIMUMS = ("min_a", "min_b")
WHOLE_GAME_KEYS = ("score", *OWN_SCORES)  # these, and the next, read whole allocations
WHOLE_PLAYER_KEYS = ("allocation_cost", "allowed")
GAME_KEYS = (
    *("format", "name", "valuation", "battlefields", "parameters", "A", "B"),
    *(*GAINS, *WHOLE_GAME_KEYS, "lottery", "rounded"),
)
PLAYER_KEYS = (
    *("budget", "obtainment_cost", "assignment_cost", "spend_all", "name"),
    *WHOLE_PLAYER_KEYS,
)
BATTLEFIELD_KEYS = (
    *("name", "weight", "count", "valuation", "cost_a", "cost_b", "cap_a", "cap_b"),
    *("weight_a", "weight_b", "parameters", *GAINS, *MINIMUMS),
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


def paired_keys(data: Mapping[str, Any], shared: str, pair: tuple[str, str]) -> list[str]:
    """List the keys that are given: one that both players share, a pair in its place, or none."""
    given = [key for key in pair if key in data]
    if given and shared in data:
        raise InputError(
            f"{given[0]} stands beside {shared}; keep {shared}, or {' and '.join(pair)}"
        )
    if len(given) == 1:
        (missing,) = set(pair) - set(given)
        raise InputError(f"{given[0]} stands without {missing}; add it, or give a {shared}")
    return [shared] if shared in data else given


def flag_of(data: Mapping[str, Any], name: str, key: str) -> bool:
    """Read `data[name]` as true or false, which is the default. A message starts with `key`."""
    given = data.get(name, False)
    if not isinstance(given, bool | np.bool_):
        raise InputError(f"{key}: found {brief(given)}; write true or false")
    return bool(given)


def text_of(value: object, key: str) -> str:
    """Read a name, which may also be written as a whole number. A message starts with `key`."""
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"{key}: expected text, found {brief(value)}; put it in quotes")
    text = value if isinstance(value, str) else brief(value)
    return text.encode(errors="replace").decode()  # JSON can spell half a surrogate pair


def stated_format(data: object) -> int:
    """Read a file's `format`, which is 1 by default, and refuse that of a later release."""
    version = data.get("format", 1) if isinstance(data, Mapping) else 1
    if isinstance(version, str) and version.isascii() and version.isdigit() and len(version) < 9:
        version = int(version)
    if type(version) is int and version > FORMATS[-1]:
        raise InputError(
            f"format: {brief(version)} is newer than this release, which reads up to format "
            f"{FORMATS[-1]}; upgrade blotto-costs"
        )
    if isinstance(version, bool) or version not in FORMATS:
        raise InputError(f"format: {brief(version)} is no format; write format = 1")
    return int(version)


def is_table_file(name: str | PathLike[str]) -> bool:
    """Say whether the name has the ending of a table file."""
    return str(name).strip().lower().endswith(TABLE_ENDINGS)


def game_keys_in(result: Mapping[str, Any]) -> dict[str, Any]:
    """Take the game from a solution or bounds file, with the file's word that it is rounded."""
    return {**result["game"], **({"rounded": True} if result.get("rounded") is True else {})}
