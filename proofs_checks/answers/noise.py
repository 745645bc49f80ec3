"""Is an answer an equilibrium that floats, or printing, have blurred?

A wider tolerance would let wrong answers through. So this looks for play that would be printed as
the answer is, and the checker then judges that play as strictly as any other.

1. Drop the dust. On a prohibitive cost, even a chance of 1e-9 makes a large regret.
2. With one strategy fixed, the gap is convex in the other's chances. A linear program moves them
   to lower it, and gets a row for each good reply as that turns up.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

import numpy as np

from blotto.answers.answer import Answer
from blotto.answers.probabilities import DUST, tidied, without_dust
from blotto.core import checker
from blotto.core.certificate import Certificate
from blotto.core.gains import gains_against
from blotto.core.match_checker import Matches
from blotto.core.model import A, Allocation, B, Model
from blotto.core.rationals import show_decimal, to_float
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Strategy
from blotto.core.table import Floats, Table
from blotto.core.tolerance import JUMP, scale_of
from blotto.monitor import Monitor
from fast.lp.highs import Program, Unsolved
from fast.model.best_responses import Chain
from proofs_checks.answers.rooms import MOST_ALLOCATIONS, Room, room_of

Pair = dict[int, Strategy]

WITHOUT_DUST = f"without the chances up to {show_decimal(DUST)}, which are noise"

_ROUNDS = 40
_REPLIES_PER_ROUND = 300
_LIKELIEST = 200
# In leeways. The simplex method can stall on these degenerate programs when asked for more.
_ACCURACY = {"primal_feasibility_tolerance": 1e-7, "dual_feasibility_tolerance": 1e-7}
_STEEPEST = 1e6  # of the scale: a penalty beyond it is as good as infinite


def nearby_play(
    model: Model, pair: Pair, said: Answer, allowed_gap: Fraction, monitor: Monitor
) -> Iterator[tuple[Pair, str]]:
    """Candidates, each with how it was made. Only the players with a leeway are touched."""
    listed = {player: without_dust(_listed(said, player)) for player in said.leeway}
    swept = pair | {player: shuffled(listed[player], pair[player].shuffle) for player in listed}
    if swept != pair:
        yield swept, WITHOUT_DUST
    rows = {
        player: max(len(play), len(said.printed.get(player, ())))
        for player, play in listed.items()
        if len(play) <= MOST_ALLOCATIONS
    }
    movable = [player for player in rows if rows[player] > 1]
    blur = sum((rows[p] * said.leeway[p] for p in movable), Fraction(0))
    if not movable or _is_hopeless(model, swept, blur, allowed_gap):
        return
    how = f"with no chance moved by more than {show_decimal(max(said.leeway.values()), 2)}"
    for player in movable:
        room = room_of(model, player, said, listed[player])
        with suppress(Unsolved):
            swept = swept | {player: _moved(model, player, swept, room, allowed_gap / 4, monitor)}
    yield swept, how + ", as rounding does"


def _is_hopeless(model: Model, pair: Pair, blur: Fraction, allowed_gap: Fraction) -> bool:
    """Whether moving so much chance cannot close the gap, which spares the program."""
    if any(side.allocation_cost for side in model.sides):
        return False  # nothing bounds such a cost
    found = checker.check(model, pair[A], pair[B], allowed_gap)
    winnings = (abs(f.weights[p]) * f.valued_by(p).span for f in model.fields for p in (A, B))
    inflicted = (cost.span for f in model.fields for cost in f.costs if len(cost.shape) > 1)
    spans = sum(winnings) + sum(inflicted) + 2 * _score_span(model, pair, found)
    return found.gap > allowed_gap + blur * max(JUMP * scale_of(model), spans)


def _score_span(model: Model, pair: Pair, found: Certificate) -> Fraction:
    """Over the best replies and the likeliest allocations, with any penalty that they meet."""
    if not model.score:
        return Fraction(0)
    a, b = (
        np.array([outcome.best_response.allocation, *pair[player].drawn.allocations[:_LIKELIEST]])
        for player, outcome in ((A, found.a), (B, found.b))
    )
    return Table.over(*model.score.table(a, b)).span


def _listed(said: Answer, player: int) -> Strategy:
    """The play before any shuffle merges its rows, each of which has its own noise."""
    if player in said.printed:
        return tidied(said.printed[player])[0]
    return said.strategies[player].drawn


def _moved(
    model: Model, player: int, pair: Pair, room: Room, enough: Fraction, monitor: Monitor
) -> Strategy:
    """Maximise  Σ δ·(both players' payoffs) − t,  where no reply earns the opponent more than t.

    Changes δ are in units of the leeway, and payoffs in the leeway times the scale.
    """
    own, other, opponent = pair[player], pair[1 - player], 1 - player
    scale, rows, leeway = scale_of(model), list(room.chances), room.leeway
    pure = [shuffled(Strategy({x: 1}), own.shuffle) for x in rows]
    facing = [Matches(model, opponent, strategy) for strategy in pure]
    against_other, as_given = Matches(model, player, other), Matches(model, opponent, own)

    welfare = [
        against_other.mean(x) + checker.expected_payoff(model, opponent, other, x) for x in pure
    ]
    level = as_given.mean(other)
    usual = against_other.mean(own) + level
    program = Program(monitor)
    least = np.array([-float(chance / leeway) for chance in room.chances.values()])
    gains = np.clip([to_float((x - usual) / scale) for x in welfare], -_STEEPEST, _STEEPEST)
    program.add_columns(len(rows), gain=gains, lower=least)
    program.add_columns(1, gain=-1.0, lower=-np.inf)
    program.add_rows(len(room.lower), room.sums, room.lower, room.upper)

    strategy = own
    seen: set[Allocation] = set()
    replies = [*other.drawn.allocations, checker.best_response(model, opponent, own).allocation]
    for _ in range(_ROUNDS):
        new = [x for x in dict.fromkeys(replies) if x not in seen]
        if not new:
            break
        seen.update(new)
        earned = np.array([_floats(matches, new, level, scale) for matches in facing]).T
        lines = np.column_stack([earned.clip(-_STEEPEST, _STEEPEST), -np.ones(len(new))])
        spare = -_floats(as_given, new, level, leeway * scale)
        program.add_rows(len(new), lines, lower=-np.inf, upper=spare)
        program.solve(**_ACCURACY)
        strategy = shuffled(_changed(room, program.values[:-1]), own.shuffle)
        held = level + Fraction(program.values[-1]) * leeway * scale
        replies = _better_replies(model, opponent, strategy, held + enough)
    return strategy


def _floats(
    matches: Matches, replies: list[Allocation], origin: Fraction, unit: Fraction
) -> Floats:
    """(payoff − origin) / unit of each reply."""
    earned, denominator = matches.payoffs(np.array(replies))
    tops = (earned * origin.denominator - origin.numerator * denominator) * unit.denominator
    bottom = denominator * origin.denominator * unit.numerator
    return np.asarray(np.clip(tops, -(10**12) * bottom, 10**12 * bottom) / bottom, float)


def _changed(room: Room, changes: Floats) -> Strategy:
    if not room.holds(changes):
        raise Unsolved("the chances have left their room")
    return Strategy.from_weights(
        (x, max(0, round((chance + Fraction(change) * room.leeway) * 10**18)))
        for (x, chance), change in zip(room.chances.items(), changes.tolist(), strict=True)
    )


def _better_replies(
    model: Model, player: int, against: Strategy, than: Fraction
) -> list[Allocation]:
    """The best one if it earns more, and in an additive game many that are nearly as good."""
    best = checker.best_response(model, player, against)
    if best.payoff <= than:
        return []
    if not model.additive:
        return [best.allocation]
    gains, side = gains_against(model, player, against), model.sides[player]
    unit = scale_of(model) * gains.scale

    def below_best(row: list[int]) -> Floats:
        top = max(row)
        return np.array([to_float((gain - top) / unit) for gain in row])

    by_place = {place: below_best(row) for places, row in gains.fields for place in places}
    unspent = below_best(gains.totals)[::-1][: 1 if side.spend_all else None]
    layers = [*(by_place[place] for place in range(len(by_place))), unspent]
    chain = Chain(layers, [1] * len(layers), side.most)
    margin = to_float((best.payoff - than) / scale_of(model))
    found = chain.better_than(chain.value - margin, _REPLIES_PER_ROUND)
    return [best.allocation, *map(tuple, found[:, :-1].tolist())]
