"""The equations whose solutions say what a given policy is worth."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crmlib import pde
from crmlib.averaging.economy import Economy
from crmlib.base.arrays import Array
from crmlib.base.truncation import expecting_truncation
from crmlib.model.formulas import HOURS_PER_YEAR, risk_cost
from crmlib.simulation.policy import Policy, ask_rate
from crmlib.solving.contract import Contract, ContractTerms, Instalment
from crmlib.solving.problem import FOR_MONEY, FOR_SHORTAGE, JUMPY, MILLION_EUROS, SMOOTH, Problem, Unknown
from crmlib.solving.solution import Solution


class Measure(NamedTuple):
    """Something that a policy leads to: an attribute of `Flows`, over the horizon."""

    name: str
    flow: str
    payment: int = 0  # the sign with which it counts what the consumer pays the producer
    owns_plant: bool = False  # whether it pays for building, and keeps the salvage
    aversion: str | None = None  # the parameter that makes it a certainty equivalent, and not a mean
    unit: str = MILLION_EUROS
    samples: int = SMOOTH


MEASURES = {
    "producer_value": Measure("the producer's value", "producer", +1, True, "eta_a"),
    "consumer_value": Measure("the consumer's value", "consumer", -1, aversion="eta_p"),
    "expected_surplus": Measure("the expected surplus", "consumer", -1),
    "expected_bill": Measure("the expected bill", "outlay", -1),
    "shortage_hours": Measure("the time in shortage", "short", unit="hours a year", samples=JUMPY),
    "unserved_energy": Measure("unserved energy", "unserved", unit="GWh a year"),
}


@dataclass(frozen=True)
class PolicyProblem(Problem):
    """One certainty equivalent, or any number of means: those share an operator.

    It is the usual equation with the policy's build rate in place of the best one. Under a contract, a
    measure also gets `payment` times dξ = Z·dX − H dt, less the salvage. H holds his market income.
    """

    policy: Policy
    measures: tuple[Measure, ...]

    @cached_property
    def economy(self) -> Economy:
        return self.policy.economy(self.model)

    @property
    def unknowns(self) -> tuple[Unknown, ...]:
        # The contract takes the salvage from him, as it does his market income.
        taken = self.policy.contract is not None
        return tuple(
            Unknown(
                one.name,
                one.flow,
                one.unit,
                one.samples,
                FOR_MONEY if one.payment else FOR_SHORTAGE,
                salvage=one.owns_plant - taken * one.payment,
            )
            for one in self.measures
        )

    @property
    def aversion(self) -> float:
        parameter = self.measures[0].aversion
        return getattr(self.model.params, parameter) if parameter else 0.0

    @property
    def time_dependent(self) -> bool:
        return self.policy.builds or super().time_dependent

    @property
    def samples(self) -> int:
        # The same for every mean, so that none depends on which others are solved with it.
        return SMOOTH if self.measures[0].aversion else JUMPY

    def hamiltonian(self, capacity: Array, log_demand: Array) -> Callable[[float], pde.Hamiltonian]:
        model, aversion, variance = self.model, self.aversion, self.model.params.sigma_d**2
        sign = np.array([measure.payment for measure in self.measures])[:, None, None]
        owns_plant = np.array([measure.owns_plant for measure in self.measures])[:, None, None]
        contract = self.policy.contract if sign.any() else None
        contract_terms = _terms_in_time(contract, capacity, log_demand) if contract else None
        build_rate = self._build_rate(capacity, log_demand)

        def at_time(t: float) -> pde.Hamiltonian:
            rate, extra_drift = build_rate(t), None
            income = owns_plant * -model.build_cost(rate, t) if owns_plant.any() else 0.0
            exposure: Array | float = 0.0
            if contract_terms:
                # Its payment adds Z to the value's own slope in each state, and takes H away.
                terms = contract_terms(t)
                exposure = sign * terms.z_capacity
                income = income - sign * Instalment(model, t, terms, capacity).expected_gain
                if aversion:
                    income = income - risk_cost(aversion, variance, terms.z_log_demand)
                    extra_drift = -aversion * variance * sign[0] * terms.z_log_demand

            def at(_: Array, p: Array) -> pde.Linearisation:
                gain, drift = model.gain_from_capacity(p + exposure, capacity, aversion, rate)
                return pde.Linearisation(gain + income, drift.reshape(rate.shape))

            if np.ndim(income) == 0:
                return pde.Hamiltonian(at)
            # Where an edge holds capacity still, a cost goes on, but no gain from moving.
            flat = np.zeros((sign.size, *rate.shape))
            return pde.Hamiltonian(at, np.minimum(at(flat, flat).value[:, [0, -1]], 0), extra_drift)

        return at_time

    def payoff(self, unknown: Unknown, t: float, capacity: Array, demand: Array, width: Array) -> Array:
        flows = self.economy.flows(t, capacity, demand)
        payoff = getattr(flows, unknown.flow)
        if unknown.unit != MILLION_EUROS:
            return HOURS_PER_YEAR / self.model.params.horizon * payoff
        # The contract takes back the producer's market income, through H.
        sign = self.measures[self.unknowns.index(unknown)].payment
        return payoff - sign * flows.producer if self.policy.contract else payoff

    def _build_rate(self, capacity: Array, log_demand: Array) -> Callable[[float], Array]:
        rule = self.policy.build_rate or self.policy.solution or (lambda *_: 0.0)
        if isinstance(rule, Solution):
            marginal_value = rule.marginal_value.in_time(capacity, log_demand)
            inside = capacity.clip(*rule.field.mesh.x[[0, -1]])
            return lambda t: rule.rate_for(marginal_value(t), inside, t)

        def users_rate(t: float) -> Array:
            # The check on the edges reads the policy beyond its own grid, on purpose.
            with expecting_truncation():
                return ask_rate(rule, t, capacity, np.exp(log_demand + self.model.demand_shift(t)))

        return users_rate


def _terms_in_time(
    contract: Contract, capacity: Array, log_demand: Array
) -> Callable[[float], ContractTerms]:
    d_capacity, d_log_demand = (slope.in_time(capacity, log_demand) for slope in contract.consumer.slopes)
    return lambda t: contract.terms(t, d_capacity(t), d_log_demand(t), capacity)
