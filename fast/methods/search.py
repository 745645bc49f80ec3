"""What every method is given, and where it leaves its proposals."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from blotto.watch import Watch
from fast.reduction import Mix, SunkCostGame

# The relative gap at which floats have nothing more to give.
ACCURATE = 1e-12


class Search:
    """A game, and each player's best proposal so far by what it guarantees in floats."""

    def __init__(self, game: SunkCostGame, watch: Watch, target: float) -> None:
        self.game = game
        self.watch = watch
        self.target = max(target, ACCURATE)  # the relative gap that is good enough
        self.hint: list[Floats] | None = None  # marginals thought to be near an equilibrium's
        self.vertex: Callable[[], list[Array]] | None = None  # the allocations of an optimal basis
        self.may_give_up = False  # whether another method comes after the running one
        self._mixes: dict[int, Mix | Callable[[], Mix]] = {}
        self._guarantees = [-math.inf, -math.inf]

    def offer(self, player: int, mix: Mix) -> None:
        """Keep the proposal unless a better one is held."""
        self.offer_rated(player, mix, self.game.guarantee(player, self.game.marginals(player, mix)))

    def offer_rated(self, player: int, mix: Mix | Callable[[], Mix], guarantee: float) -> None:
        """The same with a known guarantee. A function is called only if its mix is needed."""
        if guarantee >= self._guarantees[player] - 1e-14 * self.game.span:
            self._mixes[player], self._guarantees[player] = mix, guarantee
        self.watch.tick(gap=self.gap)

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

    @property
    def gap(self) -> float:
        """The relative gap of the two best proposals."""
        return -(self._guarantees[A] + self._guarantees[B]) / self.game.span

    @property
    def done(self) -> bool:
        """Whether the proposals are worth the checker's time."""
        return self.gap <= self.target


# A method offers proposals until the search is done, or it has no more, or raises `Unsolved`.
Method = Callable[[Search], None]


def likely_reach(game: SunkCostGame) -> Array:
    """Per layer, a guess at the most that is placed: twice its share by weight, if that pays."""
    weights = np.abs([layer.weight for layer in game.layers[:-1]])
    shares = weights / (weights @ game.counts[:-1] or 1.0)
    reach = np.zeros(len(weights), int)
    for player in (A, B):
        obtaining = game.layers[-1].costs[player][::-1]
        finite = obtaining[np.isfinite(obtaining)]
        price = max(0.0, float((finite[1:] - finite[:-1]).min())) if len(finite) > 1 else 0.0
        for k, layer in enumerate(game.layers[:-1]):
            cost = layer.costs[player]
            pays = int((cost + price * np.arange(len(cost)) <= weights[k]).sum())
            reach[k] = max(reach[k], min(pays, int(2 * game.budgets[player] * shares[k]) + 1))
    return reach
