"""A strategy that draws an allocation, and then permutes its amounts within groups at random.

The allocations that one draw can become are its *orbit*, and each is equally likely.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import combinations, groupby

import numpy as np

from blotto.core import limits
from blotto.core.errors import IllegalStrategy
from blotto.core.model import Allocation
from blotto.core.strategy import Groups, Strategy, Tally
from blotto.core.table import Array

_ORBIT_AT_ONCE = 2**16


class Shuffled(Strategy):
    """A strategy that draws from `drawn`, and then shuffles the amounts within each group.

    It behaves as the whole distribution does, but lists the orbits only when asked to.
    """

    _drawn: Strategy
    _groups: Groups

    def __init__(self, drawn: Strategy, groups: Groups) -> None:
        places = [place for group in groups for place in group]
        count = len(drawn.allocations[0])
        if len(set(places)) < len(places) or not set(places) <= set(range(count)):
            raise IllegalStrategy(f"a shuffle may name each battlefield 0…{count - 1} only once")
        pairs = zip(drawn.allocations, drawn.weights, strict=True)
        falling = Strategy.from_weights((_falling(x, groups), weight) for x, weight in pairs)
        vars(self).update(_drawn=falling, _groups=groups)

    @property
    def shuffle(self) -> Groups:
        """The groups of battlefields, counted from 0, within which amounts change places."""
        return self._groups

    @property
    def drawn(self) -> Strategy:
        """The strategy before the shuffle, with each group's amounts in falling order."""
        return self._drawn

    @cached_property
    def _orbit_sizes(self) -> list[int]:
        """The size of each drawn allocation's orbit."""
        return [orbit_size(x, self.shuffle) for x in self.drawn.allocations]

    @cached_property
    def denominator(self) -> int:
        """The least common denominator of the probabilities after the shuffle."""
        chances = zip(self.drawn.probabilities, self._orbit_sizes, strict=True)
        return math.lcm(*((chance / size).denominator for chance, size in chances))

    @cached_property
    def _listed(self) -> Strategy:
        """The same distribution with every orbit listed, which is refused past a limit."""
        mend = "work with `drawn` and `shuffle`, or with samples"
        limits.require_within(
            sum(self._orbit_sizes), limits.LISTED_ALLOCATIONS, "allocations", mend
        )
        weighted = []
        for (allocation, chance), size in zip(self.drawn, self._orbit_sizes, strict=True):
            weight = int(chance * self.denominator / size)
            weighted += [(tuple(x), weight) for x in orbit(allocation, self.shuffle).tolist()]
        return Strategy.from_weights(weighted)

    @property
    def allocations(self) -> tuple[Allocation, ...]:
        """Every allocation that the shuffle can make, the likeliest first."""
        return self._listed.allocations

    @property
    def weights(self) -> tuple[int, ...]:
        """The probability of each of `allocations`, times `denominator`."""
        return self._listed.weights

    @cached_property
    def _tallies(self) -> tuple[Tally, ...]:
        """The marginals, in whole weights, of each battlefield and then of the total.

        After the shuffle, each battlefield of a group has the mean of the group's marginals.
        """
        before = [*self.drawn.amount_weights(), self.drawn.total_weights()]
        group_of = {place: group for group in self.shuffle for place in group}
        tallies = []
        for place in range(len(before)):
            group = group_of.get(place, (place,))
            summed: Counter[int] = Counter()
            for member in group:
                summed.update(dict(before[member]))
            whole = len(group) * self.drawn.denominator
            tally = ((x, summed[x] * self.denominator // whole) for x in sorted(summed))
            tallies.append(tuple(tally))
        return tuple(tallies)

    def __len__(self) -> int:
        """Count the allocations that the shuffle can make."""
        return sum(self._orbit_sizes)

    def __bool__(self) -> bool:
        """Be true without calling `len`, which cannot return more than 2⁶³."""
        return True

    def __eq__(self, other: object) -> bool:
        """Compare the draws and the groups, without listing any orbit."""
        if not isinstance(other, Strategy):
            return NotImplemented
        return (self.drawn, self.shuffle) == (other.drawn, other.shuffle)

    def __hash__(self) -> int:
        """Hash the draw and the groups."""
        return hash((self.drawn, self.shuffle))

    def __repr__(self) -> str:
        """Show the draw and the groups."""
        return f"<{self.drawn!r}, shuffled within {self.shuffle}>"


def shuffled(drawn: Strategy, groups: Iterable[Sequence[int]]) -> Strategy:
    """Add a shuffle within the groups to a strategy. Groups of one battlefield change nothing."""
    proper = tuple(sorted(tuple(sorted(group)) for group in groups if len(group) > 1))
    return Shuffled(drawn, proper) if proper else drawn


def orbit_size(allocation: Allocation, groups: Groups) -> int:
    """Count the different allocations that a shuffle within the groups makes of one."""
    size = 1
    for group in groups:
        size *= math.factorial(len(group))
        for copies in Counter(allocation[place] for place in group).values():
            size //= math.factorial(copies)
    return size


def orbit(allocation: Allocation, groups: Groups) -> Array:
    """List the different allocations that a shuffle within the groups makes of one, as rows."""
    amounts = sorted(set(allocation))
    ranks = tuple(map(amounts.index, allocation))
    return np.array(amounts, np.int16).take(_orbit_of_ranks(ranks, groups)).T


@lru_cache(maxsize=32)
def _orbit_of_ranks(allocation: Allocation, groups: Groups) -> Array:
    """List an orbit, as columns. Allocations whose amounts have the same ranks share it."""
    rows = np.array([allocation], np.int16)
    for group in groups:
        (commonest, _), *others = Counter(allocation[place] for place in group).most_common()
        places = np.array(group)
        rows[:, places] = commonest
        for amount, copies in others:  # each takes some of the commonest's places, in every way
            free = places[(rows[:, places] == commonest).nonzero()[1]].reshape(len(rows), -1)
            ways = np.array(list(combinations(range(free.shape[1]), copies)))
            rows = rows.repeat(len(ways), axis=0)
            np.put_along_axis(rows, free[:, ways].reshape(-1, copies), amount, axis=1)
    return rows.T.copy()


def count_allocations(strategy: Strategy) -> int:
    """Count the allocations that a strategy plays, which may be more than `len` can return."""
    return sum(orbit_size(x, strategy.shuffle) for x in strategy.drawn.allocations)


def equally_likely(strategy: Strategy) -> Iterator[tuple[Array, Fraction]]:
    """Yield a legal strategy's allocations in batches of rows, each with the chance of one row."""
    if strategy.shuffle:
        for allocation, chance in strategy.drawn:
            size = orbit_size(allocation, strategy.shuffle)
            for rows in _orbit_in_parts(allocation, strategy.shuffle):
                yield rows, chance / size
    else:
        rows, start = np.array(strategy.allocations, np.int16), 0
        for weight, run in groupby(strategy.weights):
            end = start + len(list(run))
            yield rows[start:end], Fraction(weight, strategy.denominator)
            start = end


def _orbit_in_parts(allocation: Allocation, groups: Groups) -> Iterator[Array]:
    """Yield an orbit, split by the amount on the first shuffled battlefield while it is large."""
    if orbit_size(allocation, groups) <= _ORBIT_AT_ONCE:
        yield orbit(allocation, groups)
        return
    first, rest = groups[0][0], groups[0][1:]
    remaining = (rest, *groups[1:]) if rest else groups[1:]
    for amount, source in {allocation[place]: place for place in groups[0]}.items():
        swapped = list(allocation)
        swapped[source], swapped[first] = allocation[first], amount
        yield from _orbit_in_parts(tuple(swapped), remaining)


def _falling(allocation: Allocation, groups: Groups) -> Allocation:
    """Sort an allocation's amounts into falling order within each group."""
    amounts = list(allocation)
    for group in groups:
        falling = sorted((allocation[place] for place in group), reverse=True)
        for place, amount in zip(group, falling, strict=True):
            amounts[place] = amount
    return tuple(amounts)
