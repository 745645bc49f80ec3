"""Judge marginals by a mixture that has them, or has them but for noise or rounding."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from fractions import Fraction

from blotto.answers.answer import Answer, Marginals
from blotto.answers.judging import distance, marginal_noise, require_rows
from blotto.answers.probabilities import DUST, NOISE, last_digit, rescaled
from blotto.answers.verdict import Verdict
from blotto.core.errors import InputError
from blotto.core.model import PLAYERS, Model
from blotto.core.rationals import show
from blotto.core.strategy import common_denominator
from blotto.games.game import Game
from blotto.monitor import Monitor, OutOfTime
from blotto.results.stops import Uncertified
from proofs_checks.answers.as_stated import (
    drops_an_amount,
    faults_as_stated,
    if_realisable,
    moves_the_total,
    require_own_fault,
)
from proofs_checks.answers.marginals import Impossible, realise
from proofs_checks.answers.noise import WITHOUT_DUST
from proofs_checks.answers.supposed_play import has_linear_cost

_SAME = 10  # leeways within which a mixture has the marginals, for every purpose
_SIX_DECIMALS = NOISE / 2  # the leeway of numbers that have no more
_NARROW = 20 * NOISE  # of the scale: a miss that a mixture nearer to the marginals may mend
_RARE = 1000 * NOISE  # the chance of a total that six decimals in many marginals may call for


def judge_marginals(
    game: Game, said: Answer, verify: Callable[[Answer], Verdict], monitor: Monitor, forgiving: bool
) -> Verdict:
    """`verify` judges an answer in which each player with marginals also has a strategy.

    Dust on many amounts can add up to more in a mixture, so it is dropped first.
    """
    if forgiving and (swept := _without_dust(said.marginals)) != said.marginals:
        notes = [*said.notes, f"the marginals were judged {WITHOUT_DUST}"]
        clean = dataclasses.replace(said, marginals=swept, notes=notes)
        if verdict := judge_marginals(game, clean, verify, monitor, forgiving):
            return dataclasses.replace(verdict, adjusted=True)
    verdict = _by_mixtures(game, said, verify, monitor, nearest=False)
    if forgiving and _may_be_rounding(game.model, said, verdict):
        return _by_mixtures(game, said, verify, monitor, nearest=True) or verdict
    return verdict


def _without_dust(marginals: dict[int, Marginals]) -> dict[int, Marginals]:
    return {
        player: [rescaled([chance * (chance > DUST) for chance in row]) for row in rows]
        for player, rows in marginals.items()
    }


def _may_be_rounding(model: Model, said: Answer, verdict: Verdict) -> bool:
    """Whether the gap misses narrowly, or by a small chance of a total that costs far more."""
    if (found := verdict.certificate) is None:
        return False
    sides = [model.sides[player] for player in said.marginals]
    reach = sum(_RARE * side.obtainment.span for side in sides if not has_linear_cost(side))
    if verdict.adjusted and _SIX_DECIMALS in said.leeway.values():
        reach += _NARROW * verdict.scale
    return 0 < found.gap - found.allowed_gap < reach


def _by_mixtures(
    game: Game, said: Answer, verify: Callable[[Answer], Verdict], monitor: Monitor, nearest: bool
) -> Verdict:
    model, players = game.model, sorted(said.marginals.keys() - said.strategies.keys())
    for player in players:
        require_decisive(model, player, said.marginals[player])
    mixtures, checked, notes = {}, dict(said.marginals), list(said.notes)
    replaced, largest_miss = False, Fraction(0)
    for player in players:
        marginals, leeway = said.marginals[player], said.leeway.get(player, Fraction(0))
        radii = _rounding(marginals) if leeway == _SIX_DECIMALS else None
        if nearest and leeway < _SIX_DECIMALS and not has_linear_cost(model.sides[player]):
            radii = [[leeway] * len(row) for row in marginals]
        try:
            found = realise(model, player, marginals, monitor, radii, nearest)
        except OutOfTime:
            undecided = "the marginals were not decided within the time limit"
            raise Uncertified(undecided + if_realisable(model, said)) from None
        if isinstance(found, Impossible):
            witness = found.to_dict()
            return Verdict((str(found),), tuple(notes), witness=witness, rounded=game.rounded)
        mixtures[player], miss = found, distance(model, player, marginals, found)
        replaced = (
            replaced
            or miss > _SAME * leeway
            or drops_an_amount(model, player, marginals, found)
            or moves_the_total(said.printed_amounts[player], leeway, found)
        )
        largest_miss = max(largest_miss, miss)
        note = f"a mixture of {len(found)} allocations has {PLAYERS[player]}'s marginals"
        note += f", to within {show(miss, 2)}" * bool(miss)
        if radii and marginal_noise(marginals) < miss <= max(map(max, radii)) + NOISE:
            note += ", which their rounding explains"
            del checked[player]
        notes.append(note)
    strategies = said.strategies | mixtures
    verdict = verify(
        dataclasses.replace(said, strategies=strategies, marginals=checked, notes=notes)
    )
    if 0 < largest_miss <= DUST:
        require_own_fault(game, said, mixtures, verdict, monitor)
    if not replaced:
        return verdict
    faults = verdict.faults or faults_as_stated(game, said, mixtures, verdict, monitor)
    return dataclasses.replace(verdict, faults=faults, adjusted=True)


def require_decisive(model: Model, player: int, marginals: Marginals) -> None:
    """Refuse marginals that leave the payoffs open."""
    name = PLAYERS[player]
    if not model.additive:
        raise InputError(
            f"{name}.marginals: do not determine the payoffs here, which depend on how the "
            f"battlefields' outcomes go together; give {name}.strategy"
        )
    require_rows(model, player, marginals)
    coupled = any(len(side.obtainment.shape) > 1 for side in model.sides)
    if coupled and not model.sides[player].spend_all and len(marginals) == len(model.fields):
        raise InputError(
            f"{name}.marginals: do not fix the chances of the total, on which the costs of both "
            f"players depend here; add a row for the unspent resources, or give {name}.strategy"
        )


def _rounding(marginals: Marginals) -> Marginals | None:
    """How far each chance may lie from the true one, if the rows were printed as short decimals.

    The rows have been rescaled. One that summed to S last digits now has a denominator that
    divides S, and S misses 1 by at most half a digit per number. Tenths are taken as exact.
    """
    denominators = list(map(common_denominator, marginals))
    if all(10 % denominator == 0 for denominator in denominators):
        return None
    unscaled = last_digit(chance for row in marginals for chance in row)
    for digit in [unscaled] if unscaled else [Fraction(1, 10**k) for k in range(2, 7)]:
        sums = [
            round(1 / digit / denominator) * denominator * digit for denominator in denominators
        ]
        rows = list(zip(marginals, (abs(total - 1) for total in sums), strict=True))
        if all(miss <= min(len(row) * digit / 2, Fraction(1, 4)) for row, miss in rows):
            return [[digit / 2 + chance * miss for chance in row] for row, miss in rows]
    return None
