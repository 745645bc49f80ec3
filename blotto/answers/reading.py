"""Read the keys of a solution file, or another solver's output, into an `Answer`.

A player's *play* comes in one of three forms: allocations with their chances, *marginals*, which
are the chances of each amount on each battlefield, or a *flow*, whose *arcs* also say how many
resources were used before. A *shuffle* lists groups of battlefields whose amounts are permuted at
random after an allocation is drawn. A *figure* is a stated payoff, regret, cost or expected total.

To *tidy* chances is to drop tiny negative ones and rescale the rest to sum to 1, with a note. An
answer is *strict* if it has the form of a solution file: it holds its game, and each `strategy`
lists allocations with their chances as text. Those chances are not tidied. Each key of an answer or
of a player is removed as it is read, so that any that remain can be noted or refused.
`located` puts the name of a key or a row in front of any input error that is raised within it.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from blotto.advice import suggest
from blotto.answers.answer import Answer, Arc, Marginals, Rows
from blotto.answers.flows import strategy_of_flows
from blotto.answers.probabilities import tidied, tidy_weights
from blotto.answers.unread_keys import UNCHECKED, notes_on
from blotto.core import limits
from blotto.core.errors import IllegalStrategy, InputError, brief, located
from blotto.core.interval import Interval
from blotto.core.model import PLAYERS, A, B, player_index
from blotto.core.rationals import to_fraction
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Strategy, to_allocation
from blotto.games.game import Game
from blotto.games.keys import GAME_KEYS, PLAYER_KEYS, game_keys_in, stated_format
from blotto.games.tabulation import is_list
from blotto.results.solution import FIGURES, Solution

Row = TypeVar("Row")

UNLABELLED = "the play names no player, and was read as"

_CHANCES = ("probabilities", "probs", "probability", "chances", "weights")  # beside `allocations`
# Marginals are read last, since beside another form they are only a statement about it.
_PLAY_KEYS = ("strategy", "allocations", "allocation", "flows", "marginals")
# Labels are keys that make no claim. Among them are the game's own, which a solver may hand back.
_LABELS = ("game", "format", "rounded", "certified", "method", *GAME_KEYS, *PLAYER_KEYS)


def game_in(data: Mapping[str, Any]) -> Game:
    """Build the game that a result file holds. No other file is read."""
    stated_format(data)  # refuses a file format that this release cannot read
    if "game" not in data:
        raise InputError("holds no game; name the game's file with --game")
    with located("game"):
        if not isinstance(data["game"], Mapping):
            raise InputError(f"found {brief(data['game'])}, not a game; name its file with --game")
        return Game.from_dict(game_keys_in(data))


def to_answer(given: object, owner: int = A) -> Answer:
    """Read the keys of a file, a `Solution`, a pair of strategies, or a value alone.

    Play that names no player is the `owner`'s. Input that cannot be read raises `InputError`. Play
    whose chances are no distribution is listed in the answer's `faults`. Its `notes` say what was
    tidied, assumed or left unchecked.
    """
    if isinstance(given, Answer):
        return given
    if isinstance(given, Solution):
        return Answer({A: given.a, B: given.b}, value=given.value)
    keys = _as_keys(given)
    stated_format(keys)  # refuses a file format that this release cannot read
    parts, notes = _take_players(keys, owner)
    exact = keys.pop("exact", None)
    if not isinstance(exact, bool | np.bool_ | None):
        raise InputError(f"exact: found {brief(exact)}; write true or false")
    answer = Answer(exact=bool(exact), notes=notes)
    answer.strict = isinstance(keys.get("game"), Mapping) and all(map(_is_in_text, parts.values()))
    if (value := keys.pop("value", None)) is not None:
        with located("value"):
            answer.value = to_interval(value)
    if (gap := keys.pop("gap", None)) is not None:
        with located("gap"):
            answer.gap = read_number(gap)
    for player, part in parts.items():
        _read_player(answer, player, part)
    answer.notes += unread_notes(keys)
    if "game" in keys and "battlefields" in keys:  # the figures of `solve --by-battlefield`
        answer.notes.append(f"the key 'battlefields' {UNCHECKED}")
    if not parts and answer.value is None:
        raise InputError("has nothing to check; give A.strategy, B.strategy, marginals or a value")
    return answer


def unread_notes(keys: Mapping[str, Any], place: str = "") -> list[str]:
    """Note that each of these unread keys was not checked, unless it is a mere label.

    A key that looks like play or like a figure raises `InputError` instead. The names "A" and "B"
    never count as labels. `place`, such as "A.", goes in front of each key's name.
    """
    return notes_on(
        {key: x for key, x in keys.items() if key not in _LABELS or key in PLAYERS}, place
    )


def _as_keys(given: object) -> dict[str, Any]:
    """Turn a mapping, a pair of strategies or a bare value into the keys of an answer file."""
    if isinstance(given, Mapping):
        return dict(given)
    if isinstance(given, list | tuple) and len(given) == 2:
        pairs = zip(PLAYERS, given, strict=True)
        return {name: {"strategy": play} for name, play in pairs if play is not None}
    if given is None or is_list(given) or isinstance(given, Strategy):
        raise InputError(f"expected keys, two strategies or a value, found {brief(given)}")
    return {"value": given}


def _take_players(keys: dict[str, Any], owner: int) -> tuple[dict[int, dict[str, Any]], list[str]]:
    """Remove each player's keys from `keys`, and return them by player, with a list of notes.

    They stand under "A" and "B", or "a" and "b". Failing that, play at the top level belongs to
    the player that the key "player" names, or else, with a note, to `owner`.
    """
    parts, notes = {}, []
    for player, name in enumerate(PLAYERS):
        part = keys.pop(name if name in keys else name.lower(), None)
        if part is not None:
            parts[player] = dict(part) if isinstance(part, Mapping) else {"strategy": part}
    if not parts and any(key in keys for key in _PLAY_KEYS):
        if "player" in keys:
            owner = player_index(keys.pop("player"))
        else:
            notes.append(f"{UNLABELLED} {PLAYERS[owner]}'s")
        if "maximises" in keys:  # a best response, whose payoff is against play that is not here
            keys.pop("payoff", None)
        own = (*_PLAY_KEYS, *_CHANCES, "shuffle", *FIGURES)
        parts[owner] = {key: keys.pop(key) for key in own if key in keys}
    return parts, notes


def pairs_in(entries: Any) -> Rows:
    """Read allocations with their chances, from a file's list, a mapping, or pairs.

    These all give the same: [{"allocation": [2, 1], "probability": 1}], {"(2, 1)": 1} and
    [([2, 1], 1)]. Any further key of an entry is ignored, unless it looks like play or like a
    figure, which raises `InputError`.
    """
    if isinstance(entries, Mapping):
        entries = [(_amounts_in(key), chance) for key, chance in entries.items()]
    if not isinstance(entries, list | tuple):
        raise InputError(f"expected a list of allocations with probabilities, not {brief(entries)}")
    pairs = []
    for position, entry in enumerate(entries, 1):
        if isinstance(entry, Mapping) and entry.keys() >= {"allocation", "probability"}:
            if len(entry) > 2:
                unread = {k: x for k, x in entry.items() if k not in ("allocation", "probability")}
                notes_on(unread, f"entry {position}.")
            entry = entry["allocation"], entry["probability"]
        if not isinstance(entry, list | tuple) or len(entry) != 2:
            raise InputError(f"entry {position} needs the keys 'allocation' and 'probability'")
        with located(f"entry {position}"):
            pairs.append((to_allocation(entry[0]), read_number(entry[1])))
    return pairs


def with_shuffle(strategy: Strategy, groups: Any) -> Strategy:
    """Add to a strategy the `shuffle` that stood beside it, if any did."""
    if groups is None:
        return strategy
    if not is_list(groups) or not all(map(is_list, groups)):
        raise InputError("shuffle: expected groups of battlefields, such as [[0, 1, 2]]")
    with located("shuffle"):
        return shuffled(strategy, list(map(to_allocation, groups)))


def _amounts_in(key: object) -> object:
    """Split a key such as "(2, 1)" into its amounts, since JSON's keys can only be text."""
    return re.split(r"[\s,;]+", key.strip("()[] ,")) if isinstance(key, str) else key


