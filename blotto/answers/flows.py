"""A strategy given as a flow: per battlefield, rows of [resources used before, amount, chance].

Each row is an *arc* of a graph, whose *nodes* are the counts of resources used between one
battlefield and the next. An allocation is a path through it. What arrives at a node must leave it
again, and chance that arrives at one node but leaves from another is a *leak*.

A flow that leaks no more than rounding explains is cut into paths. Their mixture has the flow's
chances on each battlefield and of each total, up to that leak.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from blotto.answers.answer import Arc
from blotto.answers.probabilities import SIXTH_DECIMAL, allowed_noise, tidy_weights
from blotto.core.errors import IllegalStrategy, located
from blotto.core.model import Allocation
from blotto.core.rationals import show_decimal
from blotto.core.strategy import Strategy

_Paths = list[tuple[Allocation, int]]  # beginnings of allocations, each with its weight

_FINEST = 10**18  # the total weight of the paths, if some chances had to be mended


def strategy_of_flows(steps: Sequence[Sequence[Arc]]) -> tuple[Strategy, list[str]]:
    """Cut a flow into a strategy, and note what was mended. `steps` has each battlefield's arcs.

    First each battlefield's chances become whole weights, with slightly negative ones set to 0.
    Then the paths grow from the empty one, a battlefield at a time.

    Raise `IllegalStrategy` if the chances of a battlefield are no distribution, or the flow leaks
    more than rounding explains.
    """
    tidied_steps, notes = [], []
    for number, arcs in enumerate(steps, 1):
        with located(f"battlefield {number}"):
            weights, changes = tidy_weights([chance for _, _, chance in arcs])
        tidied_steps.append(weights)
        notes += [f"battlefield {number}: {change}" for change in changes]
    # This weight stands for a chance of 1. If nothing was mended, each arc has a whole share of it.
    whole = _FINEST if notes else math.lcm(*map(sum, tidied_steps))
    arrived: dict[int, _Paths] = {0: [((), whole)]}  # the paths so far, by resources used
    # The arcs are kept in two versions: rescaled to sum to 1, and as printed. `entered` has those
    # of the previous battlefield, and at first a single arc that brings all the chance to node 0.
    entered = [[(0, 0, Fraction(1))]] * 2
    for number, (arcs, weights) in enumerate(zip(steps, tidied_steps, strict=True), 1):
        total, weighted = sum(weights), zip(arcs, weights, strict=True)
        played = [(used, amount, Fraction(w, total)) for (used, amount, _), w in weighted if w]
        versions = [played, [arc for arc in arcs if arc[2] > 0]]
        with located(f"battlefield {number}"):
            if leak := _leak(*map(_Balance, entered, versions)):
                notes.append(f"battlefield {number}: mended a leak of {show_decimal(leak, 2)}")
        leaving: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for used, amount, chance in played:
            if share := math.floor(chance * whole):
                leaving[used].append((amount, share))
        arrived, entered = _extended(arrived, leaving), versions
    paths = [path for at_total in arrived.values() for path in at_total]
    return Strategy.from_weights(paths), notes


class _Balance:
    """The nodes between two battlefields, each with the `surplus` that arrives over what leaves."""

    def __init__(self, entering: Sequence[Arc], leaving: Sequence[Arc]) -> None:
        self.surplus: dict[int, Fraction] = defaultdict(Fraction)
        for used, amount, chance in entering:
            self.surplus[used + amount] += chance
        for used, _, chance in leaving:
            self.surplus[used] -= chance
        # This counts the distinct arcs that enter or leave each node.
        self._arcs = Counter(used + amount for used, amount in {arc[:2] for arc in entering})
        self._arcs.update(used for used, _ in {arc[:2] for arc in leaving})

    def leak(self, per_arc: Fraction = Fraction(0)) -> Fraction:
        """Return the leak that is left if each arc excuses `per_arc` at its node.

        Leaked chance shows twice, as a surplus at one node and a lack at another, so the sum over
        the nodes is halved.
        """
        misses = (abs(x) - per_arc * self._arcs[used] for used, x in self.surplus.items())
        return sum((miss for miss in misses if miss > 0), Fraction(0)) / 2


def _leak(rescaled: _Balance, printed: _Balance) -> Fraction:
    """Return the leak between two battlefields, and refuse one that rounding does not explain.

    `rescaled` is the balance once each battlefield's chances sum to 1, and its leak is returned.
    `printed` is that of the chances as given. In one of the two, at most 1e-5 may leak beyond what
    rounding each arc to six decimals excuses. An arc's rounding excuses a leak only at its own two
    ends, so adding arcs elsewhere excuses none.
    """
    rounding = SIXTH_DECIMAL / 2
    if min(rescaled.leak(rounding), printed.leak(rounding)) > allowed_noise(1):
        worst = max(sorted(rescaled.surplus), key=rescaled.surplus.__getitem__)
        raise IllegalStrategy(
            f"the flow is not conserved: with {worst} used before, "
            f"{show_decimal(rescaled.surplus[worst], 3)} more arrives than leaves"
        )
    return rescaled.leak()


def _extended(
    arrived: Mapping[int, _Paths], leaving: Mapping[int, list[tuple[int, int]]]
) -> dict[int, _Paths]:
    """Extend the paths by one battlefield: at each node, deal them out to the arcs in turn.

    Both arguments and the result are keyed by node. `leaving` lists each arc's amount and weight.
    The arcs share what arrived in proportion to their weights, rounded down, and a path is split
    where it has more weight than an arc still needs. Paths at a node that no arc leaves are lost.
    """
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
