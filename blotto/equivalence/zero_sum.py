"""The one classifier that says whether a game is strategically zero-sum, and to which game.

"Value" always means the value of that equivalent zero-sum game. With u for a player's payoff in it,
the real payoff is  u / rate + h(opponent's allocation), where A's rate is 1 and B's is some λ > 0.
So the two games have the same equilibria, and h says what those pay.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from weakref import WeakKeyDictionary

import numpy as np

from blotto.core import checker
from blotto.core.classes import legal_allocations
from blotto.core.errors import InputError
from blotto.core.measure import Measure, cost_measure
from blotto.core.model import A, B, Model
from blotto.core.strategy import Strategy
from blotto.core.table import Table
from blotto.core.tolerance import scale_of
from blotto.equivalence.encodings import (
    Encoding,
    NumberedAllocations,
    WithUnspent,
    require_listable,
)
from blotto.equivalence.payoff_tables import PayoffTables
from blotto.equivalence.rate import Square, rate_of
from blotto.equivalence.separation import ignoring_opponent, residuals_of, separated
from blotto.games.game import Game
from blotto.monitor import Tick

ROUNDING = Fraction(1, 10**12)  # how far a sum of a few rounded numbers is trusted, by their size
_MOST_ROUNDING = Fraction(1, 10**10)  # of the scale: more would change play, whatever its cause

_classified: WeakKeyDictionary[Game, Classification] = WeakKeyDictionary()
_listed: WeakKeyDictionary[Game, NumberedAllocations] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class ZeroSum:
    """The zero-sum game that is equivalent to a game, as an opposed `model`.

    `rate` is what one unit of B's payoff is worth to A. `encoding` translates the game's strategies
    into `model`. If `rough` is set, the two games are equivalent only up to rounding.
    """

    model: Model
    rate: Fraction = Fraction(1)
    encoding: Encoding = field(default_factory=Encoding)
    rough: bool = False
    source: PayoffTables | None = None  # what `model` was made from, unless it is the game's own

    def encoded(self, a: Strategy, b: Strategy) -> tuple[Strategy, Strategy]:
        """Translate a pair of the game's strategies into `model`."""
        return self.encoding.encode(A, a), self.encoding.encode(B, b)

    def rate_of(self, player: int) -> Fraction:
        """Return what one unit of the player's own payoff is worth in the zero-sum game."""
        return Fraction(1) if player == A else self.rate

    def opponents_term(self, player: int) -> Measure:
        """Return the part h of the player's real payoff that the opponent alone decides.

        It is a statistic of the opponent's strategy in `model`, and it needs a `source`. The sum
        A + λ·B has only terms of one player each, so any allocation of the player reveals h up to a
        constant. One pair of allocations then sets the constant.
        """
        assert self.source
        source, real = self.source, self.source.model
        own, tables = real.first_allocation(player), []
        # With λ = p/q, `summed` is q·A + p·B. A's term is that over q, and B's is that over p.
        unit = source.denominator * (self.rate.denominator if player == A else self.rate.numerator)
        for place, amount in enumerate([*own, sum(own)]):
            rows = slice(amount, amount + 1) if player == A else slice(None)
            a, b = (source.payoff(p, place, rows) for p in (A, B))
            summed = a * self.rate.denominator + b * self.rate.numerator
            tables.append(Table.over(summed[0] if player == A else summed[:, amount], unit))
        if linked := real.sides[1 - player].linked_cost:
            worth = self.rate_of(1 - player) / self.rate_of(player)
            linked = replace(linked, factor=-worth * linked.factor)
        term = Measure(1 - player, tuple(tables[:-1]), tables[-1], linked, real)
        pure = [Strategy({real.first_allocation(p): 1}) for p in (A, B)]
        payoff = checker.expected_payoff(real, player, pure[player], pure[1 - player])
        if isinstance(self.encoding, WithUnspent):
            term, pure = self.encoding.measure(term), list(self.encoded(*pure))
        constant = (
            payoff - self.payoff(player, pure) / self.rate_of(player) - term.mean(pure[1 - player])
        )
        return replace(term, of_total=term.of_total.plus(Table.of([constant]), Fraction(1)))

    def payoff(self, player: int, pair: Sequence[Strategy]) -> Fraction:
        """Return the player's payoff in the zero-sum game, for two strategies in `model`."""
        own, other = pair[player], pair[1 - player]
        opponents_cost = cost_measure(self.model, 1 - player).mean(other)
        return checker.expected_payoff(self.model, player, own, other) + opponents_cost


@dataclass(frozen=True)
class Classification:
    """A game's equivalent `zero_sum` game, or a `witness` that there is none.

    The witness is one or two squares of allocations whose cross differences rule out every rate. A
    game that only matrices beyond the limits could decide has neither.
    """

    zero_sum: ZeroSum | None = None
    witness: Sequence[Square] = ()


def classify(game: Game, tick: Tick = lambda: None) -> Classification:
    """Decide whether a game is strategically zero-sum. Each game is decided once."""
    if game not in _classified:
        _classified[game] = _classification(game, tick)
    return _classified[game]


