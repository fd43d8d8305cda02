"""A value to be found by PDE: how it is put to the solver, and how far the answer can be trusted."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from crmlib import pde
from crmlib.base.arrays import Array
from crmlib.base.errors import SolverError, TruncationWarning
from crmlib.model.formulas import Model
from crmlib.solving.grid import Grid


@dataclass(frozen=True)
class Tolerance:
    """A change that matters: more than a share of the problem's scale plus a share of the value."""

    of_scale: float
    of_value: float


# The consumer's value is mostly a constant, so money is judged by a very small share of it.
# Nested meshes that differ by the first tolerance call for a finer one. An answer that moves by the second
# when the domain grows depends on the domain.
MONEY_TOLERANCES = (Tolerance(7e-3, 5e-5), Tolerance(5e-4, 5e-7))
SHORTAGE_TOLERANCES = (Tolerance(7e-3, 7e-2), Tolerance(5e-4, 5e-3))
SHORTAGE_SCALE = 10.0  # hours, or GWh, a year
# Meshes that differ by this much are too far apart to extrapolate from.
UNRESOLVED = Tolerance(0.2, 0.2)

_WIDENINGS = {
    "demand ceiling": ((1, 1), (0, 1)),
    "capacity ceiling": ((1, 1.5), (0, 0)),
    "capacity floor": ((2, 1), (0, 0)),
    "demand floor": ((1, 1), (1, 0)),
}
_ADVICE = {
    "demand ceiling": (
        "Rare, very high demand rules this value, so the ceiling is part of the model: set it to the highest "
        "demand you think possible with Grid(demand=(None, ceiling)) and report it, or lower the risk "
        "aversion, k or sigma_d, or raise mu_d"
    ),
    "capacity ceiling": (
        "Raise it with Grid(capacity=(None, ceiling)). If the value keeps moving, fear of a runaway fleet "
        "rules it: report the ceiling with the result, or lower the risk aversion, sigma_c or the horizon"
    ),
    "capacity floor": (
        "Lower it with Grid(capacity=(floor, None)). If the value keeps moving, fear of losing the whole "
        "fleet rules it: report the floor with the result"
    ),
    "demand floor": "Lower it with Grid(demand=(floor, None))",
}


@dataclass(frozen=True)
class Answer:
    """A solved problem: the value everywhere and at the start, and which edge of the grid matters, if any."""

    field: pde.Field
    start: float
    truncation: str | None

    def warn(self, stacklevel: int = 3) -> None:
        if self.truncation:
            warnings.warn(self.truncation, TruncationWarning, stacklevel=stacklevel)


