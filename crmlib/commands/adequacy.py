"""Read demand and a fleet, and print the hours of shortage and the capacity needed for a standard."""

import argparse
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from crmlib.adequacy.inputs import DAYS_PER_YEAR, check_values
from crmlib.adequacy.year import CAPACITY, OTHER_UNIT, STANDARD, Year
from crmlib.base.errors import InputError
from crmlib.base.files import write_atomically
from crmlib.base.sheets import Sheet, number, printable
from crmlib.commands import downloads, timeline
from crmlib.commands.downloads import READING, flag, in_flags
from crmlib.reading import read_series
from crmlib.reading.fleet import read_units
from crmlib.reports.adequacy_plots import plot_adequacy

# Each with the names that operators give its column.
SUPPLIES = {"wind": ("wind", "eolien"), "solar": ("solar", "solaire", "photovoltaik")}
KINDS = ("demand", *SUPPLIES, "availability")
UNITS_OPTIONS = ("unit", "decimal", "sheet")
COLUMNS = {
    "mean_demand_gw": "mean (GW)",
    "peak_gw": "peak (GW)",
    "capacity_gw": "available (GW)",
    "lole_hours": "LOLE (h/yr)",
    "eens_gwh": "EENS (GWh/yr)",
    "needed_gw": "needed (GW)",
    "to_add_gw": "to add (GW)",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    files: dict[str, Any] = {"nargs": "+", "action": "extend", "type": Path, "metavar": "FILE"}
    parser.add_argument("demand", help="whole years of demand, by the hour or finer", **files)
    fleet = parser.add_mutually_exclusive_group()
    fleet.add_argument("--units", type=Path, metavar="FILE", help="a table of capacities and outage rates")
    fleet.add_argument("--availability", help="or a series of available capacity", **files)
    parser.add_argument("--capacity-gw", type=float, metavar="GW", help="add or remove firm GW to this mean")
    for kind in SUPPLIES:
        parser.add_argument(flag(kind), help=f"{kind} output, to take off demand", **files)
    parser.add_argument("--standard", type=float, default=3, metavar="H", help="hours a year (default: 3)")
    parser.add_argument("--from", dest="first", metavar="DATE", help="the first year, month or day of demand")
    parser.add_argument("--to", dest="last", metavar="DATE", help="the last, such as 2024 or 2024-03-31")
    parser.add_argument("--partial", action="store_true", help="accept gaps and part years, with a warning")
    parser.add_argument("--csv", type=Path, metavar="FILE", help="also write the table, at full precision")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="also save a figure, as .png, .svg or .pdf")
    parser.add_argument("--force", action="store_true", help="replace output files that exist")

    shared = [name for name in READING if name not in ("column", "hour")]
    reading = downloads.add_flags(parser, KINDS, shared, example="--wind-timezone UTC")
    for kind in KINDS:
        several = {"action": "append", "help": "which column; repeat it to add up several"}
        reading.add_argument(flag(f"{kind}_column"), **READING["column"] | several)
    for name in UNITS_OPTIONS:
        reading.add_argument(flag(f"units_{name}"), **READING[name])


def run(arguments: argparse.Namespace) -> None:
    _check(arguments)
    demand = _chosen_dates(_read("demand", arguments), arguments)
    supplies = {kind: _read(kind, arguments) for kind in SUPPLIES if getattr(arguments, kind)}
    hours = timeline.lined_up(demand, supplies, partial=arguments.partial)
    if not check_values("demand", hours.demand).any():
        raise InputError("demand is 0 throughout; choose its column with --demand-column")
    peak = hours.demand.max()
    if (arguments.capacity_gw or 0) > OTHER_UNIT * peak:
        raise InputError(f"--capacity-gw is far above the peak of {number(peak)} GW; give it in GW, not MW")
    fleet = _fleet(arguments, peak)
    year = Year(hours.demand.to_numpy(), hours.supply.to_numpy(), **fleet)
    capacity = year.capacity if arguments.capacity_gw is None else arguments.capacity_gw
    rows = {label: _figures(one, capacity, arguments.standard) for label, one in _periods(year, hours)}
    table = pd.DataFrame.from_dict(rows, orient="index")
    times = f"{hours.index[0]:%Y-%m-%d} to {hours.index[-1]:%Y-%m-%d}"
    title = f"Adequacy from {times}, for a standard of {arguments.standard:g} hours a year"
    notes = [
        "LOLE is the expected hours of shortage, and EENS the expected energy not served, in 8,760 hours. "
        "Available and needed are means, after outages, and what is to add is firm capacity."
        if capacity is not None
        else "Needed is a mean, for hours of shortage in 8,760.",
        "The mean is of demand, and the peak of demand less wind and sun." if supplies else None,
        None if fleet else "With no --units or --availability, the fleet is taken never to fail.",
    ]
    print("\n" + Sheet(title, table.map(_cell).rename(columns=COLUMNS), notes).text())
    if arguments.csv:
        text = table.assign(standard_hours=arguments.standard).to_csv(index_label="period")
        write_atomically(arguments.csv, text.encode(), overwrite=arguments.force)
    if arguments.plot:
        downloads.save_plot(plot_adequacy(year, capacity, arguments.standard), arguments)


def _cell(value: float) -> str:
    """A fleet that is far too large has a LOLE that opens with dozens of zeros."""
    return f"{value:.1e}" if 0 < abs(value) < 1e-6 else number(value)


