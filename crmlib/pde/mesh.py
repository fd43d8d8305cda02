"""Nodes in time and space."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import BSpline, PchipInterpolator, make_interp_spline

from crmlib.base.arrays import Array

MIN_CELLS = 6


@dataclass(frozen=True, eq=False)
class Mesh:
    """Increasing nodes. Those in y are evenly spaced, and those in x are positive."""

    t: Array
    x: Array
    y: Array

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.t.size, self.x.size, self.y.size

    @cached_property
    def splines(self) -> tuple[BSpline, BSpline, BSpline]:
        """The cardinal splines of t, x and y."""
        return cardinal_spline(self.t), cardinal_spline(self.x), cardinal_spline(self.y)

    def excludes(self, x: Array, y: Array) -> NDArray[np.bool_]:
        """Which points lie outside, by more than rounding."""
        slack = 1e-9
        outside_x = (x < self.x[0] * (1 - slack)) | (x > self.x[-1] * (1 + slack))
        return outside_x | (y < self.y[0] - slack) | (y > self.y[-1] + slack)

    def refined(self) -> "Mesh":
        """The mesh with every cell cut in two."""
        return Mesh(*(_halve_cells(tuple(nodes.tolist())).copy() for nodes in (self.t, self.x, self.y)))

    def widened(self, x_factors: tuple[float, float], y_cells: tuple[int, int]) -> "Mesh":
        """The same nodes and more: x reaches further by two factors, and y by two numbers of cells."""
        below = _continue_geometrically(self.x[1], self.x[0], x_factors[0])[::-1]
        above = _continue_geometrically(self.x[-2], self.x[-1], x_factors[1])
        y = self.y[0] + (self.y[1] - self.y[0]) * np.arange(-y_cells[0], self.y.size + y_cells[1])
        return Mesh(self.t, np.concatenate([below, self.x, above]), y)


def cardinal_spline(nodes: Array) -> BSpline:
    """A spline whose value at a point is the row of weights that interpolates from `nodes`."""
    return _cardinal_spline(tuple(nodes.tolist()))


@lru_cache(maxsize=16)  # most solves share their nodes with the one before
def _cardinal_spline(nodes: tuple[float, ...]) -> BSpline:
    return make_interp_spline(nodes, np.eye(len(nodes)))


def equidistribute(probes: Array, density: Callable[[Array], Array]) -> Array:
    """Nodes from the first probe to the last, with about `density` cells per unit of length."""
    cells = cumulative_trapezoid(density(probes), probes, initial=0)
    count = max(MIN_CELLS, round(float(cells[-1])))
    return np.interp(np.linspace(0, cells[-1], count + 1), cells, probes)


@lru_cache(maxsize=16)
def _halve_cells(nodes: tuple[float, ...]) -> Array:
    halved = PchipInterpolator(np.arange(len(nodes)), nodes)(np.arange(2 * len(nodes) - 1) / 2)
    halved[::2] = nodes
    return halved


def _continue_geometrically(inner: float, edge: float, factor: float) -> Array:
    step = np.log(edge / inner)
    return edge * np.exp(step * np.arange(1, np.ceil(np.log(factor) / abs(step)) + 1))
