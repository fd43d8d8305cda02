"""Finding the table in a sheet: its header, below any titles, and the cells of chosen columns."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import dropwhile, islice, zip_longest

import pandas as pd

from crmlib.base.errors import InputError
from crmlib.reading.dates import from_serial, is_stamp, split_time
from crmlib.reading.layouts import flatten
from crmlib.reading.numerals import is_missing, is_number
from crmlib.reading.request import NothingToReadError
from crmlib.reading.sheets import Sheet
from crmlib.reading.text import has
from crmlib.reading.units import parse_unit

MAX_ROWS = 5_000_000
SAMPLE_ROWS = 400
DATE_NAME = r"date|datum|time|stamp|zeit|horodat|fecha|^(day|jour|tag|data|epoch|unix)\b"


@dataclass(frozen=True)
class Table:
    """`sample` holds each column's first filled cells, from which its role is told."""

    sheet: Sheet
    names: list[str]
    titles: str
    first_row: int
    sample: dict[str, list[str]]

    def load(self, names: Iterable[str]) -> pd.DataFrame:
        """Whole columns as text, indexed by row number."""
        wanted = list(dict.fromkeys(names))
        positions, width = [self.names.index(name) for name in wanted], len(self.names)
        numbers, rows = [], []
        for number, row in dropwhile(lambda numbered: numbered[0] < self.first_row, self.sheet.rows()):
            if number > MAX_ROWS:
                raise InputError(f"too long; the size limit is {MAX_ROWS:,} rows a table. Split it by year")
            if len(row) > width and self.sheet.separator:
                _refuse_split_number(number, row, width, positions)
            row = row + [""] * (width - len(row))
            numbers.append(number)
            rows.append([row[position].strip() for position in positions])
        return pd.DataFrame(rows, index=numbers, columns=wanted, dtype=object)


def _refuse_split_number(number: int, row: list[str], width: int, positions: list[int]) -> None:
    extra = [cell.strip() for cell in row[width:] if cell.strip()]
    if not extra or not any(is_stamp(cell.strip()) for cell in row):
        return
    if any(map(is_number, extra)) or any(is_number(row[i]) and row[i + 1].isdigit() for i in positions):
        raise InputError(
            f"row {number} has {len(row)} fields but the header has {width}, so a number may have been "
            "split at its comma or space; save the table with semicolons, or name every column"
        )


def find_table(sheet: Sheet) -> Table:
    """The table is the run of rows with a date in the same column; its header stands just above."""
    sheet = flatten(sheet)
    stripped = ((number, [cell.strip() for cell in row]) for number, row in sheet.rows())
    top = dict(islice(((number, row) for number, row in stripped if any(row)), SAMPLE_ROWS))
    dated = _dated_rows(top)
    if not dated:
        cause = "no column of dates or times was found beside a column of numbers" if top else "it is empty"
        raise NothingToReadError(f"{cause}; give a table with dates such as 2024-01-31 or 31/01/2024 19:00")
    data = [top[number] for number in dated]
    # Rows of data with a broken date may come first. They are not the header, and must not go unnoticed.
    before = [number for number in top if number < dated[0]]
    start = dated[0]
    while len(before) > 1 and _is_broken_data(top[before[-1]], [top[number] for number in before[:-1]]):
        start = before.pop()
    above = [top[number] for number in before]
    used = {position for row in data for position, cell in enumerate(row) if cell}
    header, titles = _header(above, used)
    width = len(header) if header and sheet.separator else max(len(header), max(used) + 1)
    numbered = all(row[0].isdigit() and not is_stamp(from_serial(row[0])) for row in data)
    if numbered and all(len(row) == len(header) + 1 for row in data):
        header, width = ["", *header], len(header) + 1  # R gives its row numbers no header
    names = _distinct(header + [""] * (width - len(header)))
    filled = ([cell for cell in column if cell and not is_missing(cell)] for column in zip_longest(*data))
    sample = {name: next(filled, []) for name in names}
    return Table(sheet, names, " ".join(cell for row in titles for cell in row if cell), start, sample)


def _dated_rows(top: dict[int, list[str]]) -> list[int]:
    stamps = {n: [i for i, cell in enumerate(row[:30]) if is_stamp(cell)] for n, row in top.items()}
    serials: dict[int, list[int]] = {}
    named: set[int] = set()
    for number, row in top.items():
        serials[number] = [i for i in named if i < len(row) and from_serial(row[i]) != row[i]]
        if len(named) < 3:
            named |= {i for i, c in enumerate(row[:30]) if c[:1].isalpha() and has(DATE_NAME, c[:50])}
    counts = [Counter(i for found in way.values() for i in found) for way in (stamps, serials)]
    as_serials = max(counts[1].values(), default=0) > 2 * max(counts[0].values(), default=0)
    found, count = (serials, counts[1]) if as_serials else (stamps, counts[0])
    if not count:
        return []
    position = count.most_common(1)[0][0]
    dated = [number for number in top if position in found[number]]
    # A title may hold a date too, but then the header follows it.
    headed, numbers = False, 0
    for number, row in top.items():
        if number in dated:
            numbers += any(is_number(cell) and not is_stamp(cell) for cell in row)
        elif _is_header(row, position) and (not numbers or (not headed and number < dated[-1])):
            dated, headed, numbers = [later for later in dated if later > number], True, 0
        if numbers > (0 if headed else 2):
            break
    return dated


def _is_broken_data(row: list[str], above: list[list[str]]) -> bool:
    numbers = sum(map(is_number, row[1:]))
    headed = any(sum(map(bool, other)) >= len(row) and not any(map(is_number, other)) for other in above)
    return numbers > 0 and (row[0][:1].isdigit() or (headed and 2 * numbers >= len(row) - 1))


def _is_header(row: list[str], date_position: int) -> bool:
    return any(cell and not is_number(cell) for i, cell in enumerate(row) if i != date_position)


def _header(above: list[list[str]], used: set[int]) -> tuple[list[str], list[list[str]]]:
    """The names of the columns, and the title rows."""

    def cover(row: list[str]) -> int:
        return sum(bool(row[position]) for position in used if position < len(row))

    candidates = [i for i, row in enumerate(above) if any(row[1:]) and cover(row)]
    if not candidates:
        return [], above
    enough = min(len(used) - 1, max(cover(above[i]) for i in candidates))
    at = max(i for i in candidates if cover(above[i]) >= enough)
    start, stop = at, at + 1
    names = [cell for cell in above[at] if cell]
    if at - 1 in candidates and (_holds_units(above[at]) or len(set(names)) < len(names)):
        start -= 1
    if at + 1 in candidates and _holds_units(above[at + 1]):
        stop += 1
    stacked = zip_longest(*above[start:stop], fillvalue="")
    return [" ".join(" ".join(parts).split()) for parts in stacked], above[:start] + above[stop:]


def _holds_units(row: list[str]) -> bool:
    bare_unit = r"^(in |en )?((eur|euro|gbp|usd|ct?) )?[kmgt]wh?$"
    return any(parse_unit(cell) and has(bare_unit, cell) for cell in row) and not any(map(split_time, row))


def _distinct(header: list[str]) -> list[str]:
    names = [name.lstrip("\ufeff# ") or f"column {i}" for i, name in enumerate(header, 1)]
    counts = Counter(names)
    return [f"{name} #{i}" if counts[name] > 1 else name for i, name in enumerate(names, 1)]
