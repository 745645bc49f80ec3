"""The best reply to a strategy: proved where that is affordable, and else found by local search.

If payoffs add over the battlefields, a dynamic programme proves it. Otherwise, as under a *score*,
which is a function of both whole allocations, a proof must try every allocation.
"""

from __future__ import annotations

from dataclasses import dataclass

from blotto.core import checker
from blotto.core.certificate import Response
from blotto.core.errors import InputError
from blotto.core.match_checker import Matches
from blotto.core.model import player_index
from blotto.core.strategy import Chances, Strategy, to_strategy
from blotto.games.game import Game, require_game
from blotto.monitor import Monitor, Progress


@dataclass(frozen=True)
class Reply(Response):
    """A reply is an `allocation`, with its exact expected `payoff` against a fixed opponent.

    If `obstacle` is empty, it is a proved best response. Otherwise it is the best that a search
    found, and `obstacle` names the limit on size that ruled out a proof.
    """

    obstacle: str = ""

    @property
    def proved(self) -> bool:
        """Whether an exact method has shown that no allocation earns more."""
        return not self.obstacle


def respond(
    game: Game, against: Strategy | Chances, *, player: str = "A", progress: Progress | None = None
) -> Reply:
    """Find the best reply to a strategy, by a search if the game has too many allocations.

    Within the limits of `blotto.best_response`, the two agree. Past them, as under a score on 10
    battlefields with 100 resources, this returns the best allocation that a seeded local search
    meets. Its payoff is exact either way.

    Parameters
    ----------
    game : Game
        Any game. Its score may be a Python function.
    against : Strategy or mapping
        The opponent's allocations, with their probabilities.
    player : {"A", "B"}
        Who replies.
    progress : callable, optional
        The search calls it often, with its stage and an infinite gap.

    Returns
    -------
    Reply
        The `allocation`, and its expected `payoff` net of costs. `proved` says whether it is
        surely the best. If not, `obstacle` names the limit that stood in the way.

    Raises
    ------
    IllegalStrategy
        If the opponent may not play `against`.
    InputError
        If even one allocation cannot be played against all of the opponent's within the limits.

    Examples
    --------
    >>> game = Game(3, 4, 3, score=lambda a, b: int(a[0] > b[0] and a[1] > b[1]))
    >>> reply = respond(game, {(1, 1, 1): 1})
    >>> reply.allocation, reply.payoff, reply.proved
    ((2, 2, 0), Fraction(1, 1), True)
    """
    model, own, against = require_game(game).model, player_index(player), to_strategy(against)
    checker.require_playable(model, 1 - own, against)
    try:
        if not model.additive:  # a proof must try every allocation, so ask if there are too many
            Matches(model, own, against).require_best_affordable()
    except InputError as error:
        from fast.scores.climbing import best_found

        found = best_found(model, own, against, Monitor(None, progress))
        obstacle, _, _ = str(error).partition(";")  # the limit, without the advice after it
    else:
        found, obstacle = checker.best_response(model, own, against), ""
    return Reply(found.allocation, found.payoff, obstacle)