def read_number(value: object) -> Fraction:
    """Read a number of an answer, which may be far longer than one of a game."""
    return to_fraction(value, limits.ANSWER_DIGITS)


def _is_in_text(part: object) -> bool:
    """Say whether a player's `strategy` is a list of mappings, each with a probability as text."""
    entries = part.get("strategy") if isinstance(part, Mapping) else None
    return isinstance(entries, list) and all(
        isinstance(entry, Mapping) and isinstance(entry.get("probability"), str)
        for entry in entries
    )


def to_interval(value: Any) -> Interval:
    """Read a stated value, which is a number or two bounds."""
    if isinstance(value, Interval):
        return value
    if not isinstance(value, Mapping):
        return Interval(read_number(value), read_number(value))
    if value.keys() != {"lower", "upper"}:
        raise InputError("expected a number, or just the keys 'lower' and 'upper'")
    return Interval(read_number(value["lower"]), read_number(value["upper"]))


def _read_player(answer: Answer, player: int, given: dict[str, Any]) -> None:
    """Add one player's play and figures to the answer, from that player's keys in `given`.

    Marginals may stand beside one other form of play. Play whose chances are no distribution
    raises no error, but is added to `answer.faults`.
    """
    name, part = PLAYERS[player], {key: x for key, x in given.items() if x is not None}
    forms = [key for key in _PLAY_KEYS if key in part]
    if not forms:
        mend = suggest(next(iter(part), ""), ["strategy", "marginals", "flows"])
        raise InputError(f"{name}: has no strategy and no marginals; {mend}")
    strategies = [key for key in forms if key != "marginals"]
    if len(strategies) > 1:
        raise InputError(f"{name}: has both {strategies[0]} and {strategies[1]}; give one")
    for key in forms:
        try:
            with located(f"{name}.{key}"):
                notes = _read_play(answer, player, key, part)
        except IllegalStrategy as error:
            answer.faults.append(str(error))
            continue
        if len(notes) > 3:
            notes[2:] = [f"and {len(notes) - 2} more such changes"]
        answer.notes += [f"{name}.{key}: {note}" for note in notes]
    for key in FIGURES:
        if key in part:
            with located(f"{name}.{key}"):
                answer.figures[player, key] = read_number(part.pop(key))
    if not answer.faults:
        answer.notes += unread_notes(part, f"{name}.")


