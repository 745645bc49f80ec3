"""The double oracle method for a zero-sum game with too many pure strategies to list.

1. Solve the *restricted game*, in which each player has only the pure strategies found so far.
2. Ask an *oracle* for each player's better responses to the opponent's strategy there.
3. Add them to the restricted game and go back to 1. If there are none, the equilibrium of the
   restricted game is one of the whole game.

Source: McMahan, Gordon and Blum, "Planning in the presence of cost functions controlled by an
adversary", ICML 2003.

Each kind of game brings its own payoffs and its own oracle. Pure strategies are the entries along
the first axis of an integer array, so they may be allocations or the numbers of allocations.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from blotto.core import checker
from blotto.core.model import A, Allocation, B, Model
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Floats
from blotto.monitor import Monitor, Tick
from fast.lp.dense_simplex import likely_basis, optimal_vertex


class Support(NamedTuple):
    """A mixed strategy: its pure strategies, and weights in proportion to their probabilities."""

    strategies: Array
    weights: Array


class RestrictedGame:
    """The game between the pure strategies found so far. Each subclass solves it in its own way.

    `strategies` holds those of A and those of B, in the order in which they were added.
    """

    def __init__(self, start: Sequence[Array]) -> None:
        self.strategies = list(start)

    def extend(self, responses: Sequence[Array]) -> bool:
        """Add each player's responses that are new, and say whether to solve the game again."""
        has_grown = False
        for player, found in enumerate(responses):
            known = {strategy.tobytes() for strategy in self.strategies[player]}
            found = found.astype(self.strategies[player].dtype)
            if new := {key: x for x in found if (key := x.tobytes()) not in known}:
                added = np.array(list(new.values()))
                self.strategies[player] = np.concatenate([self.strategies[player], added])
                pair = list(self.strategies)
                pair[player] = added
                self._include(player, pair)
                has_grown = True
        return has_grown

    def solve(self) -> list[Support]:
        """Find an equilibrium, as A's strategy and B's."""
        raise NotImplementedError

    def _include(self, player: int, pair: list[Array]) -> None:
        """Tell the solver that the player has new pure strategies.

        `pair` holds those new ones in the player's place, and all of the opponent's in the other.
        """


def double_oracle(
    restricted: RestrictedGame, oracle: Callable[[list[Support]], Sequence[Array]]
) -> Iterator[list[Support]]:
    """Yield the restricted game's equilibrium in each round, once the oracle has answered it.

    The oracle is given that equilibrium, and returns better responses of A and of B. The rounds
    end when it has no new one. The caller may end them sooner.
    """
    while True:
        equilibrium = restricted.solve()
        responses = oracle(equilibrium)
        yield equilibrium
        if not restricted.extend(responses):
            return


class MatrixRestrictedGame(RestrictedGame):
    """A restricted game in floats that keeps A's `matrix` of payoffs, for a subclass to solve.

    `payoffs(a, b)` is that matrix for some pure strategies of each player.
    """

    def __init__(self, payoffs: Callable[[Array, Array], Floats], start: Sequence[Support]) -> None:
        super().__init__([support.strategies for support in start])
        self._payoffs, self.matrix = payoffs, payoffs(*self.strategies)

    def _include(self, player: int, pair: list[Array]) -> None:
        """Append the rows of A's new pure strategies to the matrix, or the columns of B's."""
        self.matrix = np.concatenate([self.matrix, self._payoffs(*pair)], axis=player)


class DenseRestrictedGame(MatrixRestrictedGame):
    """A restricted game in floats, which the simplex method solves from the last optimal basis.

    `payoffs(a, b)` is A's matrix for some pure strategies of each player. The weights of `start`
    are a guess at an equilibrium, from which the first basis is chosen. `value` is that of the
    last equilibrium. A *basis* is the rows and the columns of a square submatrix.
    """

    def __init__(
        self, payoffs: Callable[[Array, Array], Floats], start: Sequence[Support], tick: Tick
    ) -> None:
        super().__init__(payoffs, start)
        self._tick = tick
        self._basis = likely_basis(self.matrix, [support.weights for support in start])
        self.value = 0.0

    def solve(self) -> list[Support]:
        """Find an equilibrium, with all its basic strategies even at probability 0.

        Raises `Unsolved` if a basis is singular in floats, or if the pivots do not end.
        """
        self._basis, chances, self.value = optimal_vertex(self.matrix, self._basis, self._tick)
        return [Support(self.strategies[p][self._basis[p]], chances[p].clip(0)) for p in (A, B)]


