"""The user's series, checked and laid on a full calendar with NaN in the gaps."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from crmlib.base.errors import InputError
from crmlib.calibration.seasons import YEAR, calendar_day
from crmlib.reading import daily

MAX_GW = 5000
MAX_MISSING_SHARE = 0.4
MIN_DAYS_SEEN_TWICE = 300


def on_calendar(name: str, series: pd.Series) -> tuple[pd.Series, list[str]]:
    """One row for each day from the first to the last, and notes on the days that cannot be used."""
    if not isinstance(series, pd.Series):
        raise InputError(
            f"{name} must be a pandas Series indexed by date, as crmlib.daily returns; "
            f"got {type(series).__name__}"
        )
    if isinstance(series.index, pd.DatetimeIndex) and not series.index.hasnans:
        dates = series.index.tz_localize(None).normalize()
        if dates.nunique() < series.index.nunique():
            raise InputError(f"{name} has several values a day; pass crmlib.daily({name}, hour=19)")
        series = series.set_axis(dates)
    try:
        values = daily(series).asfreq("D").rename(name)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if np.isinf(values).any():
        raise InputError(f"{name} is infinite on {values.abs().idxmax():%Y-%m-%d}; correct or drop that day")
    if name != "price" and values.median() > MAX_GW:
        raise InputError(f"{name} is typically {values.median():,.0f}, too much for GW; divide MW by 1,000")
    if not (values > 0).any():
        raise InputError(f"{name} is never above zero, so it has no logarithm to fit; check the column")
    return values.where(values > 0), _notes(name, values)


def _notes(name: str, values: pd.Series) -> list[str]:
    missing, not_positive = values.isna(), values <= 0
    first, last = values.index[[0, -1]]
    span = f"{name.capitalize()}: {len(values):,} days, {first:%Y-%m-%d} to {last:%Y-%m-%d}"
    treatment = "left out" if name == "price" else "filled for STL only, and left out of every regression"
    if missing.any():
        longest = missing.groupby((~missing).cumsum()).sum().max()
        notes = [f"{span}. Gaps: {missing.sum():,} missing (at most {longest:,} in a row), {treatment}."]
    else:
        notes = [f"{span}, with no gaps."]
    if not_positive.any():
        effect = " The fitted price is therefore too high on the cheapest days." if name == "price" else ""
        notes.append(
            f"{name.capitalize()} is zero or negative on {not_positive.sum():,} of these days, first on "
            f"{not_positive.idxmax():%Y-%m-%d}. They have no logarithm, so they are {treatment}.{effect}"
        )
    return notes


def holiday_dates(holidays: Iterable[Any] | None) -> pd.DatetimeIndex:
    """Plain dates, from any collection of them or from a Series of True and False by date."""
    if isinstance(holidays, pd.Series) and pd.api.types.is_bool_dtype(holidays):
        holidays = holidays.index[holidays]
    try:
        given = pd.Index([] if holidays is None else list(holidays))
        dates = None if pd.api.types.is_numeric_dtype(given) else pd.to_datetime(given, format="ISO8601")
    except (TypeError, ValueError):
        dates = None
    if dates is None or dates.hasnans:
        raise InputError(
            "holidays must be dates, such as ['2024-12-25'], or a Series of True and False by date"
        )
    return dates.tz_localize(None).normalize()


def check_shows_seasons(values: pd.Series) -> None:
    """Raise InputError unless the series can tell its annual and weekly patterns from chance."""
    name = values.name
    other_fix = ", or give a constant as capacity=" if name == "capacity" else ""
    if len(values) < 2 * YEAR:
        raise InputError(
            f"{name} is too short: it spans {len(values):,} days, and an annual pattern needs two years "
            f"({2 * YEAR} days); add more years{other_fix}"
        )
    if values.isna().mean() > MAX_MISSING_SHARE:
        raise InputError(
            f"{name} has gaps on {values.isna().mean():.0%} of the days from {values.index[0]:%Y-%m-%d} to "
            f"{values.index[-1]:%Y-%m-%d}, and at most {MAX_MISSING_SHARE:.0%} may be missing; add the "
            f"missing files, or keep a stretch of daily values{other_fix}"
        )
    steps = pd.DatetimeIndex(values.diff().dropna().index)
    seen_twice = (np.bincount(calendar_day(steps)) >= 2).sum()
    if seen_twice < MIN_DAYS_SEEN_TWICE:
        raise InputError(
            f"{name} has too many gaps for an annual pattern: {seen_twice} days of the year are seen in two "
            f"years along with the day before, and {MIN_DAYS_SEEN_TWICE} are needed; "
            f"add more years{other_fix}"
        )
    if values.groupby(pd.DatetimeIndex(values.index).day_of_week).count().min() == 0:
        raise InputError(f"{name} never has a value on some day of the week; include all seven{other_fix}")
