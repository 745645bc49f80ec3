"""Judge an answer by the checker's certificate. No figure that it states is trusted.

An *answer* is a solver's output: *play*, which is a strategy, marginals or a flow for either
player, and perhaps a value and other figures. The *certificate* holds the exact payoffs and best
responses. Play passes if its *gap*, the sum of the two regrets, is within the tolerance. Printed
chances may be slightly off, so it also passes if its *sure gap* is: what the players gain by
deviating even when those errors are least favourable to them.

Play is *approximate* if it was given as marginals or a flow that its mixture of allocations has
only nearly. Then the sure gap alone decides.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial

from blotto.answers.answer import Answer
from blotto.answers.marginal_forms import distance
from blotto.answers.noise import play_of
from blotto.answers.probabilities import SIXTH_DECIMAL, allowed_noise
from blotto.answers.statements import Statements
from blotto.answers.verdict import Verdict, guarantee_in, show_sure, would_pass_at
from blotto.core import checker
from blotto.core.certificate import Certificate
from blotto.core.errors import IllegalStrategy
from blotto.core.model import PLAYERS, A, B, Model, show_allocation
from blotto.core.rationals import show
from blotto.core.strategy import Strategy
from blotto.core.sure_gap import Play, with_sure_gap
from blotto.core.tolerance import Tolerance, scale_of
from blotto.games.game import Game
from blotto.results.solution import Solution, certify, sure_gap_note


def judge(
    game: Game, answer: Answer, tolerance: Tolerance, known: Solution | None = None
) -> Verdict:
    """Check an answer's play, and then all that it states.

    The verdict lists the faults, and the answer passes if there are none. Faults that were found
    while the answer was read, or an illegal strategy, end the check at once.

    `known` is an equilibrium, which stands in for any player whom the answer leaves out. The
    verdict is `adjusted` if the play that was checked is not exactly as stated: a mixture has the
    stated marginals only nearly, or *noise* on illegal allocations was left out. Noise is a chance
    too small to be told from 0 at its printed precision.
    """
    model, notes = game.model, list(answer.notes)
    players = tuple(PLAYERS[player] for player in sorted(answer.strategies))
    verdict = partial(Verdict, rounded=game.rounded)
    if answer.faults:
        return verdict(tuple(answer.faults), tuple(notes))
    stand_ins = {A: known.a, B: known.b} if known else {}
    try:
        # A `Play` is a strategy with bounds on the errors of its chances. A stand-in has no errors.
        a, b = plays = [
            play_of(model, answer, player, tolerance)
            if player in answer.strategies
            else Play.unprinted(stand_ins[player], Fraction(0))
            for player in (A, B)
        ]
    except IllegalStrategy as error:
        return verdict((str(error),), tuple(notes))
    adjusted = a.is_approximate or b.is_approximate
    found = certify(game, a.strategy, b.strategy, tolerance.allowed_gap(model))
    if adjusted or not found.equilibrium:
        found = with_sure_gap(model, found, a, b)
    notes += filter(None, [sure_gap_note(found)])
    value = known.value if known else found.value
    faults = [
        *(() if found.equilibrium or not players else _deviations(model, found, plays, players)),
        *Statements(game, answer, tolerance, found, plays).faults(value),
    ]
    for player, strategy in answer.strategies.items():
        is_from_marginals_or_flow = bool(plays[player].stated)
        if plays[player].strategy is not strategy and not is_from_marginals_or_flow:
            notes.append(f"left out noise on allocations that {PLAYERS[player]} may not play")
            adjusted = True
    # `printed_marginals` are the play itself. Any others accompany a strategy, and must match it.
    for player in answer.marginals.keys() - answer.printed_marginals.keys():
        rows = answer.marginals[player]  # for each battlefield, the chance of each amount
        miss = distance(model, player, rows, plays[player].strategy)  # the most in any one chance
        largest_support = max(sum(q > SIXTH_DECIMAL for q in row) for row in rows)
        if miss > allowed_noise(largest_support):  # 1e-6 for each chance, from 1e-5 to 1e-3
            faults.append(
                f"{PLAYERS[player]}'s marginals are not those of the strategy "
                f"(a chance is off by {show(miss, 2)})"
            )
        adjusted = adjusted or miss > 0
    return verdict(
        tuple(faults), tuple(notes), found, players, value, adjusted=adjusted, scale=scale_of(model)
    )


def _deviations(
    model: Model, found: Certificate, plays: Sequence[Play], players: tuple[str, ...]
) -> Iterator[str]:
    """Yield the messages that say why play is no equilibrium.

    `found` is the certificate of A's and B's `plays`, and `players` names those whose play the
    answer gives. Each deviation that gains for sure gets a message. If the answer gives only one
    player's play, and that is not approximate, another says what it guarantees in the zero-sum
    game. The last gives the sure gap, and the tolerance at which the play would pass.
    """
    assert found.deviations and found.sure_gap
    is_approximate = any(play.is_approximate for play in plays)
    for player, deviation in enumerate(found.deviations):
        name, other, outcome = PLAYERS[player], PLAYERS[1 - player], (found.a, found.b)[player]
        if name not in players and not is_approximate:
            yield (
                f"{other}'s strategy guarantees {show(guarantee_in(found, 1 - player))}, which is "
                f"{show(found.known_value.upper - found.known_value.lower)} less than an "
                f"equilibrium strategy does: {name} replies "
                f"{show_allocation(outcome.best_response.allocation)}"
            )
        if not deviation.gain:
            continue
        pure = Strategy({deviation.allocation: 1})
        reply = show_allocation(deviation.allocation)
        payoff = checker.expected_payoff(model, player, pure, plays[1 - player].strategy)
        sure = f"at least {show_sure(deviation.gain)} for sure"
        if is_approximate:
            yield f"as the chances are stated, {name} gains {sure} by deviating to {reply}"
        else:
            against = f" against an equilibrium strategy of {other}" * (other not in players)
            yield (
                f"{name} gains {show(payoff - outcome.payoff)} by deviating to {reply}{against}: "
                f"a payoff of {show(payoff)} in place of {show(outcome.payoff)}, and {sure}"
            )
    gap_clause = f"the gap is {show(found.gap)}, " * (found.gap >= found.sure_gap)
    allowance = would_pass_at(found.sure_gap, found.allowed_gap, scale_of(model))
    yield f"{gap_clause}the sure gap is {show_sure(found.sure_gap)}, and {allowance}"