def _check(arguments: argparse.Namespace) -> None:
    STANDARD.check("--standard", arguments.standard)
    if arguments.capacity_gw is not None:
        CAPACITY.check("--capacity-gw", arguments.capacity_gw)
    for name, date in (("--from", arguments.first), ("--to", arguments.last)):
        if date is not None and not _is_date(date):
            raise InputError(f"{name} must be a year, month or day, such as 2024 or 2024-03-31; got {date!r}")
    for name in UNITS_OPTIONS:
        if getattr(arguments, f"units_{name}") and not arguments.units:
            raise InputError(f"--units-{name} has no file to apply to; add --units FILE, or leave it out")
    downloads.find_files(arguments, KINDS)
    inputs = [arguments.units, *(path for kind in KINDS for path in getattr(arguments, kind))]
    downloads.check_outputs(arguments, arguments.csv, inputs)


def _is_date(text: str) -> bool:
    with suppress(ValueError):
        return bool(re.fullmatch(r"(19|20|21)\d\d(-\d\d){0,2}", text) and pd.Timestamp(text))
    return False


def _read(kind: str, arguments: argparse.Namespace) -> pd.Series:
    """The sum of the columns asked for. What was assumed of each is printed."""
    options, paths, parts = downloads.reader_options(arguments, kind), getattr(arguments, kind), []
    for column in dict.fromkeys(options.pop("column", [None])):
        with in_flags(downloads.flags_for(kind)):
            if kind in SUPPLIES and column is None:
                parts.append(_read_output(paths, kind, options))
            else:
                parts.append(
                    read_series(paths, "demand" if kind == "demand" else "capacity", column, **options)
                )
        print(printable(downloads.assumed(kind, parts[-1])))
        if kind in SUPPLIES and "embedded" in parts[-1].attrs["column"].lower():
            warnings.warn(
                f"embedded {kind} is already taken off demand as an operator meters it, such as NESO's ND; "
                f"if yours is so, leave out {flag(kind)}, or it counts twice",
                stacklevel=1,
            )
    return pd.concat(parts, axis=1, join="inner").sum(axis=1)


def _read_output(paths: list[Path], kind: str, options: dict[str, Any]) -> pd.Series:
    """The column that names the technology, or else a lone one. Like capacity, output is read in GW."""
    errors = []
    for column in (*SUPPLIES[kind], None):
        try:
            series = read_series(paths, "capacity", column, **options)
            break
        except InputError as error:
            errors.append(str(error))
    else:
        several = f"pass one of them in full, or repeat {flag(kind)}-column to add them up"
        raise InputError(errors[0].replace("pass one of them in full", several))
    if re.search("(?i)[ck]apa[cz]|install|availab|dispo|verf", series.attrs["column"]):
        raise InputError(f"{series.attrs['column']!r} may not be {kind} output; name what is with column=")
    return series


def _chosen_dates(demand: pd.Series, arguments: argparse.Namespace) -> pd.Series:
    chosen = demand.loc[arguments.first : arguments.last]
    if chosen.empty:
        span = f"{demand.index[0]:%Y-%m-%d} to {demand.index[-1]:%Y-%m-%d}"
        raise InputError(f"--from and --to leave no demand; it runs from {span}")
    return chosen


def _fleet(arguments: argparse.Namespace, peak: float) -> dict[str, Any]:
    """The argument of Year that describes the fleet, if there is one."""
    fleet: pd.DataFrame | pd.Series
    if arguments.units:
        with in_flags({name: flag(f"units_{name}") for name in UNITS_OPTIONS}):
            options = {name: getattr(arguments, f"units_{name}") for name in UNITS_OPTIONS}
            units = read_units(arguments.units, peak, **options)
        print(printable(units.attrs["assumed"]))
        name, size, fleet = "units", units.capacity @ units["count"], units
    elif arguments.availability:
        series = _read("availability", arguments)
        interval = timeline.interval_of("availability", series)
        if interval <= timeline.HOUR:
            series = timeline.evenly(series, series.index[0], interval)
        timeline.check_gaps("availability", series, interval, partial=arguments.partial)
        days = len(series) * interval / pd.Timedelta(days=1)
        print(f"  Its {days:,.0f} days, from {series.index[0]:%Y-%m-%d}, stand for every hour of the year.")
        name, size, fleet = "availability", series.mean(), series
    else:
        return {}
    if not 1 / OTHER_UNIT < size / peak < OTHER_UNIT:
        raise InputError(
            f"the fleet has {number(size)} GW and demand peaks at {number(peak)} GW, so one is in another "
            f"unit; correct its header, or add --{name}-unit or --demand-unit"
        )
    return {name: fleet}


def _periods(year: Year, hours: pd.DataFrame) -> Iterator[tuple[str, Year]]:
    """All the times together and, if they make several years, each twelve months from the first day."""
    yield "all", year
    times = pd.DatetimeIndex(hours.index).tz_localize(None)
    count = round((times[-1] - times[0]) / pd.Timedelta(days=DAYS_PER_YEAR))
    starts = [times[0].normalize() + pd.DateOffset(years=passed) for passed in range(count)]
    for start in starts if count > 1 else ():
        part = hours[(times >= start) & (times < start + pd.DateOffset(years=1))]
        if part.demand.any():
            arrays = year.arrays() | {name: part[name].to_numpy() for name in ("demand", "supply")}
            arrays["weights"] = np.full(len(part), 1 / len(part))
            yield (
                f"{start:%Y}" if start.day_of_year == 1 else f"from {start:%Y-%m-%d}",
                Year.from_arrays(arrays),
            )


def _figures(year: Year, capacity: float | None, standard: float) -> dict[str, float]:
    needed = year.capacity_for(standard)
    figures = {"mean_demand_gw": year.level, "peak_gw": float((year.demand - year.supply).max())}
    if capacity is None:
        return figures | {"needed_gw": needed}
    return figures | {
        "capacity_gw": capacity,
        "lole_hours": year.shortage_hours(capacity),
        "eens_gwh": year.unserved_energy(capacity),
        "needed_gw": needed,
        "to_add_gw": needed - capacity,
    }
