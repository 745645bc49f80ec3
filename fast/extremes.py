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

from blotto.core import checker
from blotto.core.extreme_checker import Finding, Proof
from blotto.core.measure import Measure
from blotto.core.model import A, B
from blotto.core.rationals import Number
from blotto.core.tolerance import SOLVE_TOLERANCE, Tolerance, scale_of
from blotto.equivalence.zero_sum import ZeroSum, require_zero_sum
from blotto.games.game import Game, require_game
from blotto.monitor import Monitor, OutOfTime, Progress
from blotto.results.bounds import Bounds, Range
from blotto.results.ranging import Ranging, decoded_solution
from blotto.results.solution import Solution
from blotto.results.statistic import Statistic, to_measure
from blotto.results.stops import Uncertified, stopping_at
from fast.solving import solve_within, zero_sum_proposer
from fast.zero_sum.warm_start import WarmStart

_FIRST_SHARE = Fraction(1, 1024)  # of the game's scale, that the whole reward f/M is at first
_EXACT_CELLS = 150  # up to this many amounts in use, an exact answer costs little more


def bounds(
    game: Game,
    *,
    method: str = "auto",
    exact: bool = False,
    tolerance: Number = SOLVE_TOLERANCE,
    absolute_tolerance: Number = 0,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Bounds:
    """The least and the most expected resources, cost and payoff over all equilibria.

    The game must be strategically zero-sum. With `exact`, every extreme is proved from both sides.
    Without it they are too where that is cheap; each says whether it is. The other arguments and
    the exceptions are those of `solve`.
    """
    accuracy = Tolerance() if exact else Tolerance.of(tolerance, absolute_tolerance)
    monitor = Monitor(time_limit, progress)
    return RangeFinder(require_game(game, warn=True), method, accuracy, monitor).bounds()


def range_of(
    game: Game,
    statistic: Statistic,
    *,
    method: str = "auto",
    exact: bool = False,
    tolerance: Number = SOLVE_TOLERANCE,
    absolute_tolerance: Number = 0,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Range:
    """The range of a linear statistic of the marginals over all equilibria, as in `bounds`."""
    accuracy = Tolerance() if exact else Tolerance.of(tolerance, absolute_tolerance)
    monitor = Monitor(time_limit, progress)
    measure, rounded = to_measure(require_game(game, warn=True), statistic)
    return RangeFinder(game, method, accuracy, monitor).range_of(measure, rounded)


class RangeFinder:
    """Solves a game once, then finds extremes. Earlier proofs are tried before any new solve."""

    def __init__(
        self,
        game: Game,
        method: str,
        tolerance: Tolerance,
        monitor: Monitor,
        memory: WarmStart | None = None,
    ) -> None:
        zero_sum = require_zero_sum(game, "ranges over all equilibria", monitor.tick)
        self._model, self._monitor, memory = zero_sum.model, monitor, memory or WarmStart()
        self._scale = scale_of(self._model)
        self._proposer = partial(
            zero_sum_proposer, method=method, monitor=monitor, memory=memory, scale=self._scale
        )
        self._allowed = tolerance.allowed_gap(game.model)
        solution = (
            solve_within(
                game, method, self._allowed / 4 / max(Fraction(1), zero_sum.rate), monitor, memory
            )
            if self._allowed
            else None
        )
        if solution is None or _cells(solution) <= _EXACT_CELLS:
            self._allowed = Fraction(0)
            if solution is None or not solution.exact:
                solution = self._exactly(game, zero_sum, method, memory)
        self._ranging = Ranging(solution)
        self._proofs: dict[tuple[int, int], list[Proof]] = {}  # multipliers per unit of span
        self._found: dict[tuple[Measure, int], tuple[Proof, Finding]] = {}

    def _exactly(self, game: Game, zero_sum: ZeroSum, method: str, memory: WarmStart) -> Solution:
        """An exact equilibrium of the equivalent game. Rounding may leave a gap in the real one."""
        if not zero_sum.rough:
            return solve_within(game, method, Fraction(0), self._monitor, memory)
        proposer, nothing = self._proposer(self._model, allowed_gap=Fraction(0)), Fraction(0)
        try:
            pair = next(
                x for x in proposer.candidates() if checker.check(self._model, x[A], x[B], nothing)
            )
        except OutOfTime:
            raise Uncertified("no certified range within the time limit") from None
        return decoded_solution(game, zero_sum, pair, proposer.method)

    def bounds(self) -> Bounds:
        """Both players' resources, cost and payoff. A stop raises with the equilibrium."""
        with stopping_at(self._ranging.solution):
            return self._ranging.bounds(self._prove)

    def range_of(self, measure: Measure, rounded: bool) -> Range:
        """Both ends of a statistic, likewise."""
        with stopping_at(self._ranging.solution):
            return self._ranging.range_of(measure, self._prove, rounded=rounded)

    def _prove(self, path: tuple[str, str], measure: Measure, sense: int) -> tuple[Proof, Finding]:
        self._monitor.tick("{}'s {}".format(*path))
        if self._model.symmetric:  # whatever holds for A holds for B
            measure = dataclasses.replace(measure, player=A)
        if (measure, sense) not in self._found:
            self._found[measure, sense] = self._extreme(measure, sense)
        return self._found[measure, sense]

    def _extreme(self, measure: Measure, sense: int) -> tuple[Proof, Finding]:
        player, span = measure.player, measure.span or Fraction(1)
        own, other = self._ranging.pair[player], self._ranging.pair[1 - player]
        first = _power_of_two(span / self._scale / _FIRST_SHARE)
        earlier = self._proofs.setdefault((player, sense), [])
        proofs = [dataclasses.replace(p, multiplier=p.multiplier * span) for p in earlier[::-1]]
        for proof in [*proofs, Proof(own, other, first)]:
            finding = self._ranging.checker.check(measure, sense, proof)
            if sense * (finding.limit - finding.attained) <= self._allowed / self._scale * span:
                break
        else:
            held, multiplier = finding.attained, first
            while True:
                proof, finding = self._solve_rewarded(measure, sense, multiplier)
                if finding.shortfall <= self._allowed:
                    break
                rate = abs(finding.attained - held) / finding.shortfall
                multiplier = _power_of_two(8 * max(rate, multiplier))
        if (kept := dataclasses.replace(proof, multiplier=proof.multiplier / span)) not in earlier:
            earlier.append(kept)
        return proof, finding

    def _solve_rewarded(
        self, measure: Measure, sense: int, multiplier: Fraction
    ) -> tuple[Proof, Finding]:
        rewarded = measure.added_to_payoff(self._model, sense / multiplier)
        value, allowed = self._ranging.value, self._allowed / 2
        for pair in self._proposer(rewarded, allowed_gap=allowed).candidates():
            proof = Proof(pair[measure.player], pair[1 - measure.player], multiplier)
            found = self._ranging.checker.check(measure, sense, proof)
            gap = sense * (found.limit - found.attained) / multiplier + found.shortfall
            if gap - (value.upper - value.lower) <= allowed:  # the rewarded game's own gap
                break
        return proof, found


def _cells(solution: Solution) -> int:
    """How many (kind of battlefield, amount) pairs the busier strategy uses."""
    fields = solution.game.model.fields
    kinds = (set(zip(fields, s.amount_weights(), strict=True)) for s in (solution.a, solution.b))
    return max(sum(len(tally) for _, tally in kind) for kind in kinds)


def _power_of_two(least: Fraction) -> Fraction:
    """Near `least`, and as plain a number as can be: it ends up in every denominator."""
    return Fraction(2) ** (least.numerator.bit_length() - least.denominator.bit_length())


Ranger = RangeFinder  # its former name