class ExactRestrictedGame(RestrictedGame):
    """A restricted game that the simplex method solves in integers, with whole weights.

    `payoffs(a, b)` is A's matrix for some pure strategies of each player, as an array of Python's
    or FLINT's integers, and their denominator. The tableau holds payoff·scale + shift, which must
    be whole and positive. It starts afresh if a new pure strategy does not fit those two numbers.
    """

    def __init__(
        self,
        payoffs: Callable[[Array, Array], tuple[Array, int]],
        start: Sequence[Array],
        monitor: Monitor,
    ) -> None:
        super().__init__(start)
        self._payoffs, self._monitor = payoffs, monitor
        self._start_tableau()

    def solve(self) -> list[Support]:
        """Find an exact equilibrium."""
        self._tableau.optimise(self._monitor)
        supports = []
        for player, strategies in enumerate(self.strategies):
            numbers, weights = self._tableau.support(player)
            supports.append(Support(strategies[numbers], np.array(weights, object)))
        return supports

    def _start_tableau(self) -> None:
        """Build the tableau of all the pure strategies so far, with a new scale and shift."""
        from flint import fmpz_mat  # FLINT is slow to import

        from fast.lp.tableau import IntegerTableau

        numerators, self._scale = self._payoffs(*self.strategies)
        self._shift = _positive_shift(numerators)
        self._tableau = IntegerTableau(fmpz_mat((numerators + self._shift).tolist()))

    def _include(self, player: int, pair: list[Array]) -> None:
        """Add the player's new pure strategies to the tableau one by one, or start it afresh."""
        numerators, denominator = self._payoffs(*pair)
        scaled = numerators * (self._scale // denominator) + self._shift
        if self._scale % denominator or scaled.min() <= 0:
            self._start_tableau()
            return
        first = len(self.strategies[player]) - len(pair[player])
        for number, payoffs in enumerate(scaled if player == A else scaled.T, first):
            # One addition to an optimal tableau leaves it primal or dual feasible. Two may not.
            self._tableau.optimise(self._monitor)
            self._tableau.add((player, number), payoffs.tolist())


def _positive_shift(payoffs: Array) -> int:
    """Return a number whose addition makes the payoffs positive, which is 0 if they already are.

    Any other shift leaves room for later payoffs that are lower by as much as the present range.
    Payoffs from −2 to 3 get the shift 8, which serves down to −7.
    """
    least, most = payoffs.min(), payoffs.max()
    return 0 if least > 0 else int(1 + most - 2 * least)


def equalising_weights(square: Array, players: Sequence[int], monitor: Monitor) -> list[list[int]]:
    """Find, for each of `players`, whole weights that leave the opponent indifferent.

    `square` is A's matrix of integer payoffs. The result is empty if the equations are singular,
    or if a weight is negative.
    """
    from fast.lp.linear_systems import solve_square

    square = square + (1 - square.min())  # with positive payoffs, the weights' sum cannot be 0
    ones, found = np.ones((len(square), 1), int), []
    for player in players:
        try:
            weights, _ = solve_square(square.T if player == A else square, ones, monitor)
        except ZeroDivisionError:
            return []
        if weights.min() < 0:
            return []
        found.append(weights.ravel().tolist())
    return found


def exact_equilibrium(
    model: Model,
    restricted: ExactRestrictedGame,
    to_strategy: Callable[[int, Array, Array], Strategy],
    to_pure: Callable[[int, list[Allocation]], Array],
) -> list[Strategy]:
    """Find an exact equilibrium by the double oracle in integers. It ends on every game.

    The oracle is `checker.check`, which finds each player's best response and regret exactly.
    `to_strategy(player, strategies, weights)` turns a support into a strategy of the model, and
    `to_pure(player, allocations)` turns allocations of the model into pure strategies.
    """

    def strategies(equilibrium: list[Support]) -> list[Strategy]:
        """Turn both supports into strategies of the model."""
        return [to_strategy(player, *support) for player, support in enumerate(equilibrium)]

    def best_responses(equilibrium: list[Support]) -> list[Array]:
        """Give each player's exact best response, or no response if they have no regret."""
        a, b = strategies(equilibrium)
        certificate = checker.check(model, a, b, Fraction(0))
        responses = []
        for player, outcome in enumerate((certificate.a, certificate.b)):
            best = to_pure(player, [outcome.best_response.allocation])
            responses.append(best if outcome.regret else best[:0])
        return responses

    *_, last = double_oracle(restricted, best_responses)
    return strategies(last)
