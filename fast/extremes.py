"""The paper's Algorithm 2: the extremes of a statistic f over one player's equilibrium strategies.

The paper fixes the value and swaps the objective. In floats that needs slack, which can move an
extreme a long way. So the value stays in the objective, as an exact penalty:

1. Let the player also earn f/M. That *rewarded game* is again a Blotto game with costs, so any
   method solves it. It is so like the real game that the simplex method needs only a few pivots.
2. Once the multiplier M is large enough, the player's strategy there is still an equilibrium
   strategy of the real game and has the greatest f. The opponent's strategy is the dual that
   proves it.
3. Otherwise the strategy gave up some value for some f, and M must exceed that rate of exchange.

A `Measure` holds f as tables, and its *span* bounds how far two strategies' means can differ. The
*sense* is −1 for the least f and +1 for the greatest. A `Proof` is the two strategies and M. The
checker's `Finding` on it has the f that the player's strategy *attains*, the *shortfall* by which
it may miss the game's value, and the *limit* that no equilibrium strategy passes. The game's
*scale* is the size of its ordinary payoffs, and a *gap* is the sum of the two regrets.

Source: Mangasarian and Meyer, "Nonlinear perturbation of linear programs" (1979), for step 2.
"""

from __future__ import annotations

import dataclasses
from fractions import Fraction
from functools import partial

from blotto.core.extreme_checker import Finding, Proof
from blotto.core.measure import Measure
from blotto.core.model import A
from blotto.core.rationals import Number
from blotto.core.tolerance import SOLVE_TOLERANCE, Tolerance, scale_of
from blotto.equivalence.zero_sum import ZeroSum, require_zero_sum
from blotto.games.game import Game, require_game
from blotto.monitor import Monitor, OutOfTime, Progress
from blotto.results.bounds import Bounds, Range
from blotto.results.ranging import Ranging, decoded_solution
from blotto.results.solution import Solution
from blotto.results.statistic import Statistic, to_measure
from blotto.results.stops import Uncertified, stopping_at, within
from fast.solving import solve_model_exactly, solve_within, zero_sum_proposer
from fast.zero_sum.warm_start import WarmStart

# The share of the game's scale that the whole reward f/M is at first. From an optimal basis the
# floats are accurate enough for a much smaller reward, which disturbs that basis less.
_FIRST_REWARD, _FIRST_REWARD_FROM_BASIS = Fraction(1, 2**10), Fraction(1, 2**22)
_EXACT_AMOUNTS = 150  # up to this many amounts in use, an exact answer costs little more


