"""The producer's best response: alone with the spot market, or under a design."""

from functools import partial

from crmlib.model.designs import Design
from crmlib.model.flows import Flows
from crmlib.model.formulas import Model, make_model
from crmlib.model.parameters import Parameters
from crmlib.model.variants import Variant
from crmlib.solving.grid import Grid, choose_mesh, make_grid
from crmlib.solving.problem import Problem
from crmlib.solving.solution import Solution


class ProducerSolution(Solution):
    """The producer's certainty equivalent and his best build rate."""

    def __init__(self, model: Model, design: Design | None, grid: Grid, *, check_edges: bool = True) -> None:
        aversion = model.params.eta_a
        problem = Problem(
            name="the producer's value" + (f" under {design!r}" if design and design != Design() else ""),
            model=model,
            payoff=lambda capacity, demand: Flows(model, design, capacity, demand).producer,
            aversion=aversion,
            hamiltonian=lambda _, capacity, __: partial(
                model.hamiltonian, capacity=capacity, aversion=aversion
            ),
        )
        super().__init__(problem, choose_mesh(model, grid, design), grid, check_edges=check_edges)

    @property
    def reservation(self) -> float:
        """The least he accepts instead of this market, in M€. It is the value, or zero as he may leave."""
        return max(self.initial_value, 0.0)


def solve_producer(
    params: Parameters,
    design: Design | None = None,
    grid: Grid | None = None,
    *,
    variant: Variant | None = None,
) -> ProducerSolution:
    """Solve the producer's problem. With no design, its `reservation` is the R of the optimal contract.

    Examples
    --------
    >>> producer = solve_producer(Parameters())
    >>> print(f"{producer.reservation:.0f} M€, {producer.build_rate(0, 90, 60):.1f} GW a year")
    7284 M€, -15.6 GW a year
    """
    solution = ProducerSolution(make_model(params, variant), design, make_grid(grid))
    solution._answer.warn()
    return solution
