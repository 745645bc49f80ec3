"""Judge any answer, also one that needs a solver: marginals, one strategy, or a value alone."""

from __future__ import annotations

import dataclasses
from fractions import Fraction

from blotto.answers.answer import Answer
from blotto.answers.conventions import require_convention
from blotto.answers.judging import judge
from blotto.answers.probabilities import without_dust
from blotto.answers.reading import to_answer
from blotto.answers.statements import forgives_noise
from blotto.answers.verdict import Verdict
from blotto.core.errors import InputError
from blotto.core.model import PLAYERS, A, B, Model
from blotto.core.rationals import Number, show
from blotto.core.strategy import Strategy
from blotto.core.tolerance import SOLVE_TOLERANCE, VERIFY_TOLERANCE, Tolerance
from blotto.equivalence.zero_sum import require_zero_sum
from blotto.games.game import Game, require_game
from blotto.monitor import Monitor, OutOfTime
from blotto.results.solution import Solution
from blotto.results.stops import Uncertified
from fast.solving import solve_within
from proofs_checks.answers.as_stated import with_flows_as_stated
from proofs_checks.answers.judging_marginals import judge_marginals
from proofs_checks.answers.noise import WITHOUT_DUST, nearby_play


def verify_answer(
    game: Game,
    answer: object,
    *,
    tolerance: Number = VERIFY_TOLERANCE,
    absolute_tolerance: Number = 0,
    value_as: str = "sum",
    time_limit: float | None = None,
) -> Verdict:
    """Check another solver's answer to `game`.

    `answer` has the keys of an answer file, or is a `Solution`, a pair of strategies (either may
    be None), or a number: the claimed value, as a "sum", a "mean", "wins" or a "share". Noise in
    floats is tidied, and the notes say how.
    """
    accuracy, monitor = Tolerance.of(tolerance, absolute_tolerance), Monitor(time_limit)
    model = require_game(game).model
    said = to_answer(answer, owner=A if model.symmetric else None)
    if not isinstance(answer, Solution):
        said = dataclasses.replace(said, value_as=require_convention(value_as))
    if said.faults:
        return judge(game, said, accuracy)
    verdict = _judged(game, said, accuracy, monitor)
    if verdict.certificate is None and forgives_noise(accuracy) and not said.strict:
        return _without_illegal_dust(game, said, accuracy, monitor) or verdict
    return verdict


def _without_illegal_dust(
    game: Game, said: Answer, accuracy: Tolerance, monitor: Monitor
) -> Verdict | None:
    """A linear program leaves dust on every arc, also on those that miss the budget."""
    swept = {p: without_dust(x) for p, x in said.strategies.items()}
    if swept == said.strategies:
        return None
    notes = [*said.notes, f"the play was judged {WITHOUT_DUST}"]
    clean = dataclasses.replace(said, strategies=swept, notes=notes)
    return dataclasses.replace(_judged(game, clean, accuracy, monitor), adjusted=True)


def _judged(game: Game, said: Answer, accuracy: Tolerance, monitor: Monitor) -> Verdict:
    model, said = game.model, dataclasses.replace(said, strategies=dict(said.strategies))
    for player in said.by_flows:
        said.strategies[player] = _without_unspent(model, player, said.strategies[player])
    if said.marginals.keys() - said.strategies.keys():
        return _realise_marginals(game, said, accuracy, monitor)
    known = None
    if len(said.strategies) < 2:
        what = "value, and one strategy cannot be judged without the other"
        require_zero_sum(game, what if said.strategies else "value")
        known = solve_within(game, "auto", _own_gap(model, accuracy), monitor)
    verdict = judge(game, said, accuracy, known)
    found = verdict.certificate
    if known and found is not None and 0 < found.gap - found.allowed_gap <= known.gap:
        known = solve_within(game, "auto", Fraction(0), monitor)  # our own slack decided
        verdict = judge(game, said, accuracy, known)
    verdict = _forgiven(game, said, accuracy, known, verdict, monitor)
    return with_flows_as_stated(game, said, verdict, monitor)


def _own_gap(model: Model, tolerance: Tolerance) -> Fraction:
    """How far the equilibrium that stands in for missing play may be from an exact one."""
    return min(
        tolerance.allowed_gap(model) / 1000, Tolerance.of(SOLVE_TOLERANCE).allowed_gap(model)
    )


def _without_unspent(model: Model, player: int, strategy: Strategy) -> Strategy:
    """A flow may have the paper's further battlefield, which takes all that is left."""
    n, budget = len(model.fields), model.sides[player].budget
    if not model.additive:
        raise InputError(
            f"{PLAYERS[player]}.flows: do not determine the payoffs here, which depend on whole "
            f"allocations; give {PLAYERS[player]}.strategy"
        )
    if all(len(x) == n + 1 and sum(x) == budget and x[n] >= 0 for x in strategy.allocations):
        return Strategy.from_weights(
            (x[:n], w) for x, w in zip(strategy.allocations, strategy.weights, strict=True)
        )
    return strategy


def _realise_marginals(game: Game, said: Answer, tolerance: Tolerance, monitor: Monitor) -> Verdict:
    """Give each player who has only marginals a mixture with them, and judge that."""

    def verify(with_mixtures: Answer) -> Verdict:
        return verify_answer(
            game,
            with_mixtures,
            tolerance=tolerance.relative,
            absolute_tolerance=tolerance.absolute,
            value_as=said.value_as,
            time_limit=monitor.seconds_left,
        )

    return judge_marginals(game, said, verify, monitor, forgives_noise(tolerance))


def _forgiven(
    game: Game,
    said: Answer,
    tolerance: Tolerance,
    known: Solution | None,
    verdict: Verdict,
    monitor: Monitor,
) -> Verdict:
    """The verdict on play that differs from the answer's only by noise, if such play passes."""
    as_given = verdict.certificate
    if as_given is None or as_given.equilibrium or said.strict or not forgives_noise(tolerance):
        return verdict
    pair = ({A: known.a, B: known.b} if known else {}) | said.strategies
    candidates = nearby_play(game.model, pair, said, as_given.allowed_gap, monitor)
    note = f"as given the gap is {show(as_given.gap, 2)}"
    try:
        for nearby, how in candidates:
            strategies = {player: nearby[player] for player in said.strategies}
            notes = [*said.notes, f"{note}; the play was judged {how}"]
            adjusted = dataclasses.replace(said, strategies=strategies, notes=notes)
            second = judge(game, adjusted, tolerance, known, as_given)
            if second.certificate:
                return second
    except OutOfTime:
        raise Uncertified(
            f"{note}; whether rounding explains that was not decided within the time limit"
        ) from None
    return verdict
