"""The library gives these warnings, and suggests a mend for an unknown name."""

from __future__ import annotations

import difflib
import warnings
from collections.abc import Iterable


class AssumptionWarning(UserWarning):
    """The game is solved correctly, but lies outside the paper's assumptions.

    A cost that falls as the amount grows is such a case.

    Examples
    --------
    >>> import warnings, blotto
    >>> with warnings.catch_warnings(action="ignore", category=blotto.AssumptionWarning):
    ...     game = blotto.Game(2, blotto.Player(2, obtainment_cost="-x"), 2)
    ...     blotto.best_response(game, {(1, 1): 1}).payoff
    Fraction(2, 1)
    """


class InputWarning(UserWarning):
    """Part of the input was not used, or was read by a guess.

    Examples
    --------
    A warnings filter makes every such guess an error.

    >>> import warnings, blotto
    >>> with warnings.catch_warnings(action="error", category=blotto.InputWarning):
    ...     blotto.Game([{"parameters": {"unused": 1}}], 2, 2)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    blotto.advice.InputWarning: battlefields[1].parameters.unused has no effect...
    """


def warn_of_input(message: str) -> None:
    """Give an `InputWarning`."""
    warnings.warn(message, InputWarning, stacklevel=3)


def suggest(word: object, known: Iterable[str]) -> str:
    """Word the mend for an unknown name: offer the nearest known one, or else list them."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(str(word)[:100].lower(), by_lower_case, n=1)
    if nearest:
        return f"did you mean '{by_lower_case[nearest[0]]}'?"
    if not by_lower_case:
        return "none is defined"
    return "use one of: " + ", ".join(list(by_lower_case.values())[:20])
