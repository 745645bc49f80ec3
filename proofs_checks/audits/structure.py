"""The audit's verdict, from its checks of strategic equivalence and of separability.

Whether the game is strategically zero-sum is the word of `blotto.equivalence`, which the solvers
follow too. This module adds whether that zero-sum game is a sum over battlefields.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from blotto.core.model import A, B, Model, Side
from blotto.display import show_both
from blotto.equivalence.encodings import NumberedAllocations
from blotto.equivalence.payoff_tables import PayoffTables
from blotto.equivalence.separation import Residuals, couples_totals, residuals_of, separated
from blotto.equivalence.zero_sum import classify, classify_matrices, rounding_error
from blotto.games.game import Game
from blotto.monitor import Tick
from proofs_checks.audits.cost_check import cost_check
from proofs_checks.audits.derived_games import equivalent_game, with_value_of
from proofs_checks.audits.result import (
    FITS,
    NOT_ZERO_SUM,
    PROVED,
    REFERENCE_ONLY,
    ROUNDED,
    SAMPLED,
    SKIPPED,
    Check,
)
from proofs_checks.audits.sampling import ProfileBlocks, profiles_of, sample_of
from proofs_checks.audits.separable_fit import fit
from proofs_checks.audits.witnesses import (
    EQUIVALENCE,
    SEPARABILITY,
    binding_rule,
    coupled_totals,
    may_be_rounding,
    no_rate,
)

_ONE = Fraction(1)


@dataclass
class Structure:
    """A verdict, with the checks of the costs, of strategic equivalence and of separability.

    `rate` is what one unit of B's payoff is worth to A. `equivalent` is a game of the paper's form
    with the same equilibria. `sure` is false if rounding errors could have made the witness.
    """

    verdict: str
    checks: list[Check]
    rate: Fraction = Fraction(1)
    equivalent: Game | None = None
    sure: bool = True

    @property
    def proved(self) -> bool:
        """Whether the verdict rests on witnesses and exhaustive checks alone."""
        return self.sure and all(x.status not in (SAMPLED, ROUNDED) for x in self.checks[1:])


def structure_of(game: Game, tick: Tick = lambda: None) -> Structure:
    """Decide the verdict. Only a large game with functions of whole allocations is sampled."""
    model, found, sampled = game.model, classify(game, tick), None
    profiles = profiles_of(model)
    if not (found.zero_sum or found.witness):
        matrices = NumberedAllocations(model, (sample_of(model, p) for p in (A, B)), tick)
        found = classify_matrices(game, matrices, tick)
        sampled = len(matrices.rows[0]) * len(matrices.rows[1])
    costs = cost_check(game, profiles)
    if not found.zero_sum:
        refuted = no_rate(model, found.witness)
        nothing = Check(SEPARABILITY, SKIPPED, "There is no zero-sum game to separate.")
        sure = not (game.rounded and may_be_rounding(refuted))
        return Structure(NOT_ZERO_SUM, [costs, refuted, nothing], sure=sure)

    rate = found.zero_sum.rate
    statement = f"A's payoff plus {f'{show_both(rate)} times ' * (rate != 1)}B's"
    statement += " is a sum of terms of one player each"
    equivalence = _passed(EQUIVALENCE, statement, game.rounded, sampled)
    checks = [costs, _by_proposition_1() if model.opposed else equivalence]
    if model.opposed and model.additive:
        separable = Check(SEPARABILITY, PROVED, "Each cost is of one battlefield, or of the total.")
        return Structure(FITS, [*checks, separable], equivalent=game)

    residuals = _separation(game, rate, profiles)
    if isinstance(residuals, Check):
        return Structure(REFERENCE_ONLY, [*checks, residuals], rate)
    statement = "The zero-sum game adds over battlefields"
    count = sum(each.sampled or 0 for each in profiles) or None
    checks.append(_passed(SEPARABILITY, statement, game.rounded, count))
    if not all(each.spanning for each in profiles):
        return Structure(FITS, checks, rate)
    a, b = (Side(side.budget, side.spend_all, side.obtainment) for side in model.sides)
    additive = separated(Model(model.fields, (a, b)), residuals)
    equivalent = equivalent_game(game, with_value_of(found.zero_sum, additive))
    return Structure(FITS, checks, rate, equivalent)


def _separation(game: Game, rate: Fraction, profiles: list[ProfileBlocks]) -> Residuals | Check:
    """Write the zero-sum game as tables that add to the valuations, or show that it is none."""
    model, error = game.model, rounding_error(game, game.model)
    if refuted := binding_rule(model):
        return refuted
    residuals = residuals_of(PayoffTables(model, error), rate)
    if model.pairwise:  # a function may cancel any of the tables, so all are left to the fit
        residuals = [table.plus(table, -_ONE) for table in residuals]
    elif couples_totals(model, residuals[-1]):
        return coupled_totals(model, residuals[-1])
    for movers, blocks, _, spanning in profiles:
        valued = zip(residuals, model.fields, strict=False)
        known = [*(x.plus(field.valuation, field.weight) for x, field in valued), residuals[-1]]
        for block in blocks[1:] if spanning else blocks:  # one alone gives the shortest witness
            if isinstance(found := fit(known, movers, [block], rate, error), Check):
                return found
        if isinstance(found := fit(known, movers, blocks if spanning else [], rate, error), Check):
            return found
        residuals = [x.plus(more, _ONE) for x, more in zip(residuals, found, strict=True)]
    return residuals


def _by_proposition_1() -> Check:
    """Pass the check of equivalence by the paper's Proposition 1, after running its proof."""
    from proofs_checks.paper.proofs import PROOFS  # SymPy is slow to import

    if not (PROOFS["zero-sum"].holds() and PROOFS["proposition-1"].holds()):
        raise AssertionError("the symbolic proof of Proposition 1 failed")
    detail = "Each pays only for their own allocation, so Proposition 1 applies (proved by SymPy)."
    return Check(EQUIVALENCE, PROVED, detail)


def _passed(name: str, statement: str, rounded: bool, count: int | None) -> Check:
    """Word a check that held on all profiles, or on a sample of `count` of them."""
    statement += ", on every profile tried" if count else ", on every profile of this game"
    status = SAMPLED if count else ROUNDED if rounded else PROVED
    return Check(name, status, statement + ", up to rounding" * rounded + ".", count=count)
