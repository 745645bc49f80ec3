"""Exact zero-sum payoffs between pooled allocations, as integers on one scale."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np
from flint import fmpz, fmpz_mat

from blotto.core.model import A, B
from blotto.core.table import MACHINE_LIMIT, Array, Floats, Table, magnitude
from fast.reduction import SunkCostGame

_TIES_AT_ONCE = 32


class _Uses(NamedTuple):
    """The cells that some allocations use. One more, which each uses once, carries the costs."""

    counts: Floats  # whole numbers, by allocation and cell
    amounts: list[Array]  # of the cells, by layer


class ExactPayoffs:
    """For one game."""

    def __init__(self, game: SunkCostGame) -> None:
        self._game = game
        model = game.model
        self._fields = [model.fields[group[0]] for group in game.groups]
        self._costs = [
            [*(f.costs[p] for f in self._fields), model.sides[p].obtainment] for p in (A, B)
        ]
        shares = [
            field.weight / (count * field.valuation.denominator)
            for field, count in zip(self._fields, game.counts, strict=False)
        ]
        tables = self._costs[A] + self._costs[B]
        self._scale = math.lcm(*(s.denominator for s in shares), *(t.denominator for t in tables))
        self._factors = [int(share * self._scale) for share in shares]
        largest = sum((abs(f.weight) * _largest(f.valuation) for f in model.fields), Fraction(0))
        largest += sum(n * _largest(t) for n, t in zip(game.counts * 2, tables, strict=True))
        self._bound = int(largest * self._scale) + 1

    def positive(self, a: Array, b: Array) -> fmpz_mat:
        """A's payoffs plus a constant that makes every payoff of the game positive."""
        uses_a, uses_b = self._uses(A, a), self._uses(B, b)
        between = self._between(uses_a.amounts, uses_b.amounts)
        between[-1, -1] = self._bound
        return _multiplier(between, uses_b.counts.T)(uses_a.counts)

    def ties(self, player: int, own: Array, replies: Array) -> Iterator[list[fmpz]]:
        """Equations in the chances of `own`, that hold when all the replies are equally good.

        Each is a sum of the replies' payoffs, with random multiples that add up to zero. Thousands
        of ties thus become one equation per unknown, and the first are almost surely independent.
        """
        mine, theirs = self._uses(player, own), self._uses(1 - player, replies)
        if player == A:
            between = self._between(mine.amounts, theirs.amounts).T
        else:
            between = self._between(theirs.amounts, mine.amounts)
        times_own, noise = _multiplier(between, mine.counts.T), np.random.default_rng(0)
        for _ in range(0, min(len(own), *theirs.counts.shape), _TIES_AT_ONCE):
            multiples = noise.integers(-100, 100, (_TIES_AT_ONCE, len(replies))).astype(float)
            multiples[:, 0] -= multiples.sum(axis=1)
            yield from times_own(multiples @ theirs.counts).tolist()

    def _uses(self, player: int, allocations: Array) -> _Uses:
        layers, width = self._game.layer_of, self._game.budgets[player] + 1
        used, cells = np.unique(allocations + layers * width, return_inverse=True)
        counts = np.zeros((len(allocations), len(used) + 1))
        np.add.at(counts, (np.arange(len(allocations))[:, None], cells), 1.0)
        counts[:, -1] = 1
        cuts = used.searchsorted(np.arange(1, len(self._game.layers)) * width)
        return _Uses(counts, np.split(used % width, cuts))

    def _between(self, amounts_a: list[Array], amounts_b: list[Array]) -> Array:
        """What each cell of A earns against each of B."""
        size_a, size_b = (1 + sum(map(len, amounts)) for amounts in (amounts_a, amounts_b))
        between = np.zeros((size_a, size_b), np.int64 if self._bound < MACHINE_LIMIT else object)
        i = j = 0
        for k, (a, b) in enumerate(zip(amounts_a, amounts_b, strict=True)):
            rows, columns = slice(i, i + len(a)), slice(j, j + len(b))
            if k < len(self._fields):
                cells = self._fields[k].valuation.take(a, 0).take(b, 1)
                rescale = self._fields[k].valuation.denominator // cells.denominator
                between[rows, columns] = cells.numerators * (rescale * self._factors[k])
            between[rows, -1], between[-1, columns] = -self._cost(A, k, a), self._cost(B, k, b)
            i, j = rows.stop, columns.stop
        return between

    def _cost(self, player: int, k: int, amounts: Array) -> Array:
        table = self._costs[player][k]
        if k == len(self._fields):
            amounts = self._game.budgets[player] - amounts
        return np.asarray(table.numerators[amounts] * (self._scale // table.denominator))


def _multiplier(middle: Array, right: Floats) -> Callable[[Floats], fmpz_mat]:
    """The function left ↦ left·middle·right, for matrices of whole numbers."""
    largest = magnitude(middle) * int(right.sum(axis=0).max())
    in_floats, in_flint = (
        cache(lambda: middle @ right),
        cache(lambda: (fmpz_mat(middle.tolist()), _whole(right))),
    )

    def times(left: Floats) -> fmpz_mat:
        if largest * int(1 + np.abs(left).sum(axis=1).max()) < 2**53:  # so no sum is rounded
            return _whole(left @ in_floats())
        first, second = in_flint()
        return _whole(left) * first * second

    return times


def _whole(floats: Floats) -> fmpz_mat:
    return fmpz_mat(*floats.shape, floats.astype(np.int64).ravel().tolist())


def _largest(table: Table) -> Fraction:
    return max(map(abs, table.extremes))
