"""The exact checker for payoffs of the whole match. It tries every allocation.

Marginals do not determine such payoffs, so a best response is an enumeration. One short cut keeps
it exact: where the opponent shuffles identical battlefields, the order of the player's own amounts
on those does not matter, and one allocation of each class stands for all.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from blotto.core import limits
from blotto.core.certificate import Response
from blotto.core.classes import count_classes, list_classes
from blotto.core.gains import gains_against
from blotto.core.model import PLAYERS, A, Model, identical_places
from blotto.core.shuffling import orbit, orbit_size
from blotto.core.strategy import Strategy
from blotto.core.table import Array

_PAIRS_AT_ONCE = 2**20


class Matches:
    """One player's expected payoffs against a legal strategy of the opponent."""

    def __init__(self, model: Model, player: int, against: Strategy) -> None:
        self._model, self._player, self._against = model, player, against
        self._gains = gains_against(model, player, against)
        self._groups = [x for group in against.shuffle for x in identical_places(model, group)]
        grouped = {place for group in self._groups for place in group}
        self._groups += [(place,) for place in range(len(model.fields)) if place not in grouped]

    def best(self) -> Response:
        """The best of all the player's allocations."""
        self._require_affordable(count_classes(self._model, self._player, self._groups))
        rows = list_classes(self._model, self._player, self._groups)
        candidates = []
        for start in range(0, len(rows), _PAIRS_AT_ONCE):
            part = rows[start : start + _PAIRS_AT_ONCE]
            earned, scale = self.payoffs(part)
            best = int(earned.argmax())
            candidates.append(Response(tuple(part[best].tolist()), Fraction(earned[best], scale)))
        return max(candidates, key=lambda response: response.payoff)

    def mean(self, own: Strategy) -> Fraction:
        """The expected payoff of a legal strategy."""
        if all(group in self._groups for group in own.shuffle):
            own = own.drawn
        self._require_affordable(len(own))
        earned, scale = self.payoffs(np.array(own.allocations))
        return Fraction(earned.dot(np.array(own.weights, dtype=object)), scale * own.denominator)

    def payoffs(self, rows: Array) -> tuple[Array, int]:
        """The expected payoff of each allocation, as Python integers over a denominator."""
        gains = self._gains
        earned = np.array(gains.totals, dtype=object)[rows.sum(axis=1)]
        for places, by_amount in gains.fields:
            if any(by_amount):
                earned += np.array(by_amount, dtype=object)[rows[:, places]].sum(axis=1)
        scale = gains.scale
        for others, chance in self._opponents(len(rows)):
            for sums, factor in self._summed_over(rows, others):
                share = chance * factor
                if scale % share.denominator:
                    common = math.lcm(scale, share.denominator)
                    earned, scale = earned * (common // scale), common
                earned += sums.astype(object) * int(share * scale)
        return earned, scale

    def _opponents(self, rows: int) -> Iterator[tuple[Array, Fraction]]:
        """The opponent's allocations in equally likely batches, with the chance of each one."""
        batches: dict[Fraction, list[Array]] = defaultdict(list)
        for allocation, chance in self._against.drawn:
            members = orbit(allocation, self._against.shuffle)
            batches[chance / len(members)].append(members)
        size = max(1, _PAIRS_AT_ONCE // rows)
        for chance, parts in batches.items():
            others = np.concatenate(parts)
            for start in range(0, len(others), size):
                yield others[start : start + size], chance

    def _summed_over(self, rows: Array, others: Array) -> Iterator[tuple[Array, Fraction]]:
        """For the score and a whole allocation's cost: each row's sum, and what 1 is worth."""
        score, cost = self._model.score, self._model.sides[self._player].allocation_cost
        if score and self._player == A:
            cells, denominator = score.table(rows, others)
            yield cells.sum(axis=1), Fraction(1, denominator)
        elif score:
            cells, denominator = score.table(others, rows)
            yield cells.sum(axis=0), Fraction(-1, denominator)
        if cost:
            cells, denominator = cost.table(rows, others)
            yield cells.sum(axis=1), Fraction(-1, denominator)

    def _require_affordable(self, allocations: int) -> None:
        name, mend = PLAYERS[self._player], "use smaller budgets, fewer battlefields, or caps"
        opponents = sum(
            orbit_size(x, self._against.shuffle) for x in self._against.drawn.allocations
        )
        what = f"allocations of {name} to try"
        limits.require_within(allocations, limits.LISTED_ALLOCATIONS, what, mend)
        what = f"allocations that {name}'s opponent plays"
        limits.require_within(opponents, limits.LISTED_ALLOCATIONS, what, mend)
        for function in (self._model.score, self._model.sides[self._player].allocation_cost):
            if function:
                what = f"matches to play for {name}'s payoffs"
                limits.require_within(allocations * opponents, function.most_pairs, what, mend)
