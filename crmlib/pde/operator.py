"""The equation on a mesh: du/dτ = F(u), with τ the time left, and the two tridiagonal parts of F'."""

from dataclasses import dataclass

import numpy as np

from crmlib.base.arrays import Array
from crmlib.pde.equation import Equation, Hamiltonian
from crmlib.pde.mesh import Mesh
from crmlib.pde.reversion import Reversion

RIPPLE_DAMPING = 1 / 24

Couplings = tuple[Array, Array]  # how much F at a node moves with u at the node before and the node after


@dataclass(frozen=True)
class Coefficients:
    """What the equation looks like at one time."""

    hamiltonian: Hamiltonian
    source: Array
    blocked: Array  # what stands for H where an edge holds x still
    down: Array
    up: Array


class Operator:
    """Central differences in x, and a Markov chain in y that reflects at its ends."""

    def __init__(self, equation: Equation, mesh: Mesh) -> None:
        self.equation = equation
        self.x, self.y = mesh.x[:, None], mesh.y[None, :]
        self.reversion = Reversion(equation, mesh)
        # Full arrays, since NumPy multiplies those faster than it broadcasts a column along short rows.
        gaps = np.diff(mesh.x)[:, None] * np.ones_like(self.y)
        before, after = gaps[:-1], gaps[1:]
        self.inverse_gap = 1 / gaps
        self.half_width = (before + after) / 4
        self.inverse_width = 2 / (before + after)
        self.forward_weight = before / (before + after)
        self.diffusion = 0.5 * equation.variance(self.x[1:-1]) * np.ones_like(self.y)

    def coefficients(self, t: float) -> Coefficients:
        equation = self.equation
        extra_drift = equation.extra_drift(t, self.x, self.y) if equation.extra_drift else None
        hamiltonian, source = equation.hamiltonian(t, self.x, self.y), self.reversion.source(t)
        # A running cost inside H goes on at an edge, but a gain from moving does not.
        blocked = np.minimum(hamiltonian(np.zeros_like(source))[0], 0)
        return Coefficients(hamiltonian, source, blocked, *self.reversion.rates(extra_drift))

    def rate(self, u: Array, at: Coefficients) -> Array:
        """F(u)."""
        return self._along_x(u, at)[0] + self._along_y(u, at)[0] + at.source

    def linearise(self, u: Array, at: Coefficients) -> tuple[Array, Couplings, Couplings]:
        """F(u), and its couplings along x and along y."""
        x_terms, drift, diffusion = self._along_x(u, at)
        y_terms, y_couplings = self._along_y(u, at)
        before, after = np.zeros_like(u), np.zeros_like(u)
        spread, forward = diffusion * self.inverse_width, drift[1:-1] * self.forward_weight
        before[1:-1] = (spread + forward - drift[1:-1]) * self.inverse_gap[:-1]
        after[1:-1] = (spread + forward) * self.inverse_gap[1:]
        after[0] = np.maximum(drift[0], 0) * self.inverse_gap[0]
        before[-1] = np.maximum(-drift[-1], 0) * self.inverse_gap[-1]
        return x_terms + y_terms + at.source, (before, after), y_couplings

    def _along_x(self, u: Array, at: Coefficients) -> tuple[Array, Array, Array]:
        slopes = (u[1:] - u[:-1]) * self.inverse_gap
        bend = slopes[1:] - slopes[:-1]
        gradient = np.concatenate([slopes[:1], slopes[:-1] + self.forward_weight * bend, slopes[-1:]])
        terms, drift = at.hamiltonian(gradient)
        curvature = bend * self.inverse_width
        excess = self._upwind_diffusion(drift)
        # Upwinding everywhere would be first order. So it acts in full only at a corner of u, and otherwise
        # on the ripples that central differences leave, through a fourth difference.
        steepness = np.abs(slopes)
        corner = 2 * (bend / (steepness[1:] + steepness[:-1] + 1e-300)) ** 2
        terms[1:-1] += (self.diffusion + excess * corner) * curvature
        terms[2:-2] -= RIPPLE_DAMPING * excess[1:-1] * (curvature[:-2] - 2 * curvature[1:-1] + curvature[2:])
        # An edge has no diffusion, and x stays there unless the drift carries it back in.
        terms[0] = np.where(drift[0] > 0, terms[0], at.blocked[0])
        terms[-1] = np.where(drift[-1] < 0, terms[-1], at.blocked[-1])
        # The corner term is cubic in u, and on the shortest ripple a fourth difference is four second ones.
        return terms, drift, self.diffusion + excess * (3 * corner + 4 * RIPPLE_DAMPING)

    def _upwind_diffusion(self, drift: Array) -> Array:
        """The diffusion that is missing where the cell Péclet number is above one."""
        speed = np.abs(drift)
        fastest = np.maximum(np.maximum(speed[:-2], speed[2:]), speed[1:-1])
        return np.maximum(fastest * self.half_width - self.diffusion, 0)

    def _along_y(self, u: Array, at: Coefficients) -> tuple[Array, Couplings]:
        # The rates are zero at the ends of each row, so differences may run on from one row to the next.
        flat = u.ravel()
        jumps = np.concatenate([[0.0], flat[1:] - flat[:-1], [0.0]])
        jumps[:: u.shape[1]] = 0
        fall, fall_slope = self.reversion.worth(-jumps[:-1].reshape(u.shape))
        rise, rise_slope = self.reversion.worth(jumps[1:].reshape(u.shape))
        return at.down * fall + at.up * rise, (at.down * fall_slope, at.up * rise_slope)
