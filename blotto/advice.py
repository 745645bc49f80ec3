"""What the library warns of, and how it suggests a mend."""

from __future__ import annotations

import difflib
from collections.abc import Iterable


class AssumptionWarning(UserWarning):
    """The game is solved correctly, but lies outside the paper's assumptions."""


class InputWarning(UserWarning):
    """Part of a file was not used, or was read by a guess."""


def suggest(word: object, known: Iterable[str]) -> str:
    """The mend for an unknown name: the nearest known one, or else all of them."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(str(word)[:100].lower(), by_lower_case, n=1)
    if nearest:
        return f"did you mean '{by_lower_case[nearest[0]]}'?"
    if not by_lower_case:
        return "none is defined"
    return "use one of: " + ", ".join(list(by_lower_case.values())[:20])
