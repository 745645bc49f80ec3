"""What `fast.solving` asks of whatever solves a model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Protocol

from blotto.core.strategy import Strategy

Pair = Sequence[Strategy]  # A's and B's


class Proposer(Protocol):
    """It is made for one model, one allowed gap and one `Monitor`, whose `tick` it calls often."""

    method: str  # the name that a solution records

    def candidates(self) -> Iterator[Pair]:
        """Unchecked pairs, each dearer than the last. The checker takes the first that passes."""

    def latest(self) -> Pair:
        """The best legal pair so far, promptly, after a stop."""
