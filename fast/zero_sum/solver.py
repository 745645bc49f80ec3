"""One solve of a game of the paper's form: methods in floats, then exact arithmetic."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from blotto.core.model import A, B, Model
from blotto.core.rationals import to_float
from blotto.core.strategy import Strategy
from blotto.core.table import Floats
from blotto.core.tolerance import scale_of
from blotto.monitor import Monitor
from fast.lp.highs import Unsolved
from fast.model.rounding import decimal_weights, simple_weights
from fast.reduction import SunkCostGame
from fast.zero_sum.pooling import pooled, unpool
from fast.zero_sum.search import Method, Search
from fast.zero_sum.warm_start import WarmStart

_FEW_CELLS = 30  # up to here the double oracle beats the relaxation
_FEW_ALLOCATIONS = 12  # up to here exact pivoting beats solving the ties


def plan_for(game: SunkCostGame) -> tuple[str, ...]:
    """The methods to try, quickest first. The last ends on every game."""
    general = "relaxation", "interior", "oracle"
    return ("oracle", *general) if game.likely_reach.sum() <= _FEW_CELLS else general


class AdditiveSolver:
    """A `Proposer`. `plan` overrides the choice of methods, which are modules of `fast.zero_sum`.

    The floats are sized by the model's scale, or by the given `scale` of a model much like it.
    """

    def __init__(
        self,
        model: Model,
        method: str,
        allowed_gap: Fraction,
        monitor: Monitor,
        plan: Sequence[str] | None = None,
        memory: WarmStart | None = None,
        scale: Fraction | None = None,
    ) -> None:
        scale = scale or scale_of(model)
        unit, tolerance = scale / len(model.fields), allowed_gap / scale
        game = SunkCostGame(model, unit=unit) if method == "flow" else pooled(model, unit)
        self.search = Search(game, monitor, to_float(tolerance) / 2)
        self._plan = plan or (("flow", "oracle") if method == "flow" else plan_for(game))
        self._memory = memory if self._plan[0] == "oracle" else None
        self._tolerance = tolerance
        self.method = self._plan[0]

    def latest(self) -> list[Strategy]:
        """The best proposals so far, after a stop."""
        self.search.is_stopped = True
        return self._rounded(decimal_weights) or []

    def candidates(self) -> Iterator[list[Strategy]]:
        """Unchecked pairs of strategies, each dearer than the last. The last is exact."""
        search = self.search
        if self._memory:
            self._memory.recall(search)
        for position, name in enumerate(self._plan, 1):
            self._run(name, may_give_up=position < len(self._plan))
            if search.done:
                break
        if self._memory:
            self._memory.keep(search)
        if simple := self._rounded(simple_weights):
            yield simple
        if self._tolerance:
            yield self._rounded(decimal_weights) or []

        # FLINT is slow to import, and most solves never come here.
        from fast.exact.equations import solve_ties, solve_vertex
        from fast.exact.pivoting import pivot_to_equilibrium

        for polished in (False, True):
            search.monitor.tick("exact arithmetic")
            if search.vertex and (vertex := solve_vertex(search.game, search.vertex())):
                yield vertex
            allocations = max(len(search.thin_mix(player).chances) for player in (A, B))
            if allocations > _FEW_ALLOCATIONS and (tied := solve_ties(search)):
                yield tied
            if polished or name == "oracle":
                break
            self._run("oracle")  # the floats were too rough to tell the ties
        yield pivot_to_equilibrium(search)

    def _run(self, name: str, may_give_up: bool = False) -> None:
        self.search.may_give_up = may_give_up
        self.method = "flow" if self.method == "flow" else name
        self.search.monitor.tick(name)
        method: Method = importlib.import_module(f"fast.zero_sum.{name}.method").run
        with suppress(Unsolved):
            method(self.search)

    def _rounded(self, weigh: Callable[[Floats], list[int] | None]) -> list[Strategy] | None:
        mixes = [self.search.mix(player) for player in (A, B)]
        if mixes[A] is mixes[B]:
            del mixes[B]
        weights = [w for mix in mixes if (w := weigh(mix.chances))]
        if len(weights) < len(mixes):
            return None
        game = self.search.game
        pair = [unpool(game, mix.allocations, w) for mix, w in zip(mixes, weights, strict=True)]
        return [pair[0], pair[-1]]
