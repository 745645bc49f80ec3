"""Judge any answer, also one that needs a solver: marginals, one strategy, or a value alone."""

from __future__ import annotations

import dataclasses
from fractions import Fraction

import fast
from blotto.answers.reading import to_answer
from blotto.answers.verdict import Verdict, distance, judge
from blotto.core.certificate import VERIFY_TOLERANCE, to_tolerance
from blotto.core.model import PLAYERS, A, B
from blotto.core.rationals import Number, show
from blotto.games.game import Game, model_of
from blotto.results.stops import Uncertified
from blotto.watch import OutOfTime, Watch
from proofs_checks.marginals import Impossible, realise


def verify_answer(
    game: Game,
    answer: object,
    *,
    tolerance: Number = VERIFY_TOLERANCE,
    time_limit: float | None = None,
) -> Verdict:
    """Check another solver's answer to `game`.

    `answer` has the keys of an answer file, or is a `Solution`, a pair of strategies (either may
    be None), or a number: the claimed value. Noise in floats is tidied, and the notes say how.
    """
    model, allowed, said = model_of(game), to_tolerance(tolerance), to_answer(answer)
    strategies, notes, watch = dict(said.strategies), list(said.notes), Watch(time_limit)
    for player in sorted(said.marginals.keys() - strategies.keys()) if not said.faults else ():
        try:
            found = realise(model, player, said.marginals[player], watch)
        except OutOfTime:
            raise Uncertified("the marginals were not decided within the time limit") from None
        if isinstance(found, Impossible):
            return Verdict((str(found),), tuple(notes), witness=found.to_dict())
        strategies[player], miss = found, distance(said.marginals[player], found)
        near = f", to within {show(miss, 2)}" * bool(miss)
        notes.append(
            f"a mixture of {len(found)} allocations has {PLAYERS[player]}'s marginals{near}"
        )
    said = dataclasses.replace(said, strategies=strategies, notes=notes)
    if len(strategies) == 2 or said.faults:
        return judge(model, said, allowed)
    ours = fast.solve(
        game, tolerance=min(allowed / 1000, Fraction(1, 10**9)), time_limit=time_limit
    )
    verdict = judge(model, said, allowed, {A: ours.a, B: ours.b})
    pair = verdict.certificate
    if pair is not None and 0 < pair.gap - pair.allowed_gap <= ours.gap:  # our slack decided
        ours = fast.solve(game, exact=True, time_limit=time_limit)
        return judge(model, said, allowed, {A: ours.a, B: ours.b})
    return verdict
