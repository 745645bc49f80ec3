"""What every method is given, and where it leaves its proposals."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.decompose.thinning import roughly_thinned
from fast.model.game import FloatGame, Mix
from fast.reduction import SunkCostGame

# The relative gap at which floats have nothing more to give.
ACCURATE = 1e-12
_NEARLY_EXACT = 5e-10  # from here exact arithmetic is quicker than another method in floats

_FEW_ALLOCATIONS, _MOST_ALLOCATIONS = 300, 2_000


class Hint(NamedTuple):
    """Per player, what is thought to be near an equilibrium's."""

    cells: list[Array]
    marginals: list[Floats]


class Search:
    """A game, and each player's best proposal so far by what it guarantees in floats."""

    def __init__(self, game: SunkCostGame, monitor: Monitor, target: float) -> None:
        self.game = game
        self.monitor = monitor
        self.target = max(target or _NEARLY_EXACT, ACCURATE)  # the relative gap that is good enough
        self.is_exact = not target  # whether exact arithmetic follows, which needs the support
        self.players = (A,) if game.model.symmetric else (A, B)  # those who need a mix of their own
        self.hint: Hint | None = None
        self.vertex: Callable[[], list[Array]] | None = None  # the allocations of an optimal basis
        self.may_give_up = False  # whether another method comes after the running one
        self.is_stopped = False  # whether the time is up, or the user has interrupted
        self._mixes: dict[int, Mix | Callable[[], Mix]] = {}
        self._guarantees = [-math.inf, -math.inf]

    def offer(self, player: int, mix: Mix) -> None:
        """Keep the proposal unless a better one is held. In a symmetric game it serves both."""
        for each in (A, B) if self.game.model.symmetric else (player,):
            self.offer_rated(each, mix, self.game.guarantee(each, self.game.marginals(each, mix)))

    def offer_rated(self, player: int, mix: Mix | Callable[[], Mix], guarantee: float) -> None:
        """The same with a known guarantee. A function is called only if its mix is needed."""
        if guarantee >= self._guarantees[player] - 1e-14 * self.game.span:
            self._mixes[player], self._guarantees[player] = mix, guarantee
        self.monitor.tick(gap=self.gap)

    def start_from(self, player: int, mix: Mix) -> None:
        """Allocations that are likely to matter. Any proposal replaces them."""
        self._mixes[player] = mix

    def has_proposal(self, player: int) -> bool:
        """Whether any has been made for the player."""
        return player in self._mixes

    def mix(self, player: int) -> Mix:
        """The player's best proposal."""
        held = self._mixes.get(player) or self.game.cheapest(player)
        self._mixes[player] = mix = held() if callable(held) else held
        return mix

    def thin_mix(self, player: int) -> Mix:
        """The same in few allocations, for methods that list their payoffs. It may lose digits."""
        if len((mix := self.mix(player)).chances) > _FEW_ALLOCATIONS:
            self._mixes[player] = mix = roughly_thinned(self.game, player, mix, self.monitor)
        return mix

    def first_allocations(self, player: int) -> Array:
        """The likeliest of those, for a method that adds the others as it needs them."""
        if len((mix := self.thin_mix(player)).chances) <= _MOST_ALLOCATIONS:
            return mix.allocations
        return mix.allocations[np.sort(np.argsort(-mix.chances)[:_MOST_ALLOCATIONS])]

    @property
    def gap(self) -> float:
        """The relative gap of the two best proposals."""
        return -(self._guarantees[A] + self._guarantees[B]) / self.game.span

    @property
    def spare(self) -> float:
        """What each player's guarantee may lose while a solved game is turned into allocations."""
        return 0.0 if self.is_exact else self.target * self.game.span / 4

    @property
    def done(self) -> bool:
        """Whether the proposals are worth the checker's time."""
        return self.gap <= self.target


# A method offers proposals until the search is done, or it has no more, or raises `Unsolved`.
Method = Callable[[Search], None]


def useful_cells(game: FloatGame, player: int) -> Array:
    """All but the last amounts of a layer that win no more than a lower one, and cost no less.

    Some best response always avoids those, if the rest can be left unspent at no loss.
    """
    useful, unspent = np.isfinite(game.costs[player]), game.layers[-1].costs[player]
    if len(unspent) <= game.budgets[player] or (unspent[1:] > unspent[:-1]).any():
        return useful
    for layer, marks in zip(game.layers[:-1], game.split(player, useful), strict=False):
        cost = layer.costs[player]
        table = (layer.table if player == A else -layer.table.T)[: len(cost)]
        wins_more = (np.diff(table, axis=0) * layer.weight > 0).any(axis=1)
        is_a_step_up = wins_more | (cost[1:] < cost[:-1])
        marks[2 + is_a_step_up.nonzero()[0].max(initial=-1) :] = False
    return useful
