"""A few moves between allocations that stand for all of them.

A *place* is a battlefield, and the unspent resources count as one more. Any allocation leads to
any other by moves of one resource between two places.

Call the rise from t to t + 1 on a place a *step*. A move takes one step up and another down, so it
changes a sum over places by the difference of two steps' rises. The moves of a spanning forest of
the steps therefore span all moves: an identity between such sums holds everywhere if it holds on
those few.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import deque
from functools import cached_property

from blotto.core.model import Allocation, Model, filled

Step = tuple[int, int]  # a place, and the amount from which it rises by one
Move = tuple[Step, Step]  # up, and down


class SpanningMoves:
    """One player's moves, whether or not a rule allows their allocations.

    With n battlefields, place n holds the unspent resources. The `budget`, the `caps` and the
    amounts of steps count from the player's minimums.
    """

    def __init__(self, model: Model, player: int) -> None:
        side = model.sides[player]
        self.minimums = model.minimums(player)
        self.budget = side.most - sum(self.minimums)
        limits = zip(model.caps(player), self.minimums, strict=True)
        self.caps = [min(cap - least, self.budget) for cap, least in limits]
        self.caps.append(0 if side.spend_all else self.budget)
        self._room = sum(self.caps)

    def _partners(self, step: Step, place: int) -> range:
        """Return the amounts on another place whose steps make a legal move with `step`."""
        left = self.budget - 1 - step[1]
        elsewhere = self._room - self.caps[step[0]] - self.caps[place]
        return range(max(0, left - elsewhere), min(self.caps[place], left + 1))

    def ends(self, move: Move) -> tuple[Allocation, Allocation]:
        """Return allocations before and after a move, leaving as much unspent as is possible."""
        (up, t), (down, u) = move
        free = [0 if place in (up, down) else cap for place, cap in enumerate(self.caps)]
        unspent, *amounts = filled([free[-1], *free[:-1]], self.budget - 1 - t - u)
        before, after = [*amounts, unspent], [*amounts, unspent]
        before[up], before[down], after[up], after[down] = t, u + 1, t + 1, u
        return self.allocation(before), self.allocation(after)

    def allocation(self, amounts: list[int]) -> Allocation:
        """Return the allocation that has the given amount beyond the minimum on each place."""
        return tuple(map(sum, zip(amounts, self.minimums, strict=False)))

    @cached_property
    def forest(self) -> list[Move]:
        """The moves of a spanning forest of the steps, found by breadth-first search."""
        unseen = [list(range(cap)) for cap in self.caps]
        moves: list[Move] = []
        for first in [len(unseen) - 1, *range(len(unseen) - 1)]:
            while unseen[first]:
                queue = deque([(first, unseen[first].pop())])
                while queue:
                    step = queue.popleft()
                    for place, amounts in enumerate(unseen):
                        if amounts and place != step[0] and (legal := self._partners(step, place)):
                            found = slice(
                                *(bisect_left(amounts, x) for x in (legal.start, legal.stop))
                            )
                            moves += [((place, amount), step) for amount in amounts[found]]
                            queue += [(place, amount) for amount in amounts[found]]
                            del amounts[found]
        return moves
