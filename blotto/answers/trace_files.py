"""Trace files, read back. Every piece is proved again, by no solver.

A *trace* gives an exact equilibrium for each value of a cost parameter in an interval. It is made
of *pieces*. Each has a pair of strategies at its `start` and its `end`, and in between mixes the
two pairs in proportion. That is an equilibrium throughout if, at both ends, each player's two
strategies are best responses.

The file also lists the parts of the interval that are `missing`, the `breakpoints` between pieces,
and the `thresholds`, which are the breakpoints at which the amount on which a player pays the
parameter jumps. All three follow from the pieces.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise
from os import PathLike
from typing import Any

from blotto.answers.judging import judge
from blotto.answers.reading import game_in, read_number, to_answer, unread_notes
from blotto.answers.verdict import Verdict
from blotto.core.errors import IllegalStrategy, InputError, brief, located
from blotto.core.model import A, B
from blotto.core.rationals import show
from blotto.core.tolerance import Tolerance
from blotto.equivalence.zero_sum import require_zero_sum
from blotto.files.documents import read_document
from blotto.games.game import Game
from blotto.games.keys import require_keys
from blotto.games.linearity import require_linear
from blotto.results.solution import Solution
from blotto.results.trace import Piece, Trace, faults_of, game_at

_PIECE_KEYS = ("from", "to", "start", "end")
_LISTS = ("missing", "breakpoints", "thresholds")  # which the pieces determine
_REQUIRED_KEYS = ("parameter", "from", "to", "pieces", *_LISTS)
_KEYS = ("kind", *_REQUIRED_KEYS)


def load_trace(path: str | PathLike[str]) -> Trace:
    """Read a trace file, and prove all its pieces again.

    Parameters
    ----------
    path : str or path
        A file that `blotto trace -o` or `Trace.save` wrote.

    Returns
    -------
    Trace
        The trace, with its game.

    Raises
    ------
    InputError
        If the file cannot be read, or `blotto verify` would reject it.

    Examples
    --------
    >>> import blotto, fast, tempfile
    >>> game = Game(1, blotto.Player(1, obtainment_cost="c * x"), 0, parameters={"c": 0})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     fast.trace(game, "c", 0, 2).save(f"{folder}/trace.json")
    ...     print(*load_trace(f"{folder}/trace.json").thresholds)
    1
    """
    with located(path):
        data = read_document(path)
        verdict, trace = judge_trace(game_in(data), data)
        if trace is None:
            raise InputError(f"{verdict.faults[0]}; trace the game again")
        return trace


def is_trace(data: Mapping[str, Any]) -> bool:
    """Say whether a file's contents claim to be a trace, by their kind or by having pieces."""
    return data.get("kind") == "trace" or "pieces" in data


def judge_trace(game: Game, data: Mapping[str, Any]) -> tuple[Verdict, Trace | None]:
    """Prove every piece, and check all that the file states.

    `data` is the contents of a trace file for `game`. The verdict lists the faults, and is true if
    there are none. Otherwise the trace is None. A malformed file raises `InputError` instead.
    """
    for key in _REQUIRED_KEYS:
        if not isinstance(data.get(key), list if key in ("pieces", *_LISTS) else str):
            raise InputError(
                f"{key}: found {brief(data.get(key))}; give a file that `blotto trace -o` wrote"
            )
    notes = unread_notes({key: x for key, x in data.items() if key not in _KEYS})
    parameter, faults = data["parameter"], []
    at = cache(partial(game_at, game, parameter))  # gives the game at a value of the parameter

    def solution(value: Fraction, keys: object) -> Solution:
        """Read one end of a piece, and prove it an exact equilibrium at that parameter value.

        Raise `IllegalStrategy` if it is none, or if it states a false figure.
        """
        # With a key "game" and all chances in text, an answer is `strict`: it is taken exactly as
        # written, as a solution file is.
        answer = to_answer({"game": {}, **keys} if isinstance(keys, Mapping) else None)
        lacks_a_player = len(answer.strategies) < 2 and not answer.faults
        if lacks_a_player or not answer.strict:
            raise InputError(
                "lacks a strategy in exact text; give a file that `blotto trace -o` wrote"
            )
        verdict = judge(at(value), answer, Tolerance())
        notes.extend(verdict.notes)
        if verdict.certificate is None or not verdict:
            raise IllegalStrategy(f"at {parameter} = {show(value)}, {verdict.faults[0]}")
        a, b = answer.strategies[A], answer.strategies[B]
        return Solution(at(value), a, b, "trace", verdict.certificate)

    pieces, (first, last) = [], _interval(data)
    try:
        require_linear(game, parameter)
        # One value suffices, since costs of one's own amounts cannot change whether this holds.
        require_zero_sum(at(first), "trace")
    except InputError as error:
        return Verdict((str(error),), players=(), rounded=game.rounded), None
    for number, keys in enumerate(data["pieces"], 1):
        try:
            with located(f"piece {number}"):
                require_keys(keys, _PIECE_KEYS, required=_PIECE_KEYS)
                low, high = _interval(keys)
                piece = Piece(low, high, solution(low, keys["start"]), solution(high, keys["end"]))
        except IllegalStrategy as error:
            faults.append(str(error))
            continue
        pieces.append(piece)
        faults += [
            f"piece {number}: mixing its ends gives no equilibrium, since at {parameter} = "
            f"{show(value)}, {fault}"
            for value, fault in faults_of(piece)
        ]
    trace = Trace(game, parameter, first, last, tuple(pieces))
    faults = faults or list(_false_statements(data, trace))
    verdict = Verdict(tuple(faults), tuple(dict.fromkeys(notes)), players=(), rounded=game.rounded)
    return verdict, trace if verdict else None


def _interval(keys: Mapping[str, Any]) -> tuple[Fraction, Fraction]:
    """Read the keys `from` and `to`."""
    with located("from and to"):
        return read_number(keys["from"]), read_number(keys["to"])


def _false_statements(data: Mapping[str, Any], trace: Trace) -> Iterator[str]:
    """Yield a message if the pieces are out of order, or else one for each false list in the file.

    A list is false if it differs from the one that the trace derives from its pieces.
    """
    ends = [trace.low, *(end for x in trace.pieces for end in (x.low, x.high)), trace.high]
    is_empty = trace.low >= trace.high or any(x.low >= x.high for x in trace.pieces)
    if is_empty or any(before > after for before, after in pairwise(ends)):
        yield "the pieces do not rise, without overlap, within the interval"
        return
    for key in _LISTS:
        true = getattr(trace, key)
        with located(key):
            stated = tuple(
                tuple(map(read_number, x)) if isinstance(x, list) else read_number(x)
                for x in data[key]
            )
        if stated != true:
            shown = (" to ".join(map(show, x)) if key == "missing" else show(x) for x in true)
            yield f"the key '{key}' is not what the pieces give: {', '.join(shown) or 'none'}"
