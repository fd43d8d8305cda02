"""The mean-reverting direction, y, as a Markov chain on the nodes that reflects at its ends.

Its rates are averages against the stationary density, as the source is, so they are positive on any mesh.
"""

import numpy as np

from crmlib.base.arrays import Array
from crmlib.pde.averaging import Hats
from crmlib.pde.equation import Equation
from crmlib.pde.lines import Solver, factor
from crmlib.pde.mesh import Mesh

# Beyond this exponent the exponential is continued along its tangent, so that it cannot overflow.
MAX_EXPONENT = 6.0

Rates = tuple[Array, Array]  # of stepping down, and of stepping up


class Reversion:
    """The terms of the equations that act along y."""

    def __init__(self, equation: Equation, mesh: Mesh) -> None:
        step, hats = mesh.y[1] - mesh.y[0], Hats(equation, mesh, equation.samples)
        flux = 0.5 * (equation.volatility / step) ** 2 * hats.density.sum(axis=1)
        down, up = np.append(0, flux[:, 1]), np.append(flux[:, 0], 0)
        # Far from the level the density is too steep for the samples, and the drift would come out too weak.
        missing = equation.speed * hats.average(equation.level - hats.points[None])[0] / step - (up - down)
        up[1:-1] += np.maximum(missing[1:-1], 0)
        down[1:-1] += np.maximum(-missing[1:-1], 0)
        # Holding a chain still against a strong drift is too cheap, so a far tail would look worse than it
        # is. This factor, 1 + O(step²), makes that cost grow with the drift as the diffusion's does.
        stiffness = np.pad((np.sqrt(up) + np.sqrt(down))[1:-1] ** 2, 1, mode="edge")

        # Shaped like one field, since NumPy is quickest when it has nothing to broadcast.
        rows = np.ones((mesh.x.size, 1))
        self._aversion = rows * equation.aversion * stiffness.min() / stiffness
        self._minus_aversion = -self._aversion
        self._is_averse = equation.aversion > 1e-100
        self._tilt_per_drift = step / equation.volatility**2
        self._rates = rows * down, rows * up

    def rates(self, extra_drift: Array | None) -> Rates:
        if extra_drift is None:
            return self._rates
        tilt = np.exp(np.clip(extra_drift * self._tilt_per_drift, -MAX_EXPONENT, MAX_EXPONENT))
        return self._rates[0] / tilt, self._rates[1] * tilt

    def terms(self, u: Array, rates: Rates) -> tuple[Array, Rates]:
        """What y's motion adds to each field's rate of change, and the rates as the aversion tilts them."""
        (down, up), (below, above) = rates, _jumps(u)
        if not self._is_averse:
            return up * above - down * below, rates
        # The first field is a certainty equivalent, so its jumps count through exponential utility.
        fall, fall_slope = _bounded_expm1(self._aversion * below[0])
        rise, rise_slope = _bounded_expm1(self._minus_aversion * above[0])
        tilted_down, tilted_up = down * fall_slope, up * rise_slope
        terms = np.empty(u.shape)
        terms[0] = (down * fall + up * rise) / self._minus_aversion
        if len(u) > 1:
            terms[1:] = tilted_up * above[1:] - tilted_down * below[1:]
        return terms, (tilted_down, tilted_up)

    def solver(self, rates: Rates, weight: float) -> Solver:
        """Solves with 1 − weight·F' along y, for all the fields at once."""
        down, up = rates
        if rates is not self._rates:
            return factor(down, up, None, weight)
        # Every line has the same small matrix, and multiplying by its inverse is much the fastest way.
        inverse = factor(down[0], up[0], None, weight)(np.eye(down[0].size))
        return lambda right_side: right_side @ inverse


def _jumps(u: Array) -> tuple[Array, Array]:
    """How u rises from the node below each node, and to the node above. Past an end of y it does not."""
    nodes, jumps = u.ravel(), np.empty(u.size + 1)
    jumps[1:-1] = nodes[1:] - nodes[:-1]
    jumps[:: u.shape[-1]] = 0
    return jumps[:-1].reshape(u.shape), jumps[1:].reshape(u.shape)


def _bounded_expm1(exponent: Array) -> tuple[Array, Array]:
    """exp(exponent) − 1 and its derivative."""
    if exponent.max() > MAX_EXPONENT:
        bounded = np.minimum(exponent, MAX_EXPONENT)
        value, slope = _bounded_expm1(bounded)
        return value + slope * (exponent - bounded), slope
    value = np.expm1(exponent)
    return value, value + 1
