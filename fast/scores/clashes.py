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
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from blotto.core.match_checker import Matches
from blotto.core.model import A, Field, Model
from blotto.core.shuffling import orbit, shuffled
from blotto.core.strategy import Strategy
from blotto.core.table import Array
from blotto.monitor import Tick

_MOST_MATCHES = 2**20  # that are played at once
_MOST_RANKINGS = 2**18  # ways to rank one allocation's amounts, which is enough for 7 identical


class Scores(NamedTuple):
    """Exact mean scores against one opposing class: entry i scores `sums[i] / denominator`."""

    sums: Array
    denominator: int
    seconds: float  # that the checker takes to play every class against one such opposing class


class Clashes:
    """One player's scores in a model without costs. `rows` has an allocation of each class.

    Each of `groups` lists identical battlefields, on which the amounts of a row fall. If the score
    can tell more than who places more, or if there are too many clash matrices, every match is
    played afresh. A *ranking* is the ranks of all of a class's amounts, and has a number.
    """

    def __init__(
        self, model: Model, player: int, groups: Sequence[tuple[int, ...]], rows: Array
    ) -> None:
        self._model, self._player, self._groups, self._rows = model, player, tuple(groups), rows
        # The falling ranks of m amounts are a multiset of m out of 2m + 1 numbers.
        self._rankings = [math.comb(3 * len(group), len(group)) for group in groups]
        self._number_type = np.min_scalar_type(math.prod(self._rankings))  # smaller is quicker
        # An `anonymous` score reads only the valuations, and treats identical battlefields alike.
        self._can_remember = (
            bool(model.score and model.score.anonymous)
            and math.prod(self._rankings) <= _MOST_RANKINGS
            and all(map(_tells_only_who_places_more, set(model.fields)))
        )
        # By the opponent's ties: the scores of the numbered rankings, and which of them are known.
        self._remembered: dict[tuple[bool, ...], tuple[Scores, Array]] = {}

    def against(self, opposing: Array, tick: Tick) -> Scores:
        """Score every class against the opponent's class that has the allocation `opposing`.

        Its amounts must fall within each group. `tick` may raise to stop the work.
        """
        if not self._can_remember:
            return self._played(opposing, tick)
        tick()
        ties = tuple(opposing[i] == opposing[j] for x in self._groups for i, j in pairwise(x))
        rankings = self._ranking_numbers(opposing)
        if ties in self._remembered and self._complete(ties, rankings, opposing):
            scores, _ = self._remembered[ties]
            return scores._replace(sums=scores.sums.take(rankings))
        played = self._played(opposing, tick)
        sums = np.zeros(math.prod(self._rankings), played.sums.dtype)
        is_known = np.zeros(len(sums), bool)
        sums[rankings], is_known[rankings] = played.sums, True
        self._remembered[ties] = played._replace(sums=sums), is_known
        return played

    def _complete(self, ties: tuple[bool, ...], rankings: Array, opposing: Array) -> bool:
        """Play one class for each ranking that is not yet known, and remember its score.

        `rankings` has the number of each class's ranking against `opposing`, whose ties are `ties`.
        Return whether all are now known. They are not if the matches are too many, or if their
        scores have another denominator or type than the remembered ones.
        """
        scores, is_known = self._remembered[ties]
        unknown = np.flatnonzero(~is_known.take(rankings))
        if not len(unknown):
            return True
        new, first = np.unique(rankings[unknown], return_index=True)
        assert self._model.score
        rows = self._rows[unknown[first]]
        orders = orbit(tuple(opposing.tolist()), self._groups)  # every allocation of their class
        if len(rows) * len(orders) > _MOST_MATCHES:
            return False
        # The score's table has A's allocations as rows, and holds what A wins and B loses.
        if self._player == A:
            cells, denominator = self._model.score.table(rows, orders)
            sums = cells.sum(axis=1)
        else:
            cells, denominator = self._model.score.table(orders, rows)
            sums = -cells.sum(axis=0)
        denominator *= len(orders)
        if (denominator, sums.dtype) != (scores.denominator, scores.sums.dtype):
            return False
        scores.sums[new], is_known[new] = sums, True
        return True

    @cached_property
    def _terms(self) -> list[list[tuple[Array, Array]]]:
        """The tables from which a ranking's number is summed, by group and then by battlefield.

        A battlefield has two arrays: every class's amount there, and what each rank there adds to
        the number. A group's battlefields are listed in reverse, so that their amounts rise.

        In a group, the rising ranks r₀ ≤ r₁ ≤ … get the number Σ C(rₖ + k, k + 1), by the
        combinatorial number system. So the ranks 1 and 3 get C(1, 1) + C(4, 2) = 7. The groups'
        numbers are the digits of a ranking's number, in a mixed radix.
        """
        terms, place_value = [], 1
        for group, count in zip(self._groups, self._rankings, strict=True):
            of_group = []
            for k, place in enumerate(reversed(group)):
                by_rank = [math.comb(rank + k, k + 1) for rank in range(2 * len(group) + 1)]
                amounts = self._rows[:, place].astype(np.intp)
                terms_by_rank = (place_value * np.array(by_rank)).astype(self._number_type)
                of_group.append((amounts, terms_by_rank))
            terms.append(of_group)
            place_value *= count
        return terms

    def _ranking_numbers(self, opposing: Array) -> Array:
        """Give each class the number of its ranking against the allocation `opposing`."""
        numbers = np.zeros(len(self._rows), self._number_type)
        every_amount = np.arange(self._model.sides[self._player].most + 1)
        for group, terms in zip(self._groups, self._terms, strict=True):
            rising = opposing.take(group[::-1])
            below = rising.searchsorted(every_amount)
            not_above = rising.searchsorted(every_amount, "right")
            ranks = below + not_above
            for amounts, by_rank in terms:
                numbers += by_rank[ranks].take(amounts)
        return numbers.astype(np.intp)

    def _played(self, opposing: Array, tick: Tick) -> Scores:
        """Play every class against every order of the opposing allocation, as the checker does."""
        start = time.process_time()
        opponent = shuffled(Strategy({tuple(opposing.tolist()): 1}), self._groups)
        sums, denominator = Matches(self._model, self._player, opponent, tick).scores(self._rows)
        return Scores(sums, denominator, time.process_time() - start)


def _tells_only_who_places_more(field: Field) -> bool:
    """Say whether the valuation has one value for A's wins, one for ties and one for A's losses."""
    cells = field.valuation.sort_keys()  # indexed [a, b], and equal where the valuations are
    margins = np.subtract.outer(*map(np.arange, cells.shape))  # a − b
    outcomes = np.sign(margins)
    return all(len(np.unique(cells[outcomes == outcome])) <= 1 for outcome in (-1, 0, 1))
