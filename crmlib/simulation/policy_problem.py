"""The equations whose solutions say what a given policy is worth."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from crmlib import pde
from crmlib.base.arrays import Array
from crmlib.base.checks import check_output
from crmlib.base.truncation import expecting_truncation
from crmlib.model.flows import Flows, unpriced
from crmlib.model.formulas import HOURS_PER_YEAR
from crmlib.simulation.policy import Policy
from crmlib.solving.contract import Contract
from crmlib.solving.problem import FOR_MONEY, FOR_SHORTAGE, JUMPY, MONEY, SMOOTH, Problem, Unknown
from crmlib.solving.solution import Solution

PRODUCER, CONSUMER, NEITHER = 1, -1, 0  # the sign with which a party receives the contract's payment


class Measure(NamedTuple):
    """Something that a policy leads to. `flow` is an attribute of `Flows`, or with no party of `Market`."""

    name: str
    flow: str
    party: int
    unit: str = MONEY
    is_averse: bool = False
    samples: int = SMOOTH


MEASURES = {
    "producer_value": Measure("the producer's value", "producer", PRODUCER, is_averse=True),
    "consumer_value": Measure("the consumer's value", "consumer", CONSUMER, is_averse=True),
    "expected_surplus": Measure("the expected surplus", "consumer", CONSUMER),
    "expected_bill": Measure("the expected bill", "outlay", CONSUMER),
    "shortage_hours": Measure("the time in shortage", "is_short", NEITHER, "hours a year", samples=JUMPY),
    "unserved_energy": Measure("unserved energy", "unserved", NEITHER, "GWh a year"),
}


@dataclass(frozen=True)
class PolicyProblem(Problem):
    """One certainty equivalent, or any number of expectations: those share an operator."""

    policy: Policy
    measures: tuple[Measure, ...]

    @property
    def unknowns(self) -> tuple[Unknown, ...]:
        return tuple(
            Unknown(
                m.name, partial(self._payoff, m), m.unit, m.samples, FOR_MONEY if m.party else FOR_SHORTAGE
            )
            for m in self.measures
        )

    @property
    def aversion(self) -> float:
        params, measure = self.model.params, self.measures[0]
        return measure.is_averse * (params.eta_a if measure.party == PRODUCER else params.eta_p)

    @property
    def time_dependent(self) -> bool:
        return self.policy.builds or super().time_dependent

    @property
    def samples(self) -> int:
        # The same for every expectation, so that none depends on which others are solved with it.
        return SMOOTH if self.measures[0].is_averse else JUMPY

    @property
    def is_repeatable(self) -> bool:
        return False

    def hamiltonian(self, capacity: Array, log_demand: Array) -> Callable[[float], pde.Hamiltonian]:
        model, aversion, contract = self.model, self.aversion, self.policy.contract
        parties = np.array([measure.party for measure in self.measures])[:, None, None]
        build_rate = self._build_rate(capacity, log_demand)
        terms = _contract_terms(contract, capacity, log_demand) if contract and parties.any() else None
        variance_price = aversion * model.capacity_variance(capacity)

        def at_time(t: float) -> pde.Hamiltonian:
            rate, exposure, extra_drift = build_rate(t), np.zeros(()), None
            income = (parties == PRODUCER) * -model.build_cost(rate) if PRODUCER in parties else np.zeros(())
            if terms:
                z, z_log_demand, promised = terms(t)
                income = (
                    income - parties * promised - 0.5 * aversion * (model.params.sigma_d * z_log_demand) ** 2
                )
                exposure = parties * z
                if aversion:
                    extra_drift = -aversion * model.params.sigma_d**2 * parties[0] * z_log_demand

            def at(_: Array, p: Array) -> pde.Terms:
                stake = p + exposure if exposure.ndim else p
                risk_price = variance_price * stake[0] if aversion else 0.0
                value = stake * (rate - 0.5 * risk_price if aversion else rate)
                return pde.Terms(
                    value + income if income.ndim else value, rate - risk_price if aversion else rate
                )

            if not income.ndim:
                return pde.Hamiltonian(at)
            flat = np.zeros_like(income)
            return pde.Hamiltonian(at, np.minimum(at(flat, flat).value, 0), extra_drift)

        return at_time

    def _payoff(self, measure: Measure, capacity: Array, demand: Array, width: Array) -> Array:
        model = self.model
        if measure.party == NEITHER:
            market = unpriced(model, self.design, capacity, demand)
            return HOURS_PER_YEAR / model.params.horizon * getattr(market, measure.flow)
        flows = Flows(model, self.design, capacity, demand)
        payoff = getattr(flows, measure.flow)
        # The contract takes back the producer's market income, through H.
        return payoff - measure.party * flows.producer if self.policy.contract else payoff

    def _build_rate(self, capacity: Array, log_demand: Array) -> Callable[[float], Array]:
        steering = self.policy.build_rate or self.policy.solution or (lambda *_: 0.0)
        if isinstance(steering, Solution):
            marginal_value = steering.marginal_value.in_time(capacity, log_demand)
            inside = capacity.clip(*steering.field.mesh.x[[0, -1]])
            return lambda t: steering.rate_for(marginal_value(t), inside)

        def users_rate(t: float) -> Array:
            demand = np.exp(log_demand + self.model.season(t))
            # The check on the edges reads the policy beyond its own grid, on purpose.
            with expecting_truncation():
                return check_output("the build rate", steering(t, capacity, demand), capacity, demand)

        return users_rate


def _contract_terms(
    contract: Contract, capacity: Array, log_demand: Array
) -> Callable[[float], tuple[Array, Array, Array]]:
    """From time to Z, in capacity and in log demand, and to the part of H that depends on it."""
    consumer, model = contract.consumer, contract.consumer.model
    d_capacity = consumer.marginal_value.in_time(capacity, log_demand)
    for_demand = contract.z_log_demand.in_time(capacity, log_demand)

    def at_time(t: float) -> tuple[Array, Array, Array]:
        p, z_log_demand = d_capacity(t), for_demand(t)
        z = consumer.incentive_for(p, capacity)
        promised, _ = model.hamiltonian(z, capacity, model.params.eta_a, consumer.rate_for(p, capacity))
        return z, z_log_demand, promised - model.demand_premium(z_log_demand)

    return at_time
