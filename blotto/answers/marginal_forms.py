"""Play that is given as marginals or as a flow, and so is no list of allocations.

*Marginals* are the chances of each amount on each battlefield. A *flow* also says how many
resources were used before, in rows of [used before, amount, chance]. Either may have one further
battlefield, which takes the resources left unspent.

A *mixture* of allocations with those marginals shows that the play is legal, but may have them only
nearly. So deviations are measured against the marginals as they are stated, which is enough where
payoffs add over the battlefields.

A printed chance may be off by its *doubt*. A `Distribution` holds `outcomes` with whole `weights`
and `doubts`. Its `kept` and `kept_doubts` serve for the player's own payoff, and are 0 for chances
that may be mere noise. A `Play` has a `strategy`, the distribution of its allocations as `rows`,
and perhaps the stated distributions of each battlefield's amount and of the total.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from blotto.answers.answer import Answer, Marginals
from blotto.core.errors import InputError
from blotto.core.model import PLAYERS, Model, Side
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Strategy, Tally
from blotto.core.sure_gap import Distribution, Play
from blotto.core.table import Table

AmountChances = list[tuple[int, Fraction]]  # the chances add up where an amount repeats


def require_decisive(model: Model, answer: Answer) -> None:
    """Raise `InputError` if marginals or a flow do not determine the payoffs.

    Marginals with the wrong number of rows are refused too.
    """
    for player, name in enumerate(PLAYERS):
        rows, n = answer.marginals.get(player), len(model.fields)
        are_alone = rows is not None and player not in answer.strategies
        if not model.additive and (are_alone or player in answer.flows):
            raise InputError(
                f"{name}.{'marginals' if are_alone else 'flows'}: do not determine the payoffs "
                "here, since a score, a cost or a rule depends on how the battlefields' amounts go "
                f"together; give {name}.strategy"
            )
        if rows is not None and len(rows) not in (n, n + 1):
            raise InputError(
                f"{name}.marginals: has {len(rows)} rows; give one for each of the {n} battlefields"
            )
        # An obtainment cost has a second axis if it depends on the opponent's total too.
        totals_matter = any(len(side.obtainment.shape) > 1 for side in model.sides)
        if (
            are_alone
            and totals_matter
            and len(rows or ()) == n
            and not model.sides[player].spend_all
        ):
            raise InputError(
                f"{name}.marginals: do not fix the chances of the total, on which the costs of "
                "both players depend here; add a row for the unspent resources, or give "
                f"{name}.strategy"
            )


def without_unspent(model: Model, player: int, paths: Strategy, noise: Fraction) -> Strategy:
    """Remove from a flow's paths the further battlefield, which takes the resources left unspent.

    With two battlefields and a budget of 5, the path (3, 1, 1) becomes the allocation (3, 1). Paths
    that do not place exactly the budget are dropped, and the other chances are rescaled. But if one
    of those has more chance than `noise`, `paths` is returned unchanged.

    A strategy takes an allocation from `drawn`, and then permutes its amounts at random within each
    group of its `shuffle`. If a group has the further battlefield, `paths` is unchanged too.
    """
    n, budget = len(model.fields), model.sides[player].budget
    fitting = {x: q for x, q in paths.drawn if len(x) == n + 1 and sum(x) == budget and x[n] >= 0}
    shuffles_it = any(n in group for group in paths.shuffle)
    if shuffles_it or any(q > noise for x, q in paths.drawn if x not in fitting):
        return paths  # as they are, for the checker to accept or to refuse
    total = sum(fitting.values())
    return shuffled(Strategy((x[:n], q / total) for x, q in fitting.items()), paths.shuffle)


def stated_marginals(model: Model, answer: Answer, player: int) -> list[AmountChances]:
    """List the printed chances of each battlefield's amounts, and of the totals if those are given.

    A flow always gives the totals, and marginals do if they have a row for the unspent resources.
    If a flow's amounts are shuffled within a group of battlefields, each of those gets the entries
    of the whole group, without rescaling. The list is empty for play that is a list of allocations.
    """
    side, n = model.sides[player], len(model.fields)
    if steps := answer.flows.get(player):
        rows = [[(amount, chance) for _, amount, chance in arcs] for arcs in steps[:n]]
        has_unspent = len(steps) > n
        totals = [(side.budget - x if has_unspent else used + x, q) for used, x, q in steps[-1]]
        rows.append(totals)
        for group in answer.strategies[player].shuffle:
            pooled = [entry for place in group for entry in rows[place]]
            for place in group:
                rows[place] = pooled
    else:
        rows = [list(enumerate(row)) for row in answer.printed_marginals.get(player, ())]
        rows[n:] = [[(side.budget - unspent, q) for unspent, q in row] for row in rows[n:]]
    return rows


def with_marginals(model: Model, player: int, mixture: Play, printed: list[Distribution]) -> Play:
    """Make the play that is judged by the printed marginals, and has the mixture as its strategy.

    `printed` has the distribution of each battlefield's amount, and perhaps last that of the total.
    If it has none of the total, the mixture supplies one.

    Illegal amounts are left out, since the mixture shows that they have no more chance than noise.
    """
    strategy, side = mixture.strategy, model.sides[player]
    tallies = [*strategy.amount_weights(), strategy.total_weights()]
    miss = sum(  # the 1-norm of the difference between the printed marginals and the mixture's
        sum(_distances(dict(zip(x.outcomes, x.weights, strict=True)), tally))
        for x, tally in zip(printed, tallies, strict=False)
    )
    least = [*model.minimums(player), side.budget * side.spend_all]  # the last is for the total
    most = [*model.caps(player), side.most]
    stated = []
    for row, low, high in zip(printed, least, most, strict=False):
        stated.append(row.where((low <= row.outcomes) & (row.outcomes <= high)))
    if len(stated) == len(tallies):
        return Play(strategy, mixture.rows, stated, is_approximate=bool(miss))
    return _with_mixtures_totals(side, mixture, stated, Fraction(miss))


def _with_mixtures_totals(
    side: Side, mixture: Play, stated: list[Distribution], miss: Fraction
) -> Play:
    """Make the play of marginals that state no totals, and take the totals from their mixture.

    `stated` has the distribution of each battlefield's amount, and `miss` is the mixture's distance
    from those in the 1-norm. The totals get enough doubt to move their mean as far as that distance
    and the marginals' own doubts can move it.

    Costly totals that this doubt can explain count as a cheaper total, and the allocations that
    have them are dropped from the mixture.
    """
    strategy = mixture.strategy
    doubt_of_mean = miss * side.most  # `most` is the greatest total that the player can obtain
    for row in stated:
        in_doubt = row.kept_doubts + row.weights - row.kept  # all of a weight that is not kept
        doubt_of_mean += Fraction(in_doubt.dot(row.outcomes), row.weights.sum())
    largest = max(x.outcomes[x.kept > 0].max() for x in stated)
    moved = _explained_totals(side.obtainment, strategy, Fraction(doubt_of_mean), largest)
    chances = [
        (moved.get(t, t), Fraction(w, strategy.denominator)) for t, w in strategy.total_weights()
    ]
    totals = Distribution.of(chances, [Fraction(0)] * len(chances), Fraction(0))  # no doubt yet
    whole = totals.weights.sum()
    # Each total's chance is in doubt by the same share, which lets the mean move by its doubt.
    mean = Fraction(sum(total * chance for total, chance in chances))
    spread = sum(abs(total - mean) * chance for total, chance in chances)
    share = Fraction(doubt_of_mean, spread) if spread > doubt_of_mean else Fraction(1)
    totals = totals._replace(
        doubts=totals.weights * share.numerator // share.denominator,
        kept_doubts=totals.kept_doubts + math.ceil(miss * whole),
    )
    is_moved = np.isin(mixture.rows.outcomes.sum(axis=1), list(moved))
    rows = mixture.rows.where(~is_moved)
    strategy = Strategy.from_weights(zip(rows.outcomes.tolist(), rows.weights, strict=True))
    stated = [*stated, totals.summed_by(totals.outcomes)]  # with equal totals merged
    return Play(strategy, rows, stated, is_approximate=bool(miss or moved))


def _explained_totals(
    cost: Table, mixture: Strategy, doubt_of_mean: Fraction, largest_amount: int
) -> dict[int, int]:
    """Map the dearest totals to a cheaper one, where that moves the mean total within its doubt.

    Marginals whose mean total was rounded up can force a small chance of a prohibitive total. Say
    that the mixture has the total 10, but with chance 1e-6 the dearer 11. If the mean is in doubt
    by 1e-6 or more, the result is {11: 10}, and otherwise it is empty.

    `cost` is the obtainment cost by total. The cheapest total that can take all dearer ones is
    chosen. Some total must remain that is no less than `largest_amount`, which is surely played.
    """
    weights = dict(mixture.total_weights())
    costs = cost.numerators.reshape(len(cost), -1)[:, 0]  # against the opponent's total of 0
    for cheaper in sorted(weights, key=costs.__getitem__):
        dearer = [total for total in weights if costs[total] > costs[cheaper]]
        shift = sum(weights[total] * abs(total - cheaper) for total in dearer)
        is_possible = max(weights.keys() - dearer) >= largest_amount
        if is_possible and shift <= doubt_of_mean * mixture.denominator:
            break
    return dict.fromkeys(dearer, cheaper)


def distance(model: Model, player: int, marginals: Marginals, strategy: Strategy) -> Fraction:
    """Return the largest difference between a chance in the marginals and the strategy's.

    A row beyond the battlefields' is that of the resources left unspent.
    """
    budget = model.sides[player].budget
    unspent = tuple((budget - total, weight) for total, weight in strategy.total_weights())
    pairs = zip(marginals, [*strategy.amount_weights(), unspent], strict=False)
    return max(max(_distances(dict(enumerate(row)), tally)) for row, tally in pairs)


def _distances(weights: dict[int, Fraction], tally: Tally) -> Sequence[Fraction]:
    """List by how much the chance of each amount differs between two distributions.

    One maps amounts to weights, and the other has pairs of them. Each is first scaled to sum to 1.
    """
    others = dict(tally)
    total, other_total = sum(weights.values()), sum(others.values())
    return [
        abs(Fraction(weights.get(amount, 0), total) - Fraction(others.get(amount, 0), other_total))
        for amount in weights.keys() | others.keys()
    ]
