"""The comparison of a game with a baseline: each figure's range before and after.

Where a game has no ranges over all equilibria, or time runs out, the equilibria that were found
stand in for them.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import product

import fast
from blotto.core.checker import expected_payoff
from blotto.core.errors import InputError
from blotto.core.model import PLAYERS, A, B
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Strategy
from blotto.core.tolerance import scale_of
from blotto.equivalence.zero_sum import require_zero_sum, zero_sum_of
from blotto.games.game import Game
from blotto.monitor import Monitor
from blotto.results.bounds import BATTLEFIELD_FIGURES, QUANTITIES, battlefield_ranges_of, ranges_of
from blotto.results.by_battlefield import play_by_battlefield
from blotto.results.solution import verify
from proofs_checks.audits.comparison import Comparison, Extent, FigureChange, verdict_of
from proofs_checks.audits.play import CheckedPlay, played
from proofs_checks.audits.play_checks import Skipped, skippable

# By a figure's name and its battlefield's index. A figure of the whole game has None there.
Extents = dict[tuple[str, int | None], Extent]

# Differences below these shares of a figure's unit are noise: of rounded numbers in a game, and of
# equilibria that hold only to the tolerance.
_ROUNDING_SLACK, _EQUILIBRIUM_SLACK = Fraction(1, 10**9), Fraction(1, 10**6)

_VALUE_COMPARED = "The zero-sum value is not a payoff: what B pays counts as a gain for A."
_VALUE_LEFT_OUT = "The zero-sum values are not compared, since they count from different constants."


def compare(
    baseline: Game,
    before: Sequence[CheckedPlay],
    game: Game,
    after: Sequence[CheckedPlay],
    monitor: Monitor,
) -> Comparison:
    """Compare `game` with `baseline`, given the equilibria found `before` and `after`."""
    games, counterparts = (baseline, game), matched_battlefields(baseline, game)
    found = _extents_of_plays(baseline, before), _extents_of_plays(game, after)
    ranged: tuple[Extents, Extents] = {}, {}
    for by_battlefield, side in product((False, True), (0, 1)):  # time may run out, so totals first
        with suppress(Skipped), skippable(monitor):
            ranged[side].update(_extents_of_all(games[side], by_battlefield, monitor))
    old, new = found[0] | ranged[0], found[1] | ranged[1]

    has_values = all(("value", None) in extents for extents in (old, new))
    compares_values = has_values and _value_offset(baseline) == _value_offset(game)
    keys: list[tuple[str, int | None]] = [("value", None)] if compares_values else []
    keys += product((f"{quantity}_{p}" for quantity in QUANTITIES for p in "ab"), [None])
    keys += [(f"{x}_{p}", k) for k in counterparts for x in BATTLEFIELD_FIGURES for p in "ab"]
    changes, scale = [], min(scale_of(baseline.model), scale_of(game.model))
    for figure, place in keys:
        old_key, new_key = (figure, None if place is None else counterparts[place]), (figure, place)
        if old_key in old and new_key in new:
            is_all = old_key in ranged[0] and new_key in ranged[1]
            is_rounded = baseline.rounded or game.rounded
            slack = _ROUNDING_SLACK * is_rounded if is_all else _EQUILIBRIUM_SLACK
            slack *= scale if figure.startswith(("value", "cost", "payoff")) else 1
            name = None if place is None else game.battlefields[place]
            extents = old[old_key], new[new_key]
            changes.append(
                FigureChange(figure, name, *extents, verdict_of(*extents, slack), is_all)
            )

    notes = [_scope(games, changes), *_unmatched(baseline, game, counterparts)]
    if has_values:
        notes.append(_VALUE_COMPARED if compares_values else _VALUE_LEFT_OUT)
    equilibrium = next(iter(before), None)
    kept = equilibrium and _kept(equilibrium, baseline, game, counterparts)
    return Comparison(baseline, tuple(changes), equilibrium, kept, tuple(notes))


def _value_offset(game: Game) -> Fraction:
    """Return the constant by which a game's value differs from A's payoff plus B's cost.

    It is taken at the players' first allocations, and is 0 for a game of the paper's form.
    """
    zero_sum, model = require_zero_sum(game, "value"), game.model
    a, b = (Strategy({model.first_allocation(player): 1}) for player in (A, B))
    plain = expected_payoff(model, A, a, b) - expected_payoff(model.without_winnings(), B, b, a)
    return zero_sum.payoff(A, zero_sum.encoded(a, b)) - plain


def matched_battlefields(baseline: Game, game: Game) -> dict[int, int]:
    """Map the index of each battlefield of `game` to that of its counterpart in the baseline.

    Battlefields match by a name that occurs once in each, in any case. The rest match by position.
    """
    old, new = ([name.casefold() for name in x.battlefields] for x in (baseline, game))
    in_old, in_new = Counter(old), Counter(new)
    by_name = {name: k for k, name in enumerate(old) if in_old[name] == in_new[name] == 1}
    return {
        place: by_name.get(name, place)
        for place, name in enumerate(new)
        if name in by_name or (place < len(old) and old[place] not in by_name)
    }


def _extents_of_all(game: Game, by_battlefield: bool, monitor: Monitor) -> Extents:
    """Find the exact range of each figure over all equilibria. A game with no value is refused."""
    bounds = fast.bounds(
        game, exact=True, by_battlefield=by_battlefield, time_limit=monitor.seconds_left
    )
    extents: Extents = {("value", None): Extent(bounds.value.lower, bounds.value.upper)}
    totals = ((player, quantity, None, found) for player, quantity, found in ranges_of(bounds))
    for player, figure, place, found in (*totals, *battlefield_ranges_of(bounds)):
        extents[f"{figure}_{player.lower()}", place] = Extent(found.min, found.max)
    return extents


def _extents_of_plays(game: Game, plays: Sequence[CheckedPlay]) -> Extents:
    """Return the least and the most of each figure over the given equilibria."""
    seen: dict[tuple[str, int | None], list[Fraction]] = defaultdict(list)
    for play in plays:
        with suppress(InputError):  # the best responses may be too many to try
            found = verify(game, play.a, play.b, tolerance=0)
            if found.value is not None:
                seen["value", None] += found.value.lower, found.value.upper
            for quantity, p in product(QUANTITIES, "ab"):
                seen[f"{quantity}_{p}", None].append(getattr(getattr(found, p), quantity))
        for place, here in enumerate(play_by_battlefield(game, play.a, play.b)):
            for figure, (player, p) in product(BATTLEFIELD_FIGURES, enumerate("ab")):
                seen[f"{figure}_{p}", place].append(getattr(here, figure)[player])
    return {key: Extent(min(values), max(values)) for key, values in seen.items()}


def _kept(
    play: CheckedPlay, baseline: Game, game: Game, counterparts: dict[int, int]
) -> CheckedPlay:
    """Carry the baseline's play over to `game`, with nothing placed on a new battlefield."""
    new_place, moved = {old: new for new, old in counterparts.items()}, []
    for player, strategy in ((A, play.a), (B, play.b)):
        for place, amount in enumerate(strategy.expected_amounts()):
            if amount and place not in new_place:
                fault = f"{PLAYERS[player]} plays on {baseline.battlefields[place]}, which is gone"
                return CheckedPlay(play.a, play.b, None, None, fault)
        places = range(len(game.battlefields))
        drawn = Strategy(
            ([x[counterparts[k]] if k in counterparts else 0 for k in places], chance)
            for x, chance in strategy.drawn
        )
        groups = ([new_place[k] for k in group if k in new_place] for group in strategy.shuffle)
        moved.append(shuffled(drawn, tuple(tuple(sorted(x)) for x in groups if len(x) > 1)))
    return played(game, *moved)


