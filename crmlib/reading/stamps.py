"""From the time columns of a table to what its clock showed on each row."""

import re

import numpy as np
import pandas as pd

from crmlib.base.errors import InputError
from crmlib.reading import dates
from crmlib.reading.columns import TimeColumns
from crmlib.reading.numerals import value
from crmlib.reading.request import Request
from crmlib.reading.sources import Source
from crmlib.reading.text import each, first_cell, has, quoted

_DAY = 86400


def split_dates(cells: pd.DataFrame, times: TimeColumns) -> pd.DataFrame:
    """The `dates.PARTS` of each row that has a date."""
    written = cells[times.date]
    if times.clock or times.period:
        # People write the date once a day, or merge its cells.
        continues = (written == "") & (cells[times.clock or times.period] != "")
        written = written[~continues].reindex(written.index, method="ffill").fillna("")
    return _parts(written).dropna()


def _parts(cells: pd.Series) -> pd.DataFrame:
    codes, distinct = pd.factorize(cells)
    nothing = (None,) * len(dates.PARTS)
    parts = [dates.split_stamp(dates.from_serial(cell)) or nothing for cell in distinct]
    return pd.DataFrame(parts, columns=dates.PARTS, dtype=object).take(codes).set_axis(cells.index)


def read_stamps(
    parts: pd.DataFrame, cells: pd.DataFrame, times: TimeColumns, source: Source, request: Request
) -> pd.DataFrame:
    """Each row's `wall` time as written, its `offset` from UTC in seconds and its `end`, where stated."""
    parts = parts.copy()
    if _ends_look_like_offsets(parts):
        parts["zone"], parts["end_clock"] = "", parts["zone"].str[1:]
    if times.clock:
        parts[["clock", "zone", "end_clock"]] = _split_times(cells[times.clock])
    if times.end:
        ends = _parts(cells[times.end]).fillna("")
        parts["end_date"] = ends["date"]
        alone = each(cells[times.end], lambda cell: (dates.split_time(cell) or ("",))[0])
        parts["end_clock"] = ends["clock"].where(alone == "", alone)
    dayfirst = request.dayfirst
    if dayfirst is None:
        dayfirst = dates.day_comes_first(parts["date"], _stated_order(times.date, source))
    day = dates.to_days(parts["date"], dayfirst)
    wall = day + _durations(parts["clock"])
    end = dates.to_days(parts["end_date"], dayfirst).fillna(day) + _durations(parts["end_clock"])
    end = end.mask((parts["end_date"] == "") & (end <= wall), end + pd.Timedelta(days=1))
    end = end.where((parts["end_date"] != "") | (parts["end_clock"] != ""))
    return pd.DataFrame(
        {"wall": wall, "offset": each(parts["zone"], dates.offset_seconds, float), "end": end}
    )


def _ends_look_like_offsets(parts: pd.DataFrame) -> bool:
    """Whether the tail of "04:00-05:00" ends a range. An offset from UTC would not follow the clock."""
    tails = parts["zone"].unique()
    if not all(re.fullmatch(r"-\d\d?:\d\d", tail) for tail in tails):
        return False
    length = (each(parts["zone"], dates.seconds, float) - each(parts["clock"], dates.seconds, float)) % _DAY
    return len(tails) > 2 or bool(length.between(1, 3600).all())


def _stated_order(header: str, source: Source) -> bool | None:
    if has(r"\b(dd|jj|tt) mm\b", header):
        return True
    return False if has(r"(?<!yyyy )\bmm dd\b", header) else source.dayfirst


def _split_times(cells: pd.Series) -> np.ndarray:
    codes, distinct = pd.factorize(cells)
    split = [dates.split_time(cell) for cell in distinct]
    if None in split:
        wrong = cells[cells == distinct[split.index(None)]]
        raise InputError(f"{first_cell(wrong)} is not a time of day such as 19:00; correct it")
    return np.array(split, dtype=object)[codes]


def _durations(clocks: pd.Series) -> pd.Series:
    seconds = each(clocks, dates.seconds, float)
    if seconds.isna().any():
        raise InputError(f"{first_cell(clocks[seconds.isna()])} is not a time of day; correct it")
    return pd.to_timedelta(seconds, unit="s")


def add_periods(day: pd.Series, cells: pd.Series, source: Source, zone: str | None) -> pd.DataFrame:
    """Stamps from dates and the number of an hour, a half-hour or a quarter-hour within the day."""
    numbers = each(cells, lambda cell: value(cell.replace(",", "."), "."), float)
    numbers = numbers.where(numbers.isin(range(101)))
    if numbers.isna().any():
        raise InputError(f"{first_cell(cells[numbers.isna()])} is not the number of a period; correct it")
    length, first = (60 * source.period_minutes, 1) if source.period_minutes else _numbering(numbers)
    elapsed = pd.to_timedelta((numbers - first) * length, unit="s")
    wall, offset = day + elapsed, pd.Series(np.nan, index=day.index)
    if zone and first == 1:
        # Periods count the time since midnight, unless a day on which the clocks change has the usual last.
        counted = (numbers.groupby(day).transform("max") * length != _DAY) | bool(source.period_minutes)
        instant = day.dt.tz_localize(zone, ambiguous=np.ones(len(day), bool), nonexistent="shift_forward")
        local = (instant + elapsed).dt.tz_localize(None)
        wall = local.where(counted, wall)
        offset = (local - (instant + elapsed).dt.tz_convert(None)).dt.total_seconds().where(counted)
    outside = wall.dt.normalize() != day
    if outside.any():
        fix = "correct it" if zone else "if the clocks change that day, pass timezone="
        raise InputError(f"period {first_cell(cells[outside])} lies outside its day; {fix}")
    return pd.DataFrame({"wall": wall, "offset": offset, "end": wall + pd.Timedelta(seconds=length)})


def _numbering(numbers: pd.Series) -> tuple[int, int]:
    """The length of a period in seconds, and the number of the day's first."""
    name, last = str(numbers.name), numbers.max()
    if not has(r"period|^sp$", name):
        if has(r"end|^he$", name) or (numbers.min() > 0 and last >= 24):
            return 3600, 1
        if has("begin", name) or numbers.min() != 1:
            return 3600, 0
    else:
        for length in (3600, 1800, 900):
            if abs(last * length - _DAY) <= 3600:
                return length, int(numbers.min() > 0)
    raise InputError(
        f"column {quoted(name)} does not cover a whole day, so its numbers could mean several times; "
        "write them as times of day, such as 19:00"
    )
