"""Layouts that are not one header over dated rows, rewritten as if they were."""

import dataclasses
from functools import partial
from itertools import islice, pairwise, zip_longest

from crmlib.reading.dates import is_stamp
from crmlib.reading.sheets import Rows, Sheet
from crmlib.reading.text import has, words

_DAY_TITLE = r"^journ.{1,3}e du \d"
_YEAR = "^(year|yr|yyyy|annee|jahr|ann?o|jaar|ar|rok|vuosi|年)$"
_MONTH = "^(month|mon?|mm|mois|monat|mese?|maand|mane?a?d|miesiac|kuukausi|月)$"
_DAY = "^(day( of month)?|dy|dd|jour|tag|dia|giorno|dag|dzien|paiva|日)$"


def flatten(sheet: Sheet) -> Sheet:
    """The sheet with one header, and a date on every row."""
    top = [row for _, row in islice(sheet.rows(), 40) if row]
    if [words(row[0]) for row in top[:3]] == ["region", "variable", "attribute"]:
        return dataclasses.replace(sheet, rows=lambda: _join_header(sheet.rows()))
    if any(has(_DAY_TITLE, row[0]) for row in top[:5]):
        return dataclasses.replace(sheet, rows=lambda: _date_blocks(sheet.rows()))
    for header, below in pairwise(top):
        found = [[i for i, name in enumerate(header[:30]) if has(p, name)] for p in (_YEAR, _MONTH, _DAY)]
        if all(found) and not any(map(is_stamp, below)):
            return dataclasses.replace(sheet, rows=partial(_join_date, sheet, *(i[0] for i in found)))
    return sheet


def _join_header(rows: Rows) -> Rows:
    """Open Power System Data's "multiindex" and Excel files stack each name over several rows."""
    stacked = zip_longest(*(row[1:] for _, row in islice(rows, 3)), fillvalue="")
    yield 1, ["utc_timestamp", *("_".join(filter(None, parts)) for parts in stacked)]
    yield from ((number, row) for number, row in rows if row and row[0][:1].isdigit())


def _date_blocks(rows: Rows) -> Rows:
    """RTE's later history has a block a day, under a title such as "Journée du 01/01/2023"."""
    day = ""
    for number, row in rows:
        first = row[0].strip() if row else ""
        if has(_DAY_TITLE, first):
            day = first.split()[-1]
        elif has(r"^\d|^heures?$", first):
            yield number, [day if first[0].isdigit() else "Date", *row]


def _join_date(sheet: Sheet, *positions: int) -> Rows:
    """A column each for the year, the month and the day become one of dates."""
    for number, row in sheet.rows():
        if len(row) > max(positions):
            parts = [row[i].strip().removesuffix(".0") for i in positions]
            date = "Date" if has(_YEAR, parts[0]) else "-".join(filter(None, parts))
            row = [date, *(cell for i, cell in enumerate(row) if i not in positions)]
        yield number, row
