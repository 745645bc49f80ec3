"""Shrink a failing game: try simpler versions, the boldest first, within the solver's scope."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice, product
from typing import Any

from blotto.games.keys import GAINS
from proofs_checks.conformance.cases import Case, cases, require_tabulated, tabulated, without
from proofs_checks.conformance.report import Failure, Result
from proofs_checks.random_games import Description, Scope

Trial = Callable[[Case], Result]

_MOST_TRIALS = 200
_MOST_HANGS = 3  # each costs a whole time-out
_TINY_CASES = 40
_TINY = 3  # all pairs of budgets up to this are tried: a fault often skips a size


def smallest(trial: Trial, failure: Failure, scope: Scope, seed: int, deadline: float) -> Failure:
    """Return a failure of the same cause on as small a game as can be found.

    `trial` runs the solver on a game. If shrinking a wrong answer gets stuck at a game that is not
    tiny, fresh tiny games are tried. No trial starts once `time.monotonic()` is past the deadline.
    """
    if not (description := failure.source.description):  # a user's game is not shrunk
        return failure
    failure = _shrunk(trial, description, failure, scope, deadline)
    most_battlefields, most_budget = max(3, scope.min_battlefields), max(4, scope.min_budget)
    is_tiny = (
        len(failure.game.battlefields) <= most_battlefields
        and max(failure.game.budgets) <= most_budget
    )
    if failure.cause != "wrong" or is_tiny:
        return failure
    tiny = replace(
        scope,
        max_battlefields=min(most_battlefields, scope.max_battlefields),
        max_budget=min(most_budget, scope.max_budget),
    )
    for name, given in islice(cases(tiny, seed), _TINY_CASES):
        if time.monotonic() > deadline:
            break
        found = trial(Case(name, require_tabulated(given), given)).failure
        if found and found.cause == "wrong":
            return _shrunk(trial, given, found, tiny, deadline)
    return failure


def _shrunk(
    trial: Trial, description: Description, failure: Failure, scope: Scope, deadline: float
) -> Failure:
    """Take any simpler game that fails from the same cause, until there is none."""
    tried, hangs = {repr(description)}, 0
    candidates = simpler(description, scope)
    while len(tried) <= _MOST_TRIALS and hangs < _MOST_HANGS and time.monotonic() < deadline:
        if (candidate := next(candidates, None)) is None:
            break
        if repr(candidate) in tried or not (game := tabulated(candidate, scope.general_sum)):
            continue
        tried.add(repr(candidate))
        if found := trial(Case(failure.case, game, candidate)).failure:
            hangs += found.cause == "timeout"
            if found.outcome == failure.outcome:
                failure, candidates = found, simpler(candidate, scope)
    return failure


def simpler(game: Description, scope: Scope) -> Iterator[Description]:
    """Yield versions of the game with fewer battlefields, smaller budgets or caps, or a key less.

    A table may be longer than its budget needs, so no step has to cut one. A version need not be a
    valid game: its caps, say, may not hold a budget that must be spent.
    """
    fields = game["battlefields"]
    for length in _halvings(len(fields) - scope.min_battlefields):
        for start in range(len(fields) - length, -1, -length):
            kept = fields[:start] + fields[start + length :]
            yield _with_indices_up_to(len(kept), game) | {"battlefields": kept}
    for a, b in _smaller_budgets(game["A"]["budget"], game["B"]["budget"]):
        if min(a, b) >= scope.min_budget and (a == b or not scope.equal_budgets):
            yield game | {"A": game["A"] | {"budget": a}, "B": game["B"] | {"budget": b}}
    for name in "AB":
        for key in ("obtainment_cost", "assignment_cost", "allocation_cost", "allowed"):
            if key in game[name]:
                yield game | {name: without(game[name], key)}
        if game[name].get("spend_all") and scope.spend_all is None:
            yield game | {name: without(game[name], "spend_all")}
    for i, field in enumerate(fields):
        for key in field:
            keys = GAINS if key in GAINS else [key]  # the two gains go together
            yield game | {"battlefields": [without(each, *keys) for each in fields]}
            plainer = [without(field, *keys)]
            if key in ("cap_a", "cap_b"):  # a lower cap binds at a smaller budget
                plainer.append(field | {key: field[key] // 2})
            for other in () if scope.identical else plainer:
                yield game | {"battlefields": [*fields[:i], other, *fields[i + 1 :]]}


def _with_indices_up_to(last: int, value: Any) -> Any:
    """Make formulas that name a battlefield beyond the last, as x[4] may, name the last one."""
    if isinstance(value, dict):
        return {key: _with_indices_up_to(last, item) for key, item in value.items()}
    if isinstance(value, str):
        return re.sub(r"\[(\d+)\]", lambda index: f"[{min(int(index[1]), last)}]", value)
    return value


def _smaller_budgets(a: int, b: int) -> list[tuple[int, int]]:
    """List pairs of budgets below the given pair: the tiny ones, and then ever smaller cuts."""
    pairs = [*sorted(product(range(_TINY + 1), repeat=2), key=sum), (a // 2, b // 2)]
    for cut in [*_halvings(max(a, b) // 2), 1, 2]:
        pairs += [(a - cut, b - cut), (a - cut, b), (a, b - cut)]
    return [(x, y) for x, y in pairs if x <= a and y <= b and (x, y) != (a, b)]


def _halvings(number: int) -> list[int]:
    """List the number, its half, its quarter and so on down to 1, or nothing if it is below 1."""
    return [number >> shift for shift in range(max(number, 0).bit_length())]
