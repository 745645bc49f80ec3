"""The state that the methods for a zero-sum game share while they look for a solution in floats.

A `Mix` is a mixed strategy: rows of allocations, and their chances. Its *guarantee* is what it
earns against the opponent's best response, and the *gap* is minus the sum of both players'
guarantees. The game's *scale* is the size of its ordinary payoffs, which in these floats is
`game.span`.

A *cell* is an amount on a group of identical battlefields, and its *marginal* is how often an
allocation has it, on average. A *crossover* goes from an interior-point solution to an optimal
basis.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.decompose.caratheodory import reduce_support_roughly
from fast.model.game import Hint, Mix
from fast.reduction import SunkCostGame

ACCURATE = 1e-12  # the relative gap at which floats have nothing more to give
_NEARLY_EXACT = 5e-10  # from here exact arithmetic is quicker than another method in floats
_FEW_ALLOCATIONS = 300  # a support that is not worth thinning
_NEGLIGIBLE = 1e-8  # a probability that is mostly what an interior point leaves on a bad allocation
_TIE = 1e-14  # the share of the scale within which two guarantees tie, so that the newer wins
_MOST_ALLOCATIONS = 2_000  # of one player, in a matrix of payoffs


class Search:
    """A game, and each player's best strategy so far, judged by what it guarantees in floats.

    `target` is the gap that is good enough, as a share of the game's scale. The caller passes 0
    where exact arithmetic follows. Then `is_exact` is true, and the floats aim at 5e-10.
    """

    def __init__(self, game: SunkCostGame, monitor: Monitor, target: float) -> None:
        self.game = game
        self.monitor = monitor
        self.target = max(target or _NEARLY_EXACT, ACCURATE)
        self.is_exact = not target
        # Dropping dominated amounts may have left the players of a symmetric game different ones.
        # A cell that was dropped has an infinite cost.
        has_same_amounts = np.array_equal(np.isfinite(game.costs[A]), np.isfinite(game.costs[B]))
        self.is_symmetric = game.model.symmetric and has_same_amounts
        self.players = (A,) if self.is_symmetric else (A, B)  # those who need their own strategy
        self.hint: Hint | None = None  # a guess at an equilibrium's cells and marginals
        self.basis: list[Array] | None = None  # the allocations of an optimal simplex basis
        self.is_interior = False  # whether an interior-point method has found the marginals
        self.may_give_up = False  # whether another method comes after the running one
        self.is_stopped = False  # whether the time is up, or the user has interrupted
        self._mixes: dict[int, Mix | Callable[[], Mix]] = {}
        self._guarantees = [-math.inf, -math.inf]

    def offer(self, player: int, mix: Mix) -> None:
        """Keep the strategy unless a better one is held. In a symmetric game it serves both."""
        for each in (A, B) if self.is_symmetric else (player,):
            self.offer_rated(each, mix, self.game.guarantee(each, self.game.marginals(each, mix)))

    def offer_rated(self, player: int, mix: Mix | Callable[[], Mix], guarantee: float) -> None:
        """Keep a strategy whose guarantee is known, unless a better one is held.

        The strategy may be given as a function, which is called only if it is needed.
        """
        if guarantee >= self._guarantees[player] - _TIE * self.game.span:
            self._mixes[player], self._guarantees[player] = mix, guarantee
        self.monitor.tick(gap=self.gap)

    def start_from(self, player: int, mix: Mix) -> None:
        """Hold a strategy whose allocations are likely to matter, until another is offered."""
        self._mixes[player] = mix

    def has_strategy(self, player: int) -> bool:
        """Say whether any strategy is held for the player."""
        return player in self._mixes

    def mix(self, player: int) -> Mix:
        """Give the player's best strategy so far, or else the cheapest allocation."""
        held = self._mixes.get(player) or self.game.cheapest(player)
        self._mixes[player] = mix = held() if callable(held) else held
        return mix

    def thin_mix(self, player: int) -> Mix:
        """Give the player's best strategy with a small support, which may cost it some digits."""
        if len((mix := self.mix(player)).chances) > _FEW_ALLOCATIONS:
            self._mixes[player] = mix = reduce_support_roughly(self.game, player, mix, self.monitor)
        return mix

    def likeliest(self, player: int) -> Mix:
        """Give the likeliest part of the player's best strategy, on at most 2,000 allocations.

        That many fit in a matrix of payoffs. If some are cut off, the chances sum to less than 1.
        """
        mix = self.mix(player)
        mix = Mix.of(mix.allocations, mix.chances * (mix.chances > _NEGLIGIBLE))
        if len(mix.chances) > _FEW_ALLOCATIONS:
            mix = reduce_support_roughly(self.game, player, mix, self.monitor)
        kept = np.argsort(-mix.chances, kind="stable")[:_MOST_ALLOCATIONS]
        return Mix(mix.allocations[kept], mix.chances[kept])

    def guarantees_as_much(self, player: int, marginals: Floats) -> Callable[[Floats], bool]:
        """Make the test of whether other marginals of the player guarantee as much as these.

        They may fall short by a quarter of the target. They may not fall short at all if exact
        arithmetic follows without a crossover, since it must then tell from these floats which
        allocations earn the same.
        """
        needs_every_digit = self.is_exact and not self.is_interior  # else a crossover follows
        spare = 0.0 if needs_every_digit else self.target * self.game.span / 4
        enough = self.game.guarantee(player, marginals) - spare
        return lambda other: self.game.guarantee(player, other) >= enough

    @property
    def gap(self) -> float:
        """The duality gap of the two best strategies, as a share of the game's scale."""
        return -(self._guarantees[A] + self._guarantees[B]) / self.game.span

    @property
    def done(self) -> bool:
        """Whether the gap is within the target, so that the strategies are worth checking."""
        return self.gap <= self.target