def _read_play(answer: Answer, player: int, key: str, part: dict[str, Any]) -> list[str]:
    """Move the play under `key` from the player's keys to the answer, and list what was tidied.

    Marginals go to `answer.marginals`, and any other form to `answer.strategies`. The chances as
    they were given, before tidying, are kept too, in `printed`, `flows` or `printed_marginals`. The
    last is left out if the player already has a strategy. A `Strategy` object needs no tidying.
    """
    given = part.pop(key)
    if key == "marginals":
        rows = _rows_of(
            given, "the chance of every amount", lambda row: list(map(read_number, row))
        )
        answer.marginals[player], notes = _marginals(rows)
        if player not in answer.strategies:
            answer.printed_marginals[player] = rows
        return notes
    if key == "flows":
        steps = _rows_of(given, "rows of [used before, amount, chance]", _arcs)
        strategy, notes = strategy_of_flows(steps)
        answer.flows[player] = steps
    elif isinstance(given, Strategy):
        strategy, notes = given, []
    else:
        pairs = pairs_in(given if key == "strategy" else _beside_chances(key, given, part))
        strategy, notes = (Strategy(pairs), []) if answer.strict else tidied(pairs)
        answer.printed[player] = pairs
    answer.strategies[player] = with_shuffle(strategy, part.pop("shuffle", None))
    return notes


def _beside_chances(key: str, given: Any, part: dict[str, Any]) -> list[tuple[Any, Any]]:
    """Pair one allocation, or a list of them, with the probabilities under a neighbouring key."""
    if key == "allocation":
        return [(given, part.pop("probability", 1))]
    chances: Any = next((part.pop(name) for name in _CHANCES if name in part), None)
    if not is_list(given) or not is_list(chances):
        raise InputError("expected a list, with a list 'probabilities' beside it")
    if len(given) != len(chances):
        raise InputError(
            f"has {len(given)} entries for {len(chances)} probabilities; give one each"
        )
    return list(zip(given, chances, strict=True))


def _rows_of(given: Any, content: str, read: Callable[[Any], Row]) -> list[Row]:
    """Apply `read` to the row of each battlefield. `content` says what a row should hold."""
    if not is_list(given) or not len(given) or not all(map(is_list, given)):
        raise InputError(f"expected a list for each battlefield, with {content}")
    rows = []
    for position, row in enumerate(given, 1):
        with located(f"row {position}"):
            rows.append(read(row))
    return rows


def _arcs(rows: Any) -> list[Arc]:
    """Read the arcs of one battlefield of a flow."""
    arcs = []
    for row in rows:
        if not is_list(row) or len(row) != 3:
            raise InputError(f"expected [used before, amount, chance], found {brief(row)}")
        used, amount = to_allocation(row[:2])
        arcs.append((used, amount, read_number(row[2])))
    return arcs


def _marginals(rows: Marginals) -> tuple[Marginals, list[str]]:
    """Tidy each row of marginals, so that it sums to 1, and list what was changed."""
    marginals, notes = [], []
    for position, row in enumerate(rows, 1):
        with located(f"row {position}"):
            weights, changes = tidy_weights(row)
        total = sum(weights)
        marginals.append([Fraction(weight, total) for weight in weights])
        notes += [f"row {position}: {change}" for change in changes]
    return marginals, notes
