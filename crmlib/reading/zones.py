"""The names of time zones, and both clock changes."""

import datetime as dt
import re
from functools import cache

import numpy as np
import pandas as pd

from crmlib.base.errors import InputError
from crmlib.reading.sources import TIMEZONES
from crmlib.reading.text import words

Zone = str | dt.tzinfo
_EUROPE = ("Europe/Paris", "Europe/London", "Europe/Helsinki")
_COMMON: tuple[str, ...] = (
    *("UTC", *_EUROPE, "Europe/Lisbon", "America/New_York", "America/Chicago", "America/Denver"),
    *("America/Los_Angeles", "America/Halifax", "Australia/Sydney", "Australia/Adelaide", "Australia/Perth"),
    *("Pacific/Auckland", "Asia/Tokyo", "Asia/Seoul", "Asia/Kolkata"),
)
_OFFSET = r"([+-]?) ?(\d\d|\d(?!\d)):?(\d\d)?"
_SPELLED = r"\b(australian )?(eastern|central|western|mountain|pacific|japan|india|british)( european)?"
_SPELLED += r"( standard| daylight| summer| prevailing)?(?= time|$)"


def _likely(first: Zone | None) -> list[Zone]:
    return [first, *_COMMON] if first else [*_COMMON]


def is_zone(name: str) -> bool:
    try:
        return pd.Timestamp(0, tz=name).tz is not None
    except (LookupError, ValueError, OSError):
        return False


def fixed(offset: float) -> Zone:
    return dt.timezone(dt.timedelta(seconds=offset)) if offset else "UTC"


@cache
def seasons(zone: Zone) -> dict[str, float]:
    """The name and the offset in seconds of a zone's standard time, then of its summer time if it has one."""
    times = sorted((pd.Timestamp(2024, m, 15, tz=zone) for m in (1, 7)), key=lambda t: int(f"{t:%z}"))
    return {f"{t:%Z}".lower(): (t.tz_localize(None) - t.tz_convert(None)).total_seconds() for t in times}


@cache
def _abbreviations(market: Zone | None) -> dict[str, tuple[Zone, float]]:
    """What each means in a header, and its offset in a cell. The market's own come first: CST is several."""
    known: dict[str, tuple[Zone, float]] = {}
    for zone in reversed(_likely(market)):
        (standard, offset), *summer = seasons(zone).items()
        known[standard] = zone if "Europe" in str(zone) else fixed(offset), offset  # CET follows summer time
        for name, offset in summer:
            known[name] = zone, offset
            known |= dict.fromkeys([name[:-2] + "pt", name[:-2] + "t"] * name.endswith("dt"), (zone, np.nan))
    return known | dict.fromkeys(["gmt", "z"], known["utc"]) | {"mez": known["cet"], "mesz": known["cest"]}


def offset_seconds(label: str, market: Zone | None) -> float:
    """How far ahead of UTC a label such as '+02:00' or '(CEST)' is; NaN if it does not say."""
    if match := re.fullmatch(rf"(?:UTC|GMT)? ?{_OFFSET}", label.strip("()").upper()):
        seconds = 3600 * int(match[2]) + 60 * int(match[3] or 0)
        return int(match[1] + "1") * seconds if seconds <= 14 * 3600 else np.nan
    return _abbreviations(market).get(words(label), ("", np.nan))[1]


def clock_named(text: str, market: Zone | None) -> Zone | None:
    """The clock that a text names: 'Europe/Paris', 'Time (UTC+1)', 'hour_ept', 'Eastern Standard Time'."""
    for name in filter(is_zone, re.findall(r"\b[A-Z][A-Za-z]+(?:/[A-Z][\w+-]*)+", text)):
        return name
    known, spelled, spaced = _abbreviations(market), re.search(_SPELLED, words(text)), f" {words(text)} "
    # In a sentence only capitals count, as "est" and "ist" are words. So are "ET" and "AT", out of brackets.
    short = re.findall(r"(?i:utc\b|gmt|\bcet\b)|\b(?!WEST)[A-Z]{3,4}\b|(?<![^(])[A-Z]{1,2}(?![^)])", text)
    short += [word for word in spaced.split() if len(word) > 2 and (" " not in text or word == "utc")]
    named = {known[name.lower()] for name in short if name.lower() in known}
    initials = "".join(word[0] for word in spelled[0].split()) + "t" if spelled else ""
    named |= {meaning for name, meaning in _abbreviations(None).items() if name == initials}
    numbers = re.finditer(rf"(?:UTC|GMT) ?(?=[+-]){_OFFSET}", text.upper().replace("−", "-"))
    offsets = {offset_seconds(match[0], market) for match in numbers} - {np.nan}
    cities = (z for z in (*_COMMON[1:], *TIMEZONES.values()) if f" {words(z.split('/')[1])} " in spaced)
    if (offsets or not named) and (city := next(cities, None)):
        return city
    if len(offsets or named) == 1:
        return fixed(*offsets) if offsets else named.pop()[0]
    pair = offsets or {offset for _, offset in named}  # as in "EST/EDT"
    return next((z for z in _likely(market) if set(seasons(z).values()) == pair), None)


