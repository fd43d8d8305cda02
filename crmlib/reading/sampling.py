"""One value a day from a finer series."""

import warnings

import numpy as np
import pandas as pd

from crmlib.base.checks import check_count
from crmlib.base.errors import InputError
from crmlib.reading.intervals import HOUR, spacing


def daily(series: pd.Series, hour: int = 19) -> pd.Series:
    """The value in force at a local hour of each day, indexed by date.

    That is the value of the interval that contains the hour. A day with a gap there is left out, never
    filled from a neighbour. When the clocks go back and the hour comes twice, the first is taken. A series
    that is already daily comes back as it is.

    >>> hours = pd.date_range("2024-01-01", periods=48, freq="h", tz="Europe/Paris")
    >>> daily(pd.Series(range(48), index=hours), hour=19).tolist()
    [19.0, 43.0]
    """
    hour = check_count("hour", hour, 0, 23)
    if not isinstance(series, pd.Series):
        raise InputError(f"series must be a Series, such as read_series returns; got {type(series).__name__}")
    if not isinstance(series.index, pd.DatetimeIndex) or series.index.hasnans:
        raise InputError("series must be indexed by dates or times, none missing; use pandas.to_datetime")
    if not pd.api.types.is_numeric_dtype(series) or series.isna().all():
        raise InputError("series must hold numbers, and at least one; use read_series or pandas.to_numeric")
    if len(twice := series.index[series.index.duplicated()]):
        raise InputError(f"series has {twice[0]} twice; keep one value for each time, as read_series does")
    series = series.astype(float).sort_index()
    starts = pd.DatetimeIndex(series.index).as_unit("ns")
    wall = starts.tz_localize(None)
    if wall.is_normalized:
        return series.set_axis(wall.rename("date")).dropna()
    if str(starts.tz) == "UTC":
        fix = "for the market's own hour, pass timezone= to read_series or use series.tz_convert"
        warnings.warn(f"the series is in UTC, so this is {hour}:00 UTC; {fix}", stacklevel=2)
    days = pd.date_range(wall.min().normalize(), wall.max().normalize(), name="date", unit="ns")
    moments = (days + hour * HOUR).tz_localize(starts.tz, np.ones(len(days), bool), nonexistent="NaT")
    days, moments = days[moments.notna()], moments.dropna()
    latest = starts.get_indexer(moments, method="ffill")
    age = moments - starts[latest]
    in_force = (latest >= 0) & ((age == pd.Timedelta(0)) | (age < spacing(starts)[latest]))
    values = pd.Series(series.to_numpy()[latest], index=days, name=series.name)[in_force].dropna()
    if values.empty:
        raise InputError(f"the series has no value at {hour}:00 on any day; pass another hour=")
    values.attrs = series.attrs
    return values
