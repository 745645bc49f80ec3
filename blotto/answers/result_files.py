"""Solution files and bounds files, read back. What they state is checked again, by no solver.

A *solution file* holds a game and an equilibrium. Its *gap* is the sum of the two regrets, and the
game's *scale* is the size of its ordinary payoffs.

A *bounds file* adds the *ranges* of each player's mean resources and cost over all equilibria. The
*proof* of each end has a *witness*, which is an equilibrium strategy that attains the stated value.
It also has a *dual* strategy of the opponent and a multiplier, which give by Lagrangian duality a
*limit* that no equilibrium strategy passes. An end is *exact* if value and limit agree.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping
from fractions import Fraction
from os import PathLike
from typing import Any

from blotto.answers.answer import Answer
from blotto.answers.battlefield_ranges import false_battlefield_ranges
from blotto.answers.judging import judge
from blotto.answers.reading import (
    game_in,
    pairs_in,
    read_number,
    to_answer,
    to_interval,
    unread_notes,
    with_shuffle,
)
from blotto.answers.verdict import Verdict
from blotto.core import checker
from blotto.core.errors import IllegalStrategy, InputError, located
from blotto.core.extreme_checker import LEAST, Finding, Proof
from blotto.core.measure import Measure
from blotto.core.model import PLAYERS, A, B
from blotto.core.rationals import Number, show
from blotto.core.strategy import Strategy
from blotto.core.tolerance import VERIFY_TOLERANCE, Tolerance
from blotto.files.documents import read_document
from blotto.games.game import Game
from blotto.results.bounds import (
    ENDS,
    QUANTITIES,
    Bounds,
    battlefield_ranges_of,
    proof_key,
    ranges_of,
)
from blotto.results.ranging import Ranging
from blotto.results.solution import Solution

_NOT_EXACT = "is stated to be exact, but is not proved from both sides"


def load_solution(
    path: str | PathLike[str],
    *,
    tolerance: Number = VERIFY_TOLERANCE,
    absolute_tolerance: Number = 0,
) -> Solution:
    """Read a solution file, and check its equilibrium and its figures.

    Parameters
    ----------
    path : str or path
        A file that `blotto solve -o` or `Solution.save` wrote. A bounds file is checked whole, and
        gives its equilibrium.
    tolerance : number
        The gap that passes, as a share of the game's scale.
    absolute_tolerance : number
        A gap that passes whatever the scale is, in the game's payoffs.

    Returns
    -------
    Solution
        The result, with its game and a certificate that has been computed again.

    Raises
    ------
    InputError
        If the file cannot be read, or `blotto verify` would reject it.

    Examples
    --------
    >>> import fast, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     fast.solve(Game(2, 3, 2), exact=True).save(f"{folder}/result.json")
    ...     print(load_solution(f"{folder}/result.json").value)
    1/2
    """
    accuracy = Tolerance.of(tolerance, absolute_tolerance)
    with located(path):
        data = read_document(path)
        if is_bounds(data):
            return _accepted(data, accuracy).solution
        game, answer = game_in(data), to_answer(data)
        # Both strategies must be lists of allocations, not marginals or flows through a graph.
        if not answer.faults and (len(answer.strategies) < 2 or answer.flows):
            raise InputError("lacks a player's strategy; give a file that `blotto solve -o` wrote")
        verdict = judge(game, answer, accuracy)
        if not verdict or verdict.certificate is None:
            raise InputError(f"{verdict.faults[0]}; solve the game again")
        a, b = answer.strategies[A], answer.strategies[B]
        return Solution(game, a, b, str(data.get("method", "")), verdict.certificate)


def load_bounds(
    path: str | PathLike[str],
    *,
    tolerance: Number = VERIFY_TOLERANCE,
    absolute_tolerance: Number = 0,
) -> Bounds:
    """Read a bounds file, and check its equilibrium, its ranges and their proofs.

    Parameters
    ----------
    path : str or path
        A file that `blotto bounds -o` or `Bounds.save` wrote.
    tolerance : number
        The gap that passes, as a share of the game's scale.
    absolute_tolerance : number
        A gap that passes whatever the scale is, in the game's payoffs.

    Returns
    -------
    Bounds
        The result, with its game and a certificate that has been computed again.

    Raises
    ------
    InputError
        If the file cannot be read, or `blotto verify` would reject it.

    Examples
    --------
    >>> import fast, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     fast.bounds(Game(2, 3, 2), exact=True).save(f"{folder}/result.json")
    ...     print(load_bounds(f"{folder}/result.json").value)
    1/2
    """
    with located(path):
        return _accepted(read_document(path), Tolerance.of(tolerance, absolute_tolerance))


def is_bounds(data: Mapping[str, Any]) -> bool:
    """Say whether the contents of a file are those of a bounds file."""
    return data.get("kind") == "bounds" or "proofs" in data


def judge_bounds(
    game: Game, data: Mapping[str, Any], tolerance: Tolerance
) -> tuple[Verdict, Bounds | None]:
    """Rebuild every range from its proofs, and compare what the file states.

    `data` is the contents of a bounds file. The verdict lists the faults, and is true if there are
    none. The bounds are None if the file's equilibrium fails, or a strategy is illegal. A malformed
    file raises `InputError`.
    """
    faults: list[str] = []

    def prove(place: tuple[str, str], measure: Measure, sense: int) -> tuple[Proof, Finding]:
        """Read the proof of the least or the greatest mean of `measure`, and check it.

        `place` holds the keys under which the file has the proof, such as ("A", "cost"). The proof
        is restated in the equivalent zero-sum game, where it is checked. The finding has the mean
        that the witness attains, and the limit. A witness that guarantees too little adds a fault.
        """
        end, player = "min" if sense == LEAST else "max", measure.player
        path = "proofs", *place, end
        pair = []
        for key, owner in (("witness", player), ("dual", 1 - player)):
            strategy = _strategy(data, *path, key)
            with located(".".join(path)):
                checker.require_playable(game.model, owner, strategy)
            pair.append(ranging.zero_sum.encoding.encode(owner, strategy))
        proof = Proof(pair[0], pair[1], _number(data, *path, "multiplier"))
        with located(".".join(path)):
            finding = ranging.checker.check(measure, sense, proof)
        if finding.shortfall > tolerance.allowed_gap(game.model):
            faults.append(
                f"the witness of {place[0]}'s {end} {place[1]} is no equilibrium strategy: "
                f"it guarantees {show(finding.shortfall)} less than the value"
            )
        return proof, finding

    try:
        pair = {p: _strategy(data, "equilibrium", PLAYERS[p]) for p in (A, B)}
        stated = _at(data, "value")
        answer = Answer(pair, strict=True, notes=_unread(data))
        with located("value"):
            answer.value = to_interval(stated)
        verdict = judge(game, answer, tolerance)
        if not verdict or verdict.certificate is None:
            return verdict, None
        method = str(data.get("method", ""))
        ranging = Ranging(Solution(game, pair[A], pair[B], method, verdict.certificate))
        # This calls `prove` for each end that needs a proof, and assembles the ranges.
        bounds = ranging.bounds(prove, by_battlefield="battlefields" in data)
    except IllegalStrategy as error:
        return Verdict((str(error),), rounded=game.rounded), None
    faults += _false_statements(data, bounds)
    return dataclasses.replace(verdict, faults=tuple(faults)), bounds


def _unread(data: Mapping[str, Any]) -> list[str]:
    """Make a note for each unknown key at the top of a bounds file, or among a player's ranges."""
    known = "kind", "exact", "value", "limits", "equilibrium", "proofs", *PLAYERS
    notes = unread_notes({key: x for key, x in data.items() if key not in known})
    for name in PLAYERS:
        if isinstance(ranges := data.get(name), Mapping):
            notes += unread_notes(
                {k: x for k, x in ranges.items() if k not in QUANTITIES}, f"{name}."
            )
    return notes


