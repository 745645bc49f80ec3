"""What a bounds file states of each battlefield is compared here with what its proofs show.

A *bounds file* gives the least and the greatest mean of a figure, such as the amount on a
battlefield, over all equilibria. Each end has a *value*, which some equilibrium strategy attains,
and a *limit*, which none passes. A range is *exact* if the two agree at both ends.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from blotto.core.errors import brief
from blotto.results.bounds import Bounds, battlefield_ranges_of, battlefields_to_data, proof_key


def false_battlefield_ranges(data: Mapping[str, Any], bounds: Bounds) -> Iterator[str]:
    """Describe each false statement about a battlefield in the keys of a bounds file.

    `bounds` holds the ranges that were rebuilt from the file's proofs. `data` is the file's
    content: the values are under "battlefields", and the limits under the same key in "limits".
    Unless its "exact" is false, it also states that every range is exact.
    """
    stated_limits = data["limits"].get("battlefields", [])
    yield from _differences("battlefields", data.get("battlefields", []), bounds, "value")
    yield from _differences("limits.battlefields", stated_limits, bounds, "limit")
    for player, figure, battlefield, proved_range in battlefield_ranges_of(bounds):
        if data["exact"] is not False and not proved_range.exact:
            what = f"{player}'s {proof_key(figure, battlefield)}"  # "A's amount on battlefield 2"
            yield f"{what} is stated to be exact, but is not proved from both sides"


def _differences(key: str, stated: Any, bounds: Bounds, number: str) -> Iterator[str]:
    """Describe each entry of `stated` that is wrong, missing, or covered by no proof.

    `stated` is what the file has under `key`. It is compared as text with what would be written
    for `bounds`, at paths such as `battlefields[1].A.amount.min`. `number` says which is compared
    at each end of a range: its "value" or its "limit".
    """
    found = dict(_leaves(key, stated))
    proved = dict(_leaves(key, battlefields_to_data(bounds, number)))
    for path in proved | found:
        if path not in proved:
            yield f"{path} is stated, but no proof covers it"
        elif path not in found:
            yield f"{path} is missing"
        elif str(found[path]) != proved[path]:
            yield f"{path} is stated as {brief(found[path])}, but is {brief(proved[path])}"


def _leaves(path: str, data: Any) -> Iterator[tuple[str, Any]]:
    """List the plain values in nested data, each after its path, such as `battlefields[1].name`."""
    if isinstance(data, Mapping):
        for key, item in data.items():
            yield from _leaves(f"{path}.{key}", item)
    elif isinstance(data, list):
        for number, item in enumerate(data, 1):
            yield from _leaves(f"{path}[{number}]", item)
    else:
        yield path, data
