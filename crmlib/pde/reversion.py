"""The mean-reverting direction, y, as a Markov chain on the nodes.

The chain's rates and the source are both averages against each node's hat function times the stationary
density. The rates are then positive on any mesh, and the long-run mean of the source is right even when it
comes from the far tail. Averaging also smooths a kink in the source, which keeps the scheme second order.
"""

import numpy as np

from crmlib.base.arrays import Array
from crmlib.pde.equation import Equation
from crmlib.pde.mesh import Mesh

X_SAMPLES = 3
# Beyond this exponent the exponential is continued along its tangent, so that it cannot overflow.
MAX_EXPONENT = 6.0


class Reversion:
    """The terms of an equation that act along y, and its averaged source."""

    def __init__(self, equation: Equation, mesh: Mesh) -> None:
        self.equation = equation
        self.step = mesh.y[1] - mesh.y[0]
        self.spacing = self.step / equation.samples
        points = mesh.y[0] + self.spacing * (np.arange((mesh.y.size - 1) * equation.samples) + 0.5)

        offset = (points[:, None] - mesh.y) / self.step
        log_density = -equation.speed * ((points[:, None] - equation.level) / equation.volatility) ** 2
        log_density = np.where(np.abs(offset) < 1, log_density, -np.inf)
        density = np.exp(log_density - log_density.max(axis=0))
        weights = density * np.maximum(1 - np.abs(offset), 0)
        mass = weights.sum(axis=0)
        self.weights = weights / mass
        scale = 0.5 * (equation.volatility / self.step) ** 2 / mass
        self.up = scale * (density * (offset > 0)).sum(axis=0)
        self.down = scale * (density * (offset < 0)).sum(axis=0)
        # Far from the level the density is too steep for the samples, and the drift would come out too weak.
        missing = equation.speed * (equation.level - points) @ self.weights / self.step - (
            self.up - self.down
        )
        self.up[1:-1] += np.maximum(missing[1:-1], 0)
        self.down[1:-1] += np.maximum(-missing[1:-1], 0)
        # Holding a chain still against a strong drift is too cheap, so a far tail would look worse than it
        # is. This factor, 1 + O(step²), makes that cost grow with the drift as the diffusion's does.
        factor = np.pad((np.sqrt(self.up) + np.sqrt(self.down))[1:-1] ** 2, 1, mode="edge")
        self._aversion = equation.aversion * factor.min() / factor * np.ones((mesh.x.size, 1))

        reach = 0.0 if equation.shift is None else np.abs(equation.shift(mesh.t)).max()
        self.padding = int(2 * reach / self.spacing) + 2 if reach else 0
        padded = points[0] + self.spacing * np.arange(-self.padding, points.size + self.padding)
        self.sampled_source = _average_over_x(equation, mesh.x, padded)

    def source(self, t: float) -> Array:
        """The source, averaged around each node."""
        if self.equation.shift is None or not self.padding:
            return self.sampled_source @ self.weights
        position = self.padding + float(self.equation.shift(np.asarray(t))) / self.spacing
        first, fraction = int(position), position % 1
        window = self.sampled_source[:, first : first + len(self.weights) + 1]
        return ((1 - fraction) * window[:, :-1] + fraction * window[:, 1:]) @ self.weights

    def rates(self, extra_drift: Array | None) -> tuple[Array, Array]:
        """The rates at which the chain steps down and up."""
        if extra_drift is None:
            return self.down, self.up
        exponent = extra_drift * (self.step / self.equation.volatility**2)
        tilt = np.exp(np.clip(exponent, -MAX_EXPONENT, MAX_EXPONENT))
        return self.down / tilt, self.up * tilt

    def worth(self, jump: Array) -> tuple[Array, Array | float]:
        """(1 − exp(−aversion·jump)) / aversion and its derivative: what a jump in u adds per unit of rate."""
        if self.equation.aversion < 1e-100:
            return jump, 1.0
        exponent = -self._aversion * jump
        bounded = np.minimum(exponent, MAX_EXPONENT)
        growth = np.expm1(bounded)
        slope = growth + 1
        return (slope * (bounded - exponent) - growth) / self._aversion, slope


def _average_over_x(equation: Equation, x: Array, y: Array) -> Array:
    width = np.zeros_like(x)
    width[1:-1] = (x[2:] - x[:-2]) / 2
    total = np.zeros((x.size, y.size))
    for offset in (np.arange(X_SAMPLES) + 0.5) / X_SAMPLES - 0.5:
        total += equation.source((x + offset * width)[:, None], y[None, :])
    return total / X_SAMPLES
