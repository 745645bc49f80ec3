"""Opposed games with a score of the whole match."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from blotto.core.model import A, B, Model
from blotto.core.strategy import Strategy
from blotto.watch import Watch


class MatchOracle:
    """A `Proposer`."""

    method = "matches"

    def __init__(self, model: Model, allowed_gap: Fraction, watch: Watch) -> None:
        self._model = model

    def candidates(self) -> Iterator[list[Strategy]]:
        yield self.latest()

    def latest(self) -> list[Strategy]:
        return [Strategy({self._model.first_allocation(player): 1}) for player in (A, B)]
