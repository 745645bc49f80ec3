"""The audit: decide the structure, then solve the model with whatever applies, and check that."""

from __future__ import annotations

import warnings
from collections.abc import Callable

from blotto.advice import AssumptionWarning
from blotto.core.errors import InputError, located
from blotto.games.game import Game, require_game
from blotto.monitor import Monitor
from blotto.results.stops import within
from proofs_checks.audits.baseline import compare
from proofs_checks.audits.play_checks import naive_play, solved, solvers_agree, uniqueness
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
    baseline: Game | None = None,
    claim: Claim | None = None,
    vary: Vary | None = None,
    time_limit: float | None = 60.0,
    progress: Callable[[str], None] | None = None,
) -> Audit:
    """Find out whether the paper's theory holds for a cost model, and what the model does.

    Parameters
    ----------
    game : Game
        The game with the cost model.
    baseline : Game, optional
        A game to compare with. The audit then says how the range of each figure over all
        equilibria changes, and what each player loses by keeping the baseline's play.
    claim : str, optional
        A formula to test, as by `check_claim`.
    vary : mapping, optional
        The values of the parameters at which the claim is tested.
    time_limit : float or None, default 60
        Seconds for the whole audit. Checks that are not done by then are skipped. Each point of a
        claim has the same time again.
    progress : callable, optional
        It is called with the name of each stage.

    Returns
    -------
    Audit
        The verdict, with its evidence.

    Raises
    ------
    InputError
        If a cost is undefined, or the claim or the grid is not valid.
    Uncertified
        If the time runs out before there is a verdict.

    Examples
    --------
    >>> from blotto import Game, Player
    >>> with_fee = Game(2, 2, Player(2, assignment_cost="3 * (x > 0)"))
    >>> found = audit(with_fee, baseline=Game(2, 2, 2))
    >>> found.verdict, found.changes[0].figure, found.changes[0].verdict
    ('fits', 'value', 'rises')
    """
    require_game(game)
    if baseline is not None:
        with located("baseline"):
            require_game(baseline)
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
        naive = None if structure.equivalent or baseline else naive_play(game, monitor)
        say("equilibrium")
        equilibria, certificate = solved(game, structure, monitor)
        comparison = None
        if baseline:
            say("the changes from the baseline")
            with within(monitor, "deciding the verdict of the baseline"), located("baseline"):
                of_baseline = structure_of(baseline)
            before, _ = solved(baseline, of_baseline, monitor)
            comparison = compare(baseline, before, game, equilibria, monitor)
        say("reference against fast")
        checks = [*structure.checks, solvers_agree(game, structure, monitor), certificate]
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
        comparison,
    )


def _claim_check(result: ClaimResult) -> Check:
    """Word the outcome of a user's claim as a check."""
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
