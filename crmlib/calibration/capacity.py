"""The volatility of capacity, from changes in its logarithm over a number of days."""

import math

import pandas as pd
from scipy import special

from crmlib.base.errors import InputError
from crmlib.calibration.estimates import Estimate, Residuals
from crmlib.calibration.seasons import YEAR, Calendar, log

LAGS = (1, 7, 30, 365)


def volatility_by_lag(raw: pd.Series, adjusted: pd.Series, lag: int) -> dict[int, Estimate]:
    """`sigma_c` at `lag` and at the usual lags. For a random walk, as in the model, all would agree."""
    found = {days: volatility(raw, adjusted, days) for days in sorted({*LAGS, lag})}
    if found[lag] is None:
        raise InputError(f"capacity has too few days {lag} apart; add more years, or pass a shorter lag=")
    return {days: estimate for days, estimate in found.items() if estimate is not None}


def daily_surprises(raw: pd.Series) -> Residuals:
    """Each day's change in log capacity, less what is usual for the date."""
    calendar = Calendar.fit(log(raw).diff())
    return Residuals(calendar.residuals.reindex(raw.index), calendar.freedom)


def volatility(raw: pd.Series, adjusted: pd.Series, lag: int) -> Estimate | None:
    """`sigma_c` from changes over `lag` days, or None if there are too few."""
    changes = log(raw).diff(lag).dropna()
    calendar = Calendar.fit(changes) if len(changes) else None
    # Changes that overlap share most of their shocks, so there are fewer independent ones than it seems.
    freedom = calendar.freedom * 3 * lag / (2 * lag**2 + 1) if calendar else 0
    if calendar is None or freedom < 1:
        return None
    yearly = YEAR / lag
    corrected = math.sqrt(yearly * (calendar.residuals**2).sum() / calendar.freedom)
    return Estimate(
        estimate=math.sqrt(yearly) * float(log(adjusted).diff(lag).std()),
        corrected=corrected,
        se=corrected / math.sqrt(2 * freedom),
        low=corrected * math.sqrt(freedom / special.chdtri(freedom, 0.025)),
        high=corrected * math.sqrt(freedom / special.chdtri(freedom, 0.975)),
    )
