"""The simulation engine: move some policies through the same shocks, and keep their accounts.

Paths are never stored. They move in chunks small enough for the processor's cache, a few steps at a time.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from crmlib.base.arrays import Array
from crmlib.base.checks import check_count, check_output
from crmlib.base.errors import InputError
from crmlib.model.flows import Flows
from crmlib.model.formulas import Model
from crmlib.model.transitions import DemandSteps, Transitions, check_positive
from crmlib.simulation.policy import Policy
from crmlib.solving.contract import Terms, feasible_rate
from crmlib.solving.solution import Solution

MAX_PATHS = 1_000_000
MAX_PATH_STEPS = 4_000_000_000
# Each group of scenarios has its own random stream, so a scenario's shocks do not depend on how many are run.
# Changing GROUP would change every seeded result, and changing BLOCK their last digits.
GROUP = 100
BLOCK = 8
GROUPS_PER_CHUNK = 50


@dataclass(frozen=True)
class Sampling:
    """Which scenarios are drawn, and how."""

    model: Model
    n_paths: int
    seed: int
    scheme: str = "exact"
    steps_per_year: int = 400

    def __post_init__(self) -> None:
        check_count("n_paths", self.n_paths, 1, MAX_PATHS)
        check_count("seed", self.seed, 0, 2**64 - 1)
        check_count("steps_per_year", self.steps_per_year, 12, 100_000)
        if int(self.n_paths) * self.steps > MAX_PATH_STEPS:
            raise InputError(
                f"n_paths times the number of steps may be at most {MAX_PATH_STEPS:,}; "
                f"with {self.steps:,} steps, take at most {MAX_PATH_STEPS // self.steps:,} paths"
            )
        self.transitions  # noqa: B018 (checks the scheme before any solve)

    @property
    def steps(self) -> int:
        return max(round(self.model.params.horizon * self.steps_per_year), 1)

    @property
    def times(self) -> Array:
        return np.linspace(0, self.model.params.horizon, self.steps + 1)

    @property
    def transitions(self) -> Transitions:
        return Transitions(self.model, self.model.params.horizon / self.steps, self.scheme)

    def chunks(self) -> list[range]:
        groups = -(-self.n_paths // GROUP)
        return [range(g, min(g + GROUPS_PER_CHUNK, groups)) for g in range(0, groups, GROUPS_PER_CHUNK)]


@dataclass(frozen=True, eq=False)
class Block:
    """Some steps of one policy, one row a step and one column a path. `capacity` holds one more row."""

    capacity: Array
    demand: DemandSteps
    rate: Array
    terms: Terms | None
    accruals: dict[str, Array]  # per year, so that a total is their sum times the step


def run(sampling: Sampling, policies: Sequence[Policy], groups: range) -> Iterator[tuple[int, Block]]:
    """Yield each policy's number with its next block, from the start to the horizon."""
    model, times, transitions = sampling.model, sampling.times, sampling.transitions
    streams = [np.random.default_rng(np.random.SeedSequence(sampling.seed, spawn_key=(g,))) for g in groups]
    ones = np.ones(len(groups) * GROUP)
    log_demand, level = model.log_demand0 * ones, model.params.demand0 * ones
    capacities = [model.params.capacity0 * ones for _ in policies]
    for first in range(0, sampling.steps, BLOCK):
        block_times = times[first : first + BLOCK + 1]
        draws = [stream.standard_normal((block_times.size - 1, 2, GROUP)) for stream in streams]
        shocks = np.concatenate(draws, axis=2)
        growth = transitions.capacity_growth(shocks[:, 0])
        demand = transitions.demand_steps(block_times, log_demand, level, shocks[:, 1])
        log_demand, level = demand.log_level[-1], demand.level[-1]
        for number, policy in enumerate(policies):
            block = _advance(policy, transitions, block_times, capacities[number], growth, demand)
            capacities[number] = block.capacity[-1]
            yield number, block


def _advance(
    policy: Policy, transitions: Transitions, times: Array, start: Array, growth: Array, demand: DemandSteps
) -> Block:
    dt, contract, steering = transitions.dt, policy.contract, policy.build_rate
    capacity, rate = np.empty((times.size, start.size)), np.zeros_like(growth)
    terms = Terms(*np.empty((3, *growth.shape))) if contract else None
    capacity[0] = start
    for step, t in enumerate(times[:-1]):
        now, log_demand = capacity[step], demand.log_level[step]
        if contract and terms:
            current = contract._terms(t, now, log_demand, dt)
            terms.z_capacity[step], terms.z_log_demand[step] = current.z_capacity, current.z_log_demand
            terms.rate[step] = rate[step] = current.rate
        if isinstance(steering, Solution):
            (p,) = steering._table.read(t, now, log_demand, components=1)
            rate[step] = feasible_rate(steering._rate(p, now), now, dt)
        elif steering is not None:
            level = demand.level[step]
            wanted = check_output("the build rate", steering(t, now.copy(), level.copy()), now, level)
            rate[step] = feasible_rate(wanted, now, dt)
        capacity[step + 1] = check_positive("capacity", now * growth[step] + dt * rate[step])
    accruals = _accruals(policy, transitions, capacity, rate, terms, growth, demand)
    return Block(capacity, demand, rate, terms, accruals)


def _accruals(
    policy: Policy,
    transitions: Transitions,
    capacity: Array,
    rate: Array,
    terms: Terms | None,
    growth: Array,
    demand: DemandSteps,
) -> dict[str, Array]:
    model, now, level = transitions.model, capacity[:-1], demand.level[:-1]
    flows = Flows(model, policy.design, now, level)
    accruals = {
        "capacity": now,
        "delivered": flows.market.delivered,
        "unserved": flows.market.unserved,
        "short": flows.short,
        "price": flows.market.price,
        "spot_revenue": flows.spot_revenue,
        "construction_costs": model.build_cost(rate),
    }
    if policy.design is not None:
        accruals["sold"] = flows.market.sold
        accruals["capacity_payment"] = np.broadcast_to(flows.transfer, now.shape)
        accruals["reserve_costs"] = np.broadcast_to(flows.reserve_cost, now.shape)
    if policy.contract and terms:
        # The payment sees only the path. The shared risk is computed from the shocks, as a check on it.
        surprise = demand.level[1:] - demand.expected
        paid = policy.contract._increment(terms, flows, capacity[1:], surprise, transitions)
        on_demand = terms.z_log_demand / level * transitions.surprise_scale * demand.noise
        accruals["capacity_payment"] = paid * (1 / transitions.dt)
        accruals["risk_shared"] = (terms.z_capacity * now * (growth - 1) + on_demand) * (1 / transitions.dt)
        accruals["risk_compensation"] = model.risk_premium(terms.z_capacity, terms.z_log_demand, now)
    mesh = policy.solution._field.mesh if policy.solution else None
    log_level = demand.log_level[:-1]
    if mesh and mesh.excludes(_extremes(now), _extremes(log_level)).any():
        accruals["outside"] = mesh.excludes(now, log_level).astype(float)
    return accruals


def _extremes(values: Array) -> Array:
    return np.array([values.min(), values.max()])
