"""From the time columns of a table to what its clock showed on each row, and which clock that is."""

import re
from functools import partial

import numpy as np
import pandas as pd

from crmlib.base.errors import InputError
from crmlib.reading import dates, zones
from crmlib.reading.columns import TimeColumns
from crmlib.reading.request import Request
from crmlib.reading.sources import Source
from crmlib.reading.text import each, first_cell, has, quoted, split_each
from crmlib.reading.zones import Zone

_DAY = 86400
_PARTS = ["date", "clock", "zone", "end_date", "end_clock", "marked"]
_ABOUT_TIME = r"(?i)\b(?:times|time (?:is|in)|(?:time ?)?stamps|time ?zone|hours|heures|fuseau|zeit\w+).{,50}"


def split_dates(cells: pd.Series) -> pd.DataFrame:
    """The parts of each cell that holds a date."""
    return split_each(cells, lambda cell: dates.split_stamp(dates.from_serial(cell)), _PARTS, "")


def read_stamps(
    parts: pd.DataFrame, cells: pd.DataFrame, times: TimeColumns, source: Source, request: Request
) -> pd.DataFrame:
    """Each row's `wall` time as written, and its `zone`, its `length` and whether it is `marked`."""
    parts = parts.copy()
    if _ends_look_like_offsets(parts):
        parts["zone"], parts["end_clock"] = "", parts["zone"].str[1:]
    if times.clock:
        written = cells[times.clock] + (":" + cells[times.minute].str.zfill(2) if times.minute else "")
        names = ["clock", "zone", "end_clock", "marked"]
        parts[names] = split_each(written, dates.split_time, names, "a time of day such as 19:00")
    if times.end:
        ends = split_dates(cells[times.end]).reindex(cells.index, fill_value="")
        alone = each(cells[times.end], lambda cell: (dates.split_time(cell) or ("",))[0])
        parts["end_date"], parts["end_clock"] = ends["date"], ends["clock"].where(alone == "", alone)
    dayfirst = request.dayfirst
    if dayfirst is None:
        usual = False if has(r"(?<!yyyy )\bmm dd\b", times.date) else source.dayfirst
        dayfirst = dates.day_comes_first(parts["date"], has(r"\b(dd|jj|tt) mm\b", times.date) or usual)
    day = dates.to_days(parts["date"], dayfirst)
    wall = day + _durations(parts["clock"])
    length = dates.to_days(parts["end_date"], dayfirst).fillna(day) + _durations(parts["end_clock"]) - wall
    length = length.mask((parts["end_date"] == "") & (day + length <= day), length + pd.Timedelta(days=1))
    length = length.where((parts["end_date"] + parts["end_clock"] != "") & (day + length > day))
    flags = each(cells[times.flag], partial(has, "^(y|yes|true|1)$"), bool) if times.flag else False
    marked = parts["marked"].astype(bool) | flags
    return pd.DataFrame({"wall": wall, "zone": parts["zone"], "length": length, "marked": marked})


def _ends_look_like_offsets(parts: pd.DataFrame) -> bool:
    """Whether the tail of "04:00-05:00" ends a range. An offset from UTC would not follow the clock."""
    tails = parts["zone"].unique()
    if not all(re.fullmatch(r"-\d\d?:\d\d", tail) for tail in tails):
        return False
    length = (each(parts["zone"], dates.seconds, float) - each(parts["clock"], dates.seconds, float)) % _DAY
    return len(tails) > 2 or bool(length.between(1, 3600).all())


def _durations(clocks: pd.Series) -> pd.Series:
    seconds = each(clocks, dates.seconds, float)
    if seconds.isna().any():
        raise InputError(f"{first_cell(clocks[seconds.isna()])} is not a time of day; correct it")
    return pd.to_timedelta(seconds, unit="s")


def read_clock(
    labels: pd.Series, cells: pd.DataFrame, times: TimeColumns, notes: str, request: Request
) -> tuple[Zone | None, pd.Series]:
    """The clock that the request or the file names, and the offset from UTC of each row that has one."""
    named = partial(zones.clock_named, market=request.timezone)
    headers = [name for name in (times.clock, times.period, times.date) if name]
    stated = next(filter(None, map(named, headers)), None)
    unknown = [name for name in headers if not stated and re.search(r"\((?!DST)[A-Z]{2,3}T\)", name)]
    if in_column := bool(times.zone and not stated and (labels == "").all()):
        labels = cells[times.zone].str.replace(r"(?i)^(local.*|lt)$", "", regex=True)
    offsets = each(labels, partial(zones.offset_seconds, market=request.timezone), float)
    if labels.nunique() == 1 and (in_column or offsets.isna().all()) and named(labels.iloc[0]):
        stated, offsets = named(labels.iloc[0]), offsets * np.nan
    else:
        unknown += list(labels[offsets.isna() & (labels != "")][:1])
    stated = stated or next(filter(None, map(named, re.findall(_ABOUT_TIME, notes))), None)
    if request.clock is None and unknown:
        raise InputError(f"the zone in {quoted(unknown[0])} is not known; pass it as in clock='UTC-5'")
    clock = named(request.clock) if request.clock else stated
    if stated and str(stated) != str(clock):
        request.doubts.append(f"clock={request.clock!r} overrides the file's own, {stated}")
    return clock, offsets
