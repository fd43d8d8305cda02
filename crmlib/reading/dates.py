"""The spellings of dates and times."""

import contextlib
import datetime as dt
import re
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from crmlib.base.errors import InputError
from crmlib.reading.text import each, first_cell, has, words

_MONTHS = [  # English, French, German, Spanish, Italian and Dutch, as `words` gives them
    "january janvier januar janner enero gennaio januari",
    "february fevrier februar febrero febbraio februari",
    "march mars marz mrz marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juin juni junio giugno",
    "july juillet juli julio luglio",
    "august aout agosto augustus",
    "september septembre septiembre settembre",
    "october octobre oktober octubre ottobre",
    "november novembre noviembre",
    "december decembre dezember diciembre dicembre",
]

_NAME = r"[^\W\d_]{3,10}\.?"
_DATE = (
    r"\d{1,4}[-/.] ?\d{1,2}[-/.] ?(?:\d{4}|\d\d?)|(?:19|20)\d\d[01]\d[0-3]\d"
    r"|\d{4}[年년] ?\d\d?[月월] ?\d\d?[日일]"
    rf"|\d\d?(?:\.|st|nd|rd|th|er)?[-/ ]?{_NAME}[-/, ]{{0,2}}(?:\d{{4}}|\d\d)"
    rf"|{_NAME} \d\d?(?:st|nd|rd|th)?,? \d{{4}}|\d{{4}}[-/ ]{_NAME}[-/ ]\d\d?"
)
_CLOCK = r"\d\d?(?:[:.]\d\d(?:[:.]\d\d(?:[.,]\d+)?)?|h(?:\d\d)?|(?=\s?[ap]\.?m))(?:\s?[ap]\.?m\.?| Uhr)?"
_ZONE = r"\(?(?:(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?|Z|UTC|MES?Z|MSK|[A-Z]{1,3}T|[A-Z]+/[A-Z_]+)\)?"
_TO = r"\s*(?:[-–/]|to)\s*"
_STAMP = re.compile(
    rf"'?(?:[^\W\d_]{{2,10}}\.?,? )??(?P<date>{_DATE})"
    rf"(?:(?:[T_]|,?\s+|\s-\s)(?P<clock>{_CLOCK}|\d\d?|\d{{4}}|\d{{6}})|(?<=\d{{8}})(?P<packed>\d{{4}}(?:00)?))?"
    rf"(?:\s*(?P<zone>{_ZONE}))?"
    rf"(?:{_TO}(?P<end_date>{_DATE})?[T\s]*(?P<end_clock>{_CLOCK})?(?:\s*{_ZONE})?)?",
    re.IGNORECASE,
)
_TIME = re.compile(rf"({_CLOCK})(?:\s*((?!-){_ZONE}))?(?:{_TO}({_CLOCK})(?:\s*{_ZONE})?)?", re.IGNORECASE)
_BARE_TIME = re.compile(r"(\d\d?(?=\s*[-–])|[012]\d[0-5]\d$)()(?:\s*[-–]\s*(\d\d?))?")  # 19-20, or 1900
_SERIAL = re.compile(r"[2-7]\d{4}([.,]\d+(e0)?)?|1\d{9}(000)?(\.0)?")
ANOTHER_DAY = "(previous|prior|next|following) day|yesterday|tomorrow"
PUBLISHED = r"publi|creat|updat|export|issued|changed|generated|print|download|extra[ci]t|erstellt"
PUBLISHED += r"|\bstand\b|\bedite"
HOUR = r"h[ebr]?|(?:hour|heure|h?ora|stunde|uu?r|godzina|hodina|tunti|timm?e|saat)s?"
PERIOD = r"[sp]|sp|qh?|isp|ptu|mtu|period[eo]?|interval\w*|quarter\w*|viertelstunde|half ?hour|block|slot"
_NUMBERED = re.compile(rf"(?i)(?:(?:{HOUR}|{PERIOD})[ _]?(?:ending ?)?)?(\d{{1,3}})(?:[.,]0+)?(?:Q([1-4]))?")
# What tells apart the two passes through the repeated autumn hour: 03:00A, 2B:00, 02X, 02*, 02:00 DST.
_MARK = re.compile(r"(?<=\d) ?(?:[Aa]|([BbXx*]|\(?DST\)?))(?=$|:| ?-)")


def _match(pattern: re.Pattern[str], cell: str) -> tuple[Any, ...] | None:
    """The groups of a whole cell, and then whether it bears the mark of the second pass."""
    if len(cell) >= 100:
        return None
    mark = _MARK.search(cell)
    match = pattern.fullmatch(_MARK.sub("", cell) if mark else cell)
    return (*match.groups(""), bool(mark and mark[1])) if match else None


@lru_cache(maxsize=4096)
def split_stamp(cell: str) -> tuple[Any, ...] | None:
    """The date, time, zone, end date, end time and mark of a stamp or a range. None for anything else."""
    date, clock, packed, *rest = _match(_STAMP, cell) or ("", "", "")
    return (date, clock or packed, *rest) if date and _fields(date) and (clock or not rest[-1]) else None


def split_time(cell: str) -> tuple[Any, ...] | None:
    """The start, zone, end and mark in a cell such as '19:00' or '19:00 - 20:00'. None for anything else."""
    return _match(_BARE_TIME, cell) or _match(_TIME, cell)


def split_period(cell: str) -> tuple[int, int, bool] | None:
    """The number, quarter (or 0) and mark in a cell such as '7', 'HE07' or 'H7Q2'. None for anything else."""
    return (int(parts[0]), int(parts[1] or 0), parts[2]) if (parts := _match(_NUMBERED, cell)) else None


