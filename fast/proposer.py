"""The interface that `fast.solving` expects of the solver for each kind of game.

A `Pair` is a mixed strategy of A and one of B, and its *gap* is the sum of their regrets. A solver
is not trusted: its caller checks in exact arithmetic whether a pair's gap is small enough.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Protocol

from blotto.core.strategy import Pair


class Proposer(Protocol):
    """A solver that is made for one game, and for the greatest gap that is allowed in it.

    While it works it often calls `Monitor.tick`, which reports progress and enforces a time limit.
    """

    method: str  # the name that a solution records

    def candidates(self) -> Iterator[Pair]:
        """Yield pairs that may be equilibria, those that take the least work first.

        The caller checks each pair, and asks for the next only if its gap is too large.
        """

    def latest(self) -> Pair:
        """Give the best legal strategies so far, promptly, after a time limit or Ctrl-C."""
