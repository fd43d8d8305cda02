"""Time stepping: the two-stage Rosenbrock method ROS2, with its matrix split by direction."""

from collections.abc import Callable
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy.linalg.lapack import dgttrf, dgttrs

from crmlib.base.arrays import Array
from crmlib.pde.equation import Equation
from crmlib.pde.field import Field, apply_on_axes, cardinal_spline
from crmlib.pde.mesh import Mesh
from crmlib.pde.operator import Coefficients, Couplings, Operator

# This weight cancels the leading error on linear problems, and keeps the split scheme stable.
GAMMA = 0.5 + np.sqrt(3) / 6
MAX_CORRECTION = 0.25  # of a step's largest change: more means that the linearisation no longer holds
MAX_EXTRA_STEPS = 3000


class Breakdown(ArithmeticError):
    """No step was small enough. The arguments are the t, x and y at which that happened."""


def march(equation: Equation, mesh: Mesh) -> Field:
    """Solve backward from the last time. A step that looks unsafe is cut until it is safe."""
    values = np.zeros(mesh.shape)
    with np.errstate(all="ignore"):
        stepper = _Stepper(equation, mesh)
        u, t, step, attempts = values[-1], mesh.t[-1], np.inf, 0
        for index in range(mesh.t.size - 2, -1, -1):
            while t > mesh.t[index]:
                pieces = max(np.ceil((t - mesh.t[index]) / step), 1)
                step = (t - mesh.t[index]) / pieces
                earlier = mesh.t[index] if pieces == 1 else t - step
                stepped, doubt = stepper.step(u, t, earlier)
                attempts += 1
                if attempts > mesh.t.size + MAX_EXTRA_STEPS or earlier == t:
                    raise _breakdown(mesh, t, doubt)
                if (worst := doubt.max()) <= 1:
                    u, t = stepped, earlier
                    step *= 4 if worst < 0.4 else 1.2
                else:
                    step /= 2.5
            values[index] = u
    return Field(mesh, values)


def extrapolate(coarse: Field, fine: Field) -> Field:
    """Richardson extrapolation: remove the second-order error that two nested meshes reveal."""
    error = (coarse.values - fine.values[::2, ::2, ::2]) / 3
    spread = (cardinal_spline(np.arange(n, dtype=float))(np.arange(2 * n - 1) / 2) for n in error.shape)
    return Field(fine.mesh, fine.values - apply_on_axes(error, *spread))


class _Stepper:
    def __init__(self, equation: Equation, mesh: Mesh) -> None:
        self.equation = equation
        self.operator = Operator(equation, mesh)
        self._cached = lru_cache(maxsize=2)(self.operator.coefficients)

    def _coefficients(self, t: float) -> Coefficients:
        return self._cached(t if self.equation.time_dependent else 0.0)

    def step(self, u: Array, t: float, earlier: float) -> tuple[Array, Array]:
        """u at the earlier time, and at each node a measure of doubt that should stay below one."""
        dt, operator = t - earlier, self.operator
        now, then = self._coefficients(t), self._coefficients(earlier)
        rate, along_x, along_y = operator.linearise(u, now)
        ageing = GAMMA * (operator.rate(u, then) - rate) if then is not now else 0.0
        solve_x = _factor_lines(along_x, GAMMA * dt, u.shape, "F")
        solve_y = _factor_lines(along_y, GAMMA * dt, u.shape, "C")
        first = solve_x(solve_y(rate + ageing))
        second = solve_x(solve_y(operator.rate(u + dt * first, then) - 2 * first - ageing))
        correction = 0.5 * (first + second)
        negligible = self.equation.negligible + 1e-4 * np.abs(u).max()
        doubt = np.abs(correction) / (MAX_CORRECTION * np.abs(first).max() + negligible / dt)
        return u + dt * (first + correction), doubt


def _factor_lines(
    couplings: Couplings, weight: float, shape: tuple[int, ...], order: Literal["C", "F"]
) -> Callable[[Array], Array]:
    """Factor 1 − weight·F' along one direction. All its lines go to LAPACK as one tridiagonal system."""
    before, after = (np.multiply(-weight, side, out=np.empty(shape, order=order)) for side in couplings)
    before, after = before.ravel(order), after.ravel(order)
    *factors, _ = dgttrf(before[1:], 1 - before - after, after[:-1], True, True, True)  # may overwrite

    def solve(right_side: Array) -> Array:
        solution, _ = dgttrs(*factors, right_side.ravel(order))
        return np.ascontiguousarray(solution.reshape(shape, order=order))

    return solve


def _breakdown(mesh: Mesh, t: float, doubt: Array) -> Breakdown:
    row, column = np.unravel_index(np.argmax(np.nan_to_num(doubt, nan=np.inf)), doubt.shape)
    return Breakdown(t, mesh.x[row], mesh.y[column])
