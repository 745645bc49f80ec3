"""Best responses in floats, by dynamic programming over the battlefields.

Against a fixed strategy, each amount on each battlefield has an expected gain, and a best response
spends the budget so that the gains add up to the most. Joining two sets of battlefields is a
max-plus convolution of their best gains by resources used. Identical battlefields are joined into a
*bundle* by repeated doubling. A forward and a backward pass give, for each battlefield and amount,
the best allocation that places that amount there. So one call proposes many good responses.

Source: the best response is that of Ahmadinejad et al., "From duels to battlefields", AAAI 2016.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from blotto.core.table import Array, Floats

_SUMS_AT_ONCE = 2**20  # of a convolution, that are held in memory


def distinct(allocations: Array) -> Array:
    """Drop the rows that repeat an earlier one."""
    places = {row.tobytes(): i for i, row in enumerate(allocations)}
    return allocations[list(places.values())]


def _convolve(left: Floats, right: Floats, budget: int) -> tuple[Floats, Array]:
    """Find, for each s ≤ budget, the greatest left[s − t] + right[t], and the t that attains it."""
    width, size = len(right), min(len(left) + len(right) - 1, budget + 1)
    if len(left) == 1:
        return left + right[:size], np.arange(size)
    padded = np.full(len(left) + 2 * (width - 1), -np.inf)
    padded[width - 1 : width - 1 + len(left)] = left
    # This view has shifted[s, t] = left[s − t], or −∞ outside `left`. NumPy's `sliding_window_view`
    # makes the same, but takes longer to call than a small convolution takes in all.
    item = padded.itemsize
    shifted: Floats = np.ndarray(
        (size, width), buffer=padded, offset=item * (width - 1), strides=(item, -item)
    )
    rows = max(1, _SUMS_AT_ONCE // width)
    shares = np.empty(size, int)
    for start in range(0, size, rows):
        sums = shifted[start : start + rows] + right
        shares[start : start + rows] = sums.argmax(axis=1)
    return shifted[np.arange(size), shares] + right[shares], shares


@dataclass
class _Bundle:
    """Some identical battlefields, with their best gain for each total that they may get.

    `parts` holds the two bundles that were joined into this one, and what the second gets of each
    total. It is None for a single battlefield.
    """

    best: Floats
    parts: tuple[_Bundle, _Bundle, Array] | None = None

    def joined(self, other: _Bundle, budget: int) -> _Bundle:
        """Make the bundle of these battlefields and the other's."""
        best, shares = _convolve(self.best, other.best, budget)
        return _Bundle(best, (self, other, shares))

    def repeated(self, copies: int, budget: int) -> _Bundle:
        """Make the bundle of that many copies of this one."""
        if copies == 1:
            return self
        half = self.repeated(copies // 2, budget)
        double = half.joined(half, budget)
        return double.joined(self, budget) if copies % 2 else double

    def amounts(self, totals: Array) -> Array:
        """Return a row for each total: its best division among the bundle's battlefields."""
        if self.parts is None:
            return totals[:, None]
        left, right, shares = self.parts
        share = shares[totals]
        if left is right:  # one call for both halves keeps the number of calls logarithmic
            halves = left.amounts(np.concatenate([totals - share, share]))
            return np.concatenate([halves[: len(totals)], halves[len(totals) :]], axis=1)
        return np.concatenate([left.amounts(totals - share), right.amounts(share)], axis=1)


class BestResponses:
    """The best ways to spend exactly `budget`. `value` is their gain, or −∞ if there is none.

    Group k has `counts[k]` identical battlefields, on each of which amount t gains `gains[k][t]`.
    The last group holds what is left unspent. An allocation lists its amounts group by group, in
    rising order within each.
    """

    def __init__(self, gains: Sequence[Floats], counts: Sequence[int], budget: int) -> None:
        self._budget, self._counts = budget, counts
        self._bundles: list[_Bundle] = []  # for each group: one battlefield, then all its others
        self._singles = []  # the places of those first battlefields among the bundles
        gains = [gain[: budget + 1] for gain in gains]
        unspent = gains[-1]
        # Where unspent resources never hurt, no amount past the most gainful one is needed.
        can_spare = len(unspent) > budget and bool((unspent[1:] >= unspent[:-1]).all())
        for gain, count in zip(gains, counts, strict=True):
            is_cut_short = can_spare and gain is not unspent
            one = _Bundle(gain[: gain.argmax() + 1] if is_cut_short else gain)
            self._singles.append(len(self._bundles))
            self._bundles += [one, one.repeated(count - 1, budget)] if count > 1 else [one]
        self._forward = self._pass(self._bundles)
        best, _ = self._forward[-1]
        self.value = float(best[budget]) if budget < len(best) else -np.inf

    def _pass(self, bundles: list[_Bundle]) -> list[tuple[Floats, Array]]:
        """Run the dynamic program over the bundles, in the given order.

        Entry k of the result has two arrays, indexed by the total that the first k bundles get:
        their best gain, and how much of that total goes to the last of them.
        """
        steps = [(np.zeros(1), np.zeros(1, int))]
        for bundle in bundles:
            steps.append(_convolve(steps[-1][0], bundle.best, self._budget))
        return steps

    def best(self) -> Array:
        """Find one best allocation, as a matrix of one row. `value` must be finite."""
        totals, left = [], np.array([self._budget])
        for _, shares in self._forward[:0:-1]:
            totals.append(shares[left])
            left = left - totals[-1]
        return self._allocations(totals[::-1])

    def better_than(self, threshold: float, most: int) -> Array:
        """List up to `most` distinct allocations that gain more than `threshold`, the best first.

        Each is the best one that has some fixed amount on the first battlefield of some group.
        """
        if self.value <= threshold:
            return np.zeros((0, sum(self._counts)), int)
        backward = self._pass(self._bundles[:0:-1])[::-1]  # entry k is of the bundles after k
        # For each group and each fixed amount, find the best gain of a whole allocation, and the
        # total that it gives to the bundles after the fixed battlefield.
        found = []
        for k in self._singles[:-1]:
            gain = self._bundles[k].best
            # `others` is the best gain of all bundles but k, by the total that they get.
            others, later_share = _convolve(self._forward[k][0], backward[k][0], self._budget)
            amounts = np.arange(self._budget + 1 - len(others), len(gain))
            rest = self._budget - amounts
            found.append((gain[amounts] + others[rest], amounts, later_share[rest]))
        values, amounts, later = map(np.concatenate, zip(*found, strict=True))

        # Keep the best candidates. `fixed` says which bundle has the fixed amount in each. One
        # allocation may be found for every group, so `most` are kept for each group.
        fixed = np.repeat(self._singles[:-1], [len(part[0]) for part in found])
        order = (-values).argsort(kind="stable")[: most * len(found)]
        order = order[values[order] > threshold]
        fixed, amounts, later = fixed[order], amounts[order], later[order]

        # Divide what goes before the fixed bundle, and then what goes after it. All candidates
        # go together: where bundle k is on the other side, its lookup is clipped and counts as 0.
        earlier = self._budget - amounts - later
        totals = [amounts * (fixed == k) for k in range(len(self._bundles))]
        for k in reversed(range(len(self._bundles) - 1)):
            _, shares = self._forward[k + 1]
            share = shares.take(earlier, mode="clip") * (k < fixed)
            totals[k] += share
            earlier -= share
        for k in range(1, len(self._bundles)):
            _, shares = backward[k - 1]
            share = shares.take(later, mode="clip") * (k > fixed)
            totals[k] += share
            later -= share
        return distinct(self._allocations(totals))[:most]

    def _allocations(self, totals: list[Array]) -> Array:
        """Make rows of amounts from the total that each bundle gets in each row."""
        pieces = [each.amounts(total) for each, total in zip(self._bundles, totals, strict=True)]
        return sorted_within_groups(np.concatenate(pieces, axis=1), self._counts)


def sorted_within_groups(allocations: Array, counts: Sequence[int]) -> Array:
    """Sort in place the amounts of each group of identical battlefields, and return the rows."""
    start = 0
    for count in counts:
        if count > 1:
            allocations[:, start : start + count].sort(axis=1)
        start += count
    return allocations
