"""The producers' best response: with the spot market alone or under a design, with or without rivals."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from crmlib import pde
from crmlib.base.arrays import Array
from crmlib.base.truncation import warn_of
from crmlib.model.designs import Design
from crmlib.model.flows import Flows
from crmlib.model.formulas import Model, make_model
from crmlib.model.parameters import Parameters
from crmlib.model.variants import Variant
from crmlib.solving.accuracy import Answer
from crmlib.solving.grid import Grid, make_grid
from crmlib.solving.problem import FOR_MONEY, JUMPY, Problem, Tolerance, Tolerances, Unknown, steady
from crmlib.solving.solution import Solution

# These keep an equilibrium's value within about 0.3%, and its build rate within 1%.
FOR_VALUE = Tolerances(Tolerance(7e-3, 2e-2), FOR_MONEY.edges)
FOR_WORTH = Tolerances(Tolerance(2e-2, 7e-2), Tolerance(5e-4, 5e-3))


class Monopoly(Problem):
    """One producer owns every plant."""

    @property
    def unknowns(self) -> tuple[Unknown, ...]:
        return (Unknown(self._named("the producer's value"), self._profit),)

    @property
    def aversion(self) -> float:
        return self.model.params.eta_a

    def hamiltonian(self, capacity: Array, log_demand: Array) -> Callable[[float], pde.Hamiltonian]:
        return steady(partial(self.model.hamiltonian, capacity=capacity, aversion=self.aversion))

    def _profit(self, capacity: Array, demand: Array, width: Array | None = None) -> Array:
        return Flows(self.model, self.design, capacity, demand).producer

    def _named(self, what: str) -> str:
        return f"{what} under {self.design!r}" if self.design else what


class Competition(Monopoly):
    """Equal firms, each of which takes the others' building as given: a symmetric open-loop equilibrium.

    The unknowns are v, their summed certainty equivalent, and w = C·q, where q is one firm's value of a GW.
    """

    @property
    def unknowns(self) -> tuple[Unknown, ...]:
        value, worth = self._named("the firms' value"), self._named("the firms' value of capacity")
        return (
            Unknown(value, self._profit, tolerances=FOR_VALUE),
            Unknown(worth, self._marginal_profit, samples=JUMPY, tolerances=FOR_WORTH),
        )

    def hamiltonian(self, capacity: Array, log_demand: Array) -> Callable[[float], pde.Hamiltonian]:
        model = self.model

        def at(fields: Array, slopes: Array) -> pde.Terms:
            (_, w), (v_slope, w_slope) = fields, slopes
            q = w / capacity
            rate = model.effort(q)
            for_v, drift = model.hamiltonian(v_slope, capacity, self.aversion, rate)
            # A higher q brings more building, which lowers q. That can be fast, so the solver must know.
            decay = np.zeros_like(fields)
            decay[1] = np.maximum(rate + (q - w_slope) / model.params.kappa2, 0) / capacity
            return pde.Terms(np.array([for_v, drift * w_slope - rate * q]), drift, decay)

        return lambda _: pde.Hamiltonian(at)

    def _marginal_profit(self, capacity: Array, demand: Array, width: Array) -> Array:
        """C·M, where M is what one more GW earns a firm: a mix of a price taker's gain and a monopolist's."""
        share = 1 / self.model.params.firms
        margin = (1 - share) * Flows(self.model, self.design, capacity, demand).small_firm_margin
        if share:
            # A difference over the whole width misses no step in a design's payment.
            half = np.maximum(width / 2, 1e-6 * capacity)
            gain = self._profit(capacity + half, demand) - self._profit(capacity - half, demand)
            margin += share / (2 * half) * gain
        return capacity * margin


class ProducerSolution(Solution):
    """The producer's certainty equivalent and his best build rate. With several firms, both are totals."""

    def __init__(
        self, model: Model, design: Design | None, grid: Grid, answers: Sequence[Answer] = ()
    ) -> None:
        kind = Monopoly if model.params.firms == 1 else Competition
        super().__init__(kind(model, None if design == Design() else design), grid, answers=answers)

    @property
    def reservation(self) -> float:
        """The least he accepts instead of this market, in M€. It is the value, or zero as he may leave."""
        return max(self.initial_value, 0.0)

    @cached_property
    def marginal_value(self) -> pde.Field:
        if not isinstance(self.problem, Competition):
            return super().marginal_value
        w = self.answers[1].field
        return pde.Field(w.mesh, w.values / w.mesh.x[:, None])


def solve_producer(
    params: Parameters,
    design: Design | None = None,
    grid: Grid | None = None,
    *,
    variant: Variant | None = None,
) -> ProducerSolution:
    """Solve the producer's problem. With no design, its `reservation` is the R of the optimal contract.

    With several `firms` this is their equilibrium, in which each takes the others' building as given.

    Examples
    --------
    >>> producer = solve_producer(Parameters())
    >>> print(f"{producer.reservation:.0f} M€, {producer.build_rate(0, 90, 60):.1f} GW a year")
    7284 M€, -15.6 GW a year
    >>> print(f"{solve_producer(Parameters(firms=4)).build_rate(0, 90, 60):.1f} GW a year")
    -4.7 GW a year
    """
    solution = ProducerSolution(make_model(params, variant), design, make_grid(grid))
    warn_of(solution.truncation)
    return solution