def _accepted(data: Mapping[str, Any], tolerance: Tolerance) -> Bounds:
    """Return the bounds in a file's contents, or raise `InputError` with their first fault."""
    verdict, bounds = judge_bounds(game_in(data), data, tolerance)
    if not verdict or bounds is None:
        raise InputError(f"{verdict.faults[0]}; compute the bounds again")
    return bounds


def _false_statements(data: Mapping[str, Any], bounds: Bounds) -> Iterator[str]:
    """Describe each range that the file states otherwise than its proofs give it.

    Unless its "exact" is false, the file also states that every range is proved from both sides.
    A range of a cost that depends on the opponent cannot be proved, and so counts as false.
    """
    claims_exact = _at(data, "exact") is not False
    for name, side in zip(PLAYERS, (bounds.a, bounds.b), strict=True):
        if side.cost is None and (_at(data, name, "cost") or _at(data, "limits", name, "cost")):
            yield f"{name}'s cost depends on the opponent, so no range of it can be checked"
    for name, quantity, found in ranges_of(bounds):
        for end, extreme in zip(ENDS, (found.at_min, found.at_max), strict=True):
            stated, what = _number(data, name, quantity, end), f"{name}'s {end} {quantity}"
            limit = _number(data, "limits", name, quantity, end)
            if stated != extreme.value:
                yield f"{what} is stated as {show(stated)}; its witness has {show(extreme.value)}"
            elif limit != extreme.limit:
                yield f"the limit of {what} is {show(extreme.limit)}, not the stated one"
            elif claims_exact and not extreme.exact:
                yield f"{what} {_NOT_EXACT}"
    values, limits = (part.get("battlefields", []) for part in (data, data["limits"]))
    yield from false_battlefield_ranges(values, limits, bounds)
    for name, figure, battlefield, found in battlefield_ranges_of(bounds):
        if claims_exact and not found.exact:
            yield f"{name}'s {proof_key(figure, battlefield)} {_NOT_EXACT}"


def _at(data: Any, *path: str) -> Any:
    """Look up a path of nested keys, and name it if it is missing."""
    for key in path:
        if not isinstance(data, Mapping) or key not in data:
            raise InputError(
                f"{'.'.join(path)} is missing; give a file that `blotto bounds -o` wrote"
            )
        data = data[key]
    return data


def _number(data: Mapping[str, Any], *path: str) -> Fraction:
    """Read the number at a path of nested keys."""
    value = _at(data, *path)
    with located(".".join(path)):
        return read_number(value)


def _strategy(data: Mapping[str, Any], *path: str) -> Strategy:
    """Read the strategy at a path of nested keys.

    It lists allocations with their chances. It may come with a `shuffle`, which names groups of
    battlefields whose amounts are then put in a random order.
    """
    entries = _at(data, *path)
    with located(".".join(path)):
        if isinstance(entries, Mapping) and "strategy" in entries:
            return with_shuffle(Strategy(pairs_in(entries["strategy"])), entries.get("shuffle"))
        return Strategy(pairs_in(entries))
