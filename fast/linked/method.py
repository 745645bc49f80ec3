"""A zero-sum game with linked costs or rules is solved by the double oracle.

A cost or a rule is *linked* if it reads a player's own allocation as a whole, as max(x) does. The
*double oracle* solves a restricted game on a few allocations, adds each player's better responses
to its equilibrium, and repeats until there are none.

A linked cost is one number per allocation, and a rule only shortens the list of them. So the loop
is that of `ScoreSolver`, which lists the allocations of games whose winnings do not add over the
battlefields. Here they do add, so a best response is one pass over the player's own allocations,
against the opponent's marginals.

Source: McMahan, Gordon and Blum, "Planning in the presence of cost functions controlled by an
adversary", ICML 2003.
"""

from __future__ import annotations

import numpy as np

from blotto.core.classes import count_classes
from blotto.core.errors import located
from blotto.core.match_checker import require_affordable
from blotto.core.model import A, B, Model, identical_places
from blotto.core.table import Array, Floats
from fast.linked.matrix import LinkedMatrix
from fast.scores.method import ScoreSolver

_LEAST_RESPONSES = 10  # that a round adds for each player, if there are so many
_GROWTH = 0.04  # further ones, as a share of those known: more only swell the restricted game


class LinkedSolver(ScoreSolver):
    """The solver for a zero-sum game whose winnings add, but which has a linked cost or a rule."""

    method = "linked"
    matrix_type = LinkedMatrix

    @staticmethod
    def require_solvable(model: Model) -> None:
        """Refuse a game with more allocations than the checker may list, before any is listed.

        Allocations that differ only in the order of identical battlefields are one *class*, and
        count once. They are played against marginals, so no opposing allocations are counted.
        """
        groups = identical_places(model)
        with located("the game is too large for allocation_cost or allowed"):
            for player in (A, B):
                require_affordable(model, player, count_classes(model, player, groups), opponents=0)

    def _choose(self, player: int, better: Array, earned: Floats) -> Array:
        """Choose which better responses join the restricted game.

        `better` has their rows in the player's list of allocations, and `earned` their payoffs. The
        very best are much alike. So for each battlefield and amount, only the best that places that
        amount there is a candidate, which lets the restricted game move every marginal. The best
        candidates are returned.
        """
        chosen = []
        for column in self._matrix.allocations[player].T:
            amounts = column[better]
            best_by_amount = np.full(column.max() + 1, -np.inf)
            np.maximum.at(best_by_amount, amounts, earned)
            winners = np.flatnonzero(earned == best_by_amount[amounts])
            _, first = np.unique(amounts[winners], return_index=True)
            chosen.append(winners[first])
        varied = np.unique(np.concatenate(chosen))
        wanted = _LEAST_RESPONSES + int(_GROWTH * len(self._restricted.strategies[player]))
        best_first = varied[np.argsort(-earned[varied], kind="stable")]
        return better[best_first[:wanted]]
