"""Simulated scenarios under a policy: their indicators, and any one of them in full."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from crmlib.base.arrays import Array
from crmlib.base.checks import check_count
from crmlib.base.errors import InputError, SolverError
from crmlib.base.showing import Readable
from crmlib.base.truncation import warn_of
from crmlib.model.designs import Design
from crmlib.model.formulas import make_model
from crmlib.model.parameters import Parameters
from crmlib.model.variants import Variant
from crmlib.simulation import indicators
from crmlib.simulation.accounts import Amounts, accruals, integrate, money_totals, scenario_indicators
from crmlib.simulation.paths import Block, blocks
from crmlib.simulation.policy import BuildRate, Policy, check_policy
from crmlib.simulation.sampling import GROUP, Sampling, make_sampling
from crmlib.solving.contract import Contract
from crmlib.solving.solution import Solution

MAX_SHARE_OF_TIME_OUTSIDE = 1e-3


@dataclass(eq=False, repr=False)
class Simulation(Readable):
    """Scenarios under one policy.

    Attributes
    ----------
    scenarios : DataFrame
        One row a scenario: `shortage_hours` a year, `unserved_energy` in GWh a year, `margin` in GW, and
        the rest in €/MWh. A payment that the policy does not make is zero.
    totals : DataFrame
        The same money in M€ over the horizon, with `producer_profit`, `consumer_surplus`, and
        `delivered_energy` in TWh. With interest, money and energy are both discounted to the start.
    left_grid : int
        How many scenarios left the grid at some time. There the policy is read at the nearest edge.
    truncation : str or None
        The text of the TruncationWarning, if they were off the grid for long.
    """

    sampling: Sampling
    policy: Policy
    totals: pd.DataFrame
    scenarios: pd.DataFrame
    left_grid: int
    truncation: str | None

    def summary(self) -> pd.DataFrame:
        """The `mean`, `sd` and `se` (standard error) of each indicator."""
        return indicators.summarise(self.scenarios)

    def percentages(self) -> pd.DataFrame:
        """The spot share of revenue and the shares of scenarios with missing money and the like."""
        return indicators.percentages(self.scenarios)

    @property
    def most_severe(self) -> int:
        """The scenario with the most shortage hours."""
        return int(self.scenarios["shortage_hours"].to_numpy().argmax())

    def replay(self, scenario: int) -> pd.DataFrame:
        """One scenario in full, indexed by time in years.

        The columns are `capacity` and `demand` (GW), `spot_price` (€/MWh), `build_rate` (GW a year), under
        a contract `z_capacity` and `z_demand` (M€/GW), and the running totals of `totals` (M€). Prices,
        rates and sensitivities hold over the step that follows, so the last row repeats the one before.
        """
        group, column = divmod(check_count("scenario", scenario, 0, len(self.scenarios) - 1), GROUP)
        sampling, policy = self.sampling, self.policy
        path = [block for _, block in blocks(sampling, [policy], range(group, group + 1))]

        def joined(tables: list[Amounts]) -> Amounts:
            """This scenario's column of each block, end to end."""
            return {
                name: np.concatenate(
                    [
                        np.broadcast_to(one[name], block.rate.shape)[:, column]
                        for one, block in zip(tables, path, strict=True)
                    ]
                )
                for name in tables[0]
            }

        economy = policy.economy(sampling.model)
        accrued = [accruals(sampling, economy, policy, block) for block in path]
        states = joined([_states(block, one["price"]) for block, one in zip(path, accrued, strict=True)])
        last = {"capacity": path[-1].capacity[-1, column], "demand": path[-1].demand.power[-1, column]}
        states = {name: np.append(values, last.get(name, values[-1])) for name, values in states.items()}
        so_far = {name: sampling.dt * np.append(0, rates.cumsum()) for name, rates in joined(accrued).items()}
        table = pd.DataFrame(states).join(money_totals(sampling.model, policy, so_far))
        return table.set_index(pd.Index(sampling.times, name="t"))


def _states(block: Block, price: Array) -> Amounts:
    """What a replay shows of the start of each step."""
    demand = block.demand.power[:-1]
    states = {
        "capacity": block.capacity[:-1],
        "demand": demand,
        "spot_price": price,
        "build_rate": block.rate,
    }
    if block.terms:
        states |= {"z_capacity": block.terms.z_capacity, "z_demand": block.terms.z_log_demand / demand}
    return states


def _simulation(sampling: Sampling, policy: Policy, integrals: Amounts) -> Simulation:
    totals = money_totals(sampling.model, policy, integrals)
    if not totals["delivered_energy"].all():
        raise InputError(
            "the producers deliver nothing; check that the year's supply is in GW, like its demand"
        )
    scenarios = scenario_indicators(sampling.model, integrals, totals)
    if not np.isfinite(scenarios.to_numpy()).all():
        raise SolverError("the simulation overflowed; check the units of the parameters and of the policy")
    left_grid = int(np.count_nonzero(integrals["outside"]))
    share = integrals["outside"].mean() / sampling.model.params.horizon
    truncation = None
    if share > MAX_SHARE_OF_TIME_OUTSIDE:
        truncation = (
            f"{left_grid:,} of {sampling.n_paths:,} scenarios left the grid, for {share:.1%} of all "
            "the time simulated, and the policy was read at its edge; give a wider Grid"
        )
    return Simulation(sampling, policy, totals, scenarios, left_grid, truncation)


def simulate_together(
    sampling: Sampling, policies: Sequence[Policy], progress: Callable[[float], object] | None = None
) -> list[Simulation]:
    """Simulate several policies on common shocks. `progress` is told the share of the work that is done."""
    integrals = integrate(sampling, policies, progress)
    return [_simulation(sampling, *pair) for pair in zip(policies, integrals, strict=True)]


def simulate(
    params: Parameters,
    build_rate: Solution | BuildRate | None = None,
    n_paths: int = 5000,
    seed: int = 0,
    scheme: str = "exact",
    *,
    contract: Contract | None = None,
    design: Design | None = None,
    variant: Variant | None = None,
    steps_per_year: int | None = None,
) -> Simulation:
    """Simulate one policy, on the same shocks as `compare_policies` with the same seed.

    Parameters
    ----------
    build_rate
        A solution, or any function of (t, capacity, demand) that gives GW a year. If left out, the producer
        follows the contract, or builds nothing when there is none.
    scheme
        "exact" transitions, or the paper's "euler" steps.
    contract, design
        What the producer is paid besides the spot price: one of the two, or neither.
    steps_per_year
        By default 400, or as few as 24 with a `Year`, where the state moves slowly.
    """
    model = make_model(params, variant)
    sampling = make_sampling(model, n_paths, seed, scheme, steps_per_year)
    (simulation,) = simulate_together(sampling, [check_policy(model, Policy(build_rate, contract, design))])
    warn_of(simulation.truncation)
    return simulation
