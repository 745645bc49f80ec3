"""One solve of an opposed game with a score: the double oracle in floats, then exact arithmetic."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from blotto.core.model import A, B, Model, identical_places
from blotto.core.rationals import to_float
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.lp.highs import Unsolved
from fast.model.rounding import decimal_weights, simple_weights
from fast.scores.double_oracle import DoubleOracle, Mix, gap_of
from fast.scores.lines import Lines
from fast.scores.size import require_solvable

if TYPE_CHECKING:
    from fast.scores.finishing import Finisher

_PROMPT_SECONDS = 1.0  # that the check of one strategy may take after a stop,
_PROMPT_SHARE = 0.03  # and this share of the time spent before it

# `bounds` solves one game at several costs, all under one monitor. The lines serve them all.
_earlier: WeakKeyDictionary[Monitor, tuple[Lines, list[Array]]] = WeakKeyDictionary()


class MatchOracle:
    """A `Proposer`. It refuses a game that is too large when it is made."""

    method = "matches"

    def __init__(self, model: Model, allowed_gap: Fraction, monitor: Monitor) -> None:
        require_solvable(model)
        self._model, self._allowed_gap, self._monitor = model, allowed_gap, monitor
        self._start = time.process_time()
        self._lines: Lines | None = None
        self._prompt: dict[int, Mix] = {}  # each player's best that is quick to check

    def candidates(self) -> Iterator[list[Strategy]]:
        """Unchecked pairs of strategies, each dearer than the last. The last is exact."""
        self._monitor.tick("listing allocations")
        lines, start = self._recalled()
        self._lines, oracle = lines, DoubleOracle(self._model, lines, start, self._monitor)
        enough = to_float(self._allowed_gap / lines.unit) / 2
        mixes: list[Mix] = []
        for rounds in (oracle.rounds, oracle.second_try):
            self._monitor.tick("double oracle")
            with suppress(Unsolved):
                for mixes in rounds():
                    self._note(lines, mixes)
                    if enough and gap_of(mixes) <= enough:
                        yield from _rounded(lines, mixes, simple_weights, decimal_weights)
                        enough = max(0.0, gap_of(mixes) / 100)
                if not self._allowed_gap:
                    yield from _rounded(lines, mixes, simple_weights)
                if pair := self._finisher(lines).on_ties(oracle.tied):
                    yield pair
        yield self._finisher(lines).by_pivoting([mix.classes for mix in mixes] or oracle.classes)

    def latest(self) -> list[Strategy]:
        """The best strategies so far, among those with few enough classes for a prompt check."""
        model, pair = self._model, []
        for player in (A, B):
            if self._lines and (mix := self._prompt.get(player)):
                pair.append(self._lines.strategy(player, mix.classes, decimal_weights(mix.chances)))
            else:
                groups = identical_places(model, range(len(model.fields)))
                pair.append(shuffled(Strategy({model.first_allocation(player): 1}), groups))
        return pair

    def _recalled(self) -> tuple[Lines, list[Array]]:
        """The lines, and the classes to start from."""
        if self._monitor in _earlier and _earlier[self._monitor][0].suits(self._model):
            return _earlier[self._monitor]
        _earlier.pop(self._monitor, None)
        return Lines(self._model), [np.zeros(0, int)] * 2

    def _finisher(self, lines: Lines) -> Finisher:
        from fast.scores.finishing import Finisher  # FLINT is slow to import

        self._monitor.tick("exact arithmetic")
        return Finisher(self._model, lines, self._monitor)

    def _note(self, lines: Lines, mixes: list[Mix]) -> None:
        """Keep what a stop, or a later solve, can use of this round."""
        _earlier[self._monitor] = lines, [mix.classes for mix in mixes]
        affordable = _PROMPT_SECONDS + _PROMPT_SHARE * (time.process_time() - self._start)
        for player, mix in enumerate(mixes):
            conceded = self._prompt[player].concedes if player in self._prompt else math.inf
            if mix.concedes < conceded and lines.seconds(player, mix.classes) <= affordable:
                self._prompt[player] = mix
        self._monitor.tick(gap=gap_of(mixes))


def _rounded(
    lines: Lines, mixes: list[Mix], *ways: Callable[[Floats], list[int] | None]
) -> Iterator[list[Strategy]]:
    """The pair from each way of making whole weights that works for both players."""
    for weigh in ways:
        a, b = (weigh(mix.chances) for mix in mixes)
        if a and b:
            yield [lines.strategy(A, mixes[A].classes, a), lines.strategy(B, mixes[B].classes, b)]
