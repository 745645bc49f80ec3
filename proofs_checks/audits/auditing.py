"""The audit: decide the structure, then solve the model with whatever applies, and check that."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import islice

import fast
import reference
from blotto.advice import AssumptionWarning
from blotto.core.errors import InputError, brief
from blotto.core.model import PLAYERS, A, B
from blotto.core.rationals import show
from blotto.games.game import Game, model_of
from blotto.results.solution import verify
from blotto.results.stops import Uncertified
from blotto.watch import OutOfTime, Watch
from proofs_checks.audits.equivalent import naive_game, shrunken_games
from proofs_checks.audits.parts import played
from proofs_checks.audits.result import (
    FAILED,
    NOT_ZERO_SUM,
    PROVED,
    SAMPLED,
    SKIPPED,
    Audit,
    Check,
    Play,
    Witness,
)
from proofs_checks.audits.separable_fit import zero_sum_table
from proofs_checks.audits.spread import spread_of
from proofs_checks.audits.structure import Structure, structure_of
from proofs_checks.sweeps.claims import Claim, ClaimResult, check_claim, require_claim
from proofs_checks.sweeps.grid import Grid, Vary, show_point
from reference.bimatrix import Bimatrix, TooLarge
from reference.enumeration import is_small
from reference.matrix_game import solve_exactly
from reference.normal_form import strategy_on

_COMPARED_PROFILES = 20_000
_SHRUNKEN_GAMES = 8
_SHOWN_EQUILIBRIA = 3
_OUT_OF_TIME = "It did not end within the time limit."


def audit(
    game: Game,
    *,
    claim: Claim | None = None,
    vary: Vary | None = None,
    time_limit: float | None = 60.0,
    progress: Callable[[str], None] | None = None,
) -> Audit:
    """Whether the paper's theory holds for `game`, with evidence.

    A `claim` is tested at each point of `vary`, as by `check_claim`. A check that solves the game
    is skipped after `time_limit` seconds. `progress` is called with each stage.
    """
    if not isinstance(game, Game):
        raise InputError(f"expected a game, found {brief(game)}; use blotto.load or blotto.Game")
    if vary and claim is None:
        raise InputError("vary: there is nothing to test on the grid; give a claim, or run a sweep")
    if claim is not None:
        require_claim(game, claim)
        Grid(game, vary or {})
    say = progress or (lambda _: None)
    with warnings.catch_warnings(action="ignore", category=AssumptionWarning):  # a check reports it
        say("structure")
        structure = structure_of(game)
        say("reference against fast")
        checks = [*structure.checks, _compared(structure)]
        say("equilibrium")
        equilibria, certificate = _solved(game, structure, time_limit)
        say("uniqueness")
        checks += [certificate, *_unique(game, structure, time_limit)]
        naive = None if structure.equivalent else _naive(game, time_limit)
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


def _compared(structure: Structure) -> Check:
    name, game = "reference-vs-fast", structure.equivalent
    if not game:
        return Check(name, SKIPPED, "There is no game of the paper's form for the fast solver.")
    whole = is_small(model_of(game), _COMPARED_PROFILES)
    for each in [game] if whole else shrunken_games(game, _SHRUNKEN_GAMES):
        slow, quick = reference.solve(each, exact=True), fast.solve(each, exact=True)
        if slow.value != quick.value or not verify(each, slow.a, quick.b).exact:
            witness = [
                {"game": each.to_dict(), "reference": slow.value.lower, "fast": quick.value.lower}
            ]
            return Check(name, FAILED, "The two solvers disagree: please report this.", witness)
    if whole:
        return Check(name, PROVED, f"Both find the value {quick.value}, exactly.")
    detail = "Both find the same exact value on shrunken versions. The game itself is too large."
    return Check(name, SAMPLED, detail, count=_SHRUNKEN_GAMES)


def _solved(game: Game, structure: Structure, time_limit: float | None) -> tuple[list[Play], Check]:
    name, model, form = "certificate", game.model, structure.form
    allowed = Fraction(0)
    try:
        if structure.equivalent:
            solution = fast.solve(structure.equivalent, time_limit=time_limit)
            plays, allowed = (
                [played(model, solution.a, solution.b)],
                solution.certificate.allowed_gap,
            )
            source = f"The fast solver's equilibrium (zero-sum value {solution.value})"
        elif not form:
            return [], Check(name, SKIPPED, "The game is too large for the reference solver.")
        elif structure.verdict == NOT_ZERO_SUM:
            bimatrix = Bimatrix(form)
            pairs = list(islice(bimatrix.by_nashpy(), _SHOWN_EQUILIBRIA))
            source = f"Each equilibrium found by {'nashpy' if pairs else 'exact enumeration'}"
            plays = [
                played(model, *pair)
                for pair in pairs or bimatrix.extreme_equilibria()[:_SHOWN_EQUILIBRIA]
            ]
        else:
            optimal = solve_exactly(
                zero_sum_table(form, structure.rate), tick=Watch(time_limit).tick
            )
            a, b = strategy_on(form.rows, optimal.rows), strategy_on(form.columns, optimal.columns)
            plays, source = [played(model, a, b)], "The reference solver's equilibrium"
    except TooLarge:
        return [], Check(name, SKIPPED, "The game is too large to enumerate its equilibria.")
    except (Uncertified, OutOfTime):
        return [], Check(name, SKIPPED, _OUT_OF_TIME)
    gaps = [play.regrets[A] + structure.rate * play.regrets[B] for play in plays if play.regrets]
    if not gaps:
        detail = f"{source} is certified for the equivalent game only: replies are too many."
        return plays, Check(name, SKIPPED, detail)
    if max(gaps) > allowed:
        witness = [{"a": plays[0].a, "b": plays[0].b, "gap": max(gaps)}]
        return [], Check(name, FAILED, f"{source} is none of the model itself.", witness)
    regret = f"a gap of {show(max(gaps), 2)}, within the tolerance," if max(gaps) else "no regret"
    return plays, Check(name, PROVED, f"{source} has {regret} in the model itself.")


def _unique(game: Game, structure: Structure, time_limit: float | None) -> Iterator[Check]:
    spread, reason = None, "The game is too large for a solver that applies."
    if structure.verdict == NOT_ZERO_SUM:
        reason = "Without a zero-sum game, the equilibria need not form one convex set."
    else:
        try:
            spread = spread_of(game, structure, Watch(time_limit))
        except (Uncertified, OutOfTime):
            reason = _OUT_OF_TIME
    for name, quantity in (("unique-resources", "resources"), ("unique-payoffs", "payoff")):
        if not spread or (quantity, A) not in spread.ends:
            yield Check(name, SKIPPED, reason)
            continue
        texts = []
        witness: Witness = ()
        for player in (A, B):
            least, most = spread.ends[quantity, player]
            varies = least.value != most.value
            texts.append(
                f"{PLAYERS[player]} {show(least.value)}" + f" to {show(most.value)}" * varies
            )
            if varies and not witness:
                witness = [
                    {"a": x.a, "b": x.b, f"{quantity}_{'ab'[player]}": x.value}
                    for x in (least, most)
                ]
        opening = (
            "Not unique, which the theory allows" if witness else "The same in every equilibrium"
        )
        detail = f"{opening}: {', '.join(texts)}."
        if witness or structure.proved:
            yield Check(name, FAILED if witness else PROVED, detail, witness)
        else:  # exact for the equivalent game, which rests on a sample
            yield Check(name, SAMPLED, detail, count=structure.checks[1].count)


def _naive(game: Game, time_limit: float | None) -> Play | None:
    try:
        solution = fast.solve(naive_game(game), time_limit=time_limit)
    except Uncertified:
        return None
    return played(game.model, solution.a, solution.b)


def _claim_check(result: ClaimResult) -> Check:
    points = f"{result.points:,} point{'s' * (result.points > 1)}"
    if row := result.counterexample:
        detail = f"{result.claim} is false at {result.failures:,} of {points}."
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
        "claim", SAMPLED, f"{result.claim} holds exactly at {points}.", count=result.points
    )
