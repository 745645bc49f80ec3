"""Follow the logit equilibria from precision 0, where each player plays their prior.

For almost every prior they form one smooth path, which ends at an equilibrium as the precision
grows without bound. It may turn back on the way, so it is followed by its length.

1. Predict along the tangent. Far out θ is linear in the precision, so steps grow geometrically.
2. Correct by Newton's method, at right angles to the tangent.
3. The precision rises where the determinant is positive, and falls where it is negative. A step
   after which the tangent faces elsewhere has cut a corner, and is taken again, shorter.

Lengths are relative changes of the usages and of the precision. They ignore what is added to every
θ of a layer, and cells that are too rare to sway the opponent.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from blotto.core.table import Floats
from fast.general_sum.gibbs import Tree
from fast.general_sum.newton import Change, Linearised, Point

_FIRST_STEP = 0.5
_SHORTEST_STEP = 1e-5
_RARE = 0.03  # a usage times the precision
_USUAL_ANGLE, _WIDEST_ANGLE = 0.8, 1.4  # between one tangent and the next
_USUAL_CORRECTION, _LARGEST_CORRECTION = 0.5, 1.5
_LAST_CORRECTION = 0.01
_CORRECTIONS = 8


def trace(trees: Sequence[Tree], prior: Floats) -> Iterator[Point]:
    """Point after point. It ends if the path is lost, as it is where floats give out."""
    point = Point(trees, prior, 0.0)
    tangent = _Frame(point).tangent
    length, failures = _FIRST_STEP, 0
    while length > _SHORTEST_STEP and tangent:
        reach = (1 + point.precision) * (3 if tangent.precision > 0 else 0.5)
        if length * abs(tangent.precision) > reach:
            length = reach / abs(tangent.precision)
        if step := _step(point, tangent, length, prior):
            point, tangent, failures = step.point, step.tangent, 0
            length /= max(step.strain, 0.5)
            yield point
        else:
            length, failures = 0.4 * length, failures + 1
            if failures == 2:  # the tangent was the predicted point's, and a corner may lie between
                point = point.moved(_Frame(point).correction(point, prior))
                tangent = _Frame(point).tangent


class _Frame:
    """The linear model at a point, with its lengths. `tangent` is None where it is singular."""

    def __init__(self, point: Point) -> None:
        self._system = Linearised(point)
        self._usage_unit = np.concatenate(point.usages) + _RARE / (1 + point.precision)
        self._precision_unit = 1 + point.precision
        self.tangent: Change | None = None
        if self._system.sign:
            rising = self._system.solve(point.gains)._replace(precision=1.0)
            self.tangent = rising.times(self._system.sign / self._length(rising))

    def _inner(self, first: Change, second: Change) -> float:
        of_usages = float((first.usage / self._usage_unit) @ second.usage)
        return of_usages + first.precision * second.precision / self._precision_unit**2

    def _length(self, change: Change) -> float:
        return math.sqrt(self._inner(change, change))

    def size(self, change: Change) -> float:
        """The largest relative change in it."""
        of_usages = float(np.abs(change.usage / self._usage_unit).max())
        return max(of_usages, abs(change.precision) / self._precision_unit)

    def angle(self, heading: Change) -> float:
        """Between the tangent and a change that is measured here."""
        if not self.tangent:
            return math.pi
        cosine = self._inner(self.tangent, heading) / self._length(heading)
        return math.acos(np.clip(cosine, -1, 1))

    def correction(self, point: Point, prior: Floats) -> Change:
        """The shortest change that brings a point nearby onto the path, by the linear model."""
        if not self.tangent:
            return Change(np.zeros_like(prior), np.zeros_like(prior), 0.0)
        change = self._system.solve(prior + point.precision * point.gains - point.theta)
        return change.plus(self.tangent.times(-self._inner(change, self.tangent)))


class _Step(NamedTuple):
    point: Point
    tangent: Change | None
    strain: float  # how many times longer the step was than is usual


def _step(start: Point, heading: Change, length: float, prior: Floats) -> _Step | None:
    """None if the corrections do not settle quickly."""
    point = start.moved(heading.times(length))
    sizes: list[float] = []
    is_stale = True
    for _ in range(_CORRECTIONS):
        if is_stale:
            frame = _Frame(point)
            angle = frame.angle(point.measured(heading))
        if not angle < _WIDEST_ANGLE:
            return None
        correction = frame.correction(point, prior)
        size, last = frame.size(correction), sizes[-1] if sizes else math.inf
        if not size < _LARGEST_CORRECTION or (is_stale and size > last):
            return None
        sizes.append(size)
        point = point.moved(correction)
        if size < _LAST_CORRECTION:
            strain = max(angle / _USUAL_ANGLE, math.sqrt(sizes[0] / _USUAL_CORRECTION))
            return _Step(point, frame.tangent, strain) if point.precision else None
        is_stale = size > last / 2
    return None
