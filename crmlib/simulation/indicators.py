"""From a scenario's accounts to the indicators of the paper's tables, and their statistics."""

from collections import defaultdict

import numpy as np
import pandas as pd

from crmlib.base.arrays import Array
from crmlib.base.errors import InputError
from crmlib.model.formulas import HOURS_PER_YEAR, PER_MWH, Model
from crmlib.simulation.policy import Policy

# Each indicator's meaning and unit, in the order of the columns.
INDICATORS = {
    "shortage_hours": ("Shortage", "h/yr"),
    "unserved_energy": ("Unserved energy", "GWh/yr"),
    "shed_energy": ("Energy shed by choice", "GWh/yr"),
    "margin": ("Margin", "GW"),
    "spot_price": ("Spot price", "€/MWh"),
    "spot_revenue": ("Spot revenue", "€/MWh"),
    "capacity_payment": ("Capacity payment", "€/MWh"),
    "total_payment": ("Total payment", "€/MWh"),
    "participation": ("Participation", "€/MWh"),
    "risk_shared": ("Risk shared", "€/MWh"),
    "risk_compensation": ("Risk compensation", "€/MWh"),
    "total_costs": ("Total costs", "€/MWh"),
    "construction_costs": ("Construction costs", "€/MWh"),
    "maintenance_costs": ("Maintenance costs", "€/MWh"),
    "production_costs": ("Production costs", "€/MWh"),
    "lump_sum": ("Lump sum, within the capacity payment", "€/MWh"),
    "reserve_costs": ("Cost of the reserve", "€/MWh"),
    "consumer_bill": ("Consumer's bill", "€/MWh"),
    "shedding_costs": ("Cost of shedding", "€/MWh"),
}
PERCENTAGES = {
    "spot_share": "Spot share of revenue",
    "missing_money": "Missing money",
    "negative_payment": "Negative capacity payment",
    "missing_money_and_negative_payment": "Missing money and a negative payment",
    "negative_total": "Negative total payment",
    "net_loss": "Net loss",
}
POLICIES = {"without_crm": "Without a CRM", "with_crm": "With a CRM", "no_adjustment": "No adjustment"}

Integrals = defaultdict[str, Array]  # of each accrual over time; zero for one that does not apply


def money_totals(model: Model, policy: Policy, integrals: Integrals) -> pd.DataFrame:
    """Each scenario's money in M€, and its delivered energy in TWh."""
    zero = np.zeros_like(integrals["delivered"])
    participation = zero + (policy.contract.reservation if policy.contract else 0.0)
    # These are linear, so the cost of an integral is the integral of the cost.
    spot_revenue = PER_MWH * integrals["sales"]
    running = {
        "maintenance_costs": model.maintenance_cost(integrals["capacity"]),
        "production_costs": model.production_cost(integrals["sold"]),
    }
    if policy.contract:
        capacity_payment = participation + integrals["guaranteed"] - (spot_revenue - sum(running.values()))
    else:
        capacity_payment = policy.lump_sum + integrals["transfer"]
    total_payment = spot_revenue + capacity_payment
    costs = {"construction_costs": integrals["construction_costs"], **running}
    total_costs = sum(costs.values(), zero)
    bill = total_payment + integrals["reserve_costs"]
    columns = {
        "spot_revenue": spot_revenue,
        "capacity_payment": capacity_payment,
        "total_payment": total_payment,
    }
    if policy.design is None:
        columns["participation"] = participation
        columns |= {name: integrals[name] for name in ("risk_shared", "risk_compensation")}
    columns |= {"total_costs": total_costs, **costs}
    if policy.design is not None:
        columns |= {"lump_sum": zero + policy.lump_sum, "reserve_costs": integrals["reserve_costs"]}
        columns["consumer_bill"] = bill
    columns["producer_profit"] = total_payment - total_costs
    if model.variant.flexibility:
        columns["shedding_costs"] = zero + model.shedding_cost(integrals["shed"])
    benefit = model.consumer_benefit(integrals["delivered"], integrals["unserved"], integrals["shed"])
    columns["consumer_surplus"] = benefit - bill
    columns["delivered_energy"] = PER_MWH * integrals["delivered"]
    return pd.DataFrame(columns).rename_axis("scenario")


def scenario_indicators(model: Model, integrals: Integrals, totals: pd.DataFrame) -> pd.DataFrame:
    """One row a scenario. Money is divided by the scenario's own delivered energy."""
    horizon = model.params.horizon
    demand = integrals["delivered"] + integrals["unserved"] + integrals["shed"]
    physical = {
        "shortage_hours": HOURS_PER_YEAR * integrals["short"] / horizon,
        "unserved_energy": HOURS_PER_YEAR * integrals["unserved"] / horizon,
        "shed_energy": HOURS_PER_YEAR * integrals["shed"] / horizon,
        "margin": (integrals["capacity"] - demand) / horizon,
        "spot_price": integrals["price"] / horizon,
    }
    if not model.variant.flexibility:
        del physical["shed_energy"]
    money = {name: totals[name] / totals["delivered_energy"] for name in INDICATORS if name in totals}
    return pd.DataFrame(physical | money, index=totals.index)


def _check_sample(scenarios: pd.DataFrame) -> None:
    if len(scenarios) < 2:
        raise InputError(f"a standard error needs at least 2 scenarios; got {len(scenarios)}")


def summarise(scenarios: pd.DataFrame) -> pd.DataFrame:
    """The mean, standard deviation and standard error of each column."""
    _check_sample(scenarios)
    table = pd.DataFrame({"mean": scenarios.mean(), "sd": scenarios.std(), "se": scenarios.sem()})
    return table.rename_axis("indicator")


def spread_sample(values: pd.Series) -> pd.Series:
    """A sample whose mean and standard error are those of the standard deviation of `values`."""
    spread = values.std()
    return spread + ((values - values.mean()) ** 2 - values.var(ddof=0)) / (2 * spread or 1)


def percentages(scenarios: pd.DataFrame) -> pd.DataFrame:
    """The paper's percentages, with standard errors.

    As in the paper, the spot share is one over the mean of total payment over spot revenue.
    """
    _check_sample(scenarios)
    spot, total, costs = (scenarios[name] for name in ("spot_revenue", "total_payment", "total_costs"))
    events = pd.DataFrame(
        {"missing_money": spot < costs, "negative_payment": scenarios["capacity_payment"] < 0}
    )
    events["missing_money_and_negative_payment"] = events.all(axis=1)
    events["negative_total"] = total < 0
    events["net_loss"] = total < costs
    table = summarise(100.0 * events)[["mean", "se"]].rename(columns={"mean": "percent"})
    if (spot != 0).all():
        ratio = total / spot
        table.loc["spot_share"] = [
            100 / ratio.mean(),
            100 * ratio.std() / np.sqrt(len(ratio)) / ratio.mean() ** 2,
        ]
    else:
        table.loc["spot_share"] = [0.0, 0.0]
    return table.loc[list(PERCENTAGES)]
