"""Time stepping: the two-stage Rosenbrock method ROS2, with its matrix split by direction.

With τ the time left, the equations on a mesh are du/dτ = F(u).
"""

from typing import NamedTuple

import numpy as np

from crmlib.base.arrays import Array
from crmlib.pde.averaging import AveragedSource
from crmlib.pde.equation import Equation, Hamiltonian
from crmlib.pde.field import Field
from crmlib.pde.mesh import Mesh
from crmlib.pde.reversion import Rates, Reversion
from crmlib.pde.transport import Differences, Motion, Transport

# This weight cancels the leading error on linear problems, and keeps the split scheme stable.
GAMMA = 0.5 + np.sqrt(3) / 6
MAX_CORRECTION = 0.25  # of a step's largest change: more means that the linearisation no longer holds
MAX_EXTRA_STEPS = 3000
SHORTEST_STEP = 1e-13  # of the whole time


class Breakdown(ArithmeticError):
    """No step was small enough. The arguments are the t, x and y at which that happened, and u there."""


def march(equation: Equation, mesh: Mesh) -> list[Field]:
    """Solve backward from the last time. A step whose error looks large is cut until it is safe."""
    values = np.zeros((len(equation.sources), *mesh.shape))
    values[:, -1] = np.multiply.outer([source.final_slope for source in equation.sources], mesh.x[:, None])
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
                # Coupling the fields doubles a step's cost, which pays only once many steps have been cut.
                is_coupled = len(u) > 1 and attempts > 2 * mesh.t.size
                stepped, error = stepper.step(u, t - earlier, now, then, is_coupled)
                attempts += 1
                if attempts > mesh.t.size + MAX_EXTRA_STEPS or step < SHORTEST_STEP * mesh.t[-1]:
                    _, row, column = np.unravel_index(np.nan_to_num(error, nan=np.inf).argmax(), error.shape)
                    raise Breakdown(t, mesh.x[row], mesh.y[column], u[:, row, column])
                if (worst := error.max()) <= 1:
                    u, t, now = stepped, earlier, then
                    step *= 4 if worst < 0.4 else 1.2
                else:
                    step /= 2.5
            values[:, index] = u
    return [Field(mesh, one) for one in values]


class _Coefficients(NamedTuple):
    """What the equations look like at one time."""

    hamiltonian: Hamiltonian
    rates: Rates
    sources: Array


class _Stepper:
    def __init__(self, equation: Equation, mesh: Mesh) -> None:
        self._along_x, self._along_y = Transport(equation, mesh), Reversion(equation, mesh)
        self._hamiltonian = equation.hamiltonian
        self._sources = [AveragedSource(source, equation, mesh) for source in equation.sources]
        self._negligible = np.array([source.negligible for source in equation.sources])[:, None, None]

    def coefficients(self, t: float) -> _Coefficients:
        hamiltonian, sources = self._hamiltonian(t), np.array([source.at(t) for source in self._sources])
        return _Coefficients(hamiltonian, self._along_y.rates(hamiltonian.extra_drift), sources)

    def step(
        self, u: Array, dt: float, now: _Coefficients, then: _Coefficients, is_coupled: bool
    ) -> tuple[Array, Array]:
        """u at the earlier time, and at each node an estimate of the error, as a share of what is allowed."""
        differences = self._along_x.differences(u)
        along_y, rates = self._along_y.terms(u, now.rates)
        change, motion = self._add_up(differences, along_y, now)
        solve_x = self._along_x.solver(differences, motion, GAMMA * dt)
        solve_y = self._along_y.solver(rates, GAMMA * dt)

        def solve(right_side: Array) -> Array:
            if is_coupled:
                # The first field sets the others' drift and odds, so add what its change does to their F.
                moved = u.copy()
                moved[0] += GAMMA * dt * solve_x(solve_y(right_side.copy()))[0]
                right_side[1:] += (self._rate_of_change(moved, now) - change)[1:]
            return solve_x(solve_y(right_side))

        # γ·dt·∂F/∂τ: how F moves with time alone.
        time_term: Array | float = 0.0
        if then is not now:
            along_y = along_y if then.rates is now.rates else self._along_y.terms(u, then.rates)[0]
            time_term = GAMMA * (self._add_up(differences, along_y, then)[0] - change)
        first = solve(change + time_term)
        predicted = u + dt * first
        second = solve(self._rate_of_change(predicted, then) - 2 * first - time_term)
        correction = 0.5 * dt * (first + second)
        allowed = MAX_CORRECTION * dt * _largest(first) + 1e-4 * _largest(u) + self._negligible
        return predicted + correction, np.abs(correction) / allowed

    def _rate_of_change(self, u: Array, at: _Coefficients) -> Array:
        """F(u)."""
        along_y, _ = self._along_y.terms(u, at.rates)
        return self._add_up(self._along_x.differences(u), along_y, at)[0]

    def _add_up(self, differences: Differences, along_y: Array, at: _Coefficients) -> tuple[Array, Motion]:
        """F(u), given its terms along y, and what its derivative along x follows from."""
        along_x, motion = self._along_x.terms(differences, at.hamiltonian)
        return along_x + along_y + at.sources, motion


def _largest(fields: Array) -> Array:
    return np.abs(fields).max(axis=(1, 2), keepdims=True)
