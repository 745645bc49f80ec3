"""The equivalent zero-sum game of any game that has one. "Value" always means that game's.

With u for a player's payoff in it, the real payoff is  u / rate + h(opponent's allocation),
where A's rate is 1 and B's is λ. So it has the same equilibria, and h says what they pay.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from weakref import WeakKeyDictionary

import numpy as np

from blotto.core import checker
from blotto.core.errors import InputError
from blotto.core.measure import Measure, cost_measure
from blotto.core.model import A, B, Model
from blotto.core.strategy import Strategy
from blotto.core.table import Table, multiples
from blotto.core.tolerance import scale_of
from blotto.equivalence.encodings import Encoding, Listed, WithUnspent, require_listable
from blotto.equivalence.places import Places
from blotto.equivalence.rate import rate_of
from blotto.equivalence.separation import rests_of, separated
from blotto.games.game import Game
from blotto.monitor import Tick

_MOST_DOUBT = Fraction(1, 10**10)  # of the scale: more would change play, whatever its cause

_found: WeakKeyDictionary[Game, ZeroSum | None] = WeakKeyDictionary()
_listed: WeakKeyDictionary[Game, Listed] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class ZeroSum:
    """`model` is opposed. It is equivalent only up to rounding if `rough`."""

    model: Model
    rate: Fraction = Fraction(1)
    encoding: Encoding = field(default_factory=Encoding)
    rough: bool = False
    source: Places | None = None  # the tables from which `model` was made, unless it is the game's

    def encoded(self, a: Strategy, b: Strategy) -> tuple[Strategy, Strategy]:
        """A pair of the game's strategies, in `model`."""
        return self.encoding.encode(A, a), self.encoding.encode(B, b)

    def rate_of(self, player: int) -> Fraction:
        """What one of the player's own payoff is worth in the zero-sum game."""
        return Fraction(1) if player == A else self.rate

    def opponents_term(self, player: int) -> Measure:
        """h, as a statistic of the opponent's strategy in `model`. It needs a `source`.

        A + λ·B has only terms of one player each, so any allocation of the player reveals h, up to
        a constant. That is set by one profile.
        """
        assert self.source
        places, real = self.source, self.source.model
        own, tables = real.first_allocation(player), []
        for place, amount in enumerate([*own, sum(own)]):
            rows = slice(amount, amount + 1) if player == A else slice(None)
            a, b = (places.payoff(p, place, rows) for p in (A, B))
            summed = a * self.rate.denominator + b * self.rate.numerator
            line = Table.over(
                summed[0] if player == A else summed[:, amount],
                places.scale * self.rate.denominator,
            )
            tables.append(multiples(len(line), 0).plus(line, 1 / self.rate_of(player)))
        term = Measure(1 - player, tuple(tables[:-1]), tables[-1])
        pure = [Strategy({real.first_allocation(p): 1}) for p in (A, B)]
        payoff = checker.expected_payoff(real, player, pure[player], pure[1 - player])
        if isinstance(self.encoding, WithUnspent):
            term, pure = self.encoding.measure(term), list(self.encoded(*pure))
        constant = (
            payoff - self.payoff(player, pure) / self.rate_of(player) - term.mean(pure[1 - player])
        )
        ones = Table.over(np.ones(len(term.of_total), int))
        return replace(term, of_total=term.of_total.plus(ones, constant))

    def payoff(self, player: int, pair: Sequence[Strategy]) -> Fraction:
        """u, for two strategies in `model`."""
        own, other = pair[player], pair[1 - player]
        opponents_cost = cost_measure(self.model, 1 - player).mean(other)
        return checker.expected_payoff(self.model, player, own, other) + opponents_cost


def zero_sum_of(game: Game, tick: Tick = lambda: None) -> ZeroSum | None:
    """None if there is none, or if only matrices that are too large could tell."""
    if game not in _found:
        _found[game] = ZeroSum(game.model) if game.model.opposed else _search(game, tick)
    return _found[game]


def require_zero_sum(game: Game, what: str, tick: Tick = lambda: None) -> ZeroSum:
    """The same, or a refusal that says why `what` cannot be had."""
    if found := zero_sum_of(game, tick):
        return found
    if not game.model.additive:
        require_listable(game.model)
    raise InputError(
        f"the game is not strategically zero-sum, so it has no {what}; `blotto solve` finds one "
        "of its equilibria, and `blotto audit` shows why it is not"
    )


def listed(game: Game, tick: Tick) -> Listed:
    """The game's whole matrices, which are made once."""
    if game not in _listed:
        _listed[game] = Listed(game.model, tick)
    return _listed[game]


def _search(game: Game, tick: Tick) -> ZeroSum | None:
    model = game.model
    doubt = scale_of(model) * _MOST_DOUBT if game.rounded else None
    if model.additive:
        return _of_tables(model, doubt, tick)
    if not any(side.allocation_cost for side in model.sides):
        places = Places(model, game.rounded, doubt)
        if not any(places.cost_is_coupled(p, k).any() for p in (A, B) for k in places.kinds()):
            opposed = separated(model, rests_of(places, Fraction(1)))
            return ZeroSum(opposed, rough=game.rounded, source=places)
    try:
        require_listable(model)
    except InputError:
        return None
    encoding = listed(game, tick)
    found = _of_tables(encoding.model, doubt, tick)
    return found and replace(found, encoding=encoding)


def _of_tables(model: Model, doubt: Fraction | None, tick: Tick) -> ZeroSum | None:
    """Exactly if that can be, and else up to the game's rounding."""
    for rough in (False, True) if doubt else (False,):
        places = Places(model, rough, doubt)
        if isinstance(rate := rate_of(places, tick), Fraction):
            opposed = separated(model, rests_of(places, rate))
            encoding = WithUnspent(model) if len(opposed.fields) > len(model.fields) else Encoding()
            return ZeroSum(opposed, rate, encoding, rough, places)
    return None
