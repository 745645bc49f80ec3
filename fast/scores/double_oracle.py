"""The double oracle over classes, in floats.

1. Solve the game between a few classes of each player.
2. Price every class against the opponent's strategy there. The best two prices sum to the gap.
3. Take in some classes that beat all those of the small game, and go back to 1.

Step 1 is a linear program that HiGHS solves from its last basis. That gets slow on some hundreds of
classes. There an interior method takes over, and classes that lag far behind leave again.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from blotto.core.model import A, B, Model
from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.lp.highs import PRIMAL_SIMPLEX, Program
from fast.scores.lines import Lines

_GROWTH = 0.3  # new classes in a round, as a share of those in the small game
_MOST_NEW = 100
_SPREAD = 5  # of the best replies, which are much alike, every fifth is taken
_NOISE = 1e-11  # of the scale, like all gaps here: a reply must be better by more

_SIMPLEX_CLASSES = 100  # of each player, up to which the simplex method is the quicker
_LARGEST_PAYOFF = 100  # at which HiGHS still meets its tolerances
_DUAL_SIMPLEX = 1

_RESTART_GAP = 1e-3  # assumed of a large start, which comes from a like game
_SHARP = 1e-13  # the gap of the small game at which the interior method ends
_NEARLY = 1e-8  # from here it aims at that, since few more steps tell dust from small chances
_HARMLESS = 2e-10  # a gap that dropping the dust may leave
_LEAST_LAG = 1e-5  # behind the best class, of one that counts as idle
_IDLE_ROUNDS = 2  # after which it leaves. Each time it returns, it may stay twice as long
_LEAST_LEAVING = 0.1  # of the classes: fewer save no time, and may be needed again


class Mix(NamedTuple):
    """Classes of one player, their chances, and the most that the opponent can earn against it."""

    classes: Array
    chances: Floats
    concedes: float


class DoubleOracle:
    """`classes` are those of the small game.

    `tied` holds the classes that its last solution makes equally good, and their chances.
    """

    def __init__(self, model: Model, lines: Lines, start: list[Array], monitor: Monitor) -> None:
        self._lines, self._monitor = lines, monitor
        self._costs = [lines.costs(model, player) for player in (A, B)]
        self.classes = [np.union1d(start[p], [self._costs[p].argmin()]) for p in (A, B)]
        self.tied: list[tuple[Array, Floats]] = []

    def rounds(self) -> Iterator[list[Mix]]:
        """Both players' mixes after each round, until no reply is better. Raises `Unsolved`."""
        gap = _RESTART_GAP
        if not self._is_large:
            for mixes in self._by_simplex(1.0):
                yield mixes
                gap = gap_of(mixes)
                if self._is_large and gap > _NEARLY:
                    break
            else:
                return
        yield from self._by_interior(gap)

    def second_try(self) -> Iterator[list[Mix]]:
        """The same by the simplex method alone, which ends at a vertex.

        Its unit is what pure play leaves open, since a score's penalties may be unavoidable.
        """
        payoffs = self._matrix(*self.classes)
        left_open = payoffs.max(axis=0).min() - payoffs.min(axis=1).max()
        return self._by_simplex(max(1.0, left_open / _LARGEST_PAYOFF))

    @property
    def _is_large(self) -> bool:
        return min(map(len, self.classes)) > _SIMPLEX_CLASSES

    def _by_simplex(self, unit: float) -> Iterator[list[Mix]]:
        """Maximise v, where A's chances sum to 1 and earn v or more against each class of B."""
        program = Program(self._monitor)
        program.add_columns(1, gain=1.0, lower=-np.inf)
        program.add_rows(1, lower=1.0, upper=1.0)
        new, a, b = self.classes, np.zeros(0, int), np.zeros(0, int)
        while len(new[A]) or len(new[B]):
            if len(new[A]):
                payoffs = self._matrix(new[A], b) / unit
                program.add_columns(len(new[A]), np.insert(-payoffs, 0, 1.0, axis=1))
                a = np.append(a, new[A])
                if len(b):
                    _solve(program, PRIMAL_SIMPLEX)
            if len(new[B]):
                payoffs = self._matrix(a, new[B]) / unit
                program.add_rows(len(new[B]), np.insert(-payoffs.T, 0, 1.0, axis=1), lower=-np.inf)
                b = np.append(b, new[B])
                _solve(program, _DUAL_SIMPLEX)
            self.classes = [a, b]
            basic, tight = (flags[1:] for flags in program.basis())
            self.tied = [
                (a[basic], program.values[1:][basic]),
                (b[tight], np.abs(program.duals[1:][tight])),
            ]
            mixes, prices = self._priced(self.tied)
            yield mixes
            new = [self._better_replies(player, prices[player] / unit) for player in (A, B)]

    def _by_interior(self, gap: float) -> Iterator[list[Mix]]:
        idle = [np.zeros(len(costs), int) for costs in self._costs]
        patience = [np.full(len(costs), _IDLE_ROUNDS) for costs in self._costs]
        aim = gap / 10
        while True:
            mixes, prices = self._priced(self._central(aim))
            yield mixes
            gap = gap_of(mixes)
            new = [self._better_replies(player, prices[player]) for player in (A, B)]
            known = [prices[player][self.classes[player]] for player in (A, B)]
            lags = [earned.max() - earned for earned in known]
            is_closed = not len(new[A]) and not len(new[B])
            if is_closed and aim <= _SHARP:
                self.classes = [self.classes[p][lags[p] < _LEAST_LAG] for p in (A, B)]
                return
            aim = min(aim, gap) / 1000 if is_closed else gap / 10
            aim = aim if aim > _NEARLY else _SHARP
            for player, classes in enumerate(self.classes):
                is_idle = lags[player] > max(gap, _LEAST_LAG)
                idle[player][classes] = (idle[player][classes] + 1) * is_idle
                leaves = idle[player][classes] >= patience[player][classes]
                leaves &= leaves.mean() > _LEAST_LEAVING
                idle[player][classes[leaves]] = 0
                patience[player][classes[leaves]] *= 2
                self.classes[player] = np.append(classes[~leaves], new[player])

    def _central(self, aim: float) -> list[tuple[Array, Floats]]:
        """Each player's classes and chances, without the dust if that does no harm."""
        from fast.scores.central import central_equilibrium, gap_in  # SciPy: a slow import

        payoffs = self._matrix(*self.classes)
        chances, lasting = central_equilibrium(payoffs, aim, self._monitor.tick)
        self.tied = [(self.classes[p][lasting[p]], chances[p][lasting[p]]) for p in (A, B)]
        a, b = (chances[p] * lasting[p] for p in (A, B))
        if a.any() and b.any() and gap_in(payoffs, a, b) <= _HARMLESS:
            return self.tied
        return list(zip(self.classes, chances, strict=True))

    def _matrix(self, a: Array, b: Array) -> Floats:
        """A's payoffs in the zero-sum game, for those classes of A and of B."""
        scores = np.empty((len(b), len(a)))
        for row, against in zip(scores, b.tolist(), strict=True):
            row[:] = self._lines.scores(A, a, against, self._monitor.tick)
        return np.asarray(scores.T - self._costs[A][a, None] + self._costs[B][b])

    def _priced(self, play: list[tuple[Array, Floats]]) -> tuple[list[Mix], list[Floats]]:
        """The mixes, and by player what each class earns in the zero-sum game."""
        mixes, prices = [], []
        for player, opponent in ((A, B), (B, A)):
            classes, chances = play[player]
            used = chances > 1e-14
            classes, shares = classes[used], chances[used] / chances[used].sum()
            earned = shares @ self._costs[player][classes] - self._costs[opponent]
            for against, share in zip(classes.tolist(), shares.tolist(), strict=True):
                line = self._lines.scores(opponent, slice(None), against, self._monitor.tick)
                earned += share * line
            mixes.append(Mix(classes, shares, float(earned.max())))
            prices.append(earned)
        return mixes, prices[::-1]

    def _better_replies(self, player: int, prices: Floats) -> Array:
        classes = self.classes[player]
        better = (prices > prices[classes].max() + _NOISE).nonzero()[0]
        wanted = min(_MOST_NEW, 1 + int(_GROWTH * len(classes)))
        best = better[np.argsort(-prices[better], kind="stable")][: _SPREAD * wanted]
        return np.asarray(best[:: max(1, len(best) // wanted)])


def _solve(program: Program, strategy: int) -> None:
    """Within a generous number of steps, since HiGHS can cycle where penalties dwarf the rest."""
    steps = 100 + 30 * (program.rows + program.columns)
    program.solve(simplex_strategy=strategy, simplex_iteration_limit=steps, ipm_iteration_limit=100)


def gap_of(mixes: list[Mix]) -> float:
    """In units of the game's scale."""
    return mixes[A].concedes + mixes[B].concedes
