"""Judge an answer by the checker's certificate. No figure that it states is trusted."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from blotto.answers.answer import Answer, Marginals
from blotto.answers.probabilities import NOISE, allowed_noise
from blotto.answers.statements import Statements, would_pass_at
from blotto.answers.verdict import Verdict, guarantee_in
from blotto.core.certificate import Certificate
from blotto.core.errors import IllegalStrategy, InputError
from blotto.core.model import PLAYERS, A, B, Model, show_allocation
from blotto.core.rationals import show
from blotto.core.strategy import Strategy, Tally
from blotto.core.tolerance import Tolerance, scale_of
from blotto.games.game import Game
from blotto.results.solution import Solution, certify


def judge(
    game: Game,
    answer: Answer,
    tolerance: Tolerance,
    known: Solution | None = None,
    as_given: Certificate | None = None,
) -> Verdict:
    """`known` is an equilibrium, which stands in for any player whom the answer leaves out.

    Where the answer's chances have been adjusted, `as_given` is the certificate from before.
    """
    model, players = game.model, tuple(PLAYERS[p] for p in sorted(answer.strategies))
    verdict = partial(Verdict, notes=tuple(answer.notes), rounded=game.rounded)
    if answer.faults:
        return verdict(tuple(answer.faults))
    pair = ({A: known.a, B: known.b} if known else {}) | answer.strategies
    try:
        found = certify(game, pair[A], pair[B], tolerance.allowed_gap(model))
    except IllegalStrategy as error:
        return verdict((str(error),))
    value, scale = known.value if known else found.value, scale_of(model)
    statements = Statements(
        model, answer, tolerance, found, found if as_given is None else as_given
    )
    faults = [*_deviations(found, players, scale), *statements.faults(value)]
    adjusted = as_given is not None
    for player, marginals in answer.marginals.items():
        miss = distance(model, player, marginals, pair[player])
        if miss > marginal_noise(marginals):
            faults.append(
                f"{PLAYERS[player]}'s marginals are not those of the strategy "
                f"(a chance is off by {show(miss, 2)})"
            )
        adjusted = adjusted or miss > 0
    return verdict(
        tuple(faults),
        certificate=found,
        players=players,
        value=value,
        adjusted=adjusted,
        scale=scale,
    )


def marginal_noise(marginals: Marginals) -> Fraction:
    """How far a chance may be off: by what its row's sum may be. Padding does not raise it."""
    return allowed_noise(max(sum(chance > NOISE for chance in row) for row in marginals))


def require_rows(model: Model, player: int, marginals: Marginals) -> None:
    """A row per battlefield, and perhaps one more of the resources left unspent."""
    n = len(model.fields)
    if len(marginals) not in (n, n + 1):
        raise InputError(
            f"{PLAYERS[player]}.marginals: has {len(marginals)} rows; give one for each of the "
            f"{n} battlefields"
        )


def tallies_with_unspent(model: Model, player: int, strategy: Strategy) -> list[Tally]:
    """The weights of each battlefield's amounts, and then those of the resources left unspent."""
    budget = model.sides[player].budget
    unspent = tuple((budget - total, weight) for total, weight in strategy.total_weights())
    return [*strategy.amount_weights(), unspent]


def distance(model: Model, player: int, marginals: Marginals, strategy: Strategy) -> Fraction:
    """The largest difference between a stated chance and the strategy's, over every row."""
    require_rows(model, player, marginals)
    largest = Fraction(0)
    for row, tally in zip(marginals, tallies_with_unspent(model, player, strategy), strict=False):
        differences = dict(enumerate(row))
        for amount, weight in tally:
            differences[amount] = differences.get(amount, 0) - Fraction(
                weight, strategy.denominator
            )
        largest = max(largest, *map(abs, differences.values()))
    return largest


def _deviations(found: Certificate, players: tuple[str, ...], scale: Fraction) -> Iterator[str]:
    if found.equilibrium or not players:
        return
    for player, outcome in enumerate((found.a, found.b)):
        name, other = PLAYERS[player], PLAYERS[1 - player]
        reply = show_allocation(outcome.best_response.allocation)
        if players == PLAYERS and outcome.regret:
            yield (
                f"{name} gains {show(outcome.regret)} by deviating to {reply}: a payoff of "
                f"{show(outcome.best_response.payoff)} in place of {show(outcome.payoff)}"
            )
        elif players == (other,):
            bounds = found.known_value
            yield (
                f"{other}'s strategy guarantees {show(guarantee_in(found, 1 - player))}, which is "
                f"{show(bounds.upper - bounds.lower)} less than an equilibrium strategy does: "
                f"{name} replies {reply}"
            )
    yield f"the gap is {show(found.gap)}, and {would_pass_at(found.gap, found.allowed_gap, scale)}"
