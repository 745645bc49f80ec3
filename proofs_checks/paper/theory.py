"""Findings on the paper's propositions: symbolic proofs, and properties on generated games."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping
from itertools import product

from blotto.games.game import Game
from fast.flow_lp import build, whole_graphs
from fast.reduction import SunkCostGame
from proofs_checks.paper import proofs
from proofs_checks.paper.finding import BROKEN, CHECKED, PROVED, REFUTED, Finding
from proofs_checks.paper.games import EXAMPLE_1
from proofs_checks.paper.properties import PROPERTIES
from proofs_checks.random_games import Generator, Scope


def symbolic_findings(listed: Mapping[str, proofs.Proof]) -> Iterator[Finding]:
    """A proof counts only if its control fails."""
    for name, proof in listed.items():
        if proof.holds() and not proof.holds(flaw=1):
            yield Finding(
                name,
                proof.statement,
                PROVED,
                f"SymPy, for any size. It fails with {proof.control}.",
            )
        else:
            yield Finding(
                name, proof.statement, BROKEN, "SymPy did not reduce it, or accepted its control."
            )


def built_size(n: int, budget_a: int, budget_b: int) -> dict[str, int]:
    """Of the program that `fast` builds, for a game in which no v̂ is zero."""
    costly = {"budget": budget_a, "obtainment_cost": 1}
    game = Game(n, costly, budget_b, valuation="2 + sign(a - b)")
    reduced = SunkCostGame(game.model, scaled=False)
    matrix = build(reduced, whole_graphs(reduced)).matrix
    return {
        "variables": matrix.shape[1],
        "constraints": matrix.shape[0],
        "nonzeros": matrix.count_nonzero(),
    }


def size_finding() -> Finding:
    """The closed forms against the real program."""
    claim, forms = (
        "Those closed forms are the size of the LP that is really built",
        proofs.program_size(),
    )
    sizes = list(product((1, 2, 5, 30), (1, 4, 30, 50), (1, 7, 50)))
    for size in sizes:
        values = dict(zip((proofs.n, proofs.D_A, proofs.D_B), size, strict=True))
        if built_size(*size) != {name: form.subs(values) for name, form in forms.items()}:
            return Finding("program-size", claim, BROKEN, f"They differ at n, D_A, D_B = {size}.")
    return Finding(
        "program-size", claim, CHECKED, "Up to 30 battlefields and budgets of 50.", len(sizes)
    )


def property_findings(games: int) -> Iterator[Finding]:
    """Each property, on Example 1 and seeded games with tables, caps, ties and unequal budgets."""
    generator, scope = Generator(random.Random(0).randint), Scope(max_battlefields=3, max_budget=4)
    descriptions = [EXAMPLE_1, *(generator.game(scope) for _ in range(games - 1))]
    for name, (claim, check) in PROPERTIES.items():
        cases = 0
        for game in map(Game.from_dict, descriptions):
            try:
                cases += check(game)
            except AssertionError as error:
                yield Finding(
                    name, claim, REFUTED, f"In the witness, {error}.", witness=game.to_dict()
                )
                break
        else:
            yield Finding(
                name, claim, CHECKED if cases else BROKEN, f"From {games} generated games.", cases
            )
