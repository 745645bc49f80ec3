"""A mixed strategy is a list of allocations with exact probabilities."""

from __future__ import annotations

import math
import numbers
import operator
import random
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from blotto.core import limits
from blotto.core.errors import IllegalStrategy, InputError, brief
from blotto.core.model import Allocation
from blotto.core.rationals import Number, show, to_fraction, to_text
from blotto.core.table import Floats

Chances = Mapping[Allocation, Number] | Iterable[tuple[Sequence[int], Number]]
Tally = tuple[tuple[int, int], ...]  # pairs of an amount and its weight, in rising order
Groups = tuple[tuple[int, ...], ...]  # of battlefields, by index


@dataclass(frozen=True, init=False, repr=False)
class Strategy:
    """A probability distribution over allocations, likeliest first.

    Iterating gives the pairs of an allocation and its probability.

    Parameters
    ----------
    chances : dict, or iterable of pairs
        Each allocation with its probability, which may be a `Fraction`, a decimal, or text such as
        "1/3". Repeated allocations are merged, and those with probability 0 are dropped.

    Attributes
    ----------
    allocations : tuple of tuple of int
        The allocations that are played.
    weights : tuple of int
        Their probabilities times `denominator`.
    denominator : int
        The least common denominator of the probabilities.

    Raises
    ------
    IllegalStrategy
        If a probability is negative, their sum is not exactly 1, or an amount is not whole.
    InputError
        If `chances` has another form.

    Examples
    --------
    >>> Strategy({(2, 0): "1/3", (1, 1): "2/3"})
    Strategy({(1, 1): '2/3', (2, 0): '1/3'})
    """

    allocations: tuple[Allocation, ...]
    weights: tuple[int, ...]  # the probabilities times `denominator`
    denominator: int

    def __init__(self, chances: Chances) -> None:
        pairs: Any = chances.items() if isinstance(chances, Mapping) else chances
        try:
            read = [(to_allocation(x), to_fraction(p, limits.ANSWER_DIGITS)) for x, p in pairs]
        except InputError:
            raise
        except (TypeError, ValueError):
            raise InputError("a strategy is pairs of an allocation and a probability") from None
        common = common_denominator(p for _, p in read)
        weighted = [(x, p.numerator * (common // p.denominator)) for x, p in read]
        if (total := sum(weight for _, weight in weighted)) != common:
            miss = Fraction(total - common, common)
            raise IllegalStrategy(
                f"the probabilities sum to 1 {'+' if miss > 0 else '-'} {show(abs(miss))}, not to 1"
            )
        self._fill(weighted)

    @classmethod
    def from_weights(cls, weighted: Iterable[tuple[Allocation, int]]) -> Strategy:
        """Make the strategy that plays each allocation in proportion to a weight, such as a count.

        Parameters
        ----------
        weighted : iterable of pairs
            Each allocation with its weight, which is a whole number.

        Returns
        -------
        Strategy
            The strategy whose probabilities are the weights divided by their sum.

        Raises
        ------
        IllegalStrategy
            If a weight is negative, or none is positive.

        Examples
        --------
        >>> Strategy.from_weights([((2, 0), 10), ((1, 1), 30)])
        Strategy({(1, 1): '3/4', (2, 0): '1/4'})
        """
        strategy = cls.__new__(cls)
        strategy._fill((to_allocation(x), operator.index(weight)) for x, weight in weighted)
        return strategy

    def _fill(self, weighted: Iterable[tuple[Allocation, int]]) -> None:
        """Set the attributes from allocations with whole weights, merged and in lowest terms."""
        merged: dict[Allocation, int] = defaultdict(int)
        for allocation, weight in weighted:
            if weight < 0:
                raise IllegalStrategy("a probability is negative")
            if weight:
                merged[allocation] += weight
        if not merged:
            raise IllegalStrategy("the strategy has no allocation with a positive probability")
        if len(set(map(len, merged))) > 1:
            raise IllegalStrategy(
                "the allocations differ in length; give an amount per battlefield"
            )
        common = math.gcd(*merged.values())
        order = sorted(merged.items(), key=lambda pair: (-pair[1], pair[0]))
        object.__setattr__(self, "allocations", tuple(x for x, _ in order))
        object.__setattr__(self, "weights", tuple(weight // common for _, weight in order))
        object.__setattr__(self, "denominator", sum(self.weights))

    @property
    def shuffle(self) -> Groups:
        """The groups of battlefields whose amounts are permuted at random after a draw."""
        return ()

    @property
    def drawn(self) -> Strategy:
        """The strategy before its `shuffle`, which may have far fewer allocations."""
        return self

    @cached_property
    def probabilities(self) -> tuple[Fraction, ...]:
        """The probability of each of `allocations`."""
        return tuple(Fraction(weight, self.denominator) for weight in self.weights)

    def __iter__(self) -> Iterator[tuple[Allocation, Fraction]]:
        """Yield each allocation with its probability, likeliest first."""
        return zip(self.allocations, self.probabilities, strict=True)

    def __len__(self) -> int:
        """Count the allocations that have a positive probability."""
        return len(self.allocations)

    def __repr__(self) -> str:
        """Show the ten likeliest allocations."""
        shown = [f"{x}: '{to_text(p)}'" for (x, p), _ in zip(self, range(10), strict=False)]
        return "Strategy({" + ", ".join(shown + ["..."] * (len(self) > 10)) + "})"

    @cached_property
    def _tallies(self) -> tuple[Tally, ...]:
        """The weight of each amount on each battlefield, and last that of each total."""
        columns = [*zip(*self.allocations, strict=True), map(sum, self.allocations)]
        tallies = []
        for column in columns:
            tally: dict[int, int] = defaultdict(int)
            for amount, weight in zip(column, self.weights, strict=True):
                tally[amount] += weight
            tallies.append(tuple(sorted(tally.items())))
        return tuple(tallies)

    def amount_weights(self) -> tuple[Tally, ...]:
        """Give the exact marginal distribution of the amount on each battlefield.

        Returns
        -------
        tuple
            For each battlefield, the pairs of an amount and its probability times `denominator`.

        Examples
        --------
        >>> Strategy({(2, 0): "1/3", (1, 0): "2/3"}).amount_weights()
        (((1, 2), (2, 1)), ((0, 3),))
        """
        return self._tallies[:-1]

    def total_weights(self) -> Tally:
        """Give the exact distribution of the resources obtained.

        Returns
        -------
        tuple
            The pairs of a total and its probability times `denominator`, in rising order.

        Examples
        --------
        >>> Strategy({(2, 0): "1/3", (1, 0): "2/3"}).total_weights()
        ((1, 2), (2, 1))
        """
        return self._tallies[-1]

    def expected_amounts(self) -> tuple[Fraction, ...]:
        """Compute the expected amount on each battlefield.

        Returns
        -------
        tuple of Fraction
            One exact mean for each battlefield.

        Examples
        --------
        >>> Strategy({(2, 0): "1/2", (1, 1): "1/2"}).expected_amounts()
        (Fraction(3, 2), Fraction(1, 2))
        """
        sums = (sum(x * weight for x, weight in tally) for tally in self.amount_weights())
        return tuple(Fraction(total, self.denominator) for total in sums)

    def sample(self, count: int = 1, *, seed: int | None = None) -> list[Allocation]:
        """Draw allocations independently, with exactly the strategy's probabilities.

        Parameters
        ----------
        count : int, default 1
            The number of draws.
        seed : int, optional
            A seed that repeats the draws. Without one they come from the operating system, so that
            an opponent cannot foresee them.

        Returns
        -------
        list of tuple of int
            The allocations drawn.

        Examples
        --------
        >>> draws = Strategy({(2, 0): "1/2", (1, 1): "1/2"}).sample(50, seed=1)
        >>> len(draws), sorted(set(draws))
        (50, [(1, 1), (2, 0)])
        """
        source = random.SystemRandom() if seed is None else random.Random(seed)
        ends, draws = list(accumulate(self.drawn.weights)), []
        for _ in range(count):
            row = self.drawn.allocations[bisect_right(ends, source.randrange(ends[-1]))]
            amounts = list(row)
            for group in self.shuffle:
                for place, origin in zip(group, source.sample(group, len(group)), strict=True):
                    amounts[place] = row[origin]
            draws.append(tuple(amounts))
        return draws

    def marginals(self) -> Floats:
        """Give the probability of each amount on each battlefield, in floats.

        Returns
        -------
        numpy.ndarray
            A row for each battlefield, and a column for each amount from 0 to the largest played.

        Examples
        --------
        >>> Strategy({(2, 0): "1/4", (1, 1): "3/4"}).marginals().tolist()
        [[0.0, 0.75, 0.25], [0.25, 0.75, 0.0]]
        """
        tallies = self.amount_weights()
        chances = np.zeros((len(tallies), 1 + max(tally[-1][0] for tally in tallies)))
        for row, tally in zip(chances, tallies, strict=True):
            for amount, weight in tally:
                row[amount] = weight / self.denominator
        return chances


def common_denominator(chances: Iterable[Fraction]) -> int:
    """Find the least common denominator of probabilities, and refuse one that is too long."""
    common = 1
    for denominator in {p.denominator for p in chances}:
        common = math.lcm(common, denominator)
        digits, what = common.bit_length() * 3 // 10, "digits of the common denominator"
        limits.require_within(digits, limits.ANSWER_DIGITS, what, "round the probabilities")
    return common


def to_strategy(value: Strategy | Chances) -> Strategy:
    """Return a `Strategy` as it is, and make one of allocations with probabilities."""
    return value if isinstance(value, Strategy) else Strategy(value)


def to_allocation(amounts: Any) -> Allocation:
    """Read a list or an array of whole amounts as a tuple of Python integers."""
    if not isinstance(amounts, list | tuple) and not getattr(amounts, "ndim", 0):
        raise InputError(f"an allocation is a list of amounts, not {brief(amounts)}")
    if set(map(type, amounts)) <= {int}:
        return tuple(amounts)
    exact = [x if isinstance(x, numbers.Integral) else to_fraction(x) for x in amounts]
    for given, amount in zip(amounts, exact, strict=True):
        if isinstance(given, bool) or amount.denominator != 1:
            raise IllegalStrategy(f"the amount {brief(given)} is not a whole number")
    return tuple(map(int, exact))


Pair = Sequence[Strategy]  # A's and B's
