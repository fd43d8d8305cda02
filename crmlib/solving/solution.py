"""A solved HJB equation, read in the units that users think in."""

import warnings
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from crmlib.base.arrays import Array
from crmlib.base.checks import check_state
from crmlib.base.errors import TruncationWarning
from crmlib.model.parameters import Parameters
from crmlib.pde import GradientTable, Mesh
from crmlib.solving.grid import Grid, check_size
from crmlib.solving.problem import Problem


@dataclass(frozen=True)
class SolutionError:
    """How far a solution is from one on cells half the size, at the start. All three are absolute.

    Attributes
    ----------
    value
        M€.
    d_capacity
        M€/GW.
    d_demand
        M€/GW.
    """

    value: float
    d_capacity: float
    d_demand: float


class Solution:
    """A value function and the policy that attains it.

    `value`, `gradient` and `build_rate` take the time in years, and capacity and demand in GW, and
    broadcast. A state outside the grid is read at the nearest edge, with a TruncationWarning.

    Attributes
    ----------
    params : Parameters
    initial_value : float
        The value at the start, in M€.
    truncation : str or None
        The text of the TruncationWarning, if the value depends on where the grid ends.
    """

    def __init__(self, problem: Problem, mesh: Mesh, grid: Grid, *, check_edges: bool = True) -> None:
        self._problem, self._grid, self._model = problem, grid, problem.model
        self._answer = problem.solve(mesh, grid, check_edges=check_edges)
        self._field = self._answer.field
        self.params: Parameters = problem.model.params
        self.initial_value = self._answer.start
        self.truncation = self._answer.truncation

    def __repr__(self) -> str:
        return f"<solution for {self._problem.name}: {self.initial_value:,.1f} M€ at the start>"

    @property
    def nodes(self) -> tuple[Array, Array, Array]:
        """The times, capacities and demands (without any season) at which the equation was solved."""
        mesh = self._field.mesh
        return mesh.t.copy(), mesh.x.copy(), np.exp(mesh.y)

    def value(self, t: ArrayLike, capacity: ArrayLike, demand: ArrayLike) -> Array:
        """The certainty equivalent of what is still to come, in M€."""
        return self._field(*self._locate(t, capacity, demand))[()]

    def gradient(self, t: ArrayLike, capacity: ArrayLike, demand: ArrayLike) -> tuple[Array, Array]:
        """The value's derivatives in capacity and in demand, in M€/GW."""
        t, x, y = self._locate(t, capacity, demand)
        return self._field(t, x, y, dx=1)[()], self._field(t, x, y, dy=1) / np.exp(y + self._model.season(t))

    def build_rate(self, t: ArrayLike, capacity: ArrayLike, demand: ArrayLike) -> Array:
        """GW built a year. A negative rate dismantles."""
        t, x, y = self._locate(t, capacity, demand)
        return self._rate(self._field(t, x, y, dx=1), x)[()]

    def error(self) -> SolutionError:
        """Estimate the error at the start by solving again on cells half the size."""
        mesh = self._field.mesh
        check_size(mesh)
        finer = Solution(self._problem, mesh, replace(self._grid, resolution=1), check_edges=False)
        start = (0.0, self.params.capacity0, self.params.demand0)
        ours, theirs = (np.array([one.value(*start), *one.gradient(*start)]) for one in (self, finer))
        # A second-order error falls to a quarter, so the change is three quarters of it.
        return SolutionError(*(4 / 3 * np.abs(ours - theirs)).tolist())

    def _rate(self, p: Array, capacity: Array) -> Array:
        return self._model.effort(p)

    @cached_property
    def _table(self) -> GradientTable:
        return GradientTable(self._field)

    def _locate(self, t: ArrayLike, capacity: ArrayLike, demand: ArrayLike) -> tuple[Array, Array, Array]:
        t, capacity, demand = check_state(self.params.horizon, t, capacity, demand)
        mesh, y = self._field.mesh, np.log(demand) - self._model.season(t)
        if mesh.excludes(capacity, y).any():
            self._warn_outside()
        return t, np.clip(capacity, mesh.x[0], mesh.x[-1]), np.clip(y, mesh.y[0], mesh.y[-1])

    def _warn_outside(self) -> None:
        _, capacities, demands = self.nodes
        warnings.warn(
            f"some states lie outside the grid (capacity {capacities[0]:.4g} to {capacities[-1]:.4g} GW, "
            f"demand {demands[0]:.4g} to {demands[-1]:.4g} GW) and were read at its edge; give a wider Grid",
            TruncationWarning,
            stacklevel=4,
        )