def zero_sum_of(game: Game, tick: Tick = lambda: None) -> ZeroSum | None:
    """Return the equivalent zero-sum game, or None if there is none or that cannot be decided."""
    return classify(game, tick).zero_sum


def require_zero_sum(game: Game, what: str, tick: Tick = lambda: None) -> ZeroSum:
    """Return the equivalent zero-sum game, or refuse with the reason why `what` cannot be had."""
    found = classify(game, tick)
    if found.zero_sum:
        return found.zero_sum
    if not found.witness:
        require_listable(game.model)
    raise InputError(
        f"the game is not strategically zero-sum, so it has no {what}; `blotto solve` finds one "
        "of its equilibria, and `blotto audit` shows why it is not"
    )


def listed(game: Game, tick: Tick) -> NumberedAllocations:
    """Return the game's whole payoff matrices, which are made once. Too large a game is refused."""
    if game not in _listed:
        require_listable(game.model)
        allocations = (legal_allocations(game.model, player) for player in (A, B))
        _listed[game] = NumberedAllocations(game.model, allocations, tick)
    return _listed[game]


def classify_matrices(game: Game, matrices: NumberedAllocations, tick: Tick) -> Classification:
    """Classify the game in which the players have only the allocations of `matrices`."""
    model = matrices.model
    found = _opposed_in_effect(game, model)
    found = found or _classify_tables(model, rounding_error(game, model), tick)
    if found.zero_sum:
        return Classification(replace(found.zero_sum, encoding=matrices))
    a, b = ([tuple(row) for row in rows.tolist()] for rows in matrices.rows)
    squares = [((a[i], a[j]), (b[k], b[m])) for ((i,), (j,)), ((k,), (m,)) in found.witness]
    return Classification(witness=squares)


def rounding_error(game: Game, model: Model) -> Fraction:
    """Return the largest cross difference that is put down to rounding, in a model of `game`.

    It is 0 in an exact game. Otherwise it is 1e-12 of the model's largest number, or of the game's
    scale if that is larger, but never more than 1e-10 of the scale.
    """
    if not game.rounded:
        return Fraction(0)
    scale = scale_of(game.model)
    numbers = [scale]
    for player in (A, B):
        numbers += [x for cost in model.cost_tables(player) for x in cost.extremes]
        for kind in set(model.fields):
            numbers += [x * kind.weights[player] for x in kind.valued_by(player).extremes]
    return min(ROUNDING * max(map(abs, numbers)), _MOST_ROUNDING * scale)


def _classification(game: Game, tick: Tick) -> Classification:
    """Classify a game by its tables where they decide it, and else by its whole matrices."""
    model = game.model
    if model.opposed:
        return Classification(ZeroSum(model))
    if opposed_game := _opposed_in_effect(game, model):
        return opposed_game
    error = rounding_error(game, model)
    if not model.pairwise:  # a linked cost has no cross differences
        found = _classify_tables(model, error, tick)
        if all(_is_legal(model, square) for square in found.witness):
            return found
    elif not (model.loss or any(side.allocation_cost for side in model.sides)):
        tables = PayoffTables(model, error)
        if not any(tables.cost_is_coupled(p, k) for p in (A, B) for k in tables.distinct_places()):
            opposed = separated(model, residuals_of(tables, Fraction(1)))
            return Classification(ZeroSum(opposed, rough=game.rounded, source=tables))
    try:
        require_listable(model)
    except InputError:
        return Classification()
    return classify_matrices(game, listed(game, tick), tick)


def _opposed_in_effect(game: Game, model: Model) -> Classification | None:
    """Classify a model of `game` that is opposed, except that costs name y to no effect.

    Its zero-sum game is that of the opposed model, so the value does not depend on the writing.
    A game that format 2 can hold is left out, since its files state a value whose costs start at 0.
    """
    real = game.model
    has_new_keys = real.has_minimums or real.lottery or real.loss or game.built.whole.vectors
    if not (has_new_keys or any(side.linked or side.allocation_cost for side in real.sides)):
        return None
    costs = (cost.numerators.T for player in (A, B) for cost in model.cost_tables(player))
    if any(by_y.ndim == 2 and (by_y != by_y[0]).any() for by_y in costs):
        return None
    plain = ignoring_opponent(model)
    return Classification(ZeroSum(plain, source=PayoffTables(model))) if plain.opposed else None


def _is_legal(model: Model, square: Square) -> bool:
    """Say whether the players' rules allow all four allocations of a square."""
    pairs = zip(model.sides, square, strict=True)
    return all(side.rule.allows(np.array(pair)).all() for side, pair in pairs if side.rule)


def _classify_tables(model: Model, error: Fraction, tick: Tick) -> Classification:
    """Classify a sum of tables: exactly if that finds a rate, and else up to the given error."""
    for allowed in sorted({Fraction(0), error}):
        tables = PayoffTables(model, allowed)
        found = rate_of(tables, tick)
        if isinstance(found, Fraction):
            opposed = separated(model, residuals_of(tables, found), found)
            encoding = (
                WithUnspent(opposed) if len(opposed.fields) > len(model.fields) else Encoding()
            )
            return Classification(ZeroSum(opposed, found, encoding, bool(tables.error), tables))
        witness = found
    return Classification(witness=witness)
