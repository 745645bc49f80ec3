"""Join many battlefields into one, whose total varies as little as greed can make it.

Each battlefield's amounts are laid beside the partial allocations so far, smallest amounts with
largest totals. Its marginal is kept exactly, and the allocations grow by one for each of its cells.
"""

from __future__ import annotations

import numpy as np

from blotto.core.table import Array, Floats
from fast.layered_graph import overlay, trace_back
from fast.model.game import Mix


def couple(distributions: list[Floats], usual: Array, needed: float) -> Mix:
    """Partial allocations with these marginals.

    A share `needed` of them should have an odd number of exceptions to the `usual` parities: the
    other battlefields have too few exceptions of their own to complete any more.
    """
    chances, totals, history = np.ones(1), np.zeros(1, int), []
    for k, distribution in enumerate(distributions):
        rows = (-totals).argsort(kind="stable")
        chances, amounts = chances[rows], distribution.nonzero()[0]
        is_exception = amounts % 2 != usual[k]
        if needed > 0 and is_exception.any():  # the exceptions come first, with rows of their own
            is_odd = (totals[rows] - usual[:k].sum()) % 2 == 1
            mass = distribution[amounts[is_exception]].sum()
            taken = _taking_exceptions(chances, is_odd, mass, needed)
            rows, chances = np.tile(rows, 2), np.concatenate([taken, chances - taken])
            amounts = np.concatenate([amounts[is_exception], amounts[~is_exception]])
        row, option, chances = overlay(chances, distribution[amounts])
        history.append((rows[row], amounts[option]))
        totals = totals[rows[row]] + amounts[option]
    return Mix(trace_back(history), chances)


def _taking_exceptions(chances: Floats, is_odd: Array, mass: float, needed: float) -> Floats:
    """The part of each chance that gets one of the exceptions, whose chances sum to `mass`.

    An exception makes an even row odd and an odd row even. As near to `needed` as can be end odd.
    """
    odd = chances[is_odd].sum()
    ideal = (needed - odd + mass) / 2
    to_even_rows = np.clip(ideal, max(0, mass - odd), min(mass, 1 - odd))
    from_even = _middling(chances * ~is_odd, to_even_rows)
    from_odd = _middling(chances * is_odd, mass - to_even_rows)
    return from_even + from_odd


def _middling(chances: Floats, mass: float) -> Floats:
    """The part of each chance that lies in the middle `mass` of them all."""
    ends = chances.cumsum() - (chances.sum() - mass) / 2
    inside = ends.clip(0, mass) - (ends - chances).clip(0, mass)
    return np.asarray(np.minimum(chances, inside))


def join(coupled: Mix, totals: Array, rest: Mix) -> Mix:
    """Replace the first amount of `rest` by the partial allocations that have that total."""
    first, second = totals.argsort(kind="stable"), rest.allocations[:, 0].argsort(kind="stable")
    i, j, chances = overlay(coupled.chances[first], rest.chances[second])
    i, j = first[i], second[j]
    sound = totals[i] == rest.allocations[j, 0]  # all but slivers of rounding noise
    rows = np.hstack([coupled.allocations[i], rest.allocations[j, 1:]])
    return Mix.of(rows[sound], chances[sound])