def localize(wall: pd.Series, zone: Zone, summer: bool | np.ndarray = True) -> pd.Series:
    """The instants of wall times: NaT in the hour skipped in spring, and `summer` in the one repeated."""
    return wall.dt.tz_localize(zone, ambiguous=np.full(len(wall), summer), nonexistent="NaT")


def repeated(wall: pd.Series, zone: Zone) -> pd.Series:
    return localize(wall, zone, True) < localize(wall, zone, False)


def evident_zone(stamps: pd.DataFrame, likeliest: Zone | None) -> Zone | None:
    """A zone that keeps the file's own clock, if its offsets or its repeated autumn hour give one away."""
    stated = stamps.dropna(subset="offset")
    if len(utc := pd.DatetimeIndex(_stated_instants(stated))):
        for zone in _likely(likeliest):
            if (utc.tz_convert(zone).tz_localize(None) == stated["wall"].array).all():
                return zone
        if stated["offset"].nunique() == 1:
            return fixed(stated["offset"].iloc[0])
        raise InputError("the offsets from UTC fit no common time zone; pass the market's as timezone=")
    different = stamps.drop_duplicates(["wall", "value"]).dropna(subset="value")["wall"]
    twice = different[different.duplicated()]
    fitting = (z for z in _EUROPE if len(twice) and repeated(twice, z).all())
    return next((zone for zone in fitting if localize(different, zone).notna().all()), None)


def _stated_instants(stamps: pd.DataFrame) -> pd.Series:
    return (stamps["wall"] - pd.to_timedelta(stamps["offset"], unit="s")).dt.tz_localize("UTC")


def instants(stamps: pd.DataFrame, zone: Zone | None) -> pd.Series:
    """The instant of each row, whose clock is that of `zone`; NaT in the hour skipped in spring."""
    if zone is None:
        return stamps["wall"]
    doubtful = (repeated(stamps["wall"], zone) & stamps["offset"].isna()).to_numpy()
    local = localize(stamps["wall"], zone, ~_second_time_round(stamps, doubtful) if doubtful.any() else True)
    stated = stamps["offset"].notna()
    return local.mask(stated, _stated_instants(stamps).dt.tz_convert(zone)) if stated.any() else local


def _second_time_round(stamps: pd.DataFrame, doubtful: np.ndarray) -> np.ndarray:
    """Which rows of the repeated autumn hour come after the change, by their marks or else by their order.

    In a shuffled file with no marks none does, so two different values meet as conflicting duplicates.
    """
    marked = stamps["marked"].to_numpy(bool)
    if marked[doubtful].any():
        return ~marked if marked[~doubtful].sum() > marked[doubtful].sum() else marked  # it may mean summer
    moves = np.sign(stamps["wall"].diff().dt.total_seconds().dropna().to_numpy())
    direction = moves.sum() / max(np.abs(moves).sum(), 1)
    copies = stamps["wall"][~doubtful].value_counts().median() if not doubtful.all() else 1
    rows, second = stamps.reset_index(drop=True)[doubtful], np.zeros(len(stamps), bool)
    for _, group in (rows if direction >= 0 else rows[::-1]).groupby("wall"):
        codes, distinct = pd.factorize(group["value"], use_na_sentinel=False)
        if len(distinct) == 1:
            second[group.index[-1]] = len(group) >= 2 * copies
        elif abs(direction) > 0.6:
            second[group.index] = codes > 0
    return second
