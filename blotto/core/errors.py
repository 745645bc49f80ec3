"""The library raises these errors on bad input."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Context
from fractions import Fraction


class BlottoError(Exception):
    """Every error that this project raises on purpose is an instance of this class.

    Examples
    --------
    >>> import blotto
    >>> try:
    ...     blotto.Game(3, -1, 4)
    ... except blotto.BlottoError as error:
    ...     print(type(error).__name__)
    InputError
    """


class InputError(BlottoError, ValueError):
    """The input is bad, or past a limit. The message says where, what, and how to mend it.

    Examples
    --------
    >>> import blotto
    >>> try:
    ...     blotto.Game(3, -1, 4)
    ... except blotto.InputError as error:
    ...     print(error)  # doctest: +ELLIPSIS
    A.budget: -1 is negative...
    """


class IllegalStrategy(InputError):
    """A well-formed strategy breaks the game's rules, or is no probability distribution.

    Examples
    --------
    >>> import blotto
    >>> try:
    ...     blotto.Game(2, 3, 3).payoffs((4, 0), (1, 1))
    ... except blotto.IllegalStrategy as error:
    ...     print("refused")
    refused
    """


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` (a file, a key) in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def brief(value: object) -> str:
    """Show a user's value in a form that is short enough for a message.

    >>> brief("North"), brief([1, 2]), brief(Fraction(10**30 // 3, 10**30))
    ("'North'", 'a list', '≈0.333333333333')
    """
    if isinstance(value, list | tuple | dict):
        return "a table of keys" if isinstance(value, dict) else "a list"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    if isinstance(value, Fraction) and value.denominator >= 10**6:
        return f"≈{Context(prec=12).divide(value.numerator, value.denominator):g}"
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."
