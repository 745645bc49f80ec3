"""Solve a zero-sum game whose payoffs add over battlefields: first in floats, then exactly.

Each method in floats is a folder beside this file. Its `method.run(search)` offers strategies to a
shared `Search` until their *gap*, the sum of the two regrets, is small enough. It may also run out
of strategies, or raise `Unsolved`, and then the next method of the plan takes over.

A *basis* is a square matrix game between a few allocations, whose equilibrium is one of the whole
game. A *crossover* runs the double oracle from an interior-point solution until it ends at a basis.
A *layer* is a group of identical battlefields.
"""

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
from fast.zero_sum.search import Search
from fast.zero_sum.warm_start import WarmStart

_FEW_LAYERS = 12  # with more, the relaxation's solutions are too degenerate for a crossover
_FEW_AMOUNTS = 30  # in play on different battlefields: up to here the double oracle is quickest


def plan_for(search: Search) -> tuple[str, ...]:
    """Name the methods to try, the quickest first. The last one ends on every game."""
    general = "relaxation", "interior", "oracle"
    if search.has_strategy(A) or search.game.likely_reach.sum() <= _FEW_AMOUNTS:
        return "oracle", *general
    return general


class AdditiveSolver:
    """The `Proposer` of equilibria for a game of the paper's form.

    `method` is "auto" or "flow", and `plan` overrides the methods that it stands for. The floats
    are sized by the model's scale, or by the given `scale` of a model much like it.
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
        unit = scale / len(model.fields)
        game = SunkCostGame(model, unit=unit) if method == "flow" else pooled(model, unit)
        self.search = Search(game, monitor, to_float(allowed_gap / scale) / 2)
        self._warm_start = None if method == "flow" else memory
        if self._warm_start:
            self._warm_start.recall(self.search)
        self._plan = plan or (("flow", "oracle") if method == "flow" else plan_for(self.search))
        self.method = self._plan[0]

    def latest(self) -> list[Strategy]:
        """Give the best strategies so far, promptly, after a stop."""
        self.search.is_stopped = True
        return self._rounded(decimal_weights) or []

    def candidates(self) -> Iterator[list[Strategy]]:
        """Yield unchecked pairs of strategies, each dearer than the last. The last is exact."""
        self._solve_in_floats()
        if simple := self._rounded(simple_weights):
            yield simple
        if not self.search.is_exact:
            yield self._rounded(decimal_weights) or []
        yield from self._exact_candidates()

    def rough_strategy(self, player: int) -> Strategy:
        """Give one player's unchecked strategy from the floats, which is quicker than a pair."""
        self._solve_in_floats()
        mix = self.search.mix(player)
        weights = simple_weights(mix.chances) or decimal_weights(mix.chances)
        return unpool(self.search.game, mix.allocations, weights)

    def _solve_in_floats(self) -> None:
        """Run the planned methods until one of them has made the gap small enough."""
        search = self.search
        for position, name in enumerate(self._plan, 1):
            self.method = "flow" if self.method == "flow" else name
            self._run(name, may_give_up=position < len(self._plan))
            if search.done:
                break
        if not search.basis and self._is_worth_a_crossover():
            self._run("oracle", may_give_up=True)
        if self._warm_start:
            self._warm_start.keep(search)

    def _is_worth_a_crossover(self) -> bool:
        """Say whether an optimal basis is needed, and the double oracle would soon reach one."""
        search = self.search
        if self._warm_start:
            return search.is_interior or len(search.game.layers) <= _FEW_LAYERS
        return search.is_interior and search.is_exact

    def _exact_candidates(self) -> Iterator[list[Strategy]]:
        """Yield what exact arithmetic makes of the floats, and at last an exact equilibrium."""
        # FLINT is slow to import, and most solves never come here.
        from fast.zero_sum.exact.equations import solve_basis, solve_supports
        from fast.zero_sum.exact.pivoting import pivot_to_equilibrium

        search = self.search
        search.monitor.tick("exact arithmetic")
        if not search.basis:
            if pair := solve_supports(search):
                yield pair
            self._run("oracle", may_give_up=False)  # the floats were too rough to show the ties
            search.monitor.tick("exact arithmetic")
        for solve in (solve_basis, solve_supports):
            if pair := solve(search):
                yield pair
        yield pivot_to_equilibrium(search)

    def _run(self, name: str, may_give_up: bool) -> None:
        """Run the method of that name. It is imported only now, since some need SciPy."""
        self.search.may_give_up = may_give_up
        self.search.monitor.tick(name)
        with suppress(Unsolved):
            importlib.import_module(f"fast.zero_sum.{name}.method").run(self.search)

    def _rounded(self, weigh: Callable[[Floats], list[int] | None]) -> list[Strategy] | None:
        """Turn the search's probabilities into fractions, or return None if `weigh` cannot."""
        game, mixes = self.search.game, [self.search.mix(player) for player in (A, B)]
        if mixes[A] is mixes[B]:
            del mixes[B]
        weights = [each for mix in mixes if (each := weigh(mix.chances))]
        if len(weights) < len(mixes):
            return None
        pair = [unpool(game, mix.allocations, w) for mix, w in zip(mixes, weights, strict=True)]
        return [pair[0], pair[-1]]
