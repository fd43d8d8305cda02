"""The controlled direction, x: central differences, with just enough upwinding to keep them smooth."""

from typing import NamedTuple

import numpy as np

from crmlib.base.arrays import Array
from crmlib.pde.equation import Equation, Hamiltonian
from crmlib.pde.lines import Solver, factor
from crmlib.pde.mesh import Mesh

RIPPLE_DAMPING = 1 / 24
INWARD = np.array([[1.0], [-1.0]])  # from the lower edge and from the upper


class Differences(NamedTuple):
    """The fields and their differences in x. The last three leave out the two edges."""

    u: Array
    gradient: Array
    curvature: Array
    corner: Array  # near zero where u is smooth, and up to two at a corner
    roughness: Array  # the part of the curvature that upwinding acts on


class Motion(NamedTuple):
    """What F' along x follows from."""

    drift: Array
    upwinding: Array  # the diffusion that is missing where the cell Péclet number is above one
    decay: Array | None


class Transport:
    """The terms of the equations that act along x. Fields are indexed by field, x and y."""

    def __init__(self, equation: Equation, mesh: Mesh) -> None:
        # Shaped like one field, since NumPy is quickest when it has nothing to broadcast.
        columns = np.ones((1, 1, mesh.y.size))
        self._gaps = np.diff(mesh.x)[:, None] * columns
        self._widths = (self._gaps[:, :-1] + self._gaps[:, 1:]) / 2
        self._forward_weight = self._gaps[:, :-1] / (2 * self._widths)
        self._diffusion = 0.5 * equation.variance(mesh.x[1:-1, None]) * columns
        self._edges = slice(None, None, mesh.x.size - 1)

    def differences(self, u: Array) -> Differences:
        slopes = (u[:, 1:] - u[:, :-1]) / self._gaps
        bend = slopes[:, 1:] - slopes[:, :-1]
        central = slopes[:, :-1] + self._forward_weight * bend
        gradient = np.concatenate([slopes[:, :1], central, slopes[:, -1:]], axis=1)
        curvature = bend / self._widths
        # Upwinding everywhere would be first order. So it acts in full only at a corner of u, and otherwise
        # on the ripples that central differences leave, through a fourth difference.
        steepness = np.abs(slopes)
        corner = 2 * (bend / (steepness[:, 1:] + steepness[:, :-1] + 1e-300)) ** 2
        roughness, third = corner * curvature, curvature[:, 1:] - curvature[:, :-1]
        roughness[:, 1:-1] -= RIPPLE_DAMPING * (third[:, 1:] - third[:, :-1])
        return Differences(u, gradient, curvature, corner, roughness)

    def terms(self, differences: Differences, hamiltonian: Hamiltonian) -> tuple[Array, Motion]:
        """What x's motion adds to each field's rate of change."""
        terms, drift, decay = hamiltonian.at(differences.u, differences.gradient)
        speed = np.abs(drift[None])
        fastest = np.maximum(np.maximum(speed[:, :-2], speed[:, 2:]), speed[:, 1:-1])
        upwinding = np.maximum(0.5 * self._widths * fastest - self._diffusion, 0)
        terms[:, 1:-1] += self._diffusion * differences.curvature + upwinding * differences.roughness
        # An edge has no diffusion, and x stays there unless the drift carries it back in.
        np.copyto(terms[:, self._edges], hamiltonian.idle, where=drift[self._edges] * INWARD <= 0)
        return terms, Motion(drift, upwinding, decay)

    def solver(self, differences: Differences, motion: Motion, weight: float) -> Solver:
        """Solves with 1 − weight·F' along x."""
        (drift, upwinding, decay), gaps = motion, self._gaps
        # The corner term is cubic in u, and on the shortest ripple a fourth difference is four second ones.
        diffusion = self._diffusion + upwinding * (3 * differences.corner + 4 * RIPPLE_DAMPING)
        inside = drift[None, 1:-1]
        onward = diffusion / self._widths + inside * self._forward_weight
        before, after = np.zeros((2, *differences.u.shape))
        before[:, 1:-1], after[:, 1:-1] = (onward - inside) / gaps[:, :-1], onward / gaps[:, 1:]
        before[:, -1] = np.maximum(-drift[-1], 0) / gaps[:, -1]
        after[:, 0] = np.maximum(drift[0], 0) / gaps[:, 0]
        solve = factor(before.mT, after.mT, None if decay is None else decay.mT, weight)
        return lambda right_side: np.ascontiguousarray(solve(right_side.mT).mT)
