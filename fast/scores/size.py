"""Decide whether a game with a score can be solved and checked, before anything is listed.

A *score* is a function of both whole allocations, such as a majority. A *class* is an allocation up
to the order of its amounts on identical battlefields.

The solver plays each class in a random order. So the checker tries one allocation of each class,
against at most every allocation of the opponent. A game is accepted if even that is within the
checker's limits, and so no answer to it can be refused later.
"""

from __future__ import annotations

from blotto.core import limits
from blotto.core.classes import count_classes
from blotto.core.errors import located
from blotto.core.match_checker import require_affordable
from blotto.core.model import PLAYERS, A, B, Model, identical_places


def require_solvable(model: Model) -> None:
    """Raise an error that states the size and the limit, if the game is too large.

    It is too large if a player has more classes than the solver takes, or if the checker would
    refuse to play all those classes against all of the opponent's allocations.
    """
    places = range(len(model.fields))
    groups, singles = identical_places(model, places), [(place,) for place in places]
    with located("the game is too large for a score of the whole match"):
        classes = []
        for player in (A, B):
            classes.append(count_classes(model, player, groups))
            what = f"allocations of {PLAYERS[player]}, up to the order of identical battlefields"
            mend = "use smaller budgets, fewer battlefields, or caps"
            limits.require_within(classes[player], limits.SOLVED_CLASSES, what, mend)
        for player in (A, B):
            # With each battlefield in a group of its own, every allocation is a class.
            opponents = count_classes(model, 1 - player, singles)
            require_affordable(model, player, classes[player], opponents)
