"""The primal-dual interior-point method for linear programs, whatever their structure.

A linear program and its dual have variables x ≥ 0 and dual slacks z ≥ 0, which meet linear
equations. They are optimal once each product x·z is 0. The *central path* is where all those
products equal μ, and the method follows it down to μ = 0. Each iteration

1. factorises the Newton system at the current point;
2. solves it for the *predictor*, the direction that would take every product to 0;
3. solves it for the *corrector*, which aims at a smaller μ and offsets the predictor's curvature;
4. adds *centrality correctors*, for as long as they allow a longer step;
5. takes a step, of one length for x and another for z. Each is 0.95·min(1, the longest step that
   leaves nothing negative), unless the system sets another fraction than 0.95.

Only the Newton system depends on the program, so each structure subclasses `NewtonSystem`.

Sources: Mehrotra, "On the implementation of a primal-dual interior point method" (1992), for steps
2 and 3; Gondzio, "Multiple centrality corrections in a primal-dual method for linear programming"
(1996), for step 4.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from blotto.core.table import Floats
from blotto.monitor import Tick
from fast.lp.elimination import single_threaded

_MOST_ITERATIONS = 200
_ACCURATE = 1e-14  # the error at which floats have nothing more to give
_PATIENCE = 12  # iterations in which the error must halve, or the method stops
_PATIENCE_WITH_ROUNDING = 4  # the same for an error so small that rounding may be the cause
_MOST_CURVATURE = 10.0  # as a share of x·z: a wild predictor's second-order term blocks the step
_LONG_STEP = 0.9  # a step length that needs no centrality corrector
_CENTRAL_FACTOR = 10  # a product within this factor of its target needs no centrality corrector


class PrimalDual(NamedTuple):
    """The variables of a linear program and of its dual, or a direction in which they move.

    In a direction, `x` and `z` hold the relative changes Δx/x and Δz/z, so that their sum is the
    relative change of the products x·z to first order. `y` and `u` hold plain changes.
    """

    x: Floats  # the primal variables, which stay positive
    z: Floats  # their dual slacks, which stay positive
    y: Floats = np.zeros(0)  # the free dual variables, if there are any
    u: Floats = np.zeros(0)  # the free primal variables, if there are any


class Iterate(NamedTuple):
    """The outcome of one iteration."""

    point: PrimalDual
    error: float  # how far the point is from optimal, by `NewtonSystem.error`
    previous: PrimalDual  # the point from which the iteration started
    predictor: PrimalDual  # the direction from `previous` that aims straight at the optimum


class NewtonSystem(ABC):
    """The linearised optimality conditions of one linear program, and the settings that suit it."""

    step_fraction = 0.95  # the share of the way to the boundary that a step goes
    centring_range = 0.0, 1.0  # the bounds on σ, the share of μ at which the corrector aims
    centrality_correctors = 0  # the most per iteration; they pay where factorising is dear
    rounding_error = 1e-10  # an error below this that stops falling is put down to the floats

    @abstractmethod
    def error(self, point: PrimalDual) -> float:
        """Measure how far the point is from optimal."""

    @abstractmethod
    def factorise(self, point: PrimalDual) -> None:
        """Linearise the conditions at the point, and prepare to solve them."""

    @abstractmethod
    def direction(self, change: Floats) -> PrimalDual:
        """Solve for the direction that meets all equations, and has Δx/x + Δz/z = `change`."""

    def refined(self, direction: PrimalDual) -> PrimalDual:
        """Improve a direction by iterative refinement. By default it is left as it is."""
        return direction

    def weights(self) -> Floats | float:
        """Give the multiple of μ at which each product x·z aims, with a mean of 1."""
        return 1.0


def follow_central_path(system: NewtonSystem, start: PrimalDual, tick: Tick) -> Iterator[Iterate]:
    """Yield each iterate, until the error is negligible, stops falling, or is no longer a number.

    There are at most 200 iterates. The start must have positive x and z, but need meet no equation.
    The caller may stop sooner, and must judge whether the last error is small enough.
    """
    point, errors = start, []
    for _ in range(_MOST_ITERATIONS):
        tick()
        with single_threaded(), np.errstate(all="ignore"):
            system.factorise(point)
            predictor = system.refined(system.direction(np.full(len(point.x), -1.0)))
            corrector = system.refined(_corrector(system, point, predictor))
            previous, point = point, _stepped(point, corrector, system.step_fraction)
            error = system.error(point)
        if not np.isfinite(error):
            return
        yield Iterate(point, error, previous, predictor)
        errors.append(error)
        patience = _PATIENCE_WITH_ROUNDING if error < system.rounding_error else _PATIENCE
        is_stalled = len(errors) > patience and 2 * error > errors[-1 - patience]
        if error <= _ACCURATE or is_stalled:
            return


def _corrector(system: NewtonSystem, point: PrimalDual, predictor: PrimalDual) -> PrimalDual:
    """Find Mehrotra's direction, and improve it with Gondzio's centrality correctors.

    Mehrotra's direction aims each product x·z at σ·μ times its weight, where μ is their present
    mean. The `centring` σ is the cube of the share of μ that a step along the predictor would
    leave, kept within the system's range.

    A centrality corrector looks at the products after a longer step than the direction allows, and
    pulls back those that are far from their targets. It is kept only if it lengthens the step.
    """
    products = point.x * point.z
    predicted = products @ _remaining_shares(predictor, _step_lengths(predictor))
    centring = np.clip((predicted / products.sum()) ** 3, *system.centring_range)
    targets = centring * products.mean() * system.weights() / products  # as shares of x·z
    # Offset the second-order term Δx·Δz, which the predictor's linear equations leave out.
    curvature = np.minimum(-predictor.x * predictor.z, _MOST_CURVATURE)
    direction = system.direction(targets - 1 + curvature)

    lowest, highest = targets / _CENTRAL_FACTOR, _CENTRAL_FACTOR * targets
    for _ in range(system.centrality_correctors):
        lengths = _step_lengths(direction)
        if lengths.min() > _LONG_STEP:
            break
        trial_lengths = np.minimum(1.0, 1.5 * lengths + 0.5)  # so 0.2 is tried as 0.8
        trial = _remaining_shares(direction, trial_lengths)
        nearest = np.maximum(np.minimum(trial, highest), lowest)
        pull = np.maximum(nearest - trial, -highest)  # a huge product is pulled only so far
        corrected = system.direction(direction.x + direction.z + pull)
        blend = _best_blend(direction, corrected)
        if _step_lengths(blend).sum() <= lengths.sum():
            break
        direction = blend
    return direction


def _best_blend(direction: PrimalDual, corrected: PrimalDual) -> PrimalDual:
    """Give `direction` plus all, a half or a quarter of the way from it to `corrected`.

    The correction is halved for as long as that raises the sum of the two step lengths.
    """
    for _ in range(2):
        halved = PrimalDual(*(0.5 * (a + b) for a, b in zip(direction, corrected, strict=True)))
        if _step_lengths(halved).sum() <= _step_lengths(corrected).sum():
            break
        corrected = halved
    return corrected


def _step_lengths(direction: PrimalDual) -> Floats:
    """Find the longest primal and dual step lengths, up to 1, that leave nothing negative."""
    return np.asarray(1 / np.maximum(1.0, [-direction.x.min(), -direction.z.min()]))


def _remaining_shares(direction: PrimalDual, lengths: Floats) -> Floats:
    """Find the share of each product x·z that is left after a step of those lengths."""
    primal, dual = lengths
    return np.asarray((1 + primal * direction.x) * (1 + dual * direction.z))


def _stepped(point: PrimalDual, direction: PrimalDual, fraction: float) -> PrimalDual:
    """Move the point along the direction, by that fraction of the longest step lengths."""
    primal, dual = fraction * _step_lengths(direction)
    return PrimalDual(
        x=point.x * (1 + primal * direction.x),
        z=point.z * (1 + dual * direction.z),
        y=point.y + dual * direction.y,
        u=point.u + primal * direction.u,
    )
