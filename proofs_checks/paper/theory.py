"""Check the paper's propositions, by symbolic proofs and by properties on generated games."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping
from itertools import product

from blotto.games.game import Game
from fast.flow_lp import build, whole_graphs
from fast.reduction import SunkCostGame
from proofs_checks.paper import proofs
from proofs_checks.paper.finding import (
    BROKEN,
    CHECKED,
    PROVED,
    REFUTED,
    PaperFinding,
    checked_unless,
)
from proofs_checks.paper.games import EXAMPLE_1
from proofs_checks.paper.properties import PROPERTIES
from proofs_checks.random_games import Generator, Scope


def symbolic_findings(listed: Mapping[str, proofs.SymbolicProof]) -> Iterator[PaperFinding]:
    """Run each symbolic proof. It counts only if its negative control fails."""
    for name, proof in listed.items():
        if proof.holds() and not proof.holds(flaw=1):
            yield PaperFinding(
                name,
                proof.statement,
                PROVED,
                f"SymPy, for any size. It fails with {proof.control}.",
            )
        else:
            yield PaperFinding(
                name, proof.statement, BROKEN, "SymPy did not reduce it, or accepted its control."
            )


def built_size(n: int, budget_a: int, budget_b: int) -> dict[str, int]:
    """Measure the flow LP that `fast` builds, for a game in which no valuation v̂ is zero."""
    costly = {"budget": budget_a, "obtainment_cost": 1}
    game = Game(n, costly, budget_b, valuation="2 + sign(a - b)")
    reduced = SunkCostGame(game.model, scaled=False)
    matrix = build(reduced, whole_graphs(reduced)).matrix
    return {
        "variables": matrix.shape[1],
        "constraints": matrix.shape[0],
        "nonzeros": matrix.count_nonzero(),
    }


def size_finding() -> PaperFinding:
    """Check the closed forms for the flow LP's size against the program that is really built."""

    def by_formula(size: tuple[int, int, int]) -> dict[str, int]:
        values = dict(zip((proofs.n, proofs.D_A, proofs.D_B), size, strict=True))
        return {name: form.subs(values) for name, form in proofs.program_size().items()}

    sizes = list(product((1, 2, 5, 30), (1, 4, 30, 50), (1, 7, 50)))
    failures = (
        (BROKEN, f"They differ at n, D_A, D_B = {size}.")
        for size in sizes
        if built_size(*size) != by_formula(size)
    )
    claim = "Those closed forms are the size of the LP that is really built"
    evidence = "Up to 30 battlefields and budgets of 50."
    return checked_unless(failures, "program-size", claim, evidence, len(sizes))


def property_findings(games: int) -> Iterator[PaperFinding]:
    """Check each property on that many games: Example 1, and then seeded random ones."""
    generator, scope = Generator(random.Random(0).randint), Scope(max_battlefields=3, max_budget=4)
    descriptions = [EXAMPLE_1, *(generator.game(scope) for _ in range(games - 1))]
    for name, (claim, check) in PROPERTIES.items():
        cases = 0
        for game in map(Game.from_dict, descriptions):
            try:
                cases += check(game)
            except AssertionError as error:
                yield PaperFinding(
                    name, claim, REFUTED, f"In the witness, {error}.", witness=game.to_dict()
                )
                break
        else:
            yield PaperFinding(
                name, claim, CHECKED if cases else BROKEN, f"From {games} generated games.", cases
            )
