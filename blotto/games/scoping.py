"""These functions find parameters whose scope may not be what the writer of a game meant.

A game's parameter is worked out once. A battlefield's own parameter hides it, in that battlefield's
formulas. Each function takes the keys of a game that has been validated.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from blotto.core.errors import InputError
from blotto.core.model import PLAYERS
from blotto.games.description import whole_values
from blotto.games.keys import GAINS
from blotto.games.tabulation import is_list, names_in

Description = Mapping[str, Any]


def doubts_of(data: Description) -> list[str]:
    """Word a warning for each parameter that is likely to be a slip.

    That is a game's parameter which is derived from one that a battlefield overrides, and so does
    not follow it, or a battlefield's parameter which no formula names.
    """
    owned = {key: entry["parameters"] for key, entry in _entries(data) if "parameters" in entry}
    if not owned:
        return []
    needs = {name: names_in(x) for name, x in data.get("parameters", {}).items()}
    named = _names([_shared_formulas(data), whole_values(data), data["battlefields"]])
    doubts: dict[str, str] = {}
    for key, own in owned.items():
        for name in sorted(needs.keys() - own.keys()):
            for source in sorted(needs[name] & own.keys()):
                stale = (
                    f"parameters.{name} keeps the game's value of {source}, although {key} has "
                    f"its own {source}; to follow that, define {name} there too"
                )
                doubts.setdefault(name, stale)
                named.add(source)
        for name in sorted(own.keys() - named):
            idle = (
                f"{key}.parameters.{name} has no effect, since no formula of a battlefield names "
                "it; check its spelling and its place"
            )
            doubts.setdefault(name, idle)
    return list(doubts.values())


def is_hidden(data: Description, name: str) -> bool:
    """Tell whether the game's parameter has no effect, since every battlefield has its own."""
    entries = [entry for _, entry in _entries(data)]
    if not entries or not all(name in entry.get("parameters", {}) for entry in entries):
        return False
    of_sides = [data[player].get(k) for player in PLAYERS for k in ("budget", "obtainment_cost")]
    return name not in _names([of_sides, data.get("parameters")])


def _entries(data: Description) -> Iterator[tuple[str, Description]]:
    """Yield the keys of each listed battlefield, after its place in the file."""
    listed = data["battlefields"] if is_list(data["battlefields"]) else []
    return ((f"battlefields[{i}]", entry) for i, entry in enumerate(listed, 1))


def _shared_formulas(data: Description) -> list[object]:
    """List the game's formulas that are worked out anew for each battlefield."""
    costs = [data[player].get("assignment_cost") for player in PLAYERS]
    return [*costs, *(data.get(key) for key in ("valuation", *GAINS))]


def _names(value: Any) -> set[str]:
    """Collect the names in all formulas that `value` holds, however deep."""
    if isinstance(value, Mapping):
        value = [item for key, item in value.items() if key != "name"]
    if isinstance(value, list):
        return set().union(*(_names(item) for item in value if type(item) is not int))
    with suppress(InputError):  # in a part that the game never reads
        return set(names_in(value))
    return set()
