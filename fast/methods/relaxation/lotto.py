"""The General Lotto relaxation: each budget need hold only in expectation.

A strategy is then any set of marginals with the right mean total, so the program has O(nD)
variables. B's best reply is priced by μ_k for each layer and λ for a resource:

    u = Σ count_k·μ_k + λ·D_B,        μ_k + λ·b ≤ G[k, b].

A solution that breaks a rule of `parity` gets that rule as a further constraint, or price.
Amounts start from a guess at how far play reaches, and grow where a player would go further.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from blotto.watch import Watch
from fast.lp.highs import gather
from fast.methods.relaxation.marginal_program import MarginalProgram
from fast.methods.relaxation.parity import Parities
from fast.methods.search import likely_reach
from fast.reduction import SunkCostGame

_SLACK = 1e-11  # an amount that loses less than this against the best counts as a best one
_MOST_CUTS = 30
_DENSE_AMOUNTS = 40  # how many amounts a layer without a sparse table starts from


@dataclass(frozen=True)
class Relaxed:
    """One player's marginals, and how often each amount may be left unspent at no loss."""

    marginals: Floats
    unspent: Floats


def relax(game: SunkCostGame, watch: Watch) -> list[Relaxed]:
    """An equilibrium of the relaxed game."""
    lotto = _Lotto(game, watch)
    reach = np.append(likely_reach(game) + 1, max(game.budgets))
    spacing = np.where(game.stepwise, 1, reach // _DENSE_AMOUNTS + 1)
    for player in (A, B):
        layers, amounts = lotto.places[player]
        wanted = (amounts <= reach[layers]) & (amounts % spacing[layers] == 0)
        wanted[game.cells(player, game.cheapest(player).allocations)] = True
        lotto.add(player, wanted)
    while True:
        lotto.program.solve()
        marginals = [lotto.marginals(A), lotto.marginals(B)]
        excess = [lotto.excess(player, marginals[1 - player]) for player in (A, B)]
        changes = [lotto.grow(p, excess[p]) or lotto.cut(p, marginals[p]) for p in (A, B)]
        if not any(changes):
            return [
                Relaxed(marginals[p], lotto.unspent(p, marginals[p], excess[p])) for p in (A, B)
            ]


class _Lotto:
    def __init__(self, game: SunkCostGame, watch: Watch) -> None:
        self.game = game
        self.program = program = MarginalProgram(game, watch)
        self.places = [game.places(p, np.arange(game.starts[p][-1])) for p in (A, B)]
        self.index = [np.full(game.starts[p][-1], -1) for p in (A, B)]  # A's columns, B's rows
        sums_a, sums_b = (np.array([*game.counts, budget], float) for budget in game.budgets)
        self.sums = program.add_rows(len(sums_a), lower=sums_a, upper=sums_a)
        self.prices = program.add_columns(len(sums_b), lower=-np.inf)
        row = np.zeros(1, int)
        self.worth = program.add_rows(1, gather((row, program.u, 1.0), (row, self.prices, -sums_b)))
        self.cuts: tuple[dict[int, Floats], ...] = {}, {}  # by A's row, or by B's column

    def add(self, player: int, wanted: Array) -> bool:
        """Give the player the marked cells, and say whether any is new."""
        program = self.program
        new = (wanted & (self.index[player] < 0) & np.isfinite(self.game.costs[player])).nonzero()[
            0
        ]
        if not len(new):
            return False
        program.admit(player, new)
        each, (layers, amounts) = np.arange(len(new)), self.game.places(player, new)
        shared = self.sums if player == A else self.prices
        own = (each, program.supply[new], 1.0) if player == A else (each, program.g[new], -1.0)
        cuts = ((each, index, counter[new]) for index, counter in self.cuts[player].items())
        entries = gather(own, (each, shared[layers], 1.0), (each, shared[-1], amounts), *cuts)
        if player == A:
            self.index[A][new] = program.add_columns(len(new), entries)
        else:
            self.index[B][new] = program.add_rows(len(new), entries, lower=-np.inf)
        return True

    def marginals(self, player: int) -> Floats:
        index = self.index[player]
        found = (self.program.values if player == A else self.program.duals)[index]
        return np.where((index >= 0) & (found > 1e-13), found, 0.0)

    def excess(self, player: int, against: Floats) -> Floats:
        """How much each cell would gain over the best one that the player has in its layer."""
        layers, amounts = self.places[player]
        resource = (self.sums if player == A else self.prices)[-1]
        net = self.game.gains(player, against) - self._price(player, resource) * amounts
        for index, counter in self.cuts[player].items():
            net -= self._price(player, index) * counter
        held = np.where(self.index[player] >= 0, net, -np.inf)
        return np.asarray(net - np.maximum.reduceat(held, self.game.starts[player][:-1])[layers])

    def grow(self, player: int, excess: Floats) -> bool:
        """Add the most gainful amounts of each layer, and room beyond them in a sparse one."""
        wanted = np.zeros(len(excess), bool)
        pieces = self.game.split(player, excess), self.game.split(player, wanted)
        for stepwise, gain, marks in zip(self.game.stepwise, *pieces, strict=True):
            if gain[best := int(gain.argmax())] > _SLACK:
                if stepwise:
                    marks[: best + best // 3 + 2] = True
                else:
                    top = np.argsort(-gain)[: _DENSE_AMOUNTS // 4]
                    marks[top[gain[top] > _SLACK]] = True
        return self.add(player, wanted)

    def cut(self, player: int, marginals: Floats) -> bool:
        """Add the rule of parity that the marginals break, and say whether there is one."""
        parities = Parities.of(self.game, player, marginals)
        if parities.exceptions.sum() > 1 - 1e-9 or len(self.cuts[player]) == _MOST_CUTS:
            return False
        counter, held = parities.counter(self.game, player), self.index[player] >= 0
        first = np.zeros(1, int)
        entries = first, self.index[player][held], counter[held]
        if player == A:
            index = self.program.add_rows(1, gather(entries), lower=1.0, upper=np.inf)
        else:
            index = self.program.add_columns(1, gather(entries, (first, self.worth, -1.0)))
        self.cuts[player][int(index[0])] = counter
        return True

    def unspent(self, player: int, marginals: Floats, excess: Floats) -> Floats:
        """Any best amount, freely. Where parity has a price, the chances must stay as they are."""
        if any(abs(self._price(player, index)) > _SLACK for index in self.cuts[player]):
            return self.game.split(player, marginals)[-1]
        return np.where(self.game.split(player, excess)[-1] > -_SLACK, np.inf, 0.0)

    def _price(self, player: int, index: int) -> float:
        return float(self.program.duals[index] if player == A else -self.program.values[index])
