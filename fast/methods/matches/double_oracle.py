"""The double oracle over classes, in floats.

1. Solve the game between a few classes of each player.
2. Price every class against the opponent's strategy there. The best two prices sum to the gap.
3. Take in some classes that beat all those of the small game, and go back to 1.

Step 1 is a linear program that HiGHS solves from its last basis. That gets slow on some hundreds of
classes. There an interior method takes over, and idle classes leave again, until the gap is small.
The simplex method then ends the search at a vertex, which can be made exact.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from blotto.core.model import A, B, Model
from blotto.core.table import Array, Floats
from blotto.watch import Watch
from fast.lp.highs import PRIMAL_SIMPLEX, Program
from fast.methods.matches.lines import Lines

_NOISE = 1e-11  # of the scale: a reply must be better by more
_SIMPLEX_CLASSES = 100  # of each player, up to which the simplex method is the quicker
_CENTRAL_GAP = 1e-6  # at which it takes over again
_GROWTH = 0.2  # new classes in a round, as a share of those in the small game
_SPREAD = 5  # of the best replies, which are much alike, every fifth is taken
_IDLE_ROUNDS = 2  # after which a class leaves. Each time it returns, it may stay twice as long
_DUAL_SIMPLEX = 1


class Mix(NamedTuple):
    """Classes of one player, their chances, and the most that the opponent can earn against it."""

    classes: Array
    chances: Floats
    concedes: float


class DoubleOracle:
    """`classes` are those of the small game. `basis` is those of its last vertex, if any."""

    def __init__(self, model: Model, lines: Lines, start: list[Array], watch: Watch) -> None:
        self._lines, self._watch = lines, watch
        self._costs = [lines.costs(model, player) for player in (A, B)]
        self.classes = [np.union1d(start[p], [self._costs[p].argmin()]) for p in (A, B)]
        self.basis: list[Array] = []

    def rounds(self) -> Iterator[list[Mix]]:
        """Both players' mixes after each round, until no reply is better. Raises `Unsolved`."""
        for mixes in self._by_simplex():
            yield mixes
            if min(map(len, self.classes)) > _SIMPLEX_CLASSES and gap_of(mixes) > _CENTRAL_GAP:
                yield from self._by_interior(gap_of(mixes))
                yield from self._by_simplex()
                return

    def _by_simplex(self) -> Iterator[list[Mix]]:
        """Maximise v, where A's chances sum to 1 and earn v or more against each class of B."""
        program = Program(self._watch)
        program.add_columns(1, gain=1.0, lower=-np.inf)
        program.add_rows(1, lower=1.0, upper=1.0)
        new, self.classes = self.classes, [np.zeros(0, int), np.zeros(0, int)]
        while len(new[A]) or len(new[B]):
            self.basis = []
            if len(new[A]):
                payoffs = self._matrix(new[A], self.classes[B])
                program.add_columns(len(new[A]), np.insert(-payoffs, 0, 1.0, axis=1))
                self.classes[A] = np.append(self.classes[A], new[A])
                if len(self.classes[B]):
                    program.solve(simplex_strategy=PRIMAL_SIMPLEX)
            if len(new[B]):
                payoffs = self._matrix(self.classes[A], new[B])
                program.add_rows(len(new[B]), np.insert(-payoffs.T, 0, 1.0, axis=1), lower=-np.inf)
                self.classes[B] = np.append(self.classes[B], new[B])
                program.solve(simplex_strategy=_DUAL_SIMPLEX)
            self.basis = [
                x[used[1:]] for x, used in zip(self.classes, program.basis(), strict=True)
            ]
            mixes, prices = self._priced(program.values[1:], np.abs(program.duals[1:]))
            yield mixes
            new = [self._better_replies(player, prices[player]) for player in (A, B)]

    def _by_interior(self, gap: float) -> Iterator[list[Mix]]:
        from fast.methods.matches.central import central_equilibrium  # SciPy is slow to import

        self.basis = []
        idle = [np.zeros(len(costs), int) for costs in self._costs]
        patience = [np.full(len(costs), _IDLE_ROUNDS) for costs in self._costs]
        while True:
            aim = gap / 10
            chances = central_equilibrium(self._matrix(*self.classes), aim, self._watch.tick)
            mixes, prices = self._priced(*chances)
            yield mixes
            gap = gap_of(mixes)
            new = [self._better_replies(player, prices[player]) for player in (A, B)]
            if gap <= _CENTRAL_GAP or (gap > aim and not len(new[A]) and not len(new[B])):
                return
            for player, classes in enumerate(self.classes):
                lag = prices[player][classes].max() - prices[player][classes]
                idle[player][classes] = (idle[player][classes] + 1) * (lag > gap)
                leaves = idle[player][classes] >= patience[player][classes]
                idle[player][classes[leaves]] = 0
                patience[player][classes[leaves]] *= 2
                self.classes[player] = np.append(classes[~leaves], new[player])

    def _matrix(self, a: Array, b: Array) -> Floats:
        """A's payoffs in the zero-sum game, for those classes of A and of B."""
        scores = np.empty((len(b), len(a)))
        for row, against in zip(scores, b.tolist(), strict=True):
            row[:] = self._lines.scores(A, a, against, self._watch.tick)
        return np.asarray(scores.T - self._costs[A][a, None] + self._costs[B][b])

    def _priced(self, *chances: Floats) -> tuple[list[Mix], list[Floats]]:
        """The mixes, and by player what each class earns in the zero-sum game."""
        mixes, prices = [], []
        for player, opponent in ((A, B), (B, A)):
            used = chances[player] > 1e-14
            classes, shares = self.classes[player][used], chances[player][used]
            shares /= shares.sum()
            earned = shares @ self._costs[player][classes] - self._costs[opponent]
            for against, share in zip(classes.tolist(), shares.tolist(), strict=True):
                earned += share * self._lines.scores(
                    opponent, slice(None), against, self._watch.tick
                )
            mixes.append(Mix(classes, shares, float(earned.max())))
            prices.append(earned)
        return mixes, prices[::-1]

    def _better_replies(self, player: int, prices: Floats) -> Array:
        classes = self.classes[player]
        better = (prices > prices[classes].max() + _NOISE).nonzero()[0]
        wanted = 1 + int(_GROWTH * len(classes))
        best = better[np.argsort(-prices[better], kind="stable")][: _SPREAD * wanted]
        return np.asarray(best[:: max(1, len(best) // wanted)])


def gap_of(mixes: list[Mix]) -> float:
    """In units of the game's scale."""
    return mixes[A].concedes + mixes[B].concedes
