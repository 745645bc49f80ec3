"""Solution files and bounds files, read back. Everything in them is checked again, by no solver."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from os import PathLike
from typing import Any

from blotto.answers.reading import game_in, pairs_in, to_answer
from blotto.answers.verdict import Verdict, judge
from blotto.core import limits
from blotto.core.certificate import VERIFY_TOLERANCE, to_tolerance
from blotto.core.errors import IllegalStrategy, InputError, located
from blotto.core.extreme_checker import ExtremeChecker, Proof
from blotto.core.measure import Measure
from blotto.core.model import PLAYERS, A, B
from blotto.core.rationals import Number, show, to_fraction
from blotto.core.strategy import Strategy
from blotto.files.documents import read_document
from blotto.games.game import Game, model_of
from blotto.results.bounds import ENDS, Bounds, Range, assemble, ranges_of, to_extreme
from blotto.results.solution import Solution


def load_solution(path: str | PathLike[str], *, tolerance: Number = VERIFY_TOLERANCE) -> Solution:
    """Read a solution file. One that `blotto verify` would reject raises `InputError`."""
    with located(path):
        data = read_document(path)
        if is_bounds(data):
            return _accepted(data, tolerance).solution
        game, answer = game_in(data), to_answer(data)
        if not answer.faults and len(answer.strategies) < 2:
            raise InputError("lacks a player's strategy; give a file that `blotto solve -o` wrote")
        verdict = judge(model_of(game), answer, to_tolerance(tolerance))
        if not verdict or verdict.certificate is None:
            raise InputError(f"{verdict.faults[0]}; solve the game again")
        a, b = answer.strategies[A], answer.strategies[B]
        return Solution(game, a, b, str(data.get("method", "")), verdict.certificate)


def load_bounds(path: str | PathLike[str], *, tolerance: Number = VERIFY_TOLERANCE) -> Bounds:
    """Read a bounds file. One that `blotto verify` would reject raises `InputError`."""
    with located(path):
        return _accepted(read_document(path), tolerance)


def is_bounds(data: Mapping[str, Any]) -> bool:
    """Whether the keys are those of a bounds file."""
    return data.get("kind") == "bounds" or "proofs" in data


def judge_bounds(
    game: Game, data: Mapping[str, Any], tolerance: Fraction
) -> tuple[Verdict, Bounds | None]:
    """Rebuild every range from its proofs, and compare what the file states."""
    model = model_of(game)
    faults: list[str] = []

    def range_of(quantity: str, measure: Measure) -> Range:
        name, ends = PLAYERS[measure.player], []
        for end, sense in ENDS.items():
            path = "proofs", name, quantity, end
            proof = Proof(
                _strategy(data, *path, "witness"),
                _strategy(data, *path, "dual"),
                _number(data, *path, "multiplier"),
            )
            with located(".".join(path)):
                finding = extremes.check(measure, sense, proof)
            if finding.shortfall > solution.certificate.allowed_gap:
                faults.append(
                    f"the witness of {name}'s {end} {quantity} is no equilibrium strategy: "
                    f"it guarantees {show(finding.shortfall)} less than the value"
                )
            ends.append(to_extreme(solution, measure.player, proof, finding))
        return Range(*ends)

    try:
        answer = to_answer({"value": _at(data, "value")})
        answer.strategies = {p: _strategy(data, "equilibrium", PLAYERS[p]) for p in (A, B)}
        answer.strict = True
        verdict = judge(model, answer, tolerance)
        if not verdict or (found := verdict.certificate) is None:
            return verdict, None
        solution = Solution(
            game, answer.strategies[A], answer.strategies[B], str(data.get("method", "")), found
        )
        extremes = ExtremeChecker(model, found.value)
        bounds = assemble(solution, range_of)
    except IllegalStrategy as error:
        return Verdict((str(error),)), None
    faults += _false_statements(data, bounds)
    return Verdict(tuple(faults), (), found, value=found.value), bounds


def _accepted(data: Mapping[str, Any], tolerance: Number) -> Bounds:
    verdict, bounds = judge_bounds(game_in(data), data, to_tolerance(tolerance))
    if not verdict or bounds is None:
        raise InputError(f"{verdict.faults[0]}; compute the bounds again")
    return bounds


def _false_statements(data: Mapping[str, Any], bounds: Bounds) -> Iterator[str]:
    for name, quantity, found in ranges_of(bounds):
        for end, extreme in zip(ENDS, (found.at_min, found.at_max), strict=True):
            stated, what = _number(data, name, quantity, end), f"{name}'s {end} {quantity}"
            if stated != extreme.value:
                yield f"{what} is stated as {show(stated)}; its witness has {show(extreme.value)}"
            elif _number(data, "limits", name, quantity, end) != extreme.limit:
                yield f"the limit of {what} is {show(extreme.limit)}, not the stated one"
            elif _at(data, "exact") is not False and not extreme.exact:
                yield f"{what} is stated to be exact, but is not proved from both sides"


def _at(data: Any, *path: str) -> Any:
    for key in path:
        if not isinstance(data, Mapping) or key not in data:
            raise InputError(
                f"{'.'.join(path)} is missing; give a file that `blotto bounds -o` wrote"
            )
        data = data[key]
    return data


def _number(data: Mapping[str, Any], *path: str) -> Fraction:
    value = _at(data, *path)
    with located(".".join(path)):
        return to_fraction(value, limits.ANSWER_DIGITS)


def _strategy(data: Mapping[str, Any], *path: str) -> Strategy:
    entries = _at(data, *path)
    with located(".".join(path)):
        return Strategy(pairs_in(entries))
