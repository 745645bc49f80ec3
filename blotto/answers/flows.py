"""A strategy given as a flow: per battlefield, rows of [resources used before, amount, chance].

What arrives at each count of resources must leave it again. The flow is then cut into allocations,
which have its chances on each battlefield and of each total.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from blotto.answers.probabilities import allowed_noise, tidy_weights
from blotto.core.errors import IllegalStrategy, located
from blotto.core.model import Allocation
from blotto.core.rationals import show_decimal
from blotto.core.strategy import Strategy

Arc = tuple[int, int, Fraction]
_Paths = list[tuple[Allocation, int]]  # beginnings of allocations, each with its weight

_FINEST = 10**18  # the parts into which a flow with noise is cut


def strategy_of_flows(steps: Sequence[Sequence[Arc]]) -> tuple[Strategy, list[str]]:
    """The strategy, and what was changed. Raises `IllegalStrategy` for what is no unit flow."""
    tidied_steps, notes = [], []
    for number, arcs in enumerate(steps, 1):
        with located(f"battlefield {number}"):
            weights, changes = tidy_weights([chance for _, _, chance in arcs])
        tidied_steps.append(weights)
        notes += [f"battlefield {number}: {change}" for change in changes]
    whole = _FINEST if notes else math.lcm(*map(sum, tidied_steps))
    arrived: dict[int, _Paths] = {0: [((), whole)]}
    for number, (arcs, weights) in enumerate(zip(steps, tidied_steps, strict=True), 1):
        leaving: dict[int, list[tuple[int, int]]] = defaultdict(list)
        total = sum(weights)
        for (used, amount, _), weight in zip(arcs, weights, strict=True):
            if share := weight * whole // total:
                leaving[used].append((amount, share))
        with located(f"battlefield {number}"):
            if leak := _leak(arrived, leaving, whole, allowed_noise(sum(map(bool, weights)))):
                notes.append(f"battlefield {number}: mended a leak of {show_decimal(leak, 2)}")
        arrived = _extended(arrived, leaving)
    paths = [path for at_total in arrived.values() for path in at_total]
    return Strategy.from_weights(paths), notes


def _leak(
    arrived: Mapping[int, _Paths],
    leaving: Mapping[int, list[tuple[int, int]]],
    whole: int,
    noise: Fraction,
) -> Fraction:
    """The chance that arrives at one count of resources, but leaves from another."""
    surplus = {
        used: sum(w for _, w in arrived.get(used, ())) - sum(w for _, w in leaving.get(used, ()))
        for used in arrived.keys() | leaving.keys()
    }
    leak = Fraction(sum(map(abs, surplus.values())), 2 * whole)
    if leak > noise:
        worst = max(sorted(surplus), key=surplus.__getitem__)
        raise IllegalStrategy(
            f"the flow is not conserved: with {worst} used before, "
            f"{show_decimal(Fraction(surplus[worst], whole), 3)} more arrives than leaves"
        )
    return leak


def _extended(
    arrived: Mapping[int, _Paths], leaving: Mapping[int, list[tuple[int, int]]]
) -> dict[int, _Paths]:
    """At each count of resources, deal the paths out to the arcs in turn."""
    extended: dict[int, _Paths] = defaultdict(list)
    for used in sorted(arrived.keys() & leaving.keys()):
        paths = list(arrived[used])
        inflow, outflow = sum(w for _, w in paths), sum(w for _, w in leaving[used])
        for amount, weight in leaving[used]:
            wanted = weight * inflow // outflow
            while wanted:
                path, held = paths.pop()
                taken = min(held, wanted)
                extended[used + amount].append(((*path, amount), taken))
                wanted -= taken
                if held > taken:
                    paths.append((path, held - taken))
    return extended
