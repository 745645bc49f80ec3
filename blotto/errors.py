"""What the library raises and warns of."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from blotto.solution import Solution


class BlottoError(Exception):
    """The base of every error that this project raises on purpose."""


class InputError(BlottoError, ValueError):
    """Bad input, or input past a limit. The message says where, what, and how to mend it."""


class IllegalStrategy(InputError):
    """A well-formed strategy that breaks the game's rules, or is no probability distribution."""


class Uncertified(BlottoError):
    """No answer within the tolerance was found. `best` holds the best certified bounds so far."""

    def __init__(self, message: str, best: Solution | None = None) -> None:
        super().__init__(message)
        self.best = best


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `best` holds the best certified bounds so far."""

    def __init__(self, best: Solution) -> None:
        super().__init__("interrupted")
        self.best = best


class AssumptionWarning(UserWarning):
    """The game is solved correctly, but lies outside the paper's assumptions."""


class InputWarning(UserWarning):
    """Part of a file was not used, or was read by a guess."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` (a file, a key) in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def suggest(word: object, known: Iterable[str]) -> str:
    """The mend for an unknown name: the nearest known one, or else all of them."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(str(word)[:100].lower(), by_lower_case, n=1)
    if nearest:
        return f"did you mean '{by_lower_case[nearest[0]]}'?"
    if not by_lower_case:
        return "none is defined"
    return "use one of: " + ", ".join(list(by_lower_case.values())[:20])


def brief(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, list | tuple | dict):
        return "a table of keys" if isinstance(value, dict) else "a list"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."
