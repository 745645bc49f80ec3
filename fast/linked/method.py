"""A zero-sum game with linked costs or rules is solved by the double oracle.

The oracle computes the payoff of every legal allocation against the opponent's marginals, and adds
some of the best to the restricted game. That runs in floats. If the rounded strategies are not good
enough, the same loop goes on in integers, with the exact checker as its oracle.

Source: McMahan, Gordon and Blum, "Planning in the presence of cost functions controlled by an
adversary", ICML 2003.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction

import numpy as np

from blotto.core.model import A, B, Model
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Floats
from blotto.core.tolerance import scale_of
from blotto.monitor import Monitor
from fast.double_oracle import (
    ExactRestrictedGame,
    SimplexRestrictedGame,
    Support,
    double_oracle,
    exact_equilibrium,
)
from fast.linked.payoffs import LinkedPayoffs, pooled_groups
from fast.lp.highs import Unsolved
from fast.model.rounding import decimal_weights, simple_weights

_RESPONSES = 8  # of each player in each round
_SHORTLIST = 200  # the best responses are much alike, so they are spread over this many
_NOISE = 1e-11  # a response must be better by more than this share of the game's scale


class LinkedSolver:
    """A `Proposer` for an opposed model without a score. Making it refuses too large a game."""

    method = "linked"

    def __init__(self, model: Model, allowed_gap: Fraction, monitor: Monitor) -> None:
        self._model, self._allowed_gap, self._monitor = model, allowed_gap, monitor
        self._groups = pooled_groups(model)
        self._best: dict[int, Support] = {}  # each player's best strategy so far
        self._conceded = [math.inf, math.inf]  # the most that the opponent earns against it

    def candidates(self) -> Iterator[list[Strategy]]:
        """Yield unchecked pairs of strategies, each dearer than the last. The last is exact."""
        self._monitor.tick("listing allocations")
        self._payoffs = payoffs = LinkedPayoffs(self._model, self._groups, scale_of(self._model))
        start = [costs.argmin(keepdims=True) for costs in payoffs.costs]

        self._monitor.tick("double oracle")
        with suppress(Unsolved):
            self._restricted = SimplexRestrictedGame(payoffs.between, start, self._monitor)
            for pair in double_oracle(self._restricted, self._better_responses):
                start = [support.strategies for support in pair]
            yield from self._rounded(pair, simple_weights)
            if self._allowed_gap:
                yield from self._rounded(pair, decimal_weights)
            start = [support.strategies for support in self._restricted.basis()]

        self._monitor.tick("exact arithmetic")
        exact = ExactRestrictedGame(payoffs.exactly_between, start, self._monitor)
        yield exact_equilibrium(self._model, exact, payoffs.strategy, payoffs.numbers)

    def latest(self) -> list[Strategy]:
        """Return the best strategies so far, after a stop."""
        if len(self._best) == 2:
            return next(self._rounded([self._best[A], self._best[B]], decimal_weights))
        first = (Strategy({self._model.first_allocation(player): 1}) for player in (A, B))
        return [shuffled(strategy, self._groups) for strategy in first]

    def _better_responses(self, pair: list[Support]) -> list[Array]:
        """Find allocations of each player that beat all of theirs in the restricted game."""
        responses = []
        for player, opponent in ((A, B), (B, A)):
            numbers, weights = pair[opponent]
            earned = self._payoffs.against(player, numbers, weights / weights.sum())
            if earned.max() < self._conceded[opponent]:
                self._best[opponent], self._conceded[opponent] = pair[opponent], earned.max()
            known = earned[self._restricted.strategies[player]].max()
            better = np.flatnonzero(earned > known + _NOISE)
            if len(better) > _SHORTLIST:
                better = better[np.argpartition(-earned[better], _SHORTLIST)[:_SHORTLIST]]
            shortlist = better[np.argsort(-earned[better], kind="stable")]
            responses.append(shortlist[:: 1 + len(shortlist) // _RESPONSES])
        self._monitor.tick(gap=sum(self._conceded))
        return responses

    def _rounded(
        self, pair: list[Support], to_weights: Callable[[Floats], list[int] | None]
    ) -> Iterator[list[Strategy]]:
        """Yield the pair in whole weights, if that way of rounding suits both players."""
        a, b = (to_weights(weights / weights.sum()) for _, weights in pair)
        if a and b:
            strategy = self._payoffs.strategy
            yield [strategy(A, pair[A].strategies, a), strategy(B, pair[B].strategies, b)]
