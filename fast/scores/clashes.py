"""What each class of one player scores against a class of the opponent, with few matches played.

A *score* is a function of both whole allocations. A *class* is an allocation up to the order of its
amounts within each group of identical battlefields, and is played in a random order there.

Under a majority and most other scores, all that counts is who places more on each battlefield. The
mean score between two classes then depends only on their *clash matrix*, which says for each pair
of amounts in a group which is the larger. There are far fewer such matrices than pairs of classes,
so each is played once and remembered. A clash matrix is fixed by two things:

- the opponent's *ties*: which of their amounts in a group are equal;
- the *rank* of each own amount: how many of the opponent's amounts in its group are below it, plus
  how many are not above it. In a group of m battlefields that is a number from 0 to 2m.

Source: Kaźmierowski and Dziubiński, "Efficient method for finding optimal strategies in chopstick
auctions with uniform objects values", AAMAS 2024.
"""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from blotto.core.match_checker import Matches
from blotto.core.model import Field, Model
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Strategy
from blotto.core.table import Array
from blotto.monitor import Tick

_MOST_RANKINGS = 2**18  # ways to rank one allocation's amounts, which is enough for 7 identical


class Scores(NamedTuple):
    """Exact mean scores, as `sums` over a `denominator`."""

    sums: Array
    denominator: int
    seconds: float  # that the checker takes to play every class against one such opposing class


class Clashes:
    """One player's scores in a model without costs. `rows` has an allocation of each class.

    Within each of `groups`, the amounts of a row fall. If the score can tell more than who places
    more, or if there are too many clash matrices, every match is played afresh.
    """

    def __init__(
        self, model: Model, player: int, groups: Sequence[Sequence[int]], rows: Array
    ) -> None:
        self._model, self._player, self._groups, self._rows = model, player, groups, rows
        # The falling ranks of m amounts are a multiset of m out of 2m + 1 numbers.
        self._rankings = [math.comb(3 * len(group), len(group)) for group in groups]
        self._can_remember = (
            bool(model.score and model.score.anonymous)
            and math.prod(self._rankings) <= _MOST_RANKINGS
            and all(map(_tells_only_who_places_more, set(model.fields)))
        )
        self._amounts = rows.T.astype(np.intp)  # by battlefield, ready to serve as indices
        # By the opponent's ties: the scores of the numbered rankings, and which of them are known.
        self._remembered: dict[tuple[int, ...], tuple[Scores, Array]] = {}

    def against(self, opposing: Array, tick: Tick) -> Scores:
        """Score every class against the opponent's class that has this allocation."""
        if not self._can_remember:
            return self._played(self._rows, opposing, tick)
        tick()
        listed = opposing.tolist()
        ties = tuple(
            [listed[i] for i in group].index(listed[j]) for group in self._groups for j in group
        )
        rankings = self._ranking_numbers(opposing)
        if ties in self._remembered and self._complete(ties, rankings, opposing, tick):
            scores, _ = self._remembered[ties]
            return scores._replace(sums=scores.sums.take(rankings))
        played = self._played(self._rows, opposing, tick)
        sums = np.zeros(math.prod(self._rankings), played.sums.dtype)
        is_known = np.zeros(len(sums), bool)
        sums[rankings], is_known[rankings] = played.sums, True
        self._remembered[ties] = played._replace(sums=sums), is_known
        return played

    def _complete(
        self, ties: tuple[int, ...], rankings: Array, opposing: Array, tick: Tick
    ) -> bool:
        """Play one class for each ranking that is not yet known, and remember its score.

        Return False if the new scores are another kind of number than the remembered ones.
        """
        scores, is_known = self._remembered[ties]
        unknown = np.flatnonzero(~is_known.take(rankings))
        if not len(unknown):
            return True
        new, first = np.unique(rankings[unknown], return_index=True)
        sums, denominator, _ = self._played(self._rows[unknown[first]], opposing, tick)
        if (denominator, sums.dtype) != (scores.denominator, scores.sums.dtype):
            return False
        scores.sums[new], is_known[new] = sums, True
        return True

    def _ranking_numbers(self, opposing: Array) -> Array:
        """Give each class a number that stands for the ranks of all its amounts.

        In a group, rising ranks r₀ ≤ r₁ ≤ … get the number Σ C(rₖ + k, k + 1), by the
        combinatorial number system. The groups' numbers are the digits of the whole.
        """
        numbers, place_value = np.zeros(len(self._rows), np.int32), 1
        amounts = np.arange(self._model.sides[self._player].most + 1)
        for group, count in zip(self._groups, self._rankings, strict=True):
            rising = opposing.take(group[::-1])
            ranks = rising.searchsorted(amounts) + rising.searchsorted(amounts, side="right")
            for k, place in enumerate(group[::-1]):
                by_rank = [math.comb(r + k, k + 1) * place_value for r in range(2 * len(group) + 1)]
                numbers += np.array(by_rank, np.int32)[ranks].take(self._amounts[place])
            place_value *= count
        return numbers.astype(np.intp)

    def _played(self, rows: Array, opposing: Array, tick: Tick) -> Scores:
        """Play some rows against every order of the opposing allocation, as the checker does."""
        start = time.process_time()
        opponent = shuffled(Strategy({tuple(opposing.tolist()): 1}), self._groups)
        sums, denominator = Matches(self._model, self._player, opponent, tick).scores(rows)
        return Scores(sums, denominator, time.process_time() - start)


def _tells_only_who_places_more(field: Field) -> bool:
    """Say whether the valuation has one value for A's wins, one for ties and one for A's losses."""
    cells = field.valuation.sort_keys()
    outcomes = np.sign(np.subtract.outer(*map(np.arange, cells.shape)))
    return all(len(np.unique(cells[outcomes == outcome])) <= 1 for outcome in (-1, 0, 1))
