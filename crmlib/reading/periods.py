"""Hours, half-hours and shorter periods that a table numbers within each day."""

import pandas as pd

from crmlib.base.errors import InputError
from crmlib.reading import dates
from crmlib.reading.intervals import HOUR
from crmlib.reading.request import Request
from crmlib.reading.text import first_cell, has, split_each
from crmlib.reading.zones import Zone, localize

_DAY = 24 * HOUR


def add_periods(
    stamps: pd.DataFrame, cells: pd.DataFrame, minutes: int | None, clock: Zone | None, request: Request
) -> tuple[pd.DataFrame, str]:
    """Complete dates with the `cells` that number a period, or an hour and its part. And say which side."""
    first, *within = (
        split_each(cells[name], dates.split_period, ["number", "part", "marked"], "the number of a period")
        for name in cells.columns
    )
    number, part = first["number"].astype(int), (within[0]["number"] if within else first["part"]).astype(int)
    parts = 1 if part.max() == 0 else 4 if minutes == 15 or not within else part.max() + (part.min() == 0)
    size, from_one = _numbering(number.rename(cells.columns[0]), parts, minutes, request)
    day, length, number = stamps["wall"], size / parts, number + (not from_one)
    # CAISO numbers the repeated hour 25, wherever it stands.
    inserted = (number == 25) & (number.shift(-1) - number.shift() == 1) & (size == HOUR)
    number = number.mask(inserted, number.shift())
    wall = day + (number - 1) * size + (part - part.min().clip(0, 1) + from_one) * length
    span = number.where(stamps["value"].notna()).groupby(day.to_numpy()).transform("max") * size
    offset, whole = stamps["offset"], pd.Series(_DAY, day.index)
    if clock:
        # Periods count the time since midnight, unless the day of a change has the usual last number.
        midnight = localize(day, clock)
        whole = (localize(day + _DAY, clock) - midnight).fillna(_DAY)
        counted = (whole != _DAY) & ((span == whole) | ((span != _DAY) & (size < HOUR)))
        offset = offset.fillna((day - midnight.dt.tz_convert(None)).dt.total_seconds().where(counted))
    wrong = stamps["value"].notna() & (number * size > whole.clip(lower=_DAY))
    if wrong.any():
        fix = "correct it, or check stamps=" if clock else "if the clocks change that day, pass timezone="
        raise InputError(f"period {first_cell(cells.iloc[:, 0][wrong])} lies outside its day; {fix}")
    short = day[(span == _DAY - HOUR) & (span.max() == _DAY) & (day.dt.day_of_week == 6) & (day < day.max())]
    if len(short) and not clock:
        request.doubts.append(f"{short.iloc[0]:%Y-%m-%d} has 23 hours; if the clocks changed, pass timezone=")
    stamps = stamps.assign(wall=wall, offset=offset, length=length)
    stamps["marked"] |= first["marked"].astype(bool)
    return stamps[stamps["value"].notna()], "end" if from_one else "start"


def _numbering(
    numbers: pd.Series, parts: int, minutes: int | None, request: Request
) -> tuple[pd.Timedelta, bool]:
    """The length of a period, and whether the day's first is number 1 rather than 0."""
    name, low, high = numbers.name, numbers.min(), numbers.max()
    hourly = high <= 25 and (parts > 1 or has(rf"^(?!half|quarter).*\b({dates.HOUR})\b", f"{name}"))
    minutes = 60 if hourly else minutes or dates.period_minutes(high)
    if not minutes or parts not in (1, 2, 4, 6, 12):
        raise InputError(
            f"column {name!r} does not cover a whole day, so its numbers could mean several times; "
            "write them as times of day, such as 19:00"
        )
    if not hourly or (request.stamps is None and (low == 0 or high >= 24 or parts > 1)):
        return pd.Timedelta(minutes=minutes), bool(low > 0 or request.stamps == "end")
    doubt = f"{name!r} may count from 1 or from 0; pass stamps='end' if hour 7 ends at 07:00"
    if request.stamps is None and low == 1:
        raise InputError(f"{doubt}, or stamps='start' if it starts then")
    if request.stamps is None:
        request.doubts.append(f"{doubt}. It is read as starting then")
    return HOUR, request.stamps == "end"
