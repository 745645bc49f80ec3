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
    """The solver gave no answer. The `cause` is "crash", "timeout", "flood" or "unreadable"."""

    def __init__(self, cause: str, reason: str) -> None:
        super().__init__(reason)
        self.cause = cause


def timed_out(timeout: float, more: str = "") -> Failed:
    """Make the error for a solver that took too long. The text `more` ends its message."""
    return Failed("timeout", f"the solver timed out: it gave no answer within {timeout:g} s{more}")


class Reply(NamedTuple):
    """A solver's answer, with the two other things that the referee needs to judge it.

    The end of the solver's stderr is shown if the answer cannot be read. If the game had to be
    rounded to be sent, `rounded` is the game that the solver saw.
    """

    answer: object
    stderr_tail: str = ""
    rounded: Game | None = None


class Message(NamedTuple):
    """The line that a command is sent, and the game that it spells if numbers were rounded."""

    line: bytes
    rounded: Game | None

    def reply(self, output: bytes | bytearray, stderr_tail: str) -> Reply:
        """Parse what the solver printed in answer, and raise `Failed` if it is no JSON object."""
        text = output.decode(json.detect_encoding(output), errors="replace")
        try:
            return Reply(parse_document(text, json_only=True), stderr_tail, self.rounded)
        except InputError as error:
            fault = f"the output {brief(text[:200])} {str(error).partition('; ')[0]}"
            mend = "print the answer alone on stdout"
            raise Failed("unreadable", f"{fault}; {mend}{stderr_tail}") from None


def message_of(game: Game) -> Message:
    """Write the tabulated game as JSON, with the nearest float for each fraction such as 1/3."""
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
    """Round the number to a float, and raise `InputError` if it is too large for one."""
    try:
        return float(number)
    except OverflowError:
        raise InputError(
            "the game has a number too large for a float, which a solver cannot be sent; "
            "use one below 1e308"
        ) from None
