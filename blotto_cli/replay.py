"""The command line that repeats a failure of `blotto conform`, quoted for the user's shell."""

from __future__ import annotations

import re
import shlex
import sys
from fractions import Fraction
from pathlib import Path
from typing import Any

import click

from blotto.core.rationals import to_fraction
from blotto.display import to_plain_text
from proofs_checks.conformance.report import Failure

_OF_ONE_GAME: tuple[str, ...] = ("stream", "timeout", "tolerance", "absolute_tolerance", "value_as")
_OF_THE_REPORT = ("output", "junit", "as_json")


def replay_command(failure: Failure, file: Path) -> str:
    """Write the command that runs the failing game, or the whole run if it does not fail alone."""
    context = click.get_current_context()
    given = dict(context.params)
    if failure.alone:
        names = _OF_ONE_GAME
        given["absolute_tolerance"] = failure.absolute_tolerance
        words = ["--game", str(file)]
    else:
        names = tuple(name for name in given if name not in ("solver", *_OF_THE_REPORT))
        words = []
    for option in context.command.params:
        if option.name in names:
            words += _words_for(option, given[option.name])
    return quoted(["blotto", "conform", *words, "--", *given["solver"]])


def _words_for(option: click.Parameter, value: Any) -> list[str]:
    """Return the words that give the option this value. Its default needs none."""
    flag = option.opts[-1]
    if isinstance(value, bool):
        return [flag] if value else option.secondary_opts
    if isinstance(value, dict):
        return [word for name, x in value.items() for word in (flag, f"{name}={x}")]
    if isinstance(value, tuple):
        return [word for item in value for word in (flag, str(item))]
    if isinstance(value, Fraction | float):
        number = to_fraction(value)
        return [] if number == to_fraction(option.default) else [flag, to_plain_text(number)]
    return [] if value in (None, option.default) else [flag, str(value)]


def quoted(words: list[str]) -> str:
    """Join the words into a command line for a POSIX shell, or on Windows for cmd.exe."""
    if sys.platform != "win32":
        return shlex.join(words)
    return " ".join(map(_quoted_for_windows, words))


def _quoted_for_windows(word: str) -> str:
    """Put the word in double quotes, unless it is plain.

    `subprocess.list2cmdline` would leave signs such as & and > bare, and cmd.exe acts on those.
    Inside the quotes, a quote is doubled, and so are the backslashes that stand before a quote.
    """
    if re.fullmatch(r"[\w.:/\\+-]+", word):
        return word
    return '"' + re.sub(r'(\\*)("|\Z)', r"\1\1\2\2", word) + '"'
