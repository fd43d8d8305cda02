"""Read downloaded series, estimate the parameters, print the report and save the result."""

import argparse
import re
from pathlib import Path
from typing import Any

import pandas as pd

from crmlib.base.checks import Quantity
from crmlib.base.errors import InputError
from crmlib.base.files import check_can_create
from crmlib.calibration.fitting import DEFAULT_LAG, calibrate, check_options
from crmlib.calibration.result import Calibration
from crmlib.calibration.seasons import Window
from crmlib.commands import downloads
from crmlib.commands.downloads import READING, flag, in_flags
from crmlib.model.parameters import QUANTITIES, Parameters
from crmlib.reading import daily, read_series

KINDS = ("demand", "capacity", "price")
DEFAULT_HOUR = 19


def add_arguments(parser: argparse.ArgumentParser) -> None:
    files: dict[str, Any] = {"nargs": "+", "action": "extend", "type": Path, "metavar": "FILE"}
    parser.add_argument("--demand", required=True, help="two years or more of demand", **files)
    capacity = parser.add_mutually_exclusive_group()
    capacity.add_argument("--capacity", help="two years or more of available capacity", **files)
    capacity.add_argument("--capacity-gw", type=float, metavar="GW", help="or a constant capacity")
    parser.add_argument("--price", help="spot prices; these need a capacity", **files)
    parser.add_argument("--base", type=Path, metavar="FILE.toml", help="the other values (default: France)")
    parser.add_argument(
        "--lag", type=int, default=DEFAULT_LAG, metavar="DAYS", help=f"for sigma_c (default: {DEFAULT_LAG})"
    )
    parser.add_argument("--window", default="periodic", metavar="N", help="STL's (default: periodic)")
    parser.add_argument("--holidays", type=Path, metavar="FILE", help="days to leave out, such as 2024-12-25")
    parser.add_argument("--no-screen", action="store_true", help="keep days that look like gross errors")
    parser.add_argument("--rescale", action="store_true", help="scale the other values to this system's size")
    parser.add_argument("--out", type=Path, metavar="FILE.toml", help="save the parameters")
    parser.add_argument("--corrected", action="store_true", help="save and plot the corrected estimates")
    parser.add_argument("--plot", type=Path, metavar="FILE.png", help="draw the data against a simulation")
    parser.add_argument("--force", action="store_true", help="replace output files that exist")

    reading = downloads.add_flags(parser, KINDS, READING, example="--capacity-hour 0")
    reading.add_argument(
        "--exchange-rate", type=float, metavar="EUROS", help="per unit of the prices' currency"
    )


def run(arguments: argparse.Namespace) -> None:
    base = Parameters.load(arguments.base) if arguments.base else Parameters()
    window: Window = int(arguments.window) if re.fullmatch(r"\d{1,9}", arguments.window) else arguments.window
    flags = {name: flag(name) for name in ("lag", "window", "base", "holidays")}
    flags["capacity"] = "--capacity-gw"
    with in_flags(flags):
        check_options(base, arguments.lag, window)
    downloads.find_files(arguments, KINDS)
    _check_inputs(arguments)
    inputs = [arguments.holidays, *(path for kind in KINDS for path in getattr(arguments, kind))]
    downloads.check_outputs(arguments, arguments.out, inputs)
    read = {kind: _read(kind, arguments) for kind in KINDS if getattr(arguments, kind)}
    print(*(assumed for _, assumed in read.values()), sep="\n", end="\n\n")
    series: dict[str, Any] = {kind: days for kind, (days, _) in read.items()}
    series.setdefault("capacity", arguments.capacity_gw)
    options: dict[str, Any] = {"screen": not arguments.no_screen, "rescale": arguments.rescale}
    options["holidays"] = arguments.holidays and _read_holidays(arguments.holidays)
    with in_flags(flags):
        fit = calibrate(**series, base=base, lag=arguments.lag, window=window, **options)
    print(fit)
    if arguments.out:
        check_can_create(arguments.out, force=arguments.force)
        fit.save(arguments.out, corrected=arguments.corrected, overwrite=True)
        print(f"\nSaved the {'corrected ' * arguments.corrected}parameters to {arguments.out}")
    if arguments.plot:
        _save_plot(fit, arguments)


def _check_inputs(arguments: argparse.Namespace) -> None:
    """Refuse a flag that would otherwise do nothing."""
    if arguments.capacity_gw is not None:
        QUANTITIES["capacity0"].check("--capacity-gw", arguments.capacity_gw)
    if arguments.exchange_rate is not None:
        Quantity("euros", above_low=True).check("--exchange-rate", arguments.exchange_rate)
        if not arguments.price:
            raise InputError("--exchange-rate has no file to apply to; add --price FILE, or leave it out")


def _read(kind: str, arguments: argparse.Namespace) -> tuple[pd.Series, str]:
    """One value a day, and what was assumed."""
    options = downloads.reader_options(arguments, kind)
    hour = options.pop("hour", DEFAULT_HOUR)
    if kind == "price":
        options["exchange_rate"] = arguments.exchange_rate
    with in_flags(downloads.flags_for(kind) | {"exchange_rate": "--exchange-rate"}):
        series = read_series(getattr(arguments, kind), kind, **options)
        days = daily(series, hour)
    return days, downloads.assumed(kind, series, hour)


def _read_holidays(path: Path) -> list[str]:
    """Every date in a text file, so that a header and the holidays' names may stay in."""
    try:
        text = path.read_bytes().replace(b"\0", b"").decode("latin-1")  # keeps the digits of any encoding
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None
    if not (dates := re.findall(r"\d{4}-\d\d-\d\d", text)):
        raise InputError(f"{path} holds no dates; write one holiday a line, such as 2024-12-25")
    return dates


def _save_plot(fit: Calibration, arguments: argparse.Namespace) -> None:
    downloads.save_plot(fit.plot(corrected=arguments.corrected), arguments)
    print(f"Saved the plots to {arguments.plot}")