def is_stamp(cell: str) -> bool:
    return split_stamp(cell) is not None


def is_time(cell: str) -> bool:
    """Whether a cell could be a time of day or the number of a period. Most decimal numbers could not."""
    return bool(split_period(cell) or (split_time(cell) and not re.fullmatch(r"\d+\.\d+", cell)))


def dates_in(text: str) -> set[str]:
    """The dates in a title, but for those that tell when the file was made, by a word or by a time of day."""
    found = re.finditer(rf"(?<![\d.])({_DATE})(?!\d|\W{{1,3}}(?!00:00)\d\d?:\d\d)", text[:1000])
    # A span such as 13.-14.02.2024 names no one day, and nor does a report on the day before.
    if has(ANOTHER_DAY, text) or re.search(r"(?<![\d.])\d\d?\.? ?[-–/] ?\d\d?\.\d\d?\.\d", text):
        return set()
    return {m[1] for m in found if _fields(m[1]) and not has(PUBLISHED, text[: m.start()][-25:])}


def period_minutes(last: int) -> int | None:
    """The length of the periods that fill a day, give or take a clock change, when this is the `last`."""
    return next((minutes for minutes in (60, 30, 15, 10, 5) if abs(last * minutes - 1440) <= 60), None)


def seconds(clock: str) -> float:
    """Seconds since midnight, or NaN if no clock shows that time."""
    digits = re.findall(r"\d\d?", clock)[:3]
    hour, minute, second = ([int(part) for part in digits] + [0, 0, 0])[:3]
    if half := re.search(r"([ap])\.?m", clock.lower()):
        hour = hour % 12 + 12 * (half[1] == "p")
    total = 3600 * hour + 60 * minute + second + bool(re.search(r":\d\d[.,][5-9]", clock[3:]))
    return total if minute < 60 and second < 60 and total <= 86400 else np.nan


@lru_cache(maxsize=1024)
def _fields(date: str) -> tuple[int, int, int, bool] | None:
    """Day, month and year, and whether the first two might be the other way round."""
    if date.isdigit():
        return int(date[6:]), int(date[4:6]), int(date[:4]), False
    numbers = re.findall(r"\d+", date)
    first, last = int(numbers[0]), int(numbers[-1])
    year_first = len(numbers[0]) == 4
    if not year_first and (len(numbers[0]) == 3 or len(numbers[-1]) == 1):
        return None
    day, year = (last, first) if year_first else (first, last)
    year += 2000 if year < 69 else 1900 if year < 100 else 0
    if len(numbers) == 3:
        return day, int(numbers[1]), year, not year_first
    name = re.findall(r"[^\W\d]{3,}", words(re.sub(r"(?<=\d)(st|nd|rd|th|er)\b", "", date)))
    months = [number for number, names in enumerate(_MONTHS, 1) if name and f" {name[0]}" in f" {names}"]
    return (day, months[0], year, False) if len(months) == 1 else None


def day_comes_first(dates: pd.Series, usual: bool | None) -> bool:
    """Whether 01/02/2024 is in February, from the other dates or else from the source's `usual` order."""
    fields = {date: found for date in dates.unique() if (found := _fields(date)) and found[3]}
    day_first, month_first = (dates[dates.isin([d for d in fields if fields[d][i] > 12])] for i in (0, 1))
    firsts, years = ({found[i] for found in fields.values()} for i in (0, 2))
    short = month_first.empty and not re.search(r"\d{4}", " ".join(fields))
    if short and len(years) > len(firsts) and all(2001 <= year <= 2031 for year in years):
        fix = "if so, save the dates with four-digit years; if not, pass dayfirst=True or dayfirst=False"
        raise InputError(f"{first_cell(dates)} may start with its year; {fix}")
    if len(day_first) and len(month_first):
        clash = f"{first_cell(day_first)} has the day first but {first_cell(month_first)} the month"
        raise InputError(f"{clash}; no dayfirst= fits both, so correct the dates")
    if len(day_first) or len(month_first):
        return bool(len(day_first))
    doubtful = dates[dates.isin([date for date, (a, b, *_) in fields.items() if a != b and "." not in date])]
    if usual is None and len(doubtful):
        fix = "pass dayfirst=True or dayfirst=False"
        raise InputError(f"{first_cell(doubtful)} could have the day or the month first; {fix}")
    return usual is not False


def to_days(dates: pd.Series, dayfirst: bool) -> pd.Series:
    """The midnight that starts each date; NaT for an empty cell."""

    def day_of(date: str) -> dt.date:
        day, month, year, either_way = _fields(date) or (0, 0, 0, False)
        with contextlib.suppress(ValueError):
            if 1900 <= year <= 2200:
                return dt.date(year, day, month) if either_way and not dayfirst else dt.date(year, month, day)
        fix = "correct it" + ", or change dayfirst=" * either_way
        raise InputError(f"{first_cell(dates[dates == date])} is not a date from 1900 to 2200; {fix}")

    return each(dates, lambda date: day_of(date) if date else None, "datetime64[ns]")


def from_serial(cell: str) -> str:
    """Spell out a date saved as a number: Excel's days since 1900, or Unix seconds or milliseconds."""
    if not _SERIAL.fullmatch(cell):
        return cell
    number = float(cell.replace(",", "."))
    if number < 1e5:
        return str(dt.datetime(1899, 12, 30) + dt.timedelta(minutes=round(number * 1440)))
    return dt.datetime.fromtimestamp(int(cell[:10]), dt.UTC).isoformat()
