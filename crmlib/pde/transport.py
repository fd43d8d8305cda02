"""The controlled direction, x: central differences, with just enough upwinding to keep them smooth."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crmlib.base.arrays import Array
from crmlib.pde.equation import Equation, Hamiltonian
from crmlib.pde.lines import Solver, factor
from crmlib.pde.mesh import Mesh

RIPPLE_DAMPING = 1 / 24
INWARD = np.array([[1.0], [-1.0]])  # from the lower edge and from the upper


class Shape(NamedTuple):
    """What the terms along x need to know of the fields. The last three leave out the two edges."""

    u: Array
    gradient: Array
    curvature: Array
    corner: Array  # near zero where u is smooth, and up to two at a corner
    rough: Array  # the part of the curvature that upwinding acts on


class Motion(NamedTuple):
    """What F' along x follows from."""

    drift: Array
    excess: Array  # the diffusion that is missing where the cell Péclet number is above one
    decay: Array | None


class _Upwinding(NamedTuple):
    drift: Array
    excess: Array
    is_held: NDArray[np.bool_]  # at the two edges


class Transport:
    """The terms of the equations that act along x. Fields are indexed by field, x and y."""

    def __init__(self, equation: Equation, mesh: Mesh) -> None:
        # Shaped like one field, since NumPy is quickest when it has nothing to broadcast.
        columns = np.ones((1, 1, mesh.y.size))
        gaps = np.diff(mesh.x)[:, None] * columns
        before, after = gaps[:, :-1], gaps[:, 1:]
        self._inverse_gap = 1 / gaps
        self._half_width = (before + after) / 4
        self._inverse_width = 2 / (before + after)
        self._forward_weight = before / (before + after)
        self._diffusion = 0.5 * equation.variance(mesh.x[1:-1, None]) * columns
        self._edges = slice(None, None, mesh.x.size - 1)
        self._last: _Upwinding | None = None

    def shape(self, u: Array) -> Shape:
        slopes = u[:, 1:] - u[:, :-1]
        slopes *= self._inverse_gap
        bend = slopes[:, 1:] - slopes[:, :-1]
        gradient = np.empty_like(u)
        gradient[:, 0], gradient[:, -1] = slopes[:, 0], slopes[:, -1]
        np.add(slopes[:, :-1], self._forward_weight * bend, out=gradient[:, 1:-1])
        curvature = bend * self._inverse_width
        # Upwinding everywhere would be first order. So it acts in full only at a corner of u, and otherwise
        # on the ripples that central differences leave, through a fourth difference.
        steepness = np.abs(slopes, out=slopes)
        corner = steepness[:, 1:] + steepness[:, :-1]
        corner += 1e-300
        np.divide(bend, corner, out=corner)
        corner *= corner
        corner *= 2
        rough, change = corner * curvature, curvature[:, 1:] - curvature[:, :-1]
        change *= RIPPLE_DAMPING
        rough[:, 1:-1] -= change[:, 1:] - change[:, :-1]
        return Shape(u, gradient, curvature, corner, rough)

    def terms(self, shape: Shape, hamiltonian: Hamiltonian) -> tuple[Array, Motion]:
        """What x's motion adds to each field's rate of change."""
        terms, drift, decay = hamiltonian.at(shape.u, shape.gradient)
        if self._last is None or self._last.drift is not drift:  # a given policy's drift comes three times
            self._last = self._upwinding(drift)
        _, excess, is_held = self._last
        inside = terms[:, 1:-1]
        inside += self._diffusion * shape.curvature
        inside += excess * shape.rough
        idle = (
            hamiltonian.idle[:, self._edges] if isinstance(hamiltonian.idle, np.ndarray) else hamiltonian.idle
        )
        np.copyto(terms[:, self._edges], idle, where=is_held)
        return terms, Motion(drift, excess, decay)

    def _upwinding(self, drift: Array) -> _Upwinding:
        speed = np.abs(drift[None])
        excess = np.maximum(speed[:, :-2], speed[:, 2:])
        np.maximum(excess, speed[:, 1:-1], out=excess)
        excess *= self._half_width
        np.maximum(excess, self._diffusion, out=excess)
        excess -= self._diffusion
        # An edge has no diffusion, and x stays there unless the drift carries it back in.
        return _Upwinding(drift, excess, drift[self._edges] * INWARD <= 0)

    def solver(self, shape: Shape, motion: Motion, weight: float) -> Solver:
        """Solves with 1 − weight·F' along x."""
        drift, excess, decay = motion
        # The corner term is cubic in u, and on the shortest ripple a fourth difference is four second ones.
        diffusion = self._diffusion + excess * (3 * shape.corner + 4 * RIPPLE_DAMPING)
        inside, inverse_gap = drift[None, 1:-1], self._inverse_gap
        onward = diffusion * self._inverse_width + inside * self._forward_weight
        before, after = np.empty_like(shape.u), np.empty_like(shape.u)
        np.multiply(onward - inside, inverse_gap[:, :-1], out=before[:, 1:-1])
        np.multiply(onward, inverse_gap[:, 1:], out=after[:, 1:-1])
        before[:, 0], before[:, -1] = 0, np.maximum(-drift[-1], 0) * inverse_gap[:, -1]
        after[:, 0], after[:, -1] = np.maximum(drift[0], 0) * inverse_gap[:, 0], 0
        solve = factor(before.mT, after.mT, None if decay is None else decay.mT, weight)
        return lambda right_side: np.ascontiguousarray(solve(right_side.mT).mT)
