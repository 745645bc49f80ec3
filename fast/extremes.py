"""The paper's Algorithm 2: the extremes of a statistic f over one player's equilibrium strategies.

The paper fixes the value and swaps the objective. In floats that needs slack, which can move an
extreme a long way. So the value stays in the objective, as an exact penalty:

1. Let the player also earn f/M. That is again a Blotto game with costs, so any method solves it.
2. Once M is large enough, the player's strategy there is still an equilibrium strategy of the real
   game and has the greatest f, and the opponent's strategy is the dual that proves it.
3. Otherwise the strategy gave up some value for some f, and M must exceed that rate of exchange.
"""

from __future__ import annotations

import dataclasses
from fractions import Fraction
from functools import partial

from blotto.core.certificate import SOLVE_TOLERANCE, to_tolerance
from blotto.core.extreme_checker import LEAST, MOST, ExtremeChecker, Finding, Proof
from blotto.core.measure import Measure
from blotto.core.model import PLAYERS, A
from blotto.core.rationals import Number
from blotto.games.game import Game, model_of
from blotto.results.bounds import Bounds, Extreme, Range, assemble, to_extreme
from blotto.results.solution import Solution
from blotto.results.statistic import Statistic, to_measure
from blotto.results.stops import stopping_at
from blotto.watch import Progress, Watch
from fast.attempt import Attempt
from fast.methods.oracle.memory import Memory
from fast.reduction import natural_unit
from fast.solving import solve_attempt

_FIRST_SHARE = 2**-10  # of the game's span, that the whole reward f/M is at first
_EXACT_CELLS = 150  # up to this many amounts in use, an exact answer costs little more


def bounds(
    game: Game,
    *,
    method: str = "auto",
    exact: bool = False,
    tolerance: Number = SOLVE_TOLERANCE,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Bounds:
    """The least and the most expected resources, cost and payoff over all equilibria.

    With `exact`, every extreme is proved from both sides. Without it they are too where that is
    cheap; each says whether it is. The other arguments and the exceptions are those of `solve`.
    """
    model_of(game, warn=True)
    return Ranger(game, method, 0 if exact else tolerance, Watch(time_limit, progress)).bounds()


def range_of(
    game: Game,
    statistic: Statistic,
    *,
    method: str = "auto",
    exact: bool = False,
    tolerance: Number = SOLVE_TOLERANCE,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Range:
    """The range of a linear statistic of the marginals over all equilibria, as in `bounds`."""
    model_of(game, warn=True)
    measure = to_measure(game, statistic)
    ranger = Ranger(game, method, 0 if exact else tolerance, Watch(time_limit, progress))
    return ranger.range_of(measure)


class Ranger:
    """Solves a game once, then finds extremes. Earlier proofs are tried before any new solve."""

    def __init__(
        self, game: Game, method: str, tolerance: Number, watch: Watch, memory: Memory | None = None
    ) -> None:
        self._model = model = model_of(game)
        self._watch, self._tolerance = watch, to_tolerance(tolerance)
        self._attempt = partial(Attempt, method=method, watch=watch, memory=memory or Memory())
        self.solution = solve_attempt(game, self._attempt(model, tolerance=self._tolerance / 4))
        if self._tolerance and _cells(self.solution) <= _EXACT_CELLS:
            self._tolerance = Fraction(0)
            if not self.solution.exact:
                self.solution = solve_attempt(game, self._attempt(model, tolerance=Fraction(0)))
        self._checker = ExtremeChecker(model, self.solution.value)
        self._proofs: dict[tuple[int, int], list[Proof]] = {}  # multipliers per unit of span

    def bounds(self) -> Bounds:
        """Both players' resources, cost and payoff."""
        return assemble(self.solution, lambda name, measure: self.range_of(measure, name))

    def range_of(self, measure: Measure, name: str = "statistic") -> Range:
        """Both ends. A stop raises with the equilibrium that has been found."""
        with stopping_at(self.solution):
            self._watch.tick(f"{PLAYERS[measure.player]}'s {name}")
            return Range(self._extreme(measure, LEAST), self._extreme(measure, MOST))

    def _extreme(self, measure: Measure, sense: int) -> Extreme:
        model, player, span = self._model, measure.player, measure.span or Fraction(1)
        strategies = self.solution.a, self.solution.b
        own, other = strategies[player], strategies[1 - player]
        first = _power_of_two(
            span / (natural_unit(model) * len(model.fields)) / Fraction(_FIRST_SHARE)
        )
        earlier = self._proofs.setdefault((A if model.symmetric else player, sense), [])
        proofs = [dataclasses.replace(p, multiplier=p.multiplier * span) for p in earlier[::-1]]
        for proof in [*proofs, Proof(own, other, first)]:
            finding = self._checker.check(measure, sense, proof)
            if self._is_enough(finding, sense, span):
                break
        else:
            held, multiplier = finding.attained, first
            while True:
                proof, finding = self._solve_rewarded(measure, sense, multiplier)
                if finding.shortfall <= self._tolerance * model.span:
                    break
                rate = abs(finding.attained - held) / finding.shortfall
                multiplier = _power_of_two(8 * max(rate, multiplier))
        if (kept := dataclasses.replace(proof, multiplier=proof.multiplier / span)) not in earlier:
            earlier.append(kept)
        return to_extreme(self.solution, player, proof, finding)

    def _is_enough(self, finding: Finding, sense: int, span: Fraction) -> bool:
        return sense * (finding.limit - finding.attained) <= self._tolerance * span

    def _solve_rewarded(
        self, measure: Measure, sense: int, multiplier: Fraction
    ) -> tuple[Proof, Finding]:
        rewarded, allowed = (
            measure.added_to_payoff(self._model, sense / multiplier),
            self._tolerance / 2,
        )
        for pair in self._attempt(rewarded, tolerance=allowed).candidates():
            proof = Proof(pair[measure.player], pair[1 - measure.player], multiplier)
            found = self._checker.check(measure, sense, proof)
            gap = sense * (found.limit - found.attained) / multiplier + found.shortfall
            if gap - self.solution.gap <= allowed * self._model.span:  # the rewarded game's own gap
                break
        return proof, found


def _cells(solution: Solution) -> int:
    """How many (kind of battlefield, amount) pairs the busier strategy uses."""
    fields = model_of(solution.game).fields
    kinds = (set(zip(fields, s.amount_weights(), strict=True)) for s in (solution.a, solution.b))
    return max(sum(len(tally) for _, tally in kind) for kind in kinds)


def _power_of_two(least: Fraction) -> Fraction:
    """Near `least`, and as plain a number as can be: it ends up in every denominator."""
    return Fraction(2) ** (least.numerator.bit_length() - least.denominator.bit_length())
