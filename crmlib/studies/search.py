"""Minimising a dear function over the unit cube, under one constraint. It knows no economics.

Each stage follows slopes or a bracket until it converges, so that rounding cannot steer it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize

from crmlib.base.arrays import Array

Point = tuple[float, ...]

STEP = 0.004  # of the differences that give slopes: wide enough to step over a grid's ripples
REACH = 0.1  # the optimiser's unit of length, which sets the size of its first steps
COST_TOLERANCE = 1e-4
SLACK = 1e-4  # a binding constraint ends between this and three times this inside its limit
MAX_ITERATIONS = 25


class Trial(NamedTuple):
    cost: float  # in units in which a change of one is large
    excess: float  # at most zero where the constraint is met


class Search:
    """Trials of one function. None is made twice."""

    def __init__(self, judge: Callable[[Point], Trial]) -> None:
        self._judge = judge
        self._trials: dict[Point, Trial] = {}

    def trial(self, where: ArrayLike) -> Trial:
        point = _inside(where)
        if point not in self._trials:
            self._trials[point] = self._judge(point)
        return self._trials[point]

    def best(self) -> Point:
        """The cheapest trial that meets the constraint, or else the nearest. Near ties go to the earliest."""

        def rank(point: Point) -> tuple[float, float]:
            cost, excess = self._trials[point]
            return round(max(excess, 0), 7), round(cost, 7)

        return min(self._trials, key=rank)

    def scan(self, size: int) -> None:
        """Try points spread evenly over a cube of this many dimensions."""
        if size == 1:
            points = np.linspace(0, 1, 9)[:, None]
        else:
            from scipy.stats import qmc  # slow to import, and needed only here

            points = np.vstack([qmc.Sobol(size, scramble=False).random_base2(2 + size), np.ones(size)])
        for point in points:
            self.trial(point)

    def binding_root(self) -> tuple[Point, Array] | None:
        """In one dimension: where the constraint starts to hold, if that is cheapest, and its slope there."""
        best, line = self.best(), sorted(self._trials)
        place = line.index(best)
        beyond = [point for point in line[max(place - 1, 0) : place + 2] if self._trials[point].excess > 0]
        if len(best) > 1 or self._trials[best].excess > 0 or not beyond:
            return None
        (near,), (far,) = best, min(beyond, key=lambda point: self._trials[point].cost)
        root = brentq(lambda x: self.trial([x]).excess, near, far, xtol=1e-3)
        inward = np.copysign(STEP, near - far)
        at_root, within = self.trial([root]), self.trial([root + inward])
        if at_root.cost > min(within.cost, self._trials[best].cost) or within.excess == at_root.excess:
            return None
        return (root,), np.array([(within.excess - at_root.excess) / inward])

    def descend(self, start: Point) -> None:
        """Go downhill to a point where no small move that meets the constraint lowers the cost."""
        base, origin = self.trial(start).cost, np.array(start)

        def cost(where: ArrayLike) -> float:
            # Costs span orders of magnitude, and the optimiser fits quadratics, so they are compressed.
            return float(np.arcsinh(self.trial(where).cost - base))

        def room(where: ArrayLike) -> float:
            return -2 * SLACK - self.trial(where).excess

        def scaled(function: Callable[[ArrayLike], float]) -> dict[str, Callable[[Array], object]]:
            return {
                "fun": lambda move: function(origin + REACH * move),
                "jac": lambda move: REACH * _slopes(function, origin + REACH * move),
            }

        end = minimize(
            x0=np.zeros_like(origin),
            method="SLSQP",
            bounds=[(-x / REACH, (1 - x) / REACH) for x in start],
            constraints=[{"type": "ineq", **scaled(room)}],
            options={"ftol": COST_TOLERANCE, "maxiter": MAX_ITERATIONS},
            **scaled(cost),
        ).x
        point = origin + REACH * end
        if self.trial(point).excess > 0:
            self.settle(_inside(point), -_slopes(room, point))

    def settle(self, start: Point, slopes: Array) -> None:
        """Move to just inside the constraint's limit by the secant method, given roughly its slopes."""
        point, error = np.array(start), self.trial(start).excess + 2 * SLACK
        for _ in range(MAX_ITERATIONS // 3):
            is_free = np.where(error * slopes > 0, point > 0, point < 1)
            direction = slopes * is_free
            if abs(error) <= SLACK or not direction.any():
                return
            move = np.array(_inside(point - error * direction / (direction @ direction))) - point
            point, before, error = point + move, error, self.trial(point + move).excess + 2 * SLACK
            if error == before:
                return
            slopes = slopes + (error - before - slopes @ move) * move / (move @ move)


def _inside(where: ArrayLike) -> Point:
    # Rounding makes a point that was reached in two ways one trial.
    return tuple(np.clip(where, 0, 1).round(12).tolist())


def _slopes(function: Callable[[ArrayLike], float], point: Array) -> Array:
    """Central differences, or one-sided ones at a bound."""
    slopes = []
    for step in STEP * np.eye(point.size):
        below, above = _inside(point - step), _inside(point + step)
        slopes.append((function(above) - function(below)) / (sum(above) - sum(below)))
    return np.array(slopes)
