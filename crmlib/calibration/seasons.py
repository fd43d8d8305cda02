"""Annual and weekly patterns: taken out by STL as in the paper, or fitted as calendar effects."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from crmlib.base.arrays import Array
from crmlib.base.errors import InputError

YEAR = 365
WEEK = 7
HARMONICS = 6  # shorter waves than two months are mostly the weather of the sample's few years

Window = int | Literal["periodic"]


def deseasonalise(values: pd.Series, window: Window) -> pd.Series:
    """The paper's procedure: STL on levels, annual and then weekly. Trends stay in, and gaps stay NaN."""
    adjusted = _filled(values)
    for period in (YEAR, WEEK):
        adjusted = adjusted - _stl_season(adjusted, period, window)
    result = pd.Series(adjusted, index=values.index, name=values.name).where(values.notna())
    if result.min() <= 0:
        raise InputError(
            f"{values.name} is below zero on {result.idxmin():%Y-%m-%d} once its seasons are taken out; look "
            f"for a wrong value or unit, such as {values.max():g} on {values.idxmax():%Y-%m-%d}"
        )
    return result


def _stl_season(values: Array, period: int, window: Window) -> Array:
    from statsmodels.tsa.seasonal import STL

    width = 10 * len(values) + 1 if window == "periodic" else window
    trend = math.ceil(1.5 * period / (1 - 1.5 / width)) | 1
    # R's settings. statsmodels refuses its low-pass window, the period itself, and takes the next odd number.
    as_in_r = {"trend": trend, "trend_jump": math.ceil(trend / 10), "low_pass_jump": math.ceil(period / 10)}
    if window != "periodic":
        return STL(values, period, seasonal=width, **as_in_r).fit().seasonal
    # R's s.window="periodic": a flat smoother far wider than the data, then the mean over cycles.
    stl = STL(values, period, seasonal=width, seasonal_deg=0, seasonal_jump=len(values), **as_in_r)
    season = pd.Series(stl.fit(inner_iter=2).seasonal)
    return season.groupby(np.arange(len(values)) % period).transform("mean").to_numpy()


def _filled(values: pd.Series) -> Array:
    """Gaps bridged along the calendar pattern. A straight line across a winter would flatten that winter."""
    if not values.hasnans:
        return values.to_numpy()
    logs = log(values)
    pattern = Calendar.fit(logs).on(pd.DatetimeIndex(values.index))
    bridged = (logs - pattern).interpolate(limit_direction="both") + pattern
    return np.where(values.notna(), values, np.exp(bridged))


def log(values: pd.Series) -> pd.Series:
    return pd.Series(np.log(values.to_numpy()), index=values.index, name=values.name)


def calendar_day(dates: pd.DatetimeIndex) -> np.ndarray:
    """From 0 on 1 January to 364 on 31 December. 29 February counts as the 28th."""
    day = dates.day_of_year.to_numpy() - 1
    return day - (dates.is_leap_year & (day >= 59))


@dataclass(frozen=True, eq=False)
class Calendar:
    """A least-squares fit of one effect for each day of the year and one for each day of the week."""

    annual: Array  # includes the mean
    weekly: Array  # sums to zero
    residuals: pd.Series  # on the days that have a value
    freedom: int  # the days, less the effects fitted to them

    @classmethod
    def fit(cls, values: pd.Series) -> "Calendar":
        values = values.dropna()
        dates = pd.DatetimeIndex(values.index)
        day, weekday = calendar_day(dates), dates.day_of_week.to_numpy()
        # Centring within each day of the year spares a regression on 365 dummies (Frisch–Waugh).
        seen, group, counts = np.unique(day, return_inverse=True, return_counts=True)
        table = np.column_stack([values, np.eye(WEEK)[weekday]])
        means = np.column_stack([np.bincount(group, column) / counts for column in table.T])
        centred = table - means[group]
        weekly, _, rank, _ = np.linalg.lstsq(centred[:, 1:], centred[:, 0], rcond=1e-9)
        annual = np.interp(np.arange(YEAR), seen, means[:, 0] - means[:, 1:] @ weekly, period=YEAR)
        residuals = pd.Series(table[:, 0] - annual[day] - weekly[weekday], dates, name=values.name)
        return cls(annual, np.asarray(weekly, dtype=float), residuals, len(values) - len(seen) - int(rank))

    def on(self, dates: pd.DatetimeIndex) -> Array:
        return self.annual[calendar_day(dates)] + self.weekly[dates.day_of_week]

    def smooth_shape(self) -> Array:
        """The slow waves of the annual effects, about their mean."""
        spectrum = np.fft.rfft(self.annual - self.annual.mean())
        return np.fft.irfft(spectrum[: HARMONICS + 1], YEAR)
