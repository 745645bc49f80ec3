"""Marginals as they are stated, beside a mixture that has them only nearly.

The mixture may be better. Regrets depend on marginals alone, so the stated ones have a gap of their
own. Where they were replaced, that must pass too.
"""

from __future__ import annotations

import dataclasses
from fractions import Fraction
from itertools import chain, product

from blotto.answers.answer import Amounts, Answer, Marginals
from blotto.answers.judging import distance, tallies_with_unspent
from blotto.answers.probabilities import DUST, NOISE, rescaled
from blotto.answers.statements import would_pass_at
from blotto.answers.verdict import Verdict
from blotto.core import checker
from blotto.core.certificate import Certificate
from blotto.core.errors import IllegalStrategy
from blotto.core.model import PLAYERS, A, B, Model
from blotto.core.rationals import show, show_decimal
from blotto.core.strategy import Strategy
from blotto.core.tolerance import scale_of
from blotto.games.game import Game
from blotto.monitor import Monitor
from blotto.results.stops import Uncertified
from fast.solving import solve_within
from proofs_checks.answers.supposed_play import SupposedPlay

_UNNOTICED = 10 * NOISE  # of the scale: how much better a mixture may be than the marginals
_LEAST_DROPPED = 10 * DUST


def with_flows_as_stated(game: Game, said: Answer, verdict: Verdict, monitor: Monitor) -> Verdict:
    """Mending a leak may drop bad play. The flow's own marginals must then pass too."""
    model, mended, stated = game.model, {}, {}
    for player in said.by_flows if verdict else ():
        play = said.strategies[player]
        stated[player] = _marginals_of_flow(model, player, said.printed_amounts[player], play)
        if distance(model, player, stated[player], play) > DUST:
            verdict = dataclasses.replace(verdict, adjusted=True)
        if drops_an_amount(model, player, stated[player], play):
            mended[player] = play
    if not mended:
        return verdict
    said = dataclasses.replace(said, marginals=stated)
    return dataclasses.replace(
        verdict, faults=faults_as_stated(game, said, mended, verdict, monitor)
    )


def _marginals_of_flow(model: Model, player: int, printed: Amounts, play: Strategy) -> Marginals:
    """With the row of the unspent resources, which is a further battlefield's or the totals'."""
    n, budget = len(model.fields), model.sides[player].budget
    *rows, totals = printed
    if len(rows) == n:
        rows.append([(budget - total, chance) for total, chance in totals])
    marginals = [[Fraction(0)] * (budget + 1) for _ in rows]
    group_of = {place: group for group in play.shuffle for place in group}
    for place, row in enumerate(rows):
        for (amount, chance), member in product(row, group_of.get(place, (place,))):
            if 0 <= amount <= budget and chance > 0:
                marginals[member][amount] += chance
    return list(map(rescaled, marginals))


def drops_an_amount(model: Model, player: int, marginals: Marginals, mixture: Strategy) -> bool:
    """Whether it lacks most of a chance that is more than dust. No rounding does that."""
    tallies = tallies_with_unspent(model, player, mixture)
    return any(
        chance > _LEAST_DROPPED and 2 * weights.get(amount, 0) < chance * mixture.denominator
        for row, weights in zip(marginals, map(dict, tallies), strict=False)
        for amount, chance in enumerate(row)
    )


def moves_the_total(printed: Amounts, leeway: Fraction, mixture: Strategy) -> bool:
    """Whether its mean total is further from the printed one than every leeway together."""
    means = mixture.expected_amounts()
    cells = list(chain(*printed[: len(means)]))
    least = sum(amount * max(chance - leeway, Fraction(0)) for amount, chance in cells)
    most = sum(amount * (chance + leeway) for amount, chance in cells)
    return not least - DUST <= sum(means) <= most + DUST


def require_own_fault(
    game: Game, said: Answer, mixtures: dict[int, Strategy], verdict: Verdict, monitor: Monitor
) -> None:
    """A penalty can magnify the mixtures' last digits, and the answer is not to blame for those."""
    found = verdict.certificate
    if found is None or found.equilibrium:
        return
    if found.gap + _gain(game, said, mixtures, found, monitor) <= found.allowed_gap:
        raise Uncertified(
            "the marginals would pass, but no mixture was found that has them to enough digits; "
            "give a strategy"
        )


def faults_as_stated(
    game: Game, said: Answer, mixtures: dict[int, Strategy], verdict: Verdict, monitor: Monitor
) -> tuple[str, ...]:
    """Of marginals whose mixtures have passed."""
    found = verdict.certificate
    assert found is not None
    gain = _gain(game, said, mixtures, found, monitor)
    gap = found.gap + gain
    if gain <= _UNNOTICED * verdict.scale or gap <= found.allowed_gap:
        return ()
    return (
        f"a mixture near the marginals passes, but as they are stated their gap is {show(gap)}, "
        f"and {would_pass_at(gap, found.allowed_gap, verdict.scale)}",
    )


def _gain(
    game: Game, said: Answer, mixtures: dict[int, Strategy], found: Certificate, monitor: Monitor
) -> Fraction:
    """How much smaller the mixtures' gap is than that of the marginals as they are stated."""
    model, rest = game.model, dict(said.strategies)
    if len(rest | mixtures) < 2:
        known = solve_within(game, "auto", found.allowed_gap / 1000, monitor)
        rest = {A: known.a, B: known.b} | rest
    stated = rest | {p: SupposedPlay(model, p, said.marginals[p]) for p in mixtures}
    mixed = rest | {
        p: SupposedPlay.of_mixture(model, p, mixture, len(said.marginals[p]))
        for p, mixture in mixtures.items()
    }
    return _gap(model, stated) - _gap(model, mixed)


def _gap(model: Model, pair: dict[int, Strategy]) -> Fraction:
    return checker.check(model, pair[A], pair[B], Fraction(0)).gap


def if_realisable(model: Model, said: Answer) -> str:
    """What can be said of the marginals without a mixture, as the end of a message."""
    try:
        supposed = {
            player: SupposedPlay(model, player, marginals)
            for player, marginals in said.marginals.items()
            if player not in said.strategies
        }
        is_bound = any(not play.has_its_cost for play in supposed.values())
        if len(pair := said.strategies | supposed) == 2:
            gap = _gap(model, pair)
            return (
                f"; if they are realisable, the gap is {'at least ' * is_bound}{show_decimal(gap)} "
                f"(relative: {show_decimal(gap / scale_of(model), 2)})"
            )
    except IllegalStrategy as error:
        return f"; but {error}"
    if not model.opposed:
        return ""
    ((player, play),) = pair.items()
    return (
        f"; if they are realisable, they guarantee {PLAYERS[player]} {'at most ' * is_bound}"
        f"{show_decimal(checker.guarantee(model, player, play))}, and the gap is what that falls "
        "short of the value"
    )
