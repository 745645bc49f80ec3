"""Shrink a failing game: try simpler versions, the boldest first, within the solver's scope."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice, product

from blotto.games.keys import GAINS
from proofs_checks.conformance.cases import cases, require_tabulated, tabulated, without
from proofs_checks.conformance.referee import Case
from proofs_checks.conformance.report import Failure, Result
from proofs_checks.random_games import Description, Scope

Trial = Callable[[Case], Result]

_MOST_TRIALS = 200
_MOST_HANGS = 3  # each costs a whole time-out
_TINY_CASES = 40
_TINY = 3  # all pairs of budgets up to this are tried: a fault often skips a size


def smallest(
    trial: Trial, description: Description, failure: Failure, scope: Scope, seed: int
) -> Failure:
    """Return a failure of the same cause on as small a game as can be found.

    `description` is the game that failed, and `trial` runs the solver on a game. If shrinking a
    wrong answer gets stuck at a game that is not tiny, fresh tiny games are tried.
    """
    failure = _shrunk(trial, description, failure, scope)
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
        found = trial(Case(name, require_tabulated(given))).failure
        if found and found.cause == "wrong":
            return _shrunk(trial, given, found, tiny)
    return failure


def _shrunk(trial: Trial, description: Description, failure: Failure, scope: Scope) -> Failure:
    """Take any simpler game that fails from the same cause, until there is none."""
    tried, hangs = {repr(description)}, 0
    candidates = simpler(description, scope)
    while len(tried) <= _MOST_TRIALS and hangs < _MOST_HANGS:
        if (candidate := next(candidates, None)) is None:
            break
        if repr(candidate) in tried or not (game := tabulated(candidate, scope.general_sum)):
            continue
        tried.add(repr(candidate))
        if found := trial(Case(failure.case, game)).failure:
            hangs += found.cause == "timeout"
            if found.cause == failure.cause:
                failure, candidates = found, simpler(candidate, scope)
    return failure


def simpler(game: Description, scope: Scope) -> Iterator[Description]:
    """Yield versions of the game with a battlefield less, smaller budgets, or a key less.

    A table may be longer than its budget needs, so no step has to cut one.
    """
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
        is_smaller = x <= a and y <= b and (x, y) != (a, b)
        if is_smaller and min(x, y) >= scope.min_budget and (x == y or not scope.equal_budgets):
            yield game | {"A": game["A"] | {"budget": x}, "B": game["B"] | {"budget": y}}
    for name in "AB":
        for key in ("obtainment_cost", "assignment_cost"):
            if key in game[name]:
                yield game | {name: without(game[name], key)}
        if game[name].get("spend_all") and scope.spend_all is None:
            yield game | {name: without(game[name], "spend_all")}
    for i, field in enumerate(fields):
        for key in field:
            keys = GAINS if key in GAINS else [key]  # the two gains go together
            plainer = [
                without(f, *keys) if j == i or scope.identical else f for j, f in enumerate(fields)
            ]
            yield game | {"battlefields": plainer}