@dataclass(frozen=True, kw_only=True)
class Problem:
    """The certainty equivalent of a running payoff, as capacity and demand move.

    The callables take capacity as a column and demand as a row. `hamiltonian` and `extra_drift` take the
    time first, and are those of `pde.Equation`.
    """

    name: str
    model: Model
    payoff: Callable[[Array, Array], Array]
    aversion: float
    hamiltonian: Callable[[float, Array, Array], Callable[[Array], tuple[Array, Array]]]
    extra_drift: Callable[[float, Array, Array], Array] | None = None
    time_dependent: bool = False
    samples: int = 8
    unit: str = "M€"

    def solve(self, mesh: pde.Mesh, grid: Grid, *, check_edges: bool = True) -> Answer:
        """Solve on `mesh` and on its refinement."""
        refinement, edges = MONEY_TOLERANCES if self.unit == "M€" else SHORTAGE_TOLERANCES
        coarse, fine = self._march(mesh), self._march(mesh.refined())
        wider = self._march(_widen_all(mesh)) if check_edges else coarse
        is_hard = grid.resolution is None and self._gap(coarse, fine, refinement) > 1
        # Finer cells would be wasted on an answer that the edges rule.
        if is_hard and self._gap(coarse, wider, edges) < 10:
            coarse, fine = fine, self._march(fine.mesh.refined())
            wider = self._march(_widen_all(coarse.mesh)) if check_edges else coarse
        truncation = self._blame_edge(coarse) if self._gap(coarse, wider, edges) > 1 else None
        is_resolved = self._gap(fine, coarse, UNRESOLVED) < 1
        if not (is_resolved or truncation or grid.resolution):
            raise SolverError(
                f"{self.name} does not settle: two meshes give {self._at_start(coarse):,.6g} and "
                f"{self._at_start(fine):,.6g} {self.unit}; give a narrower Grid, or a higher resolution"
            )
        field = pde.extrapolate(coarse, fine) if grid.extrapolate and is_resolved else fine
        return Answer(field, self._at_start(field), truncation)

    def _march(self, mesh: pde.Mesh) -> pde.Field:
        try:
            return pde.march(self._equation(), mesh)
        except pde.Breakdown as breakdown:
            t, capacity, log_demand = breakdown.args
            raise SolverError(
                f"the solve for {self.name} broke down at t = {t:.4g} years, near a capacity of "
                f"{capacity:.4g} GW and a demand of {np.exp(log_demand):.4g} GW. The value is too steep "
                "there: check eta_a, eta_p, kappa2 and beta1 against the size of the system, or give a "
                "narrower Grid"
            ) from None

    def _equation(self) -> pde.Equation:
        model, params, drift = self.model, self.model.params, self.extra_drift
        return pde.Equation(
            hamiltonian=lambda t, x, y: self.hamiltonian(t, x, np.exp(y + model.season(t))),
            variance=model.capacity_variance,
            speed=params.mu_d,
            level=np.log(params.demand_level),
            volatility=params.sigma_d,
            aversion=self.aversion,
            source=lambda x, y: self.payoff(x, np.exp(y)),
            shift=model.variant.season,
            extra_drift=(lambda t, x, y: drift(t, x, np.exp(y + model.season(t)))) if drift else None,
            time_dependent=self.time_dependent or model.variant.season is not None,
            negligible=1e-9 * self._scale,
            samples=self.samples,
        )

    def _at_start(self, field: pde.Field) -> float:
        params = self.model.params
        return float(field(np.array(0.0), np.array(params.capacity0), np.array(self.model.log_demand0)))

    @property
    def _scale(self) -> float:
        """The size against which a change in the value is judged."""
        return self.model.money_scale if self.unit == "M€" else SHORTAGE_SCALE

    def _gap(self, one: pde.Field, other: pde.Field, tolerance: Tolerance) -> float:
        """How many tolerances apart two fields are at the start."""
        value = self._at_start(one)
        return abs(self._at_start(other) - value) / (
            tolerance.of_scale * self._scale + tolerance.of_value * abs(value)
        )

    def _blame_edge(self, coarse: pde.Field) -> str:
        """Move one edge at a time, and say which one moves the answer most."""
        mesh, cells = coarse.mesh, _extra_cells(coarse.mesh)
        shifts = {}
        for edge, (factors, (below, above)) in _WIDENINGS.items():
            wider = self._march(mesh.widened(factors, (below * cells, above * cells)))
            shifts[edge] = (self._at_start(wider) - self._at_start(coarse), wider.mesh)
        edge = max(shifts, key=lambda name: abs(shifts[name][0]))
        shift, moved = shifts[edge]
        return (
            f"{self.name} depends on the {edge}: moving it from {_position(mesh, edge):.4g} to "
            f"{_position(moved, edge):.4g} GW changes the value by {shift:+,.1f} {self.unit}. "
            f"{_ADVICE[edge]}."
        )


def _extra_cells(mesh: pde.Mesh) -> int:
    """Cells that add a quarter to the range of log demand, or 28% to demand if that is less."""
    return max(round(0.25 * min(mesh.y[-1] - mesh.y[0], 1) / (mesh.y[1] - mesh.y[0])), 3)


def _widen_all(mesh: pde.Mesh) -> pde.Mesh:
    return mesh.widened((2, 1.5), (_extra_cells(mesh) // 2, _extra_cells(mesh)))


def _position(mesh: pde.Mesh, edge: str) -> float:
    nodes = np.exp(mesh.y) if edge.startswith("demand") else mesh.x
    return float(nodes[-1 if edge.endswith("ceiling") else 0])
