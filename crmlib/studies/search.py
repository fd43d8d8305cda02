"""Minimising a dear function over the unit cube, under one constraint. It knows no economics.

The function has small ripples, as it comes from a grid. Optimisers that probe ever closer to one point
magnify those, and rounding with them. So the steps here end on a lattice, where rounding moves nothing.
"""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize

from crmlib.base.arrays import Array

Point = tuple[float, ...]

STEP = 0.004  # of a difference that gives a slope: wide enough to step over a grid's ripples
WIDEST_RADIUS = 1 / 8
REACH = 2  # the longest step, in radii
LATTICE = 512  # points to a radius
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

    def scan(self, size: int, until_met: bool = False) -> None:
        """Try points spread evenly over a cube of this many dimensions. A line is tried from 0 up."""
        if size == 1:
            points = np.linspace(0, 1, 9)[:, None]
        else:
            from scipy.stats import qmc  # slow to import, and needed only here

            points = np.vstack([qmc.Sobol(size, scramble=False).random_base2(2 + size), np.ones(size)])
        for point in points:
            if self.trial(point).excess <= 0 and until_met:
                return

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

    def descend(self, start: Point, radius: float, finest: float) -> None:
        """Step to the minimum of a quadratic fitted within `radius`, until the radius is under `finest`."""
        here = np.array(start)
        for _ in range(MAX_ITERATIONS):
            base = self.trial(here)

            def compressed(where: Array, base: Trial = base) -> Trial:
                # Costs span orders of magnitude, which no quadratic would fit.
                cost, excess = self.trial(where)
                return Trial(np.arcsinh(cost - base.cost), excess)

            fit = _Quadratics(compressed, here.clip(radius, 1 - radius), radius)
            spacing = radius / LATTICE
            there = (np.round(fit.minimum() / spacing) * spacing).clip(0, 1)
            (change, excess), before = compressed(there), max(base.excess, 0)
            is_better = (
                change + 2 * fit.price * (max(excess, 0) - before) < -1e-9 or 0 < excess < 0.9 * before
            )
            length = np.abs(there - here).max() / radius
            if is_better:
                here = there
            if not is_better or length < 0.55:
                radius /= 2 if length > 0.2 else 4
            elif length > 0.95 * REACH:
                radius = min(2 * radius, WIDEST_RADIUS)
            if radius < finest:
                break
        if self.trial(here).excess > -0.05:
            self.settle(_inside(here), fit.excess_slopes)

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


class _Quadratics:
    """Cost and excess, each as the quadratic through some trials around a centre."""

    def __init__(self, trial: Callable[[Array], Trial], centre: Array, radius: float) -> None:
        self._centre, self._radius, axes = centre, radius, np.eye(centre.size)
        moves = [0 * centre, *axes, *-axes, *map(sum, itertools.combinations(axes, 2))]
        values = [trial(centre + radius * move) for move in moves]
        self._cost, self._excess = np.linalg.solve([self._terms(move) for move in moves], values).T
        linear = slice(1, 1 + centre.size)
        self.excess_slopes = self._excess[linear] / radius
        # Roughly what it costs to remove a unit of excess.
        self.price = (np.linalg.norm(self._cost[linear]) + 1e-6) / (
            np.linalg.norm(self._excess[linear]) + 1e-3
        )

    def minimum(self) -> Array:
        """The cheapest point within reach that meets the constraint, or else the one that comes nearest."""
        ends = np.clip((np.array([[0], [1]]) - self._centre) / self._radius, -REACH, REACH)

        def lowest(quadratic: Array, start: Array, *constraints: Callable[[Array], float]) -> Array:
            shape = quadratic[1:] / (np.abs(quadratic[1:]).max() + 1e-9)
            return minimize(
                lambda move: shape @ self._terms(move)[1:],
                start,
                method="SLSQP",
                jac="3-point",
                bounds=ends.T,
                constraints=[{"type": "ineq", "fun": constraint} for constraint in constraints],
                options={"ftol": 1e-12},
            ).x

        def room(move: Array) -> float:
            return float(-self._excess @ self._terms(move))

        move = 0 * self._centre
        if room(move) < 0:
            move = lowest(self._excess, move)
        if room(move) >= 0:
            move = lowest(self._cost, move, room)
        return self._centre + self._radius * move

    @staticmethod
    def _terms(move: Array) -> Array:
        return np.concatenate([[1], move, np.outer(move, move)[np.triu_indices(move.size)]])
