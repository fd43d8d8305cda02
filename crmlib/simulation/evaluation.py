"""What a given policy is worth, by PDE and so with no sampling noise.

Plain Monte Carlo cannot estimate these certainty equivalents: paths too rare to be drawn decide them.
"""

import warnings
from collections.abc import Callable
from functools import cached_property

import numpy as np

from crmlib.base.arrays import Array
from crmlib.base.checks import check_output
from crmlib.base.errors import TruncationWarning
from crmlib.model.designs import Design
from crmlib.model.flows import Flows
from crmlib.model.formulas import HOURS_PER_YEAR, Model, make_model
from crmlib.model.parameters import Parameters
from crmlib.model.variants import Variant
from crmlib.pde.equation import Hamiltonian
from crmlib.simulation.policy import BuildRate, Policy, check_policy
from crmlib.solving.contract import Contract
from crmlib.solving.grid import Grid, choose_mesh, make_grid
from crmlib.solving.problem import Answer, Problem
from crmlib.solving.solution import Solution

PRODUCER, CONSUMER, NEITHER = 1, -1, 0  # the sign with which a party receives the contract's payment


class Evaluation:
    """The worth of one policy. Each figure is solved for when first asked, and warns if the grid matters."""

    def __init__(self, model: Model, policy: Policy, grid: Grid, *, check_edges: bool = True) -> None:
        self._model, self._policy, self._grid, self._check_edges = model, policy, grid, check_edges
        self._mesh = choose_mesh(model, grid, policy.design)
        contract = policy.contract
        self._paid_up_front = policy.lump_sum + (contract.reservation if contract else 0.0)

    @property
    def producer_value(self) -> float:
        """The producer's certainty equivalent, in M€."""
        return _warned(self._producer) + self._paid_up_front

    @property
    def consumer_value(self) -> float:
        """The consumer's certainty equivalent after every payment, in M€."""
        return _warned(self._consumer) - self._paid_up_front

    @property
    def shortage_hours(self) -> float:
        """Expected hours of shortage a year."""
        return float(np.clip(_warned(self._shortage), 0, HOURS_PER_YEAR))

    @property
    def unserved_energy(self) -> float:
        """Expected unserved energy, in GWh a year."""
        return max(_warned(self._unserved), 0.0)

    @property
    def expected_bill(self) -> float:
        """All that the consumer pays, on average, in M€."""
        return self._paid_up_front - _warned(self._outlay)

    @property
    def expected_surplus(self) -> float:
        """What a risk-neutral consumer would have in place of `consumer_value`, in M€."""
        return _warned(self._surplus) - self._paid_up_front

    @cached_property
    def _outlay(self) -> Answer:
        return self._solve("the expected bill", lambda f: -f.bill, CONSUMER)

    @cached_property
    def _surplus(self) -> Answer:
        return self._solve("the expected surplus", lambda f: f.consumer, CONSUMER)

    @cached_property
    def _producer(self) -> Answer:
        return self._solve("the producer's value", lambda f: f.producer, PRODUCER, self._model.params.eta_a)

    @cached_property
    def _consumer(self) -> Answer:
        return self._solve("the consumer's value", lambda f: f.consumer, CONSUMER, self._model.params.eta_p)

    @cached_property
    def _shortage(self) -> Answer:
        hours = HOURS_PER_YEAR / self._model.params.horizon
        return self._solve("the time in shortage", lambda f: hours * f.short, unit="hours a year", samples=48)

    @cached_property
    def _unserved(self) -> Answer:
        hours = HOURS_PER_YEAR / self._model.params.horizon
        return self._solve("unserved energy", lambda f: hours * f.market.unserved, unit="GWh a year")

    def _solve(
        self,
        name: str,
        payoff: Callable[[Flows], Array],
        party: int = NEITHER,
        aversion: float = 0.0,
        unit: str = "M€",
        samples: int = 8,
    ) -> Answer:
        model, policy = self._model, self._policy
        contract = policy.contract if party else None

        def running_payoff(capacity: Array, demand: Array) -> Array:
            flows = Flows(model, policy.design, capacity, demand)
            # The contract takes back the producer's market income, through H.
            return payoff(flows) - party * flows.producer if contract else payoff(flows)

        def hamiltonian(t: float, capacity: Array, demand: Array) -> Hamiltonian:
            rate, variance = self._build_rate(t, capacity, demand), model.capacity_variance(capacity)
            income = -model.build_cost(rate) if party == PRODUCER else np.zeros_like(rate)
            exposure = np.zeros_like(rate)
            if contract:
                z, z_demand = contract.sensitivities(t, capacity, demand)
                advised, z_log_demand = contract.build_rate(t, capacity, demand), z_demand * demand
                promised, _ = model.hamiltonian(z, capacity, model.params.eta_a, advised)
                income = income - party * (promised - model.demand_premium(z_log_demand))
                income = income - 0.5 * aversion * (model.params.sigma_d * z_log_demand) ** 2
                exposure = party * z

            def at(p: Array) -> tuple[Array, Array]:
                stake = p + exposure
                risk_price = aversion * variance * stake
                return income + stake * (rate - 0.5 * risk_price), rate - risk_price

            return at

        def extra_drift(t: float, capacity: Array, demand: Array) -> Array:
            z_demand = contract.sensitivities(t, capacity, demand)[1] if contract else 0.0
            return -aversion * model.params.sigma_d**2 * party * z_demand * demand

        problem = Problem(
            name=name,
            model=model,
            payoff=running_payoff,
            aversion=aversion,
            hamiltonian=hamiltonian,
            extra_drift=extra_drift if contract else None,
            time_dependent=policy.build_rate is not None or policy.contract is not None,
            samples=samples,
            unit=unit,
        )
        with warnings.catch_warnings():
            # The check on the edges reads the policy beyond its own grid, on purpose.
            warnings.simplefilter("ignore", TruncationWarning)
            return problem.solve(self._mesh, self._grid, check_edges=self._check_edges)

    def _build_rate(self, t: float, capacity: Array, demand: Array) -> Array:
        steering = self._policy.build_rate or self._policy.contract or (lambda *_: 0.0)
        rule = steering.build_rate if isinstance(steering, Solution | Contract) else steering
        return check_output("the build rate", rule(t, capacity, demand), capacity, demand)


def _warned(answer: Answer) -> float:
    answer.warn(stacklevel=4)
    return answer.start


def evaluate_policy(
    params: Parameters,
    build_rate: Solution | BuildRate | None = None,
    *,
    contract: Contract | None = None,
    design: Design | None = None,
    grid: Grid | None = None,
    variant: Variant | None = None,
) -> Evaluation:
    """Evaluate a feedback policy: either party's certainty equivalent, and the expected shortage.

    The arguments are those of `simulate`. A `build_rate` function gets arrays that broadcast.

    Examples
    --------
    >>> print(f"{evaluate_policy(Parameters()).shortage_hours:.0f} hours a year if nothing is built")
    156 hours a year if nothing is built
    """
    model = make_model(params, variant)
    return Evaluation(model, check_policy(model, Policy(build_rate, contract, design)), make_grid(grid))
