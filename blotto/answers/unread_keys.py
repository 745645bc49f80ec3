"""Keys of a solver's answer that were not read. A pass must cover everything that it states.

So a key is refused if it looks like *play*, which is a strategy in any form, or like a *figure*,
which is a number such as a payoff. Anything else, such as a time, gets a note.
"""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Mapping
from typing import Any

from blotto.answers.probabilities import SIXTH_DECIMAL
from blotto.core.errors import InputError, brief
from blotto.core.interval import Interval
from blotto.core.rationals import is_plain_number, to_fraction
from blotto.core.strategy import Strategy
from blotto.games.tabulation import is_list

FORM = (
    'write {"value": 0.5, "A": {"strategy": [{"allocation": [2, 1], "probability": 1}]}, "B": …}, '
    'or give a player "marginals" or "flows"'
)
UNCHECKED = "was not checked"

_PLAY = re.compile(
    r"strateg|alloc|prob(?!lem)|chance|marginal|flow|polic|support|mix|shuffle|respons|equil"
)
_FIGURE = re.compile(
    r"val|payoff|regret|gap|exploit|nash|cost|resource|guarantee|utilit|objective|bound|lower|upper"
)
_NO_FIGURE = re.compile(r"eval(?!ue)|valid|interval")


def notes_on(unread: Mapping[Any, Any], place: str = "") -> list[str]:
    """Make a note for each unread key, and refuse one that looks like play or like a figure."""
    notes = []
    for key, content in unread.items():
        name = brief(f"{place}{key}")
        if _looks_like_play(str(key).lower(), content):
            raise InputError(f"the key {name} looks like play, but cannot be read; {FORM}")
        if _looks_like_a_figure(str(key).lower(), content):
            raise InputError(
                f"the key {name} states a figure that cannot be checked; remove it, or state "
                "'value' or 'gap', or a player's 'payoff', 'regret', 'resources' or 'cost'"
            )
        if content is not None:
            notes.append(f"the key {name} {UNCHECKED}")
    return notes


def names_a_figure(word: str) -> bool:
    """Say whether a number under this name would state something of the game or the play."""
    return bool(_FIGURE.search(_NO_FIGURE.sub("", word.lower())))


def _looks_like_play(key: str, content: Any, depth: int = 0) -> bool:
    """Say whether a key's name or the shape of its content suggests a strategy."""
    if isinstance(content, Strategy):
        return True
    if isinstance(content, Mapping):
        has_allocations = any(re.search(r"\d\D+\d", str(inner)) for inner in content)
        if has_allocations and _is_distribution([*content.values(), 0]):
            return True
        inside = content.items() if depth < 5 else ()
        return (bool(content) and bool(_PLAY.search(key))) or any(
            _looks_like_play(str(inner).lower(), item, depth + 1) for inner, item in inside
        )
    if not is_list(content) or not len(content):
        return False
    if _PLAY.search(key) or is_list(content[0]) or _is_distribution(content):
        return True
    return depth < 5 and _looks_like_play("", content[0], depth + 1)


def _looks_like_a_figure(key: str, content: Any, depth: int = 0) -> bool:
    """Say whether the content holds a number, at any depth, under a key that names a figure."""
    if depth > 5:
        return False
    if isinstance(content, Mapping):
        inside = [(f"{key} {inner}", item) for inner, item in content.items()]
    elif is_list(content):
        inside = [(key, item) for item in content]
    else:
        return names_a_figure(key) and _is_number(content)
    return any(_looks_like_a_figure(path, item, depth + 1) for path, item in inside)


def _is_number(item: object) -> bool:
    """Say whether the item is a number, an interval, or text that spells a number."""
    if isinstance(item, str):
        return is_plain_number(item)
    return isinstance(item, numbers.Number | Interval) and not isinstance(item, bool)


def _is_distribution(items: Iterable[object]) -> bool:
    """Say whether the items are several numbers that could be probabilities with a sum of 1."""
    try:
        chances = [to_fraction(item) for item in items]
    except InputError:
        return False
    return len(chances) > 1 and min(chances) >= -SIXTH_DECIMAL and 0.99 <= sum(chances) <= 1.01
