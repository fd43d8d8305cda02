"""What accrues along simulated paths, and each scenario's totals and indicators."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from crmlib.averaging.economy import Economy
from crmlib.base.arrays import Array
from crmlib.model.flows import MONEY, OTHER_FLOWS, Accounts
from crmlib.model.formulas import HOURS_PER_YEAR, PER_MWH, Model
from crmlib.simulation.indicators import INDICATORS
from crmlib.simulation.paths import Block, blocks
from crmlib.simulation.policy import Policy
from crmlib.simulation.sampling import GROUP, Sampling
from crmlib.solving.contract import Instalment

Amounts = dict[str, Array]

# Delivered energy is discounted too, so that a figure in €/MWh is a levelised one.
DISCOUNTED = (*MONEY, "shedding_cost", "delivered")


def accruals(sampling: Sampling, economy: Economy, policy: Policy, block: Block) -> Amounts:
    """Amounts a year, by step and by path. One that is the same throughout may be a single number."""
    model, dt, t = sampling.model, sampling.dt, block.times[:-1, None]
    capacity, demand = block.capacity[:-1], block.demand
    flows = economy.flows(t, capacity, demand.power[:-1], dt)
    amounts = {name: np.asarray(getattr(flows, name)) for name in MONEY + OTHER_FLOWS}
    if model.params.interest:
        amounts |= {name: model.discount(t) * amounts[name] for name in DISCOUNTED}
    amounts |= dict.fromkeys(
        ("build_cost", "salvage", "risk_premium", "risk_shared", "outside"), np.zeros(())
    )
    if policy.build_rate is not None:
        amounts["build_cost"] = model.build_cost(block.rate, t)
    if block.times[-1] == model.params.horizon:
        amounts["salvage"] = (t == t[-1]) * model.salvage_price * block.capacity[-1] / dt
    if policy.solution:
        amounts["outside"] = policy.solution.field.mesh.excludes(capacity, demand.log_demand[:-1]).astype(
            float
        )
    if terms := block.terms:
        instalment = Instalment(model, t, terms, capacity)
        if policy.build_rate is None:  # he builds as the contract asks
            amounts["build_cost"] = instalment.build_cost
        owed = instalment.owed(dt, block.capacity[1:], demand.shock, flows.producer)
        amounts["transfer"] = owed / dt - amounts["salvage"]
        amounts["risk_premium"] = instalment.risk_premium
        # The payment sees only the path. The shared risk comes from capacity's shocks, as a check on it.
        luck = terms.z_capacity * capacity * (block.capacity_shock - 1) + terms.z_log_demand * demand.shock
        amounts["risk_shared"] = luck / dt
    return amounts


def integrate(
    sampling: Sampling, policies: Sequence[Policy], progress: Callable[[float], object] | None = None
) -> list[Amounts]:
    """Each policy's accruals over the horizon, by scenario. `progress` is told the share that is done."""
    chunks, economies = sampling.chunks(), [policy.economy(sampling.model) for policy in policies]
    integrals: list[Amounts] = [{} for _ in policies]
    for done, groups in enumerate(chunks):
        paths = slice(groups.start * GROUP, groups.stop * GROUP)
        for number, block in blocks(sampling, policies, groups):
            for name, amount in accruals(sampling, economies[number], policies[number], block).items():
                if name not in integrals[number]:
                    integrals[number][name] = np.zeros(chunks[-1].stop * GROUP)
                over_steps = amount.sum(axis=0) if amount.ndim else amount * len(block.rate)
                integrals[number][name][paths] += over_steps
            if progress and number == len(policies) - 1:
                progress((done + block.times[-1] / sampling.model.params.horizon) / len(chunks))
    return [
        {name: sampling.dt * values[: sampling.n_paths] for name, values in one.items()} for one in integrals
    ]


def money_totals(model: Model, policy: Policy, integrals: Amounts) -> pd.DataFrame:
    """Each scenario's money in M€, and its delivered energy in TWh."""
    accounts = Accounts(**integrals | {"transfer": integrals["transfer"] + policy.fixed_payment})
    building, salvage = integrals["build_cost"], integrals["salvage"]
    columns: dict[str, Array | float] = {
        "spot_revenue": accounts.spot_revenue,
        "capacity_payment": accounts.transfer,
        "total_payment": accounts.spot_revenue + accounts.transfer,
    }
    if policy.design is None:
        columns["participation"] = policy.fixed_payment
        columns["risk_shared"] = integrals["risk_shared"]
        columns["risk_compensation"] = integrals["risk_premium"]
    columns["total_costs"] = building + accounts.running_cost - salvage
    columns["construction_costs"] = building
    columns["maintenance_costs"] = accounts.maintenance_cost
    columns["production_costs"] = accounts.production_cost
    if model.params.salvage:
        columns["salvage"] = salvage
    if policy.design is not None:
        columns["lump_sum"] = policy.fixed_payment
        columns["reserve_costs"] = accounts.reserve_cost
        columns["consumer_bill"] = accounts.bill
    columns["producer_profit"] = accounts.producer - building + salvage
    if model.variant.flexibility:
        columns["shedding_costs"] = integrals["shedding_cost"]
    columns["consumer_surplus"] = accounts.consumer
    columns["delivered_energy"] = PER_MWH * integrals["delivered"]
    return pd.DataFrame(columns).rename_axis("scenario")


def scenario_indicators(model: Model, integrals: Amounts, totals: pd.DataFrame) -> pd.DataFrame:
    """One row a scenario. Money is divided by the scenario's own delivered energy."""
    mean = {name: integral / model.params.horizon for name, integral in integrals.items()}
    columns = {
        "shortage_hours": HOURS_PER_YEAR * mean["short"],
        "unserved_energy": HOURS_PER_YEAR * mean["unserved"],
    }
    if model.variant.flexibility:
        columns["shed_energy"] = HOURS_PER_YEAR * mean["shed"]
    columns |= {"margin": mean["margin"], "spot_price": mean["price"]}
    money = {name: totals[name] / totals["delivered_energy"] for name in INDICATORS if name in totals}
    return pd.DataFrame(columns | money, index=totals.index)
