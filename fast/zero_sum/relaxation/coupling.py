"""Join many battlefields into one, whose total varies as little as a greedy rule can make it.

Each battlefield's amounts are matched with the partial allocations so far, the smallest amounts
with the largest totals. That is the antithetic coupling. Each battlefield keeps its distribution
exactly, and the number of partial allocations grows by about one for each amount.

A `Mix` is rows of amounts with their chances. `north_west_corner` matches two distributions in
their given orders, and returns each piece's index in both and its chance.

Source: it is one sweep of the rearrangement algorithm of Puccetti and Rüschendorf, "Computation of
sharp bounds on the distribution of a function of dependent risks" (2012).
"""

from __future__ import annotations

import numpy as np

from blotto.core.table import Array, Floats
from fast.layered_graph import north_west_corner, trace_back
from fast.model.game import Mix


def couple(distributions: list[Floats], usual: Array, needed: float) -> Mix:
    """Mix partial allocations so that battlefield k's amounts have `distributions[k]`.

    `usual[k]` is 0 or 1, and an amount of the other parity on battlefield k is an *exception*. If
    the usual amounts are all even and the budget is odd, say, every whole allocation needs an odd
    number of exceptions. These battlefields are only some of the game's, and `needed` is the share
    of allocations for which the others have no exception to give. If it is positive, the share of
    rows with an odd number of exceptions is steered towards it. The exceptions and the usual
    amounts are then matched separately.
    """
    # For each battlefield, `history` holds which earlier row each row extends, and by what amount.
    chances, totals, history = np.ones(1), np.zeros(1, int), []
    for k, distribution in enumerate(distributions):
        rows = (-totals).argsort(kind="stable")
        chances, amounts = chances[rows], distribution.nonzero()[0]
        is_exception = amounts % 2 != usual[k]
        if needed > 0 and is_exception.any():
            # Split each row in two. The first parts meet the exceptions, and the others the rest.
            is_odd = (totals[rows] - usual[:k].sum()) % 2 == 1  # in its number of exceptions
            mass = distribution[amounts[is_exception]].sum()
            taken = _taking_exceptions(chances, is_odd, mass, needed)
            rows, chances = np.tile(rows, 2), np.concatenate([taken, chances - taken])
            amounts = np.concatenate([amounts[is_exception], amounts[~is_exception]])
        row, option, chances = north_west_corner(chances, distribution[amounts])
        history.append((rows[row], amounts[option]))
        totals = totals[rows[row]] + amounts[option]
    return Mix(trace_back(history), chances)


def _taking_exceptions(chances: Floats, is_odd: Array, mass: float, needed: float) -> Floats:
    """Find the part of each row's chance that gets an exception, so that the parts sum to `mass`.

    `is_odd` marks the rows with an odd number of exceptions so far. One more makes an even row odd
    and an odd row even. The parts are chosen so that the chance of the rows that end odd is as near
    to `needed` as it can be.
    """
    odd = chances[is_odd].sum()
    ideal = (needed - odd + mass) / 2  # which solves odd + ideal − (mass − ideal) = needed
    to_even_rows = np.clip(ideal, max(0, mass - odd), min(mass, 1 - odd))
    from_even = _middle_parts(chances * ~is_odd, to_even_rows)
    from_odd = _middle_parts(chances * is_odd, mass - to_even_rows)
    return from_even + from_odd


def _middle_parts(chances: Floats, mass: float) -> Floats:
    """Lay the chances end to end, and find the part of each that lies in the middle `mass`.

    For example, the middle 0.6 of the chances 0.3, 0.3 and 0.4 has the parts 0.1, 0.3 and 0.2.
    """
    ends = chances.cumsum() - (chances.sum() - mass) / 2
    inside = ends.clip(0, mass) - (ends - chances).clip(0, mass)
    return np.asarray(np.minimum(chances, inside))


def join(coupled: Mix, totals: Array, rest: Mix) -> Mix:
    """Replace the first amount of each row of `rest` by rows of `coupled` that have it as total.

    `totals` has the total of each row of `coupled`, and must have the same distribution as the
    first amounts of `rest`. The same constant may have been taken off those totals and those
    amounts. Where rounding pairs a total with another amount, that piece is dropped.
    """
    first, second = totals.argsort(kind="stable"), rest.allocations[:, 0].argsort(kind="stable")
    i, j, chances = north_west_corner(coupled.chances[first], rest.chances[second])
    i, j = first[i], second[j]
    sound = totals[i] == rest.allocations[j, 0]  # all but slivers of rounding noise
    rows = np.hstack([coupled.allocations[i], rest.allocations[j, 1:]])
    return Mix.of(rows[sound], chances[sound])
