"""What an answer says: a solution file, or another solver's strategies, marginals or value."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from blotto.advice import suggest
from blotto.answers.probabilities import tidied, tidy_weights
from blotto.core import limits
from blotto.core.certificate import Interval
from blotto.core.errors import IllegalStrategy, InputError, brief, located
from blotto.core.model import PLAYERS
from blotto.core.rationals import to_fraction
from blotto.core.strategy import Strategy, to_allocation
from blotto.games.game import Game
from blotto.games.keys import require_format
from blotto.games.tabulation import is_list
from blotto.results.solution import FIGURES, Solution

Marginals = list[list[Fraction]]  # per battlefield, the chance of each amount


@dataclass
class Answer:
    """Nothing here is trusted. Dictionaries are by player."""

    strategies: dict[int, Strategy] = field(default_factory=dict)
    marginals: dict[int, Marginals] = field(default_factory=dict)
    figures: dict[tuple[int, str], Fraction] = field(default_factory=dict)
    value: Interval | None = None
    exact: bool = False  # whether it claims a gap of zero
    strict: bool = False  # as a solution file is: nothing is tidied, and figures hold to the digit
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # strategies that are no distributions


def game_in(data: Mapping[str, Any]) -> Game:
    """The game that a solution file holds. No other file is read."""
    require_format(data)
    if "game" not in data:
        raise InputError("holds no game; name the game's file with --game")
    with located("game"):
        if not isinstance(data["game"], Mapping):
            raise InputError(f"found {brief(data['game'])}, not a game; name its file with --game")
        return Game.from_dict(data["game"])


def to_answer(given: object) -> Answer:
    """From the keys of a file, a `Solution`, a pair of strategies, or a value alone."""
    if isinstance(given, Answer):
        return given
    if isinstance(given, Solution):
        return Answer({0: given.a, 1: given.b}, value=given.value)
    if isinstance(given, list | tuple) and len(given) == 2:
        given = {
            name: {"strategy": x} for name, x in zip(PLAYERS, given, strict=True) if x is not None
        }
    elif not isinstance(given, Mapping):
        if given is None or is_list(given):
            raise InputError(f"expected keys, two strategies or a value, found {brief(given)}")
        given = {"value": given}
    require_format(given)
    parts = {
        p: part
        for p, name in enumerate(PLAYERS)
        if (part := given.get(name, given.get(name.lower()))) is not None
    }
    answer = Answer(exact=given.get("exact") is True)
    answer.strict = isinstance(given.get("game"), Mapping) and all(map(_is_in_text, parts.values()))
    if given.get("value") is not None:
        with located("value"):
            answer.value = _interval(given["value"])
    for player, part in parts.items():
        _read_player(answer, player, part if isinstance(part, Mapping) else {"strategy": part})
    if not parts and answer.value is None:
        raise InputError("has nothing to check; give A.strategy, B.strategy, marginals or a value")
    for key in given.keys() - {
        "game",
        "format",
        "exact",
        "value",
        "rounded",
        "certified",
        "method",
        *"ABab",
    }:
        answer.notes.append(f"the key {brief(key)} was not checked")
    return answer


def pairs_in(entries: object) -> list[tuple[tuple[int, ...], Fraction]]:
    """Allocations with their chances, from a file's list, a mapping, or pairs."""
    if isinstance(entries, Mapping | Strategy):
        entries = list(entries.items() if isinstance(entries, Mapping) else entries)
    if not isinstance(entries, list | tuple):
        raise InputError(f"expected a list of allocations with probabilities, not {brief(entries)}")
    pairs = []
    for position, entry in enumerate(entries, 1):
        if isinstance(entry, Mapping) and entry.keys() >= {"allocation", "probability"}:
            entry = entry["allocation"], entry["probability"]
        if not isinstance(entry, list | tuple) or len(entry) != 2:
            raise InputError(f"entry {position} needs the keys 'allocation' and 'probability'")
        with located(f"entry {position}"):
            pairs.append((to_allocation(entry[0]), _number(entry[1])))
    return pairs


def _number(value: object) -> Fraction:
    return to_fraction(value, limits.ANSWER_DIGITS)


def _is_in_text(part: object) -> bool:
    entries = part.get("strategy") if isinstance(part, Mapping) else None
    return isinstance(entries, list) and all(
        isinstance(entry, Mapping) and isinstance(entry.get("probability"), str)
        for entry in entries
    )


def _interval(value: Any) -> Interval:
    if isinstance(value, Interval):
        return value
    if not isinstance(value, Mapping):
        return Interval(_number(value), _number(value))
    if not value.keys() >= {"lower", "upper"}:
        raise InputError("expected a number, or the keys 'lower' and 'upper'")
    return Interval(_number(value["lower"]), _number(value["upper"]))


def _read_player(answer: Answer, player: int, part: Mapping[str, Any]) -> None:
    name, keys = PLAYERS[player], [k for k in ("strategy", "marginals") if part.get(k) is not None]
    if not keys:
        mend = suggest(next(iter(part), ""), ["strategy", "marginals"])
        raise InputError(f"{name}: has no strategy and no marginals; {mend}")
    for key in keys:
        notes: list[str] = []
        try:
            with located(f"{name}.{key}"):
                if key == "marginals":
                    answer.marginals[player], notes = _marginals(part[key])
                elif answer.strict:
                    answer.strategies[player] = Strategy(pairs_in(part[key]))
                else:
                    answer.strategies[player], notes = tidied(pairs_in(part[key]))
        except IllegalStrategy as error:
            answer.faults.append(str(error))
        answer.notes += [f"{name}.{key}: {note}" for note in notes]
    for key in FIGURES:
        if part.get(key) is not None:
            with located(f"{name}.{key}"):
                answer.figures[player, key] = _number(part[key])


def _marginals(rows: Any) -> tuple[Marginals, list[str]]:
    if not is_list(rows) or not all(map(is_list, rows)):
        raise InputError("expected one row per battlefield, each with the chance of every amount")
    marginals, notes = [], []
    for position, row in enumerate(rows, 1):
        with located(f"row {position}"):
            weights, changes = tidy_weights(list(map(_number, row)))
        total = sum(weights)
        marginals.append([Fraction(weight, total) for weight in weights])
        notes += [f"row {position}: {change}" for change in changes]
    return marginals, notes[:2] + [f"and {len(notes) - 2} more such changes"] * (len(notes) > 2)
