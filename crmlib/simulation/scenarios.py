"""Simulated scenarios under a policy: their indicators, and any one of them in full."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from crmlib.base.arrays import by_step
from crmlib.base.checks import check_count
from crmlib.base.errors import SolverError
from crmlib.base.sheets import Readable, Sheet
from crmlib.base.truncation import warn_of
from crmlib.model.designs import Design
from crmlib.model.formulas import make_model
from crmlib.model.parameters import Parameters
from crmlib.model.variants import Variant
from crmlib.simulation import indicators, report
from crmlib.simulation.accounts import Ledger, accruals, integrate
from crmlib.simulation.indicators import Integrals
from crmlib.simulation.paths import run
from crmlib.simulation.policy import BuildRate, Policy, check_policy
from crmlib.simulation.sampling import GROUP, Sampling
from crmlib.solving.contract import Contract
from crmlib.solving.sheets import warning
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
        `delivered_energy` in TWh.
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
    capacity_range: tuple[float, float] = (0, np.inf)  # GW, over the starts of all the simulated steps

    def _sheet(self) -> Sheet:
        return Sheet(
            f"{report.sample(self.sampling)}; {self.left_grid:,} left the grid",
            report.column(self.scenarios).to_frame("Mean"),
            [report.legend(self.sampling), warning(self.truncation)],
        )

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
        blocks = [block for _, block in run(sampling, [policy], range(group, group + 1))]
        accounts = [accruals(policy, sampling.transitions, block, by_step) for block in blocks]

        def joined(steps: Sequence[np.ndarray], last: float | None = None) -> np.ndarray:
            values = np.concatenate([rows[:, column] for rows in steps])
            return np.append(values, values[-1] if last is None else last)

        path = {
            "capacity": joined([b.capacity[:-1] for b in blocks], blocks[-1].capacity[-1, column]),
            "demand": joined([b.demand.level[:-1] for b in blocks], blocks[-1].demand.level[-1, column]),
            "spot_price": joined([one["price"] for one in accounts]),
            "build_rate": joined([b.rate for b in blocks]),
        }
        if policy.contract:
            path["z_capacity"] = joined([b.terms.z_capacity for b in blocks if b.terms])
            path["z_demand"] = joined([b.terms.z_log_demand / b.demand.level[:-1] for b in blocks if b.terms])
        running: Integrals = defaultdict(partial(np.zeros, sampling.steps + 1))
        for name in accounts[0].keys() - {"outside"}:
            running[name][1:] = (
                sampling.transitions.dt * joined([one[name] for one in accounts])[:-1].cumsum()
            )
        totals = indicators.money_totals(sampling.model, policy, running)
        return pd.DataFrame(path).join(totals).set_index(pd.Index(sampling.times, name="t"))


def _settle(ledger: Ledger) -> Simulation:
    sampling, policy, integrals = ledger.sampling, ledger.policy, ledger.integrals()
    totals = indicators.money_totals(sampling.model, policy, integrals)
    scenarios = indicators.scenario_indicators(sampling.model, integrals, totals)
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
    return Simulation(sampling, policy, totals, scenarios, left_grid, truncation, ledger.capacity_range)


def simulate_together(
    sampling: Sampling, policies: Sequence[Policy], progress: Callable[[float], object] | None = None
) -> list[Simulation]:
    """Simulate several policies on common shocks. `progress` is told the share of the work that is done."""
    return [_settle(ledger) for ledger in integrate(sampling, policies, progress)]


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
    steps_per_year: int = 400,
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
    """
    model = make_model(params, variant)
    sampling = Sampling(model, n_paths, seed, scheme, steps_per_year)
    (simulation,) = simulate_together(sampling, [check_policy(model, Policy(build_rate, contract, design))])
    warn_of(simulation.truncation)
    return simulation
