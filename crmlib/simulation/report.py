"""Monte Carlo figures as text, with only the digits that their standard errors support."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import pandas as pd

from crmlib.simulation.indicators import INDICATORS, PERCENTAGES, POLICIES

if TYPE_CHECKING:
    from crmlib.simulation.scenarios import Simulation

MAX_DECIMALS = 3


def estimate(mean: float, se: float) -> str:
    """A mean and its standard error.

    Examples
    --------
    >>> estimate(12.3321, 0.189), estimate(6164.05, 21.7), estimate(1.747, 0.093), estimate(17.6, 0)
    ('12.33 ± 0.19', '6,164 ± 22', '1.75 ± 0.09', '17.6')
    """
    if se <= 1e-9 * abs(mean) or math.isnan(se):  # one scenario has no standard error
        return f"{round(mean, MAX_DECIMALS) + 0.0:,.6g}" if abs(mean) < 1e5 else f"{mean:,.0f}"
    # One digit of the error, or two when the first is 1 or 2.
    decimals = min(-math.floor(math.log10(se / 3)), MAX_DECIMALS)
    shown = max(decimals, 0)
    error = max(round(se, decimals), 10.0**-decimals)
    return f"{round(mean, decimals) + 0.0:,.{shown}f} ± {error:,.{shown}f}"


def label(name: str) -> str:
    """An indicator, a percentage or a policy in words, with its unit."""
    if name in INDICATORS:
        return "{} ({})".format(*INDICATORS[name])
    return f"{PERCENTAGES[name]} (%)" if name in PERCENTAGES else POLICIES.get(name, name)


def estimates(table: pd.DataFrame) -> pd.Series:
    """A simulation's `summary()` or `percentages()` as one column of text, with readable row labels."""
    means = table["mean" if "mean" in table else "percent"]
    return pd.Series(list(map(estimate, means, table["se"])), index=table.index.map(label).rename(None))


def comparison(study: Mapping[str, "Simulation"]) -> pd.DataFrame:
    """Every indicator and percentage of a study as text, one column a policy."""
    columns = {
        label(name): pd.concat([estimates(simulation.summary()), estimates(simulation.percentages())])
        for name, simulation in study.items()
    }
    return pd.DataFrame(columns)
