"""Time zones and both clock changes."""

import datetime as dt
import re

import numpy as np
import pandas as pd

from crmlib.base.errors import InputError
from crmlib.reading.text import has

_EUROPE = ("Europe/Paris", "Europe/London", "Europe/Helsinki")
_ELSEWHERE = (
    "America/New_York",
    "America/Chicago",
    "America/Denver",
    "America/Los_Angeles",
    "America/Halifax",
    "Australia/Sydney",
    "Australia/Adelaide",
    "Pacific/Auckland",
)
_HEADER_ZONES = {
    r"(utc|gmt)\b": "UTC",
    r"\b(cet|cest|mez|mesz|paris)\b": "Europe/Paris",
    r"\b(eet|eest)\b": "Europe/Helsinki",
    r"\bwet\b|\bbst\b": "Europe/London",
}
Zone = str | dt.tzinfo


def zone_in_header(header: str) -> str | None:
    """The clock that a header such as 'MTU (CET)' or 'Time (UTC+1)' names. CET follows summer time."""
    if offsets := re.findall(r"(?:UTC|GMT) ?([+-] ?\d\d?)(?::?(\d\d))?", header.upper()):
        hours, minutes = int(offsets[0][0].replace(" ", "")), int(offsets[0][1] or 0)
        # The Etc names have their signs reversed. Two offsets mean local time.
        return f"Etc/GMT{-hours:+}" if len(offsets) == 1 and abs(hours) <= 12 and not minutes else None
    zones = [zone for pattern, zone in _HEADER_ZONES.items() if has(pattern, header)]
    return zones[-1] if zones else None


def zone_in_titles(titles: str) -> str | None:
    """The clock that a title such as 'All times in UTC' names."""
    match = re.search(
        r"(?:times|stamps|zone|heures)\W+(?:(?:are|in|en) )*([A-Z]{3}\S*)", titles, re.IGNORECASE
    )
    return zone_in_header(match[1]) if match else None


def localize(wall: pd.Series, zone: Zone, summer: bool) -> pd.Series:
    """The instants of wall times, taking the repeated autumn hour in `summer` time or after it."""
    return wall.dt.tz_localize(zone, ambiguous=np.full(len(wall), summer), nonexistent="NaT")


def skipped(wall: pd.Series, zone: Zone) -> pd.Series:
    """Which wall times fall in the hour that the clocks skip in spring."""
    return localize(wall, zone, True).isna() & wall.notna()


def _repeated(wall: pd.Series, zone: Zone) -> pd.Series:
    return localize(wall, zone, True) < localize(wall, zone, False)


def evident_zone(stamps: pd.DataFrame) -> Zone | None:
    """A zone that keeps the file's own clock, if its offsets or its repeated autumn hour give one away."""
    stated = stamps.dropna(subset="offset")
    if len(stated):
        utc = _stated_instants(stated)
        for zone in ("UTC", *_EUROPE, *_ELSEWHERE):
            if (utc.dt.tz_convert(zone).dt.tz_localize(None) == stated["wall"]).all():
                return zone
        if stated["offset"].nunique() == 1 and abs(stated["offset"].iloc[0]) < 86400:
            return dt.timezone(dt.timedelta(seconds=stated["offset"].iloc[0]))
        raise InputError("the offsets from UTC fit no common time zone; pass the market's as timezone=")
    different = stamps.drop_duplicates(["wall", "value"]).dropna(subset="value")["wall"]
    twice = different[different.duplicated()]
    for zone in _EUROPE if len(twice) else ():
        if _repeated(twice, zone).all() and not skipped(different, zone).any():
            return zone
    return None


def _stated_instants(stamps: pd.DataFrame) -> pd.Series:
    return (stamps["wall"] - pd.to_timedelta(stamps["offset"], unit="s")).dt.tz_localize("UTC")


def instants(stamps: pd.DataFrame, zone: Zone) -> pd.Series:
    """The instant of each row, whose clock is that of `zone`; NaT in the hour skipped in spring."""
    wall = stamps["wall"]
    in_winter = np.zeros(len(stamps), bool)
    doubtful = (_repeated(wall, zone) & stamps["offset"].isna()).to_numpy()
    if doubtful.any():
        in_winter[doubtful] = _second_time_round(stamps, doubtful)
    local = wall.dt.tz_localize(zone, ambiguous=~in_winter, nonexistent="NaT")
    return local.where(stamps["offset"].isna(), _stated_instants(stamps).dt.tz_convert(zone))


def _second_time_round(stamps: pd.DataFrame, doubtful: np.ndarray) -> np.ndarray:
    """Which rows of the repeated autumn hour come after the change. Only the order of the rows can tell.

    In a shuffled file none is marked, so two different values meet as conflicting duplicates.
    """
    moves = np.sign(stamps["wall"].diff().dt.total_seconds().dropna().to_numpy())
    direction = moves.sum() / max(np.abs(moves).sum(), 1)
    copies = stamps["wall"][~doubtful].value_counts().median() if not doubtful.all() else 1
    rows = stamps[doubtful].reset_index(drop=True)
    second = np.zeros(len(rows), bool)
    for _, group in (rows if direction >= 0 else rows[::-1]).groupby("wall"):
        codes, distinct = pd.factorize(group["value"], use_na_sentinel=False)
        if len(distinct) == 1:
            second[group.index[-1]] = len(group) >= 2 * copies
        elif abs(direction) > 0.6:
            second[group.index] = codes > 0
    return second
