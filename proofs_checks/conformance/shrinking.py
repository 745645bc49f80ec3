"""Simpler versions of a game, the boldest first. Each stays within the solver's scope."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from proofs_checks.random_games import Description, Scope

_TINY = 3  # all pairs of budgets up to this are tried: a fault often skips a size


def simpler(game: Description, scope: Scope) -> Iterator[Description]:
    """A table may be longer than its budget needs, so no step has to cut one."""
    fields = game["battlefields"]
    if len(fields) > scope.min_battlefields:
        for i in range(len(fields))[::-1]:
            yield game | {"battlefields": fields[:i] + fields[i + 1 :]}
    a, b = game["A"]["budget"], game["B"]["budget"]
    tiny = sorted(product(range(_TINY + 1), repeat=2), key=sum)
    for x, y in [
        *tiny,
        (a // 2, b // 2),
        (a - 1, b - 1),
        (a - 1, b),
        (a, b - 1),
        (a - 2, b),
        (a, b - 2),
    ]:
        if scope.min_budget <= x <= a and scope.min_budget <= y <= b and (x, y) != (a, b):
            yield game | {"A": game["A"] | {"budget": x}, "B": game["B"] | {"budget": y}}
    for name in "AB":
        for key in ("obtainment_cost", "assignment_cost"):
            if key in game[name]:
                yield game | {name: _without(game[name], key)}
        if game[name].get("spend_all") and scope.spend_all is None:
            yield game | {name: _without(game[name], "spend_all")}
    for i, field in enumerate(fields):
        for key in field:
            plainer = [
                _without(f, key) if j == i or scope.identical else f for j, f in enumerate(fields)
            ]
            yield game | {"battlefields": plainer}


def _without(keys: Description, key: str) -> Description:
    return {name: value for name, value in keys.items() if name != key}
