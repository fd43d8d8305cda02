"""Rearranging a sheet, whatever its layout, so that it has one header and a date on every row of data."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise, zip_longest

from crmlib.reading.dates import HOUR, PERIOD, dates_in, is_stamp, is_time
from crmlib.reading.formats import Rows, Sheet
from crmlib.reading.numerals import is_number
from crmlib.reading.text import has, words

_YEAR = "^(year|yr|yyyy|annee|jahr|ann?o|jaar|ar|rok|vuosi|年)$"
_MONTH = "^(month|mon?|mm|mois|monat|mese?|maand|mane?a?d|miesiac|kuukausi|月)$"
_DAY = "^(day( of month)?|dy|dd|jour|tag|dia|giorno|dag|dzien|paiva|日)$"
TIME_HEADER = rf"^((delivery|trading|settlement) )?(time|{HOUR}|{PERIOD})\b"
_MARKER = re.compile(r"[A-Z][A-Z\d]{0,9}|\d{1,3}")
_DATE_HEADER = r"^\w* ?(date|datum|fecha|time ?stamp|time)$"


def flattened(sheet: Sheet) -> Sheet:
    """Each step looks at the first rows, and may rearrange them all. One layout can need several."""

    def apply(step: Callable[..., Rows], *arguments: object) -> list[list[str]]:
        nonlocal sheet
        sheet = replace(sheet, rows=partial(step, sheet, *arguments))
        return list(sheet.top(40).values())

    if not (top := list(sheet.top(40).values())):
        return sheet
    if [words(row[0]) for row in top[:3]] == ["region", "variable", "attribute"]:
        top = apply(_join_header)
    code, count = Counter(row[0] for row in top).most_common(1)[0]
    record = next(row for row in reversed(top) if row[0] == code)
    if count > 1 and _MARKER.fullmatch(code) and _is_other_record(top[0], record):
        top = apply(_one_record_type, record)
    if positions := _date_parts(top):
        top = apply(_join_date, positions)
    if at := next((number for number, row in sheet.top(40).items() if _heads_series(row, top)), None):
        top = apply(_transpose, at)
    if not any(map(_has_own_date, top)) and any(dates_in(" ".join(row)) for row in top):
        timed = Counter(i for row in top for i, cell in enumerate(row[:30]) if is_time(cell))
        headers = [(i, cell) for row in top for i, cell in enumerate(row) if timed[i] > 1]
        headed = [i for i, cell in headers if has(TIME_HEADER, cell)]
        if headed or (timed and not any(has(f"{_DAY}|{_MONTH}|^week$", cell) for _, cell in headers)):
            apply(_date_from_titles, min(headed or timed))
            return replace(sheet, dated_by_title=True)
    return sheet


def _join_header(sheet: Sheet) -> Rows:
    """Open Power System Data's "multiindex" and Excel files stack each name over several rows."""
    stacked = zip_longest(*(row[1:] for _, row in islice(sheet.rows(), 3)), fillvalue="")
    yield 1, ["utc_timestamp", *("_".join(filter(None, parts)) for parts in stacked)]
    yield from ((number, row) for number, row in sheet.rows() if row and row[0][:1].isdigit())


def _is_other_record(row: list[str], record: list[str]) -> bool:
    """Whether a line has another marker and another length than a record of data, and is no header."""
    if not row or row[0] == record[0] or len(row) in (len(record), sum(map(bool, record))):
        return False
    return bool(_MARKER.fullmatch(row[0])) and not any(has(_DATE_HEADER, cell) for cell in row)


def _one_record_type(sheet: Sheet, record: list[str]) -> Rows:
    """Lines such as HDR and FTR become titles and footers."""
    return ((n, [" ".join(row)] if _is_other_record(row, record) else row) for n, row in sheet.rows())


def _date_parts(top: list[list[str]]) -> list[int]:
    """Where the year, month and day stand if each has a column: by their headers, or with none by content."""
    for header, below in pairwise(top):
        found = [[i for i, name in enumerate(header[:30]) if has(p, name)] for p in (_YEAR, _MONTH, _DAY)]
        if all(found) and not any(map(is_stamp, below)):
            return [i[0] for i in found]
    data = [row for row in top if sum(map(bool, row)) > 3]
    for i in range(3) if data and any(map(is_number, data[0])) and not any(map(is_stamp, data[0])) else ():
        dates = ["-".join(row[i : i + 3]) for row in data]
        if all(is_stamp(date) and re.search(r"(19|20)\d\d", date) for date in dates):
            return [i, i + 1, i + 2]
    return []


def _join_date(sheet: Sheet, positions: list[int]) -> Rows:
    """The date takes the place of its first part, and the other columns keep their numbers."""
    for number, row in sheet.rows():
        if len(row) > max(positions):
            parts = [row[i].strip().removesuffix(".0") for i in positions]
            row = ["" if i in positions else cell for i, cell in enumerate(row)]
            row[min(positions)] = "Date" if has(_YEAR, parts[0]) else "-".join(filter(None, parts))
        yield number, row


def _heads_series(row: list[str], top: list[list[str]]) -> bool:
    """Whether dates or times run along this row, with series below it that have no dates of their own."""
    cells, below = list(filter(None, row[1:50])), top[top.index(row) + 1 :]
    along = sum(map(is_stamp, cells)) > max(2, 0.7 * len(cells))
    along |= len(set(filter(is_time, cells))) > max(11, 0.7 * len(cells)) and not any(map(is_stamp, row[1:]))
    filled = along and any(sum(map(is_number, other[:50])) > len(cells) / 2 for other in below)
    return filled and not any(is_stamp(cell) for other in below for cell in other[:5])


def _transpose(sheet: Sheet, at: int) -> Rows:
    """Titles and footers go above the table, and each row's label becomes a header."""
    rows = [(number, row) for number, row in sheet.rows() if any(row)]
    titles = [row for number, row in rows if number < at or not any(row[1:])]
    series = [row for number, row in rows if number >= at and any(row[1:])]
    return enumerate([*titles, *map(list, zip_longest(*series, fillvalue=""))], 1)


def _has_own_date(row: list[str]) -> bool:
    if any(map(is_stamp, row)):
        return any(is_time(cell) or is_number(cell) for cell in row)
    return any(has("^date$", cell) for cell in row[1:])  # it may head Excel's serial numbers


def _date_from_titles(sheet: Sheet, at: int) -> Rows:
    """Rows with a time in column `at` get the date that stands above them. A file may have a block a day."""
    day, found, first = "", set[str](), True
    for number, row in sheet.rows():
        if len(row) > at and is_time(row[at].strip()):
            if found:
                day, found, first = " or ".join(sorted(found)), set(), True
            closing = not first and re.fullmatch("00?:00(:00)?", row[at])  # the midnight that ends the day
            yield number, [day, *row[:at], "24:00" if closing else row[at], *row[at + 1 :]]
            day, first = f"{day} or the next" if closing else day, False
        elif any(map(is_number, row)) and not dates_in(" ".join(row)):  # a total, or a broken time
            yield number, [next(filter(None, row)), *row]
        else:
            found |= dates_in(" ".join(row))
            heads = any(row[1:]) and not any(map(is_stamp, row[1:]))
            yield number, ["Date", *row] if heads else [" ".join(["#", *row])]
