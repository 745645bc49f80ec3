"""The interface that `fast.solving` expects of the solver for each kind of game."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Protocol

from blotto.core.strategy import Pair


class Proposer(Protocol):
    """A solver for one model and one allowed gap, which calls its monitor's `tick` often."""

    method: str  # the name that a solution records

    def candidates(self) -> Iterator[Pair]:
        """Yield unchecked pairs, each dearer than the last, until the checker accepts one."""

    def latest(self) -> Pair:
        """Give the best legal pair so far, promptly, after a time limit or Ctrl-C."""
