"""Time stepping: the two-stage Rosenbrock method ROS2, with its matrix split by direction.

With τ the time left, the equations on a mesh are du/dτ = F(u).
"""

from typing import NamedTuple

import numpy as np

from crmlib.base.arrays import Array
from crmlib.pde.averaging import AveragedSource
from crmlib.pde.equation import Equation, Hamiltonian
from crmlib.pde.field import Field, apply_on_axes
from crmlib.pde.mesh import Mesh, cardinal_spline
from crmlib.pde.reversion import Rates, Reversion
from crmlib.pde.transport import Motion, Shape, Transport

# This weight cancels the leading error on linear problems, and keeps the split scheme stable.
GAMMA = 0.5 + np.sqrt(3) / 6
MAX_CORRECTION = 0.25  # of a step's largest change: more means that the linearisation no longer holds
MAX_EXTRA_STEPS = 3000
SHORTEST_STEP = 1e-13  # of the whole time


class Breakdown(ArithmeticError):
    """No step was small enough. The arguments are the t, x and y at which that happened."""


def march(equation: Equation, mesh: Mesh) -> list[Field]:
    """Solve backward from the last time. A step that looks unsafe is cut until it is safe."""
    values = np.zeros((len(equation.sources), *mesh.shape))
    with np.errstate(all="ignore"):
        stepper = _Stepper(equation, mesh)
        u, t, step, attempts = values[:, -1].copy(), mesh.t[-1], np.inf, 0
        now = stepper.coefficients(t)
        for index in range(mesh.t.size - 2, -1, -1):
            while t > mesh.t[index]:
                # The allowance keeps rounding from adding a piece.
                pieces = max(np.ceil((t - mesh.t[index]) / step - 1e-6), 1)
                step = (t - mesh.t[index]) / pieces
                earlier = mesh.t[index] if pieces == 1 else t - step
                then = stepper.coefficients(earlier) if equation.time_dependent else now
                stepped, doubt = stepper.step(u, t - earlier, now, then)
                attempts += 1
                if attempts > mesh.t.size + MAX_EXTRA_STEPS or step < SHORTEST_STEP * mesh.t[-1]:
                    raise _breakdown(mesh, t, doubt)
                if (worst := doubt.max()) <= 1:
                    u, t, now = stepped, earlier, then
                    step *= 4 if worst < 0.4 else 1.2
                else:
                    step /= 2.5
            values[:, index] = u
    return [Field(mesh, one) for one in values]


def extrapolate(coarse: Field, fine: Field) -> Field:
    """Richardson extrapolation: remove the second-order error that two nested meshes reveal."""
    error = (coarse.values - fine.values[::2, ::2, ::2]) / 3
    spread = (cardinal_spline(np.arange(n, dtype=float))(np.arange(2 * n - 1) / 2) for n in error.shape)
    everywhere = apply_on_axes(error, *spread)
    return Field(fine.mesh, np.subtract(fine.values, everywhere, out=everywhere))


class _Coefficients(NamedTuple):
    """What the equations look like at one time."""

    hamiltonian: Hamiltonian
    rates: Rates
    sources: Array


class _Stepper:
    def __init__(self, equation: Equation, mesh: Mesh) -> None:
        self._along_x, self._along_y = Transport(equation, mesh), Reversion(equation, mesh)
        self._hamiltonian = equation.hamiltonian(mesh.x[:, None], mesh.y[None, :])
        self._sources = [AveragedSource(source, equation, mesh) for source in equation.sources]
        self._negligible = np.array([source.negligible for source in equation.sources])[:, None, None]

    def coefficients(self, t: float) -> _Coefficients:
        hamiltonian, sources = self._hamiltonian(t), np.array([source.at(t) for source in self._sources])
        return _Coefficients(hamiltonian, self._along_y.rates(hamiltonian.extra_drift), sources)

    def step(self, u: Array, dt: float, now: _Coefficients, then: _Coefficients) -> tuple[Array, Array]:
        """u at the earlier time, and at each node a measure of doubt that should stay below one."""
        shape, (y_terms, rates) = self._along_x.shape(u), self._along_y.terms(u, now.rates)
        rate, motion = self._rate(shape, y_terms, now)
        solve_x = self._along_x.solver(shape, motion, GAMMA * dt)
        solve_y = self._along_y.solver(rates, GAMMA * dt)
        ageing = None
        if then is not now:
            y_terms = y_terms if then.rates is now.rates else self._along_y.terms(u, then.rates)[0]
            ageing, _ = self._rate(shape, y_terms, then)
            ageing -= rate
            ageing *= GAMMA
            rate += ageing
        first = solve_x(solve_y(rate))
        ahead = dt * first
        ahead += u
        rate, _ = self._rate(self._along_x.shape(ahead), self._along_y.terms(ahead, then.rates)[0], then)
        rate -= 2 * first
        if ageing is not None:
            rate -= ageing
        correction = solve_x(solve_y(rate))
        correction += first
        correction *= 0.5 * dt
        ahead += correction
        doubt = np.abs(correction, out=correction)
        doubt *= 1 / (MAX_CORRECTION * dt * _largest(first) + 1e-4 * _largest(u) + self._negligible)
        return ahead, doubt

    def _rate(self, shape: Shape, y_terms: Array, at: _Coefficients) -> tuple[Array, Motion]:
        """F(u)."""
        rate, motion = self._along_x.terms(shape, at.hamiltonian)
        rate += y_terms
        rate += at.sources
        return rate, motion


def _largest(fields: Array) -> Array:
    return np.maximum.reduce(np.abs(fields), axis=(1, 2), keepdims=True)


def _breakdown(mesh: Mesh, t: float, doubt: Array) -> Breakdown:
    _, row, column = np.unravel_index(np.argmax(np.nan_to_num(doubt, nan=np.inf)), doubt.shape)
    return Breakdown(t, mesh.x[row], mesh.y[column])
