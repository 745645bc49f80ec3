"""Follow the logit equilibria from precision 0, where each player plays their prior.

In a logit equilibrium each player plays an allocation in proportion to its prior weight times
exp(precision × its payoff) (McKelvey and Palfrey, 1995). For almost every prior these form one
smooth path, which ends at a Nash equilibrium as the precision grows without bound. It may turn back
on the way, so it is followed by its length, with a predictor and a corrector (Turocy, 2005).

1. The predictor goes along the tangent. Far out the path is straight, so steps grow geometrically.
2. The corrector is Newton's method, at right angles to the tangent.
3. The precision rises where the Jacobian's determinant is positive, and falls where it is negative.
   A step after which the tangent faces elsewhere has cut a corner, and is taken again, shorter.

A *cell* is one amount on one group of identical battlefields. A point gives each cell a log-weight
θ, and an allocation is played in proportion to exp(Σ θ of its cells). The *marginals* say how often
each cell is then played, and the *gains* what it earns against the opponent's marginals. On the
path, θ = prior + precision × gains.

Lengths are relative changes of the marginals and of the precision. So they ignore changes of θ that
leave play as it is, and amounts that are too rare to sway the opponent.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from blotto.core.table import Floats
from fast.general_sum.gibbs import SplitTree
from fast.general_sum.newton import Direction, LogitJacobian, LogitPoint

_FIRST_STEP_LENGTH = 0.5
_LEAST_STEP_LENGTH = 1e-5
_RETRY_SHARE = 0.4  # of a failed step's length, with which it is taken again
_RARE = 0.03  # a cell is rare if its marginal times 1 + precision is below this
# A step is aimed at the usual angle and first correction, and fails at the widest or largest.
_USUAL_ANGLE, _WIDEST_ANGLE = 0.8, 1.4  # in radians, between one tangent and the next
_USUAL_CORRECTION, _LARGEST_CORRECTION = 0.5, 1.5  # of a Newton step, in the maximum norm
_LAST_CORRECTION, _LAST_ROUGH_CORRECTION = 0.03, 0.1  # a smaller correction ends the corrector
_ROUGH_BELOW = 1e3  # the precision below which a point serves only to reach the next one
_CORRECTIONS = 8  # the most Newton steps of one corrector


def logit_path(trees: Sequence[SplitTree], prior: Floats) -> Iterator[LogitPoint]:
    """Yield points of the path, until steps become too short or the Jacobian is singular.

    `trees` describes each player's allocations and payoffs, and `prior` has the log-weights of all
    their cells. The predictor may at most quadruple 1 + precision, or halve it. Each step is at
    most twice as long as the one before.
    """
    point = LogitPoint(trees, prior, 0.0)
    tangent = _Linearisation(point).tangent
    step_length, failures = _FIRST_STEP_LENGTH, 0
    while step_length > _LEAST_STEP_LENGTH and tangent:
        largest_change = (1 + point.precision) * (3 if tangent.precision > 0 else 0.5)
        if step_length * abs(tangent.precision) > largest_change:
            step_length = largest_change / abs(tangent.precision)
        predicted = point.moved(tangent.times(step_length))
        if step := _corrector(predicted, tangent, prior):
            point, tangent, failures = step.point, step.tangent, 0
            step_length /= max(step.deceleration, 0.5)
            yield point
        else:
            step_length, failures = _RETRY_SHARE * step_length, failures + 1
            if failures == 2:
                # The tangent dates from before the last corrections, so it may be stale.
                point = point.moved(_Linearisation(point).newton_step(point, prior))
                tangent = _Linearisation(point).tangent


class _Linearisation:
    """The Jacobian at a point, with the unit `tangent` there, which is None if it is singular.

    Tangents and other changes are `Direction`s. Each holds a change of `theta`, the change of the
    `marginals` that it causes to first order, and a change of the `precision`.
    """

    def __init__(self, point: LogitPoint) -> None:
        self._jacobian = LogitJacobian(point)
        self._marginal_unit = np.concatenate(point.marginals) + _RARE / (1 + point.precision)
        self._precision_unit = 1 + point.precision
        self.tangent: Direction | None = None
        if self._jacobian.sign:  # of its determinant
            # Raising the precision by 1 adds the gains to the residual, which θ must make up for.
            rising = self._jacobian.solve(point.gains)._replace(precision=1.0)
            self.tangent = rising.times(self._jacobian.sign / self._length(rising))

    def _inner_product(self, first: Direction, second: Direction) -> float:
        """Take the inner product Σ du·du′ / u + dλ·dλ′ / (1 + λ)² of two changes.

        Here λ is the precision at this point. Each u is a marginal here, plus a little so that
        rare cells count for less.
        """
        of_marginals = float((first.marginals / self._marginal_unit) @ second.marginals)
        return of_marginals + first.precision * second.precision / self._precision_unit**2

    def _length(self, change: Direction) -> float:
        """Give the norm of a change that belongs to that inner product."""
        return math.sqrt(self._inner_product(change, change))

    def max_norm(self, change: Direction) -> float:
        """Give the largest relative change of any marginal or of the precision."""
        of_marginals = float(np.abs(change.marginals / self._marginal_unit).max())
        return max(of_marginals, abs(change.precision) / self._precision_unit)

    def angle(self, direction: Direction) -> float:
        """Give the angle in radians between the tangent and a direction, or π without a tangent."""
        if not self.tangent:
            return math.pi
        cosine = self._inner_product(self.tangent, direction) / self._length(direction)
        return math.acos(np.clip(cosine, -1, 1))

    def newton_step(self, point: LogitPoint, prior: Floats) -> Direction:
        """Find the shortest change that, by this Jacobian, brings a point nearby onto the path.

        It is the Newton step at a fixed precision, less its part along the tangent. If the Jacobian
        is singular, it is zero.
        """
        if not self.tangent:
            return Direction(np.zeros_like(prior), np.zeros_like(prior), 0.0)
        residual = prior + point.precision * point.gains - point.theta
        change = self._jacobian.solve(residual)
        along_the_path = self._inner_product(change, self.tangent)
        return change.plus(self.tangent.times(-along_the_path))


class _Corrected(NamedTuple):
    """A point on the path, its tangent, and the factor by which the next step is to be shorter."""

    point: LogitPoint
    tangent: Direction | None
    deceleration: float


def _corrector(point: LogitPoint, last_tangent: Direction, prior: Floats) -> _Corrected | None:
    """Bring a predicted point onto the path by Newton's method.

    The result is None if the tangent has turned too far, if the corrections are large or converge
    slowly, or if the precision has fallen to 0. The Jacobian is factorised anew only when a
    correction is more than half the one before. The next step is to be shorter if the turn or the
    first correction was larger than usual, and longer if both were smaller.
    """
    norms: list[float] = []
    renews_jacobian = True
    for _ in range(_CORRECTIONS):
        if renews_jacobian:
            linearisation = _Linearisation(point)
            # `transported` keeps the change of θ, and recomputes its effect on the marginals here.
            angle = linearisation.angle(point.transported(last_tangent))
        if not angle < _WIDEST_ANGLE:
            return None
        correction = linearisation.newton_step(point, prior)
        norm = linearisation.max_norm(correction)
        last_norm = norms[-1] if norms else math.inf
        if not norm < _LARGEST_CORRECTION or (renews_jacobian and norm > last_norm):
            return None
        norms.append(norm)
        point = point.moved(correction)
        if norm < (_LAST_ROUGH_CORRECTION if point.precision < _ROUGH_BELOW else _LAST_CORRECTION):
            deceleration = max(angle / _USUAL_ANGLE, math.sqrt(norms[0] / _USUAL_CORRECTION))
            return (
                _Corrected(point, linearisation.tangent, deceleration) if point.precision else None
            )
        renews_jacobian = norm > last_norm / 2
    return None
