"""Which rows are data: not footers or totals, nor another zone's or another auction's."""

from functools import partial

import numpy as np
import pandas as pd

from crmlib.base.errors import InputError
from crmlib.reading.columns import named
from crmlib.reading.numerals import is_number
from crmlib.reading.sources import Source
from crmlib.reading.text import each, first_cell, has, listing, quoted, words

_FORECAST = r"^(\w+ ){0,3}(forecast(ed)?|prevision|prognose)$"
_SUMMARY = r"total|\b(sum|somme|summe|gesamt|mean|average|avg|moyenne|mittelwert|min|max|count)"


def check_undated(others: pd.DataFrame, last_dated: int, date: str, values: list[str]) -> None:
    """Rows without a date are left out, unless that would lose a value or hide a change of layout."""
    headers = others[others[date] == date]
    for name in values:
        changed = headers[name][(headers[name] != name) & (headers[name] != "")]
        if len(changed) and not name.startswith(changed.iloc[0]):
            found = f"a second header has {first_cell(changed)} in place of {quoted(name)}"
            raise InputError(f"{found}; save each table as a file of its own and pass the list")
    labels = others[date][each(others[values[0]], is_number, bool)]
    lost = labels[each(labels, partial(has, r"^\d"), bool) | (labels.index < last_dated)]
    lost = lost[~each(lost, partial(has, _SUMMARY), bool)]
    if len(lost):
        raise InputError(f"{first_cell(lost)} has a value but is not a date; correct it or delete the row")


def select(
    cells: pd.DataFrame, source: Source, chosen: dict[str, str], times: list[str], values: list[str]
) -> pd.DataFrame:
    """Keep the rows that have the `chosen` cells, and that the source prefers."""
    for name, wanted in chosen.items():
        present = list(cells[name].unique())
        alike = [value for value in present if words(value) == words(wanted)]
        cells = cells[cells[name].isin(alike or [named(wanted, present, f"where[{name!r}]")])]
    for name in cells.columns.difference([*chosen, *times, *values]):
        if source.area and has(source.area, name) and cells[name].nunique() > 1:
            raise InputError(f"the rows cover several areas; {suggest_where(cells[name])}")
        forecast = cells[name].isin([c for c in cells[name].unique() if has(_FORECAST, c)])
        if forecast.all():
            raise InputError(f"every row is a forecast; to read them anyway, {suggest_where(cells[name])}")
        cells = cells[~forecast] if forecast.any() else cells
        for preferences in (ranked for pattern, ranked in source.prefer.items() if has(pattern, name)):
            fitting = [each(cells[name], partial(has, pattern), bool) for pattern in preferences]
            ranks = pd.Series(np.select(fitting, range(len(fitting)), np.nan), cells.index)
            if ranks.isna().all():
                raise InputError(f"no row is of the kind that is normally read; {suggest_where(cells[name])}")
            cells = cells[ranks == ranks.groupby([cells[time] for time in times]).transform("min")]
    return cells


def suggest_where(labels: pd.Series) -> str:
    return f"pass where={{{labels.name!r}: {labels.iloc[0]!r}}}, choosing from {listing(labels.unique())}"


def duplicates_hint(cells: pd.DataFrame, times: list[str], column: str) -> str | None:
    """The argument that would tell apart rows with the same time, if a column does."""
    labels = [n for n in cells.columns if n != column and cells[n].nunique() < max(3, len(cells) / 1.9)]
    left = {name: cells.duplicated([*times, name]).sum() for name in labels}
    name = min(left, key=lambda name: (left[name], is_number(str(cells[name].iloc[0]))), default=None)
    if name is None or left[name] >= 0.7 * cells.duplicated(times).sum():
        return None
    if cells[name].str.fullmatch(r"\d\d?").all():
        return f"if {name!r} numbers the hours, pass time_column={name!r}; if it names areas, use where="
    return suggest_where(cells[name])
