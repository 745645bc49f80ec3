"""The exact checker for an extreme of a statistic f over one player's equilibrium strategies.

Let u be the player's payoff in the zero-sum game, and v its value. A strategy *guarantees* the
least that it earns against any other. The greatest mean of f is proved from both sides:

1. A *witness* that guarantees v is an equilibrium strategy, so f reaches f(witness).
2. Every equilibrium strategy p has u(p, q) ≥ v against any strategy q of the opponent, the *dual*.
   So for any multiplier M > 0,  f(p) ≤ f(p) + M·(u(p, q) − v) ≤ M·(max_x [u(x, q) + f(x)/M] − v).
   The maximum is one more best response.

Step 2 is weak Lagrangian duality. The least f is minus the greatest −f. A lower bound on v serves
in step 2 just as well.
"""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial

from blotto.core import checker
from blotto.core.errors import InputError
from blotto.core.interval import Interval
from blotto.core.measure import Measure
from blotto.core.model import A, Model
from blotto.core.strategy import Strategy

LEAST, MOST = -1, 1


@dataclass(frozen=True)
class Proof:
    """What a solver proposes for one extreme: a witness, a dual strategy and a multiplier M."""

    witness: Strategy
    dual: Strategy
    multiplier: Fraction


@dataclass(frozen=True)
class Finding:
    """What a checked proof establishes about an extreme of a statistic."""

    attained: Fraction  # the statistic's mean under the witness
    shortfall: Fraction  # the witness guarantees at most this much less than the value
    limit: Fraction  # no equilibrium strategy has a mean beyond this


class ExtremeChecker:
    """The checker of proofs of extremes in one zero-sum model, given proved bounds on its value."""

    def __init__(self, model: Model, value: Interval) -> None:
        self._model = model
        self._values = [value, Interval(-value.upper, -value.lower)]
        # One proof often serves several extremes, so nothing is computed twice.
        self._guarantee = cache(partial(checker.guarantee, model))
        self._measured = cache(self._measure)
        self._best_rewarded: dict[object, Fraction] = {}

    def check(self, measure: Measure, sense: int, proof: Proof) -> Finding:
        """Check a proof of the least or the greatest mean, as `sense` is `LEAST` or `MOST`.

        An illegal strategy, or a multiplier that is not positive, raises an error.
        """
        if proof.multiplier <= 0:
            raise InputError("the multiplier is not positive")
        value = self._values[measure.player]
        if self._model.symmetric:  # whatever holds for A holds for B
            measure = dataclasses.replace(measure, player=A)
        shortfall = value.upper - self._guarantee(measure.player, proof.witness)
        attained, best = self._measured(measure, sense, proof)
        return Finding(attained, shortfall, sense * proof.multiplier * (best - value.lower))

    def _measure(self, measure: Measure, sense: int, proof: Proof) -> tuple[Fraction, Fraction]:
        """Return f(witness), and the maximum over x of u(x, dual) ± f(x)/M."""
        player = measure.player
        rewarded = measure.added_to_payoff(self._model, sense / proof.multiplier)
        costs = tuple(field.costs[player] for field in rewarded.fields)
        side = rewarded.sides[player]
        linked_factor = side.linked_cost and side.linked_cost.factor
        key = player, costs, side.obtainment, linked_factor, proof.dual
        if key not in self._best_rewarded:
            self._best_rewarded[key] = -checker.guarantee(rewarded, 1 - player, proof.dual)
        return measure.mean(proof.witness), self._best_rewarded[key]
