"""Ranges over all equilibria are assembled here from proofs of their extremes.

A solver supplies the proofs, or the reader of a bounds file does. Each proof is about the
equivalent zero-sum game, and is checked there.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence

import numpy as np

from blotto.core.extreme_checker import LEAST, MOST, ExtremeChecker, Finding, Proof
from blotto.core.measure import Measure, battlefield_measure, cost_measure, resources_measure
from blotto.core.model import PLAYERS, A, B, identical_places
from blotto.core.strategy import Strategy
from blotto.core.table import Table
from blotto.core.tolerance import SOLVE_TOLERANCE
from blotto.equivalence.zero_sum import ZeroSum, require_zero_sum
from blotto.games.game import Game
from blotto.results.bounds import (
    BattlefieldBounds,
    Bounds,
    Extreme,
    PlayerBounds,
    Presence,
    Range,
    proof_key,
)
from blotto.results.solution import Solution, verify
from blotto.results.stops import Uncertified

# A source of proofs. It takes the keys under which a bounds file holds the proof, the statistic,
# and `LEAST` or `MOST`. It returns a proof, and what the checker found of that proof.
Prove = Callable[[tuple[str, str], Measure, int], tuple[Proof, Finding]]


class Ranging:
    """Assembles the ranges of a strategically zero-sum game, given one equilibrium of it."""

    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self.zero_sum = require_zero_sum(solution.game, "ranges")
        self.pair = self.zero_sum.encoded(solution.a, solution.b)
        self.value = solution.certificate.known_value
        self.checker = ExtremeChecker(self.zero_sum.model, self.value)

    def bounds(self, prove: Prove, by_battlefield: bool = False) -> Bounds:
        """Range both players' totals, and with `by_battlefield` their play on each battlefield.

        In an opposed game a payoff is the value less the opponent's cost, so it needs no proof.
        """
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
        battlefields = self._battlefields(prove) if by_battlefield else ()
        return Bounds(self.solution, sides[A], sides[B], battlefields)

    def range_of(
        self, measure: Measure, prove: Prove, name: str = "statistic", rounded: bool = False
    ) -> Range:
        """Range a statistic of the game's own allocations. `rounded` says if its tables are."""
        path, encoded = (PLAYERS[measure.player], name), self.zero_sum.encoding.measure(measure)
        least, most = (self._extreme(path, encoded, sense, prove) for sense in (LEAST, MOST))
        return Range(least, most, rounded or self.solution.game.rounded)

    def _battlefields(self, prove: Prove) -> tuple[BattlefieldBounds, ...]:
        """Range the play on each battlefield.

        Swapping identical battlefields turns an equilibrium into an equilibrium, so the first of
        them has the ranges of all. Its statistic reads that one battlefield alone, so the ranges
        cover the equilibria that treat them differently too.
        """
        game, found = self.solution.game, {}
        for group in identical_places(game.model, range(len(game.battlefields))):
            a, b = (self._presence(player, group[0], prove) for player in (A, B))
            for place in group:
                found[place] = BattlefieldBounds(game.battlefields[place], a, b, group[0])
        return tuple(found[place] for place in sorted(found))

    def _presence(self, player: int, place: int, prove: Prove) -> Presence:
        """Range the player's expected amount on one battlefield, and the chance of entering it."""
        model, ranges = self.solution.game.model, {}
        amounts = np.arange(model.fields[place].cap(player) + 1)
        for figure, by_amount in (("amount", amounts), ("enters", np.sign(amounts))):
            measure = battlefield_measure(model, player, place, Table.over(by_amount))
            ranges[figure] = self.range_of(measure, prove, proof_key(figure, place))
        return Presence(**ranges)

    def _extreme(
        self, path: tuple[str, str], measure: Measure, sense: int, prove: Prove
    ) -> Extreme:
        """Get one end of a range, and pair its witness with the opponent's equilibrium strategy."""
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
        """Range a payoff, which is the player's share of the value plus `sign` times a term.

        The term is a statistic of the opponent's strategy. `terms` are its two extremes, starting
        with the one that makes the payoff least.
        """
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
    """Turn an exact equilibrium of the equivalent zero-sum game into a solution of `game`.

    If the two games are equivalent only up to rounding, a gap within the tolerance may remain.
    """
    a, b = (zero_sum.encoding.decode(player, pair[player]) for player in (A, B))
    certificate = verify(game, a, b, tolerance=SOLVE_TOLERANCE if zero_sum.rough else 0)
    solution = Solution(game, a, b, method, certificate)
    if not certificate.equilibrium:
        raise Uncertified("rounding leaves the game too far from zero-sum for a range", solution)
    return solution
