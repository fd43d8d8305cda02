"""The simulation engine: move some policies through the same shocks.

Paths are never stored. They move in chunks small enough for the processor's cache, a few steps at a time.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from crmlib.base.arrays import Array
from crmlib.base.checks import check_output
from crmlib.model.transitions import DemandSteps, Transitions, check_positive
from crmlib.pde import Table
from crmlib.simulation.policy import Policy
from crmlib.simulation.sampling import GROUP, Sampling
from crmlib.solving.contract import MAX_DISMANTLED_PER_STEP, Terms, feasible_rate
from crmlib.solving.solution import Solution


@dataclass(frozen=True, eq=False)
class Block:
    """Some steps of one policy, one row a step and one column a path. `capacity` holds one more row."""

    capacity: Array
    demand: DemandSteps
    growth: Array
    rate: Array
    terms: Terms | None

    @cached_property
    def capacity_range(self) -> Array:
        """The lowest and the highest capacity at the start of a step."""
        return np.array([self.capacity[:-1].min(), self.capacity[:-1].max()])


def run(sampling: Sampling, policies: Sequence[Policy], groups: range) -> Iterator[tuple[int, Block]]:
    """Yield each policy's number with its next block, from the start to the horizon."""
    model, transitions, ones = sampling.model, sampling.transitions, np.ones(len(groups) * GROUP)
    log_demand, level = model.log_demand0 * ones, model.params.demand0 * ones
    capacities = [model.params.capacity0 * ones for _ in policies]
    for times, (to_capacity, to_demand) in sampling.shocks(groups):
        demand = transitions.demand_steps(times, log_demand, level, to_demand)
        log_demand, level = demand.log_level[-1].copy(), demand.level[-1].copy()
        stretch = _Stretch(transitions, times, transitions.capacity_growth(to_capacity), demand)
        for number, policy in enumerate(policies):
            block = stretch.advance(policy, capacities[number])
            capacities[number] = block.capacity[-1].copy()
            yield number, block
            del block  # the next then gets the same memory, which is still in the cache
        del stretch, demand, to_capacity, to_demand


class _Stretch:
    """A few steps of chance, which every policy meets alike."""

    def __init__(self, transitions: Transitions, times: Array, growth: Array, demand: DemandSteps) -> None:
        self.dt, self.times, self.growth, self.demand = transitions.dt, times, growth, demand
        self._can_wipe_out = not growth.min() > 2 * MAX_DISMANTLED_PER_STEP
        self._columns: dict[bytes, tuple[NDArray[np.intp], Array]] = {}

    def advance(self, policy: Policy, start: Array) -> Block:
        dt, contract, steering = self.dt, policy.contract, policy.build_rate
        capacity = np.empty((self.times.size, start.size))
        terms = Terms(*np.empty((3, *self.growth.shape))) if contract else None
        if steering is None:
            rate = terms.rate if terms else np.broadcast_to(0.0, self.growth.shape)
        else:
            rate = np.empty(self.growth.shape)
        capacity[0] = start
        for step, t in enumerate(self.times[:-1]):
            now, following = capacity[step], capacity[step + 1]
            if contract and terms:
                current = contract.terms(self._read(contract.table, step, now), now, dt)
                terms.z_capacity[step], terms.z_log_demand[step], terms.rate[step] = current
            if isinstance(steering, Solution):
                (marginal_value,) = self._read(steering.table, step, now)
                feasible_rate(steering.rate_for(marginal_value, now), now, dt, out=rate[step])
            elif steering is not None:
                level = self.demand.level[step]
                wanted = check_output("the build rate", steering(t, now.copy(), level.copy()), now, level)
                feasible_rate(wanted, now, dt, out=rate[step])
            np.multiply(now, self.growth[step], out=following)
            if policy.builds:
                following += dt * rate[step]
            if self._can_wipe_out:
                check_positive("capacity", following)
        return Block(capacity, self.demand, self.growth, rate, terms)

    def _read(self, table: Table, step: int, capacity: Array) -> list[Array]:
        # Most solutions share their nodes in demand, so demand is placed among them only once.
        nodes = table.mesh.y.tobytes()
        if nodes not in self._columns:
            self._columns[nodes] = table.columns(self.demand.log_level[:-1])
        column, weight = self._columns[nodes]
        return table.read(self.times.item(step), capacity, column[step], weight[step])
