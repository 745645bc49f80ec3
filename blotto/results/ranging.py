"""From proofs of extremes to ranges. Solvers, and the reader of a bounds file, supply the proofs.

A proof is about the equivalent zero-sum game, and is checked there.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence

from blotto.core.extreme_checker import LEAST, MOST, ExtremeChecker, Finding, Proof
from blotto.core.measure import Measure, cost_measure, resources_measure
from blotto.core.model import PLAYERS, A, B
from blotto.core.strategy import Strategy
from blotto.core.tolerance import SOLVE_TOLERANCE, Tolerance
from blotto.equivalence.zero_sum import ZeroSum, require_zero_sum
from blotto.games.game import Game
from blotto.results.bounds import Bounds, Extreme, PlayerBounds, Range
from blotto.results.solution import Solution, certify
from blotto.results.stops import Uncertified

# From the path of a proof in the bounds file, the statistic and the sense, to a checked proof.
Prove = Callable[[tuple[str, str], Measure, int], tuple[Proof, Finding]]


class Ranging:
    """For one solution, whose game has a zero-sum equivalent."""

    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self.zero_sum = require_zero_sum(solution.game, "ranges")
        self.pair = self.zero_sum.encoded(solution.a, solution.b)
        self.value = solution.certificate.known_value
        self.checker = ExtremeChecker(self.zero_sum.model, self.value)

    def bounds(self, prove: Prove) -> Bounds:
        """Every range. In an opposed game a payoff is the value minus the opponent's cost."""
        model, resources, costs = self.solution.game.model, [], []
        for player in (A, B):
            resources.append(self.range_of(resources_measure(model, player), prove, "resources"))
            cost = cost_measure(model, player) if model.pays_alone(player) else None
            costs.append(self.range_of(cost, prove, "cost") if cost else None)
        sides = []
        for player in (A, B):
            if model.opposed and (paid := costs[1 - player]):
                payoff = self._payoff(player, -1, paid.at_max, paid.at_min)
            else:
                term, path = self.zero_sum.opponents_term(player), (PLAYERS[player], "payoff")
                least, most = (self._extreme(path, term, sense, prove) for sense in (LEAST, MOST))
                payoff = self._payoff(player, +1, least, most)
            sides.append(PlayerBounds(resources[player], costs[player], payoff))
        return Bounds(self.solution, *sides)

    def range_of(
        self, measure: Measure, prove: Prove, name: str = "statistic", rounded: bool = False
    ) -> Range:
        """Of a statistic of the game's own allocations, which may itself be `rounded`."""
        path, encoded = (PLAYERS[measure.player], name), self.zero_sum.encoding.measure(measure)
        least, most = (self._extreme(path, encoded, sense, prove) for sense in (LEAST, MOST))
        return Range(least, most, rounded or self.solution.game.rounded)

    def _extreme(
        self, path: tuple[str, str], measure: Measure, sense: int, prove: Prove
    ) -> Extreme:
        """The witness stands beside the opponent's equilibrium strategy."""
        proof, finding = prove(path, measure, sense)
        player, decode = measure.player, self.zero_sum.encoding.decode
        proof = Proof(
            decode(player, proof.witness), decode(1 - player, proof.dual), proof.multiplier
        )
        a, b = (proof.witness, self.solution.b) if player == A else (self.solution.a, proof.witness)
        exact = not finding.shortfall and finding.attained == finding.limit
        exact = exact and self.value.lower == self.value.upper
        return Extreme(finding.attained, finding.limit, exact, a, b, proof)

    def _payoff(self, player: int, sign: int, *terms: Extreme) -> Range:
        """The player's share of the value, plus `sign` times a term of the opponent."""
        share = (1 if player == A else -1) / self.zero_sum.rate_of(player)
        values = sorted([self.value.lower * share, self.value.upper * share])
        middle = (values[0] + values[1]) / 2
        least, most = (
            dataclasses.replace(
                term, value=middle + sign * term.value, limit=value + sign * term.limit
            )
            for value, term in zip(values, terms, strict=True)
        )
        return Range(least, most, self.solution.game.rounded)


def decoded_solution(
    game: Game, zero_sum: ZeroSum, pair: Sequence[Strategy], method: str
) -> Solution:
    """An exact equilibrium of the equivalent game. In the game itself, rounding may leave a gap."""
    a, b = (zero_sum.encoding.decode(player, pair[player]) for player in (A, B))
    allowed = Tolerance.of(SOLVE_TOLERANCE).allowed_gap(game.model) * zero_sum.rough
    solution = Solution(game, a, b, method, certify(game, a, b, allowed))
    if not solution.certificate.equilibrium:
        raise Uncertified("rounding leaves the game too far from zero-sum for a range", solution)
    return solution