def bounds(
    game: Game,
    *,
    by_battlefield: bool = False,
    method: str = "auto",
    exact: bool = False,
    tolerance: Number = SOLVE_TOLERANCE,
    absolute_tolerance: Number = 0,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Bounds:
    """Find the least and the most expected resources, cost and payoff over all equilibria.

    Parameters
    ----------
    game : Game
        A game that is strategically zero-sum.
    by_battlefield : bool, optional
        Also range each player's expected amount on each battlefield, and chance of entering it.
    method : {"auto", "flow"}, optional
        "flow" is the paper's linear program, and "auto" chooses a quicker method.
    exact : bool, optional
        Prove every extreme from both sides. Without it, they are proved where that is cheap.
    tolerance, absolute_tolerance : number, optional
        The gap that each equilibrium may have, as a share of the game's scale or in payoff units.
    time_limit : float, optional
        The seconds after which to give up.
    progress : callable, optional
        Called often, with the name of the stage and the relative gap so far.

    Returns
    -------
    Bounds
        The ranges. Each end has an equilibrium that attains it, and says whether it is exact.

    Raises
    ------
    InputError
        If the game is not strategically zero-sum, or the method does not suit it.
    Uncertified
        After `time_limit` seconds. It carries the best certified solution so far.
    Interrupted
        On Ctrl-C. It carries that solution too.

    Examples
    --------
    >>> import blotto, fast
    >>> player = blotto.Player(8, obtainment_cost="x / 2")
    >>> resources = fast.bounds(blotto.Game(3, player, player)).a.resources
    >>> print(resources.min, resources.max)
    3 6
    """
    accuracy = Tolerance() if exact else Tolerance.of(tolerance, absolute_tolerance)
    monitor = Monitor(time_limit, progress)
    finder = RangeFinder(require_game(game, warn=True), method, accuracy, monitor)
    return finder.bounds(by_battlefield)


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
    """Find the least and the most that a statistic of one player's play is over all equilibria.

    Parameters
    ----------
    game : Game
        A game that is strategically zero-sum.
    statistic : Statistic
        The expectation of a sum of functions of the player's amounts and of their total.
    method : {"auto", "flow"}, optional
        "flow" is the paper's linear program, and "auto" chooses a quicker method.
    exact : bool, optional
        Prove both extremes from both sides. Without it, they are proved where that is cheap.
    tolerance, absolute_tolerance : number, optional
        The gap that each equilibrium may have, as a share of the game's scale or in payoff units.
    time_limit : float, optional
        The seconds after which to give up.
    progress : callable, optional
        Called often, with the name of the stage and the relative gap so far.

    Returns
    -------
    Range
        Both ends. Each has an equilibrium that attains it, and says whether it is exact.

    Raises
    ------
    InputError
        If the game is not strategically zero-sum, or the statistic or the method does not suit it.
    Uncertified
        After `time_limit` seconds. It carries the best certified solution so far.
    Interrupted
        On Ctrl-C. It carries that solution too.

    Examples
    --------
    >>> import blotto, fast
    >>> player = blotto.Player(2, obtainment_cost="x")
    >>> stays_out = blotto.Statistic("B", total="x == 0")
    >>> found = fast.range_of(blotto.Game(2, player, player), stays_out, exact=True)
    >>> print(found.min, found.max)
    0 1
    """
    accuracy = Tolerance() if exact else Tolerance.of(tolerance, absolute_tolerance)
    monitor = Monitor(time_limit, progress)
    measure, rounded = to_measure(require_game(game, warn=True), statistic)
    return RangeFinder(game, method, accuracy, monitor).range_of(measure, rounded)


class RangeFinder:
    """The search for extremes over one game's equilibria. Making it solves the game.

    The solution is exact if the tolerance is 0, or if it uses few amounts. All extremes are then
    exact. If the game is zero-sum only up to rounding, that holds in the equivalent game alone.
    `memory` carries the last optimal basis from each solve to the next.

    This class finds the proofs, in the equivalent zero-sum game. Its `Ranging` holds the solution,
    with its `pair` of strategies and bounds on the `value` in that game. The `Ranging` asks
    `_prove` for each extreme that it needs, and puts the ranges together.
    """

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
        with within(monitor, "finding the scale of the game"):
            self._scale, self._allowed = scale_of(self._model), tolerance.allowed_gap(game.model)
        self._warm_start = memory
        self._proposer = partial(
            zero_sum_proposer, method=method, monitor=monitor, memory=memory, scale=self._scale
        )
        # The rate is what one unit of B's payoff is worth in the zero-sum game.
        first_gap = self._allowed / 4 / max(Fraction(1), zero_sum.rate)
        solution = solve_within(game, method, first_gap, monitor, memory) if first_gap else None
        if solution is None or _amounts_in_use(solution) <= _EXACT_AMOUNTS:
            self._allowed = Fraction(0)
            if solution is None or not solution.exact:
                solution = self._solve_exactly(game, zero_sum, method, memory)
        self._ranging = Ranging(solution)
        # The proofs so far, by player and sense, with multipliers per unit of the statistic's span.
        self._proofs: dict[tuple[int, int], list[Proof]] = {}
        self._found: dict[tuple[Measure, int], tuple[Proof, Finding]] = {}

    def _solve_exactly(
        self, game: Game, zero_sum: ZeroSum, method: str, memory: WarmStart
    ) -> Solution:
        """Solve the equivalent zero-sum game exactly, and return that as a solution of `game`.

        If `zero_sum` is `rough`, the two are equivalent only up to rounding, so a gap may remain.
        """
        if not zero_sum.rough:
            return solve_within(game, method, Fraction(0), self._monitor, memory)
        try:
            pair = solve_model_exactly(self._model, method, self._monitor, memory, self._scale)
        except OutOfTime:
            raise Uncertified("no certified range within the time limit") from None
        return decoded_solution(game, zero_sum, pair, method)

    def bounds(self, by_battlefield: bool = False) -> Bounds:
        """Find the ranges of both players' resources, cost and payoff.

        At the time limit or Ctrl-C, the exception carries the equilibrium.
        """
        with stopping_at(self._ranging.solution), self._monitor.enforced():
            return self._ranging.bounds(self._prove, by_battlefield)

    def range_of(self, measure: Measure, rounded: bool) -> Range:
        """Find the range of a statistic. `rounded` says whether its tables had irrational numbers.

        At the time limit or Ctrl-C, the exception carries the equilibrium.
        """
        with stopping_at(self._ranging.solution), self._monitor.enforced():
            return self._ranging.range_of(measure, self._prove, rounded=rounded)

    def _prove(self, path: tuple[str, str], measure: Measure, sense: int) -> tuple[Proof, Finding]:
        """Prove the least (sense −1) or the most (+1) of a statistic, unless that is already done.

        `path` names the player and the statistic, for the report of progress.
        """
        self._monitor.tick("{}'s {}".format(*path))
        if self._model.symmetric:  # whatever holds for A holds for B
            measure = dataclasses.replace(measure, player=A)
        if (measure, sense) not in self._found:
            self._found[measure, sense] = self._extreme(measure, sense)
        return self._found[measure, sense]

    def _extreme(self, measure: Measure, sense: int) -> tuple[Proof, Finding]:
        """Prove one extreme of a statistic, by the cheapest proof that is good enough.

        The proofs of earlier extremes, and the equilibrium itself, are tried first. After those,
        rewarded games are solved with ever larger multipliers, until the strategy no longer falls
        short of the value by more than the allowed gap.

        An earlier proof is good enough if its limit passes what it attains by no greater share of
        the span than the allowed gap is of the scale. Whichever proof is used is kept for later.
        """
        player, span = measure.player, measure.span or Fraction(1)
        reward = _FIRST_REWARD_FROM_BASIS if self._warm_start.basis else _FIRST_REWARD
        multiplier = _power_of_two(span / self._scale / reward)
        earlier = self._proofs.setdefault((player, sense), [])
        proofs = [dataclasses.replace(p, multiplier=p.multiplier * span) for p in earlier[::-1]]
        proofs.append(Proof(self._ranging.pair[player], self._ranging.pair[1 - player], multiplier))
        for proof in proofs:
            finding = self._ranging.checker.check(measure, sense, proof)
            unproved = sense * (finding.limit - finding.attained)
            if unproved <= self._allowed / self._scale * span:
                break
        else:
            at_equilibrium = finding.attained
            while True:
                proof, finding = self._solve_rewarded(measure, sense, multiplier)
                if finding.shortfall <= self._allowed:
                    break
                rate_of_exchange = abs(finding.attained - at_equilibrium) / finding.shortfall
                multiplier = _power_of_two(8 * max(rate_of_exchange, multiplier))
        if (kept := dataclasses.replace(proof, multiplier=proof.multiplier / span)) not in earlier:
            earlier.append(kept)
        return proof, finding

    def _solve_rewarded(
        self, measure: Measure, sense: int, multiplier: Fraction
    ) -> tuple[Proof, Finding]:
        """Solve the game in which the player also earns sense·statistic/multiplier.

        The solver proposes pairs of strategies, of which the last is exact. The first whose gap in
        that game is at most half the allowed one is returned, as a proof with its finding.
        """
        rewarded = measure.added_to_payoff(self._model, sense / multiplier)
        value, allowed = self._ranging.value, self._allowed / 2
        for pair in self._proposer(rewarded, allowed_gap=allowed).candidates():
            proof = Proof(pair[measure.player], pair[1 - measure.player], multiplier)
            found = self._ranging.checker.check(measure, sense, proof)
            # The limit is taken from the lower bound on the player's value, and the shortfall from
            # the upper one. Without the width between those, they give the rewarded game's gap.
            unproved = sense * (found.limit - found.attained)
            gap = unproved / multiplier + found.shortfall - (value.upper - value.lower)
            if gap <= allowed:
                break
        return proof, found


def _amounts_in_use(solution: Solution) -> int:
    """Count the amounts that each strategy plays, over all battlefields, and return the larger sum.

    A *tally* lists the amounts played on one battlefield, with their weights. Identical
    battlefields with the same tally count once.
    """
    fields = solution.game.model.fields
    kinds = (set(zip(fields, s.amount_weights(), strict=True)) for s in (solution.a, solution.b))
    return max(sum(len(tally) for _, tally in kind) for kind in kinds)


def _power_of_two(near: Fraction) -> Fraction:
    """Give a power of two within a factor of 2, since a multiplier ends up in denominators."""
    return Fraction(2) ** (near.numerator.bit_length() - near.denominator.bit_length())
