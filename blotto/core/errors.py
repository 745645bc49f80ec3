"""What the library raises on bad input."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager


class BlottoError(Exception):
    """The base of every error that this project raises on purpose."""


class InputError(BlottoError, ValueError):
    """Bad input, or input past a limit. The message says where, what, and how to mend it."""


class IllegalStrategy(InputError):
    """A well-formed strategy that breaks the game's rules, or is no probability distribution."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` (a file, a key) in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def brief(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, list | tuple | dict):
        return "a table of keys" if isinstance(value, dict) else "a list"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."
