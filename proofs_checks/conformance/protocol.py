"""What a command is sent, and how its output is read: one line of JSON with numbers only."""

from __future__ import annotations

import json
from fractions import Fraction
from typing import Any, NamedTuple

from blotto.core.errors import InputError, brief
from blotto.core.rationals import to_fraction
from blotto.files.documents import parse_document
from blotto.games.game import Game

_TEXT_KEYS = ("name", "score")


class Failed(Exception):
    """The solver gave no answer. `cause` is "crash", "timeout", "flood" or "unreadable"."""

    def __init__(self, cause: str, reason: str) -> None:
        super().__init__(reason)
        self.cause = cause


def timed_out(timeout: float, more: str = "") -> Failed:
    """`more` ends the message."""
    return Failed("timeout", f"the solver timed out: it gave no answer within {timeout:g} s{more}")


class Message(NamedTuple):
    """`rounded` is the game that the line spells, if that is not the true one."""

    line: bytes
    rounded: Game | None


def message_of(game: Game) -> Message:
    """The tabulated game, with the nearest float for each number that is stored as "p/q"."""
    is_rounded = False

    def in_numbers(value: Any, has_text: bool = True) -> Any:
        nonlocal is_rounded
        if isinstance(value, dict):
            return {
                key: item
                if has_text and key in _TEXT_KEYS
                else in_numbers(item, key != "parameters")
                for key, item in value.items()
            }
        if isinstance(value, list):
            return list(map(in_numbers, value))
        if not isinstance(value, str):
            return value
        exact = to_fraction(value)
        nearest = _nearest_float(exact)
        is_rounded = is_rounded or to_fraction(nearest) != exact
        return nearest

    data = in_numbers(game.to_dict(tabulated=True))
    return Message(json.dumps(data).encode() + b"\n", Game.from_dict(data) if is_rounded else None)


def _nearest_float(number: Fraction) -> float:
    try:
        return float(number)
    except OverflowError:
        raise InputError(
            "the game has a number too large for a float, which a solver cannot be sent; "
            "use one below 1e308"
        ) from None


def answer_in(output: bytes, last_words: str) -> dict[str, Any]:
    """The keys that the solver printed. `last_words` ends the message if there are none."""
    text = output.decode(json.detect_encoding(output), errors="replace")
    try:
        return parse_document(text, json_only=True)
    except InputError as error:
        fault = str(error).partition("; ")[0]
        raise Failed(
            "unreadable",
            f"the output {brief(text[:200])} {fault}; print the answer alone on stdout{last_words}",
        ) from None
