"""Which columns give the time, and which one gives the values."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePath

from crmlib.base.errors import InputError
from crmlib.reading.dates import from_serial, is_stamp, split_stamp, split_time
from crmlib.reading.numerals import is_number
from crmlib.reading.request import NothingToReadError, Request
from crmlib.reading.sources import Source
from crmlib.reading.table import DATE_NAME, Table
from crmlib.reading.text import has, listing, quoted, words
from crmlib.reading.units import fits, parse_unit

_KIND_NAMES = {
    "demand": r"demand|\bload|load\b|\bconso|consum|verbrauch|last\b|nachfrage|\bcarga\b|\bcarico\b",
    "price": r"price|\bprix|preis|precio|prezzo|prijs|\bspot\b",
    "capacity": r"capacit|kapazit|availab|\bdispo|verfugbar",
}
_NOT_ACTUAL = r"forecast|fcst|\bpr.{1,3}vis|\bprevu|prognos|predict|expected|residu|scheduled"
_NOT_ACTUAL_LOAD = r"\b(day|week|month|year) ?ahead\b|\bj 1\b|\bnet (load|demand)|\bload factor"
_CALENDAR = r"^(id|index|year|month|day|hour|week|weekday|holiday|annee|mois|jour|jahr|monat|tag)$|^temp"
_END = r"\b(end|ending|ende|bis|fin|to|until|he)\b|^end(time|date)|hourending"
_TIME_NAME = r"^(time|hour|heure|hora|ora|(uhr)?zeit|start|end|anfang|ende|von|bis|from|to)( time)?$"
_PERIOD_NAME = r"^(settlement |delivery |trading )?(hour|heure|hora|ora|stunde|hr|he|h|sp|period[eo]?)"
_PERIOD_NAME += r"( ?(ending|beginning|of day|number|cet|utc))?$"


@dataclass(frozen=True)
class TimeColumns:
    """`date` holds dates or whole stamps. The others complete it, where the table has them."""

    date: str
    clock: str | None = None
    period: str | None = None
    end: str | None = None
    marks_end: bool = False  # the table gives the end of each interval and not its start
    across: tuple[str, ...] = ()  # the headers of a table with a row a day and a column a time
    wall_clock: str | None = None  # a local time of day beside a complete stamp

    @property
    def names(self) -> list[str]:
        return [name for name in (self.date, self.clock, self.period, self.end, self.wall_clock) if name]


def _mostly(test: Callable[[str], object], cells: list[str]) -> bool:
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def named(wanted: str, names: list[str], argument: str) -> str:
    """The name that `wanted` spells, in whole or else in part."""
    found = _matches(wanted, names)
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(f"{argument}={wanted!r} fits {listing(found)}; pass one of them in full")
    raise NothingToReadError(f"{argument}={wanted!r} is not there; pass one of {listing(names)}")


def _matches(wanted: str, names: list[str]) -> list[str]:
    part = re.escape(words(wanted))
    # "DE" means DE_load_actual rather than DE_tennet_load_actual.
    patterns = [f"^{part}$", f"^{part} (load|price|[kmg]wh?)\\b", f"\\b{part}\\b"] if part else []
    ranked = [[name for name in names if has(pattern, name)] for pattern in patterns]
    return [wanted] if wanted in names else next(filter(None, ranked), [])


def time_columns(table: Table, request: Request) -> TimeColumns:
    """Tell the columns of dates, times and period numbers from their content and their headers."""
    cells = {name: table.filled(name)[:120] for name in table.names}
    dates = [name for name in cells if _mostly(is_stamp, cells[name])] or [
        name for name in cells if has(DATE_NAME, name) and _mostly(is_stamp, [*map(from_serial, cells[name])])
    ]
    clocks = [name for name in cells if _holds_times(name, cells[name])]
    if request.time_column is not None:
        dates = [named(request.time_column, dates, "time_column")]
    if not dates:
        raise NothingToReadError("the column of dates is mostly something else; correct it")
    date = _start_column(dates, cells)
    timed = _detail(cells[date]) > 1 or (_detail(cells[date]) == 1 and not clocks)
    if len(across := [name for name in table.names if ":" in name and split_time(name)]) >= 12:
        return TimeColumns(date, across=tuple(across))
    starts = [name for name in clocks if not has(_END, name)]
    ends = [name for name in dates + clocks if has(_END, name) and name != date]
    if not timed and len(starts) > 1:
        starts = [name for name in starts if not has("utc|gmt", name)] or starts
    clock = None if timed else next(iter(starts + [name for name in ends if name in clocks]), None)
    numbered = (n for n in cells if has(_PERIOD_NAME, n) and _mostly(is_number, cells[n]))
    period = None if _detail(cells[date]) > 1 or clock else next(numbered, None)
    return TimeColumns(
        date,
        clock,
        period,
        end=next((name for name in reversed(ends) if name != clock), None),
        marks_end=has(_END, clock or date) and not has(r"\b(start|from|von|debut)\b", clock or date),
        wall_clock=next(iter(starts), None) if timed else None,
    )


def _holds_times(name: str, cells: list[str]) -> bool:
    # 19.30 is a time only under a header that says so.
    return _mostly(split_time, cells) and (has(_TIME_NAME, name) or not _mostly(_is_decimal, cells))


def _is_decimal(cell: str) -> bool:
    return re.fullmatch(r"\d+\.\d+", cell) is not None


def _detail(cells: list[str]) -> int:
    """0 for dates, 1 for midnights, 2 for times of day, and 3 for times that carry an offset."""
    parts = [part for part in map(split_stamp, map(from_serial, cells)) if part]
    if any(zone for _, _, zone, *_ in parts):
        return 3
    return max((bool(clock) + bool(clock.strip("0:.")) for _, clock, *_ in parts), default=0)


def _start_column(dates: list[str], cells: dict[str, list[str]]) -> str:
    found = [name for name in dates if not has(_END, name)] or dates
    found = [name for name in found if not has("publi|creat|updat|export|issued", name)] or found
    found = [name for name in found if _detail(cells[name]) == max(_detail(cells[n]) for n in found)]
    found = [name for name in found if has("utc|gmt", name)][:1] or found
    if any(cells[name] != cells[found[0]] for name in found):
        raise InputError(f"several columns could give the time: {listing(found)}; pass one as time_column=")
    return found[0]


def value_column(table: Table, source: Source, times: TimeColumns, request: Request) -> str:
    """The column of values: the one asked for, the source's own, or the only one that can be meant."""
    kind = request.kind
    free = [name for name in table.names if name not in times.names]
    numeric = [n for n in free if not table.filled(n) or any(map(is_number, table.filled(n)))]
    own = [n for n in free if kind in source.values and has(source.values[kind], n) and _may_be(kind, n)]
    if request.column is not None:
        exact = [name for name in free if words(name) == words(request.column)]
        likely = _matches(request.column, own or [name for name in numeric if _may_be(kind, name)])
        chosen = named(request.column, exact or likely or free, "column")
        if not exact and has(_NOT_ACTUAL, chosen) and not has(_NOT_ACTUAL, request.column):
            raise InputError(f"{quoted(chosen)} is not actual {kind}; to read it, pass it in full as column=")
        return chosen
    if source.forecast_file and has(source.forecast_file, PurePath(table.sheet.name).name):
        raise NothingToReadError("by its name this is a forecast; download actual values, or pass column=")
    possible = [name for name in numeric if _may_be(kind, name) and not _is_counter(table, name)]
    present = [name for name in possible if table.filled(name) or parse_unit(name)]
    by_name = [name for name in possible if has(_KIND_NAMES[kind], name)]
    # Beside a forecast or a known source's other columns, a lone column with another name is no safe guess.
    guess = not source.values and not any(has(_KIND_NAMES[kind], name) for name in numeric)
    unnamed = [] if not guess else present or [n for n in possible if not has(r"^column \d+$", n)]
    found = own or by_name or unnamed
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(f"several columns could hold the {kind}: {listing(found)}; pass one as column=")
    raise NothingToReadError(
        f"no column holds actual {kind} (forecasts are passed over); the columns are {listing(free)}. "
        "Check the kind, or pass one as column="
    )


def _may_be(kind: str, name: str) -> bool:
    unit = parse_unit(name)
    if has(_NOT_ACTUAL, name) or (kind == "demand" and has(_NOT_ACTUAL_LOAD, name)):
        return False
    if (
        unit
        and not fits(unit, kind)
        and not (kind == "price" and unit.energy and has("price|prix|preis", name))
    ):
        return False
    return has(_KIND_NAMES[kind], name) or not any(has(pattern, name) for pattern in _KIND_NAMES.values())


def _is_counter(table: Table, name: str) -> bool:
    """Whether a column only numbers the rows, or describes the day."""
    cells = table.filled(name)
    counts = len(cells) > 1 and cells[:2] in (["0", "1"], ["1", "2"]) and has(r"^column \d+$|^unnamed", name)
    return counts or has(_CALENDAR, name)
