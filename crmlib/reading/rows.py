"""Which rows are data: not footers or totals, nor another zone's or another auction's."""

import pandas as pd

from crmlib.base.errors import InputError
from crmlib.reading.columns import named
from crmlib.reading.numerals import is_number
from crmlib.reading.request import Request
from crmlib.reading.sources import Source
from crmlib.reading.text import each, first_cell, has, listing, quoted, words

_FORECAST = r"^(\w+ ){0,3}(forecast(ed)?|prevision|prognose)$"
_SUMMARY = r"total|\b(sum|somme|summe|gesamt|mean|average|avg|moyenne|mittelwert|min|max|count)"


def selectors(names: list[str], source: Source, request: Request) -> list[str]:
    """The columns that `select` looks at."""
    patterns = [*source.prefer, *filter(None, [source.area])]
    own = [name for name in names if any(has(pattern, name) for pattern in patterns)]
    return own + [named(str(name), names, "where") for name in request.where or {}]


def check_undated(cells: pd.DataFrame, dated: pd.Series, date: str, values: list[str]) -> None:
    """Rows without a date are left out, unless that would lose a value or hide a change of layout."""
    others = cells[~dated]
    headers = others[others[date] == date]
    for name in values:
        changed = headers[name][(headers[name] != name) & (headers[name] != "")]
        if len(changed) and not name.startswith(changed.iloc[0]):
            raise InputError(
                f"a second header has {first_cell(changed)} in place of {quoted(name)}; "
                "save each table as a file of its own and pass the list"
            )
    labels = others[date][each(others[values[0]], is_number, bool)]
    inside = labels.index < dated[dated].index.max()
    lost = labels[each(labels, lambda label: label[:1].isdigit(), bool) | inside]
    lost = lost[~each(lost, lambda label: has(_SUMMARY, label), bool)]
    if len(lost):
        raise InputError(f"{first_cell(lost)} has a value but is not a date; correct it or delete the row")


def select(
    cells: pd.DataFrame, source: Source, request: Request, times: list[str], column: str
) -> pd.DataFrame:
    """Keep the rows that `where` asks for and that the source prefers."""
    chosen = {
        named(str(key), list(cells.columns), "where"): str(want)
        for key, want in (request.where or {}).items()
    }
    for name, wanted in chosen.items():
        present = list(cells[name].unique())
        alike = [value for value in present if words(value) == words(wanted)]
        cells = cells[cells[name].isin(alike or [named(wanted, present, f"where[{name!r}]")])]
    for name in cells.columns.difference(list(chosen)):
        if source.area and has(source.area, name) and cells[name].nunique() > 1:
            raise InputError(f"the rows cover several areas; {suggest_where(cells[name])}")
        if not source.values and name not in (*times, column):
            cells = _without_forecasts(cells, name)
        for pattern, preferences in source.prefer.items():
            if has(pattern, name):
                cells = _preferred(cells, name, preferences, times)
    return cells


def _without_forecasts(cells: pd.DataFrame, name: str) -> pd.DataFrame:
    forecast = each(cells[name], lambda label: has(_FORECAST, label), bool)
    if forecast.all():
        raise InputError(
            f"every row is marked as a forecast; to read it anyway, {suggest_where(cells[name])}"
        )
    return cells[~forecast]


def _preferred(
    cells: pd.DataFrame, name: str, preferences: tuple[str, ...], times: list[str]
) -> pd.DataFrame:
    def rank(cell: str) -> float:
        return next((i for i, pattern in enumerate(preferences) if has(pattern, cell)), float("nan"))

    ranks = each(cells[name], rank, float)
    if ranks.isna().all():
        raise InputError(f"no row is of the kind that is normally read; {suggest_where(cells[name])}")
    return cells[ranks == ranks.groupby([cells[time] for time in times]).transform("min")]


def suggest_where(labels: pd.Series) -> str:
    present = list(labels.unique())
    return f"pass where={{{labels.name!r}: {present[0]!r}}}, choosing from {listing(present)}"


def duplicates_hint(cells: pd.DataFrame, times: list[str], column: str) -> str | None:
    """The `where` argument that would tell apart rows with the same time, if a column does."""
    clashes = cells.duplicated(times).sum()
    for name in cells.columns.difference([*times, column]) if clashes else ():
        if cells[name].nunique() < 100 and cells.duplicated([*times, name]).sum() < clashes / 2:
            return suggest_where(cells[name])
    return None
