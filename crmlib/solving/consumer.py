"""The consumer's problem: the optimal contract when effort is hidden, and the first best when it is not."""

from functools import partial

from crmlib.base.arrays import Array
from crmlib.base.checks import check_type
from crmlib.model.flows import Flows
from crmlib.model.formulas import Model, make_model
from crmlib.model.parameters import Parameters
from crmlib.model.variants import Variant
from crmlib.solving.grid import Grid, choose_mesh, make_grid
from crmlib.solving.problem import Problem
from crmlib.solving.solution import Solution


class ConsumerSolution(Solution):
    """The consumer's certainty equivalent u, before paying R, and the build rate that attains it."""

    def __init__(self, model: Model, first_best: bool, grid: Grid, *, check_edges: bool = True) -> None:
        self.first_best = first_best
        joint = partial(model.hamiltonian, aversion=model.joint_aversion)
        problem = Problem(
            name="the consumer's value",
            model=model,
            payoff=lambda capacity, demand: Flows(model, None, capacity, demand).joint,
            aversion=model.joint_aversion,
            hamiltonian=lambda _, capacity, __: partial(
                joint if first_best else model.contract_hamiltonian, capacity=capacity
            ),
        )
        super().__init__(problem, choose_mesh(model, grid), grid, check_edges=check_edges)

    def _incentive(self, p: Array, capacity: Array) -> Array:
        return self._model.producer_share * p if self.first_best else self._model.incentive(p, capacity)

    def _rate(self, p: Array, capacity: Array) -> Array:
        return self._model.effort(p if self.first_best else self._incentive(p, capacity))


def solve_consumer(
    params: Parameters, first_best: bool = False, grid: Grid | None = None, *, variant: Variant | None = None
) -> ConsumerSolution:
    """Solve the consumer's problem. With `first_best`, the consumer sees and dictates the build rate."""
    check_type("first_best", first_best, bool, "True")
    solution = ConsumerSolution(make_model(params, variant), first_best, make_grid(grid))
    solution._answer.warn()
    return solution
