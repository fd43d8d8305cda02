"""The producer's cost parameters, from engineering figures."""

import math
from collections.abc import Mapping

import pandas as pd

from crmlib.base.checks import Quantity
from crmlib.base.errors import InputError

ByTechnology = Mapping[str, float] | pd.Series


def annuity_cost(
    investment: float = 550.0, lifetime: float = 30.0, rate: float = 0.08, annuities: float = 2.5
) -> float:
    """`kappa1` in €/kW: the yearly repayments on a new plant that fall within the contract.

    The plant costs `investment` €/kW, repaid over `lifetime` years at the discount `rate`. One built at a
    random time in a five-year contract pays 2.5 `annuities` on average. The defaults are the paper's turbine.

    >>> round(annuity_cost(), 1)
    122.1
    """
    investment = Quantity("€/kW").check("investment", investment)
    lifetime = Quantity("years", above_low=True).check("lifetime", lifetime)
    rate = Quantity("fractions of one (8% is 0.08)", high=1).check("rate", rate)
    annuities = Quantity("yearly repayments", high=lifetime).check("annuities", annuities)
    repaid_yearly = rate / -math.expm1(-lifetime * math.log1p(rate)) if rate else 1 / lifetime
    return annuities * investment * repaid_yearly


def weighted_cost(costs: ByTechnology, weights: ByTechnology) -> float:
    """The average of technologies' costs, in the unit of `costs`. The weights may be on any scale.

    For `a`, weight maintenance costs in €/(kW·yr) by installed capacity. For `b`, weight production costs in
    €/MWh by production.

    >>> weighted_cost({"nuclear": 10, "gas": 70}, {"nuclear": 75, "gas": 25})
    25.0
    """
    cost_of, weight_of = (
        _checked("costs", costs, "€/(kW·yr) or €/MWh"),
        _checked("weights", weights, "any unit"),
    )
    if unmatched := cost_of.keys() ^ weight_of.keys():
        raise InputError(
            f"costs and weights must name the same technologies; only one has {', '.join(sorted(unmatched))}"
        )
    total = sum(weight_of.values())
    if total == 0:
        raise InputError("weights must give at least one technology a weight above 0")
    return sum(cost * weight_of[technology] for technology, cost in cost_of.items()) / total


def _checked(name: str, values: ByTechnology, unit: str) -> dict[str, float]:
    if not isinstance(values, Mapping | pd.Series):
        raise InputError(
            f"{name} must be a dict or a Series by technology, such as {{'gas': 70, 'hydro': 5}}"
        )
    checked = {str(key): Quantity(unit).check(f"{name}[{key!r}]", value) for key, value in values.items()}
    if len(checked) < len(values):
        raise InputError(f"{name} names a technology twice; give each one once")
    return checked
