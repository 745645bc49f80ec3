"""An interior-point method for a zero-sum game between two polytopes.

It follows x·s = μ·weight down to μ = 0, by Mehrotra's predictor and corrector, and Gondzio's
corrections for centrality. The weights trail √x. With equal weights, the countless variables that
carry almost nothing would pull the path aside, and it would take half as many steps again.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Floats
from blotto.monitor import Monitor
from fast.lp.newton import NewtonSystem, Polytope, Start, Step
from fast.model.game import FloatGame

_MOST_STEPS = 150
_CORRECTIONS = 4
_MOST_BEND = 10.0  # of x·s: after a wild predictor, its second-order term would block the step
_TO_BOUNDARY = 0.95
_NEAR = 1e-6  # the distance from which the system is ill-conditioned, and the support shows
_END = 1e-14
_PATIENCE = 4  # steps near the end in which the distance must halve, or the floats are spent


class Waypoint(NamedTuple):
    """Both players' variables after a step."""

    distance: float  # Σ x·s relative to the span, which is the gap once the point is feasible
    points: list[Floats]
    prices: list[Floats]
    landing: list[Floats] | None  # near the end, a guess at where the path ends


def follow(
    game: FloatGame, polytopes: Sequence[Polytope], start: Start, monitor: Monitor
) -> Iterator[Waypoint]:
    """Every step, until the floats give out."""
    system = NewtonSystem(game, polytopes, start, monitor)
    weights = [np.ones(len(point)) for point in system.points]
    distances = [_complementarity(system) / game.span]
    while len(distances) < _MOST_STEPS and not _is_spent(distances):
        system.factorise()
        weights = [np.sqrt(w * np.sqrt(x)) for w, x in zip(weights, system.points, strict=True)]
        aim, landing = system.step((-1.0, -1.0)), None
        if distances[-1] < _NEAR:
            aim = system.refined(aim)
            landing = [_landed(point, step) for point, step in zip(system.points, aim, strict=True)]
        steps = _corrected(system, aim, weights)
        if distances[-1] < _NEAR:
            steps = system.refined(steps)
        system.advance(steps, _TO_BOUNDARY * _lengths(steps))
        distances.append(_complementarity(system) / game.span)
        yield Waypoint(distances[-1], list(system.points), list(system.prices), landing)


def _complementarity(system: NewtonSystem) -> float:
    return float(sum(x @ s for x, s in zip(system.points, system.slacks, strict=True)))


def _is_spent(distances: list[float]) -> bool:
    latest, earlier = distances[-1], distances[-1 - _PATIENCE :][0]
    return not latest > _END or (latest < 1e-10 and 2 * latest > earlier)


def _landed(point: Floats, aim: Step) -> Floats:
    """After the whole predictor, without the variables that shrink faster than their slacks."""
    return np.asarray(point * np.maximum(1 + aim.points, 0.0) * (aim.points > aim.slacks))


def _lengths(steps: Sequence[Step]) -> Floats:
    """How far each player's point, with the other's slacks, can go and stay positive."""
    falls = [-min(steps[p].points.min(), steps[1 - p].slacks.min()) for p in (A, B)]
    return np.asarray(1 / np.maximum(1.0, falls), float)


def _shares(steps: Sequence[Step], lengths: Floats) -> list[Floats]:
    """What such a step leaves of each x·s."""
    return [
        (1 + lengths[p] * steps[p].points) * (1 + lengths[1 - p] * steps[p].slacks) for p in (A, B)
    ]


def _corrected(system: NewtonSystem, aim: Sequence[Step], weights: list[Floats]) -> list[Step]:
    """Mehrotra's step, and then Gondzio's corrections for as long as they lengthen it."""
    products = [x * s for x, s in zip(system.points, system.slacks, strict=True)]
    total, left = sum(product.sum() for product in products), _shares(aim, _lengths(aim))
    predicted = sum(products[p] @ left[p] for p in (A, B)) / total
    goal = min(predicted**3, 0.03) * total / sum(weight.sum() for weight in weights)
    targets = [goal * weights[p] / products[p] for p in (A, B)]  # as shares of x·s
    bends = [np.minimum(-step.points * step.slacks, _MOST_BEND) for step in aim]
    steps = system.step([targets[p] - 1 + bends[p] for p in (A, B)])
    lengths = _lengths(steps)
    for _ in range(_CORRECTIONS):
        if lengths.min() > 0.9:
            break
        hoped = _shares(steps, np.minimum(1.0, 1.5 * lengths + 0.5))
        correction = system.correction([_centring(hoped[p], targets[p]) for p in (A, B)])
        share, longer = _best_share(steps, correction)
        if longer.sum() <= lengths.sum():
            break
        steps, lengths = _added(steps, correction, share), longer
    return steps


def _centring(shares: Floats, targets: Floats) -> Floats:
    """The change that brings each share within a factor of ten of its target, or nearer to that."""
    highest = 10 * targets
    nearest = np.maximum(np.minimum(shares, highest), targets / 10)
    return np.asarray(np.maximum(nearest - shares, -highest))


def _best_share(steps: Sequence[Step], correction: Sequence[Step]) -> tuple[float, Floats]:
    """How much of the correction makes the longest step, and the lengths of that step."""
    best, longest = 0.0, np.zeros(2)
    for share in (1.0, 0.5, 0.25):
        lengths = _lengths(_added(steps, correction, share))
        if lengths.sum() <= longest.sum():
            break
        best, longest = share, lengths
    return best, longest


def _added(steps: Sequence[Step], correction: Sequence[Step], share: float) -> list[Step]:
    return [
        Step(*(part + share * more for part, more in zip(step, extra, strict=True)))
        for step, extra in zip(steps, correction, strict=True)
    ]
