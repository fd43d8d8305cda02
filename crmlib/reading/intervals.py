"""When each row's interval starts and how long it lasts."""

import pandas as pd

from crmlib.base.errors import InputError
from crmlib.reading.clock import Zone, instants, localize


def spacing(starts: pd.DatetimeIndex) -> pd.TimedeltaIndex:
    """The length of the interval that starts at each of these sorted, distinct times.

    Three equal steps in a row set the resolution. Any other long step is a gap, not a long interval.
    """
    steps = pd.Series(starts).diff().shift(-1)
    run = (steps != steps.shift()).cumsum()
    regular = steps.where(run.groupby(run).transform("size") >= 3)
    resolution = regular.ffill().bfill().fillna(steps.min())
    return pd.TimedeltaIndex(resolution.mask(steps < resolution, steps))


def place(stamps: pd.DataFrame, zone: Zone | None, market: str | None, marks_end: bool) -> pd.Series:
    """Index the values by the start of their interval in the `market`'s zone, and turn energy into power.

    The stamps keep the clock of `zone`. A file of whole days is indexed by plain dates.
    """
    starts = stamps["wall"] if zone is None else instants(stamps, zone)
    stamps, starts = stamps[starts.notna()], starts.dropna()
    local = starts if zone is None else starts.dt.tz_convert(market or zone).dt.tz_localize(None)
    days = next((times for times in (local, stamps["wall"]) if _whole_days(times)), None)
    if days is not None:
        hours = _hours_of_days(days, stamps["end"] - stamps["wall"], market or zone)
    elif marks_end and stamps["end"].isna().all():
        # The interval that ends at a stamp is the one that starts there when time runs backwards.
        hours = _hours_to_next(starts.max() + (starts.max() - starts))
        starts = starts - pd.to_timedelta(_known(hours), unit="h")
    else:
        stated = (stamps["end"] - stamps["wall"]).where(stamps["end"] > stamps["wall"])
        if zone is not None:  # across a clock change, "01:45 - 03:00" is a quarter of an hour
            on_the_clock = (starts + stated).dt.tz_localize(None) - starts.dt.tz_localize(None)
            stated = stated.where(on_the_clock == stated)
        hours = (stated.dt.total_seconds() / 3600).fillna(_hours_to_next(starts))
    values = stamps["value"] / _known(hours.where((stamps["energy"] > 0) & stamps["value"].notna(), 1))
    index = days if days is not None else starts.dt.tz_convert(market) if market else starts
    return values.set_axis(pd.DatetimeIndex(index).as_unit("ns")).dropna()


def _whole_days(times: pd.Series) -> bool:
    return bool((times == times.dt.normalize()).all())


def _steps(times: pd.Series) -> pd.Series:
    distinct = pd.DatetimeIndex(times.unique()).sort_values()
    return pd.Series(spacing(distinct)[distinct.get_indexer(pd.Index(times))], index=times.index)


def _hours_to_next(starts: pd.Series) -> pd.Series:
    hours = _steps(starts).dt.total_seconds() / 3600
    return hours.where(hours < 23)  # one value a day at 19:00 is a sample, of unknown length


def _hours_of_days(days: pd.Series, stated: pd.Series, zone: Zone | None) -> pd.Series:
    """The hours in each day, week or month, which may hold a clock change."""
    usual = _steps(days)
    if pd.Timedelta(days=28) <= usual.min() <= pd.Timedelta(days=31):
        usual = pd.to_timedelta(days.dt.days_in_month, unit="D")
    length = stated.where(stated > pd.Timedelta(0)).fillna(usual)
    if zone is not None:
        length = (localize(days + length, zone, True) - localize(days, zone, True)).fillna(length)
    return length.dt.total_seconds() / 3600


def _known(hours: pd.Series) -> pd.Series:
    if hours.isna().any():
        raise InputError(
            "the length of each interval is needed but cannot be told from the times; add columns for "
            "its start and its end, or pass unit='MW' if the values are MWh over one hour"
        )
    return hours
