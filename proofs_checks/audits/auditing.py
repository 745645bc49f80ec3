"""The audit: decide the structure, then solve the model with whatever applies, and check that."""

from __future__ import annotations

import warnings
from collections.abc import Callable

from blotto.advice import AssumptionWarning
from blotto.core.errors import InputError
from blotto.games.game import Game, require_game
from blotto.monitor import Monitor
from blotto.results.stops import within
from proofs_checks.audits.play_checks import compared, naive_play, solved, uniqueness
from proofs_checks.audits.result import (
    FAILED,
    SAMPLED,
    SKIPPED,
    Audit,
    Check,
)
from proofs_checks.audits.structure import structure_of
from proofs_checks.sweeps.claims import Claim, ClaimResult, check_claim, require_claim
from proofs_checks.sweeps.grid import Grid, Vary, show_point


def audit(
    game: Game,
    *,
    claim: Claim | None = None,
    vary: Vary | None = None,
    time_limit: float | None = 60.0,
    progress: Callable[[str], None] | None = None,
) -> Audit:
    """Whether the paper's theory holds for `game`, with evidence.

    A `claim` is tested at each point of `vary`, as by `check_claim`. `progress` is called with each
    stage. The checks that are not done after `time_limit` seconds are skipped, and if the verdict
    is not, that raises `Uncertified`. Each point of a claim has the same time again.
    """
    require_game(game)
    if vary and claim is None:
        raise InputError("vary: there is nothing to test on the grid; give a claim, or run a sweep")
    if claim is not None:
        require_claim(game, claim)
        Grid(game, vary or {})
    say, monitor = progress or (lambda _: None), Monitor(time_limit)
    with warnings.catch_warnings(action="ignore", category=AssumptionWarning):  # a check reports it
        say("structure")
        with within(monitor, "deciding the verdict"):
            structure = structure_of(game)
        say("the naive answer")
        naive = None if structure.equivalent else naive_play(game, monitor)
        say("equilibrium")
        equilibria, certificate = solved(game, structure, monitor)
        say("reference against fast")
        checks = [*structure.checks, compared(game, structure, monitor), certificate]
        say("uniqueness")
        checks += uniqueness(game, structure, monitor)
    tested = None
    if claim is not None:
        tested = check_claim(
            game,
            claim,
            vary,
            time_limit=time_limit,
            progress=lambda done, size: say(f"claim, point {done:,} of {size:,}"),
        )
        checks.append(_claim_check(tested))
    return Audit(
        game,
        structure.verdict,
        structure.proved,
        tuple(checks),
        structure.equivalent,
        tuple(equilibria),
        naive,
        tested,
    )


def _claim_check(result: ClaimResult) -> Check:
    points = f"{result.points:,} point{'s' * (result.points > 1)}"
    after = ", after rounding" * result.rounded
    if row := result.counterexample:
        detail = f"{result.claim} is false at {result.failures:,} of {points}{after}."
        detail += f" The smallest is {show_point(row.point)}." * bool(row.point)
        named = {name: x for name, x in row.figures.items() if name in result.claim}
        return Check("claim", FAILED, detail, [{**row.point, **(named or row.figures)}])
    if result.undecided:
        return Check(
            "claim",
            SKIPPED,
            f"Undecided at {result.undecided:,} of {points}, first {result.reason}",
        )
    return Check(
        "claim", SAMPLED, f"{result.claim} holds exactly at {points}{after}.", count=result.points
    )
