"""Deal with the keys of a solver's answer that were not read, and so are not checked.

An answer that passes must not state anything unchecked about the game. So such a key is refused if
it looks like *play*, which is a strategy in any form, or like a *figure*, which is a number such as
a payoff. Anything else, such as a time, gets a note.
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
_NO_FIGURE = re.compile(r"eval(?!ue)|valid|interval")  # words that hold "val" but name no value
_ALLOCATION = re.compile(r"\d\D+\d")  # two numbers with something between them, as in "(2, 1)"
_DEEPEST = 5  # the levels of nested lists and mappings that are searched


def notes_on(unread: Mapping[Any, Any], place: str = "") -> list[str]:
    """Make a note for each unread key, and refuse one that looks like play or like a figure.

    `place` goes before the key's name in messages, as "entry 3." does. A key that holds None gets
    no note.
    """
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
    """Say whether a key's name or the shape of its content suggests a strategy.

    A mapping does if it maps allocations to chances, and a list does if it starts with a list or
    holds chances. Either does under a name such as "policy", unless it is empty. The items of a
    mapping and the first of a list are searched too, and `depth` counts those levels.
    """
    if isinstance(content, Strategy):
        return True
    if isinstance(content, Mapping):
        has_allocations = any(_ALLOCATION.search(str(inner)) for inner in content)
        # The added 0 lets a single allocation with the chance 1 count as a distribution.
        if has_allocations and _is_distribution([*content.values(), 0]):
            return True
        inside = content.items() if depth < _DEEPEST else ()
        return (bool(content) and bool(_PLAY.search(key))) or any(
            _looks_like_play(str(inner).lower(), item, depth + 1) for inner, item in inside
        )
    if not is_list(content) or not len(content):
        return False
    if _PLAY.search(key) or is_list(content[0]) or _is_distribution(content):
        return True
    return depth < _DEEPEST and _looks_like_play("", content[0], depth + 1)


def _looks_like_a_figure(key: str, content: Any, depth: int = 0) -> bool:
    """Say whether the content holds a number, up to five levels down, under a figure's name.

    The name may be any key on the way to the number, as "payoff" is in {"payoff": {"mean": 0.5}}.
    """
    if depth > _DEEPEST:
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
    """Say whether the items are several numbers that could be probabilities with a sum of 1.

    The sum may be off by 0.01, and a number may be as low as −1e-6.
    """
    try:
        chances = [to_fraction(item) for item in items]
    except InputError:
        return False
    return len(chances) > 1 and min(chances) >= -SIXTH_DECIMAL and 0.99 <= sum(chances) <= 1.01
