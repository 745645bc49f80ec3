"""What a bounds file states of each battlefield is compared here with what its proofs show.

A *bounds file* gives the least and the greatest mean of a figure, such as the amount on a
battlefield, over all equilibria. Each end has a *value*, which some equilibrium strategy attains,
and a *limit*, which none passes.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from blotto.core.errors import brief
from blotto.results.bounds import Bounds, battlefields_to_data


def false_battlefield_ranges(values: Any, limits: Any, bounds: Bounds) -> Iterator[str]:
    """Describe each false statement that a bounds file makes about a battlefield.

    `bounds` holds the ranges that were rebuilt from the file's proofs. `values` is what the file
    has under "battlefields", and `limits` what it has under the same key in "limits".
    """
    yield from _differences("battlefields", values, bounds, "value")
    yield from _differences("limits.battlefields", limits, bounds, "limit")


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
    """List the plain values in nested data, each after its path. Positions count from 1."""
    if isinstance(data, Mapping):
        for key, item in data.items():
            yield from _leaves(f"{path}.{key}", item)
    elif isinstance(data, list):
        for number, item in enumerate(data, 1):
            yield from _leaves(f"{path}[{number}]", item)
    else:
        yield path, data
