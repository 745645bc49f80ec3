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
_FEW_AMOUNTS = 30  # likely to be played, over all layers: up to here the double oracle is quickest


def plan_for(search: Search) -> tuple[str, ...]:
    """Name the methods to try, the quickest first. The last one ends on every game.

    "relaxation" starts from the game in which the budgets need hold only on average, "interior" is
    an interior-point method, and "oracle" is the double oracle. That also comes first if the search
    holds a strategy from an earlier solve, or if few amounts are likely to be played.
    """
    general = "relaxation", "interior", "oracle"
    # `likely_reach` guesses, for each layer, the most that is placed on one battlefield.
    if search.has_strategy(A) or search.game.likely_reach.sum() <= _FEW_AMOUNTS:
        return "oracle", *general
    return general


class AdditiveSolver:
    """A solver that proposes equilibria of an additive zero-sum game, for the caller to check.

    With the `method` "auto", it groups identical battlefields and follows `plan_for`. With "flow",
    it keeps them apart and solves the paper's linear program over flows. A given `plan` names the
    methods to try in either case. `memory` carries a basis from one solve to the next, but "flow"
    ignores it.

    The floats aim at half of `allowed_gap`, and a gap of 0 asks for an exact answer. They are sized
    by the model's *scale*, the size of its ordinary payoffs, or by the given `scale` of a model
    much like it.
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
        self.search = Search(game, monitor, target=to_float(allowed_gap / scale) / 2)
        self._warm_start = None if method == "flow" else memory
        if self._warm_start:
            self._warm_start.recall(self.search)
        self._plan = plan or (("flow", "oracle") if method == "flow" else plan_for(self.search))
        self.method = self._plan[0]

    def latest(self) -> list[Strategy]:
        """Give the best strategies so far, promptly, after a time limit or Ctrl-C."""
        self.search.is_stopped = True
        return self._rounded(decimal_weights) or []

    def candidates(self) -> Iterator[list[Strategy]]:
        """Yield unchecked pairs of strategies, each more work than the one before.

        First come the chances in floats, read as simple fractions if they are close to such. Next
        come the same as long decimals, unless an exact answer is wanted. The rest are found in
        exact arithmetic, and the last is an exact equilibrium.
        """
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
        """Run the planned methods until one of them has made the gap small enough.

        Then cross over to a basis if that is worth it, and leave the basis for the next solve.
        """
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
        """Say whether an optimal basis is needed, and the double oracle would soon reach one.

        It is needed to start the next solve from, or to make an interior-point solution exact.
        """
        search = self.search
        if self._warm_start:
            return search.is_interior or len(search.game.layers) <= _FEW_LAYERS
        return search.is_interior and search.is_exact

    def _exact_candidates(self) -> Iterator[list[Strategy]]:
        """Yield what exact arithmetic makes of the floats, and at last an exact equilibrium.

        `solve_basis` and `solve_supports` solve the equations that leave the opponent indifferent,
        on the basis or on the allocations that the floats play. Either may fail and give None.
        """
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
        """Run the method of that name. It is imported only now, since some need SciPy.

        With `may_give_up`, the double oracle may stop short of a basis, as when it grows too large.
        """
        self.search.may_give_up = may_give_up
        self.search.monitor.tick(name)
        with suppress(Unsolved):
            importlib.import_module(f"fast.zero_sum.{name}.method").run(self.search)

    def _rounded(self, weigh: Callable[[Floats], list[int] | None]) -> list[Strategy] | None:
        """Turn the search's two mixtures into strategies of the model, with exact chances.

        `weigh` turns chances in floats into whole-number weights. If it gives None, so does this.
        """
        game, mixes = self.search.game, [self.search.mix(player) for player in (A, B)]
        if mixes[A] is mixes[B]:  # one mixture serves both players, and is converted once
            del mixes[B]
        weights = [each for mix in mixes if (each := weigh(mix.chances))]
        if len(weights) < len(mixes):
            return None
        pair = [unpool(game, mix.allocations, w) for mix, w in zip(mixes, weights, strict=True)]
        return [pair[0], pair[-1]]