def _scope(games: Sequence[Game], changes: Sequence[FigureChange]) -> str:
    """Say over which equilibria the changes are taken."""
    partial = [change.figure for change in changes if not change.all_equilibria]
    only_found = "the equilibria that were found, which are not all. Others may differ."
    if not changes:
        return "Nothing is compared, since an equilibrium of one game was not found."
    if not partial:
        return "Each figure is an average over random play, and is proved for all equilibria."
    if not all(map(zero_sum_of, games)):
        return f"A game with no value has no ranges. Its figures are of {only_found}"
    if all(figure.startswith("cost") for figure in partial):
        return (
            f"The ranges are over all equilibria. A cost of both players' play is of {only_found}"
        )
    what = "The figures" if "payoff_a" in partial else "The battlefields' figures"
    return f"The ranges did not end within the limits. {what} are of {only_found}"


def _unmatched(baseline: Game, game: Game, counterparts: dict[int, int]) -> Iterator[str]:
    """Name the battlefields that have no counterpart, or one of another name."""
    old, new, kept = baseline.battlefields, game.battlefields, set(counterparts.values())
    lists = {
        "Only in the baseline": [name for k, name in enumerate(old) if k not in kept],
        "Not in the baseline": [name for k, name in enumerate(new) if k not in counterparts],
        "Matched by position": [
            f"{old[j]} with {new[k]}" for k, j in counterparts.items() if old[j] != new[k]
        ],
    }
    for title, names in lists.items():
        if names:
            yield f"{title}: {', '.join(names[:8])}{', …' * (len(names) > 8)}."
