"""These functions find parameters whose scope may not be what the writer of a game meant.

A game's parameter is worked out once. A battlefield's own parameter hides it, in that battlefield's
formulas. Each function takes a game that has been built.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from blotto.core.model import PLAYERS
from blotto.games.builder import Builder
from blotto.games.description import whole_values
from blotto.games.keys import GAINS
from blotto.games.tabulation import formulas_in, names_in


def doubts_of(built: Builder) -> list[str]:
    """Word a warning for each parameter that is likely to be a slip.

    That is a game's parameter which is derived from one that a battlefield overrides, and so does
    not follow it, or a battlefield's parameter which no formula names.
    """
    data = built.description
    owned = {entry.key: own for entry in built.entries if (own := entry.own_parameters)}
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
                f"{key}.parameters.{name} has no effect, since no formula names "
                "it; check its spelling and its place"
            )
            doubts.setdefault(name, idle)
    return list(doubts.values())


def is_hidden(built: Builder, name: str) -> bool:
    """Tell whether the game's parameter has no effect, since every battlefield has its own."""
    data = built.description
    of_sides = [data[player].get(k) for player in PLAYERS for k in ("budget", "obtainment_cost")]
    needed = _names([of_sides, data.get("parameters")]) | built.whole.as_released
    return name not in needed and all(name in own for own in built.scope.own_parameters)


def _shared_formulas(data: Mapping[str, Any]) -> list[object]:
    """List the game's formulas that are worked out anew for each battlefield."""
    costs = [data[player].get("assignment_cost") for player in PLAYERS]
    return [*costs, *(data.get(key) for key in ("valuation", *GAINS))]


def _names(value: Any) -> set[str]:
    """Collect the names in all formulas that `value` holds, however deep."""
    return set().union(*(found.formula.names for found in formulas_in(value)))
