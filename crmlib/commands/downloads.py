"""What `calibrate` and `adequacy` share: the flags that read downloads, and the checks on their outputs."""

import argparse
import glob
import io
import re
import shlex
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from crmlib.base.errors import InputError
from crmlib.base.files import check_can_create, write_atomically
from crmlib.calibration.result import check_can_plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")

# Each of these has a flag for one series (--price-sheet) and, unless it is in OWN, one for all (--sheet).
READING: dict[str, dict[str, Any]] = {
    "column": {"metavar": "HEADER", "help": "which of several columns"},
    "unit": {"metavar": "UNIT", "help": "a unit that the file does not state"},
    "hour": {"type": int, "choices": range(24), "metavar": "H", "help": "local hour to keep (default: 19)"},
    "timezone": {"metavar": "ZONE", "help": "the market's, such as Europe/Paris"},
    "clock": {"metavar": "ZONE", "help": "what the times are written in, if not that, such as UTC-5"},
    "stamps": {"choices": ("start", "end"), "help": "which end of its interval a time marks"},
    "dayfirst": {"choices": ("yes", "no"), "help": "whether 01/02/2024 is in February"},
    "decimal": {"choices": (".", ","), "metavar": "MARK", "help": "the decimal mark, '.' or ','"},
    "duplicates": {"choices": ("first", "last", "mean"), "help": "what to keep of conflicting values"},
    "where": {"action": "append", "metavar": "HEADER=VALUE", "help": "keep only these rows; may be repeated"},
    "sheet": {"metavar": "NAME", "help": "which worksheet, or which file in a zip"},
    "encoding": {"metavar": "NAME", "help": "of a text file, such as cp1250"},
    "time_column": {"metavar": "HEADER", "help": "which column gives the dates, or the hours"},
}
OWN = ("column", "unit")


def add_flags(
    parser: argparse.ArgumentParser, kinds: Iterable[str], names: Iterable[str], example: str
) -> Any:
    """Add a group with these of READING's flags, for each kind of series, and return it."""
    group = parser.add_argument_group(
        "reading the files",
        "An error names the flag that it needs. Those with no series in their name apply to every series; "
        f"put one in front to apply it to that series alone, as in {example}.",
    )
    for name in names:
        settings = READING[name]
        if name not in OWN:
            group.add_argument(flag(name), **settings)
        for kind in kinds:
            shown = settings if name in OWN else settings | {"help": argparse.SUPPRESS}
            group.add_argument(flag(f"{kind}_{name}"), **shown)
    return group


def flags_for(kind: str) -> dict[str, str]:
    return {name: flag(f"{kind}_{name}") for name in READING}


def find_files(arguments: argparse.Namespace, kinds: Iterable[str]) -> None:
    """Make each kind a list of files, and refuse a flag that would do nothing."""
    given = vars(arguments)
    for kind in kinds:
        given[kind] = [file for path in given[kind] or [] for file in _expanded(path)]
        for name, its_flag in flags_for(kind).items():
            if given.get(f"{kind}_{name}") is not None and not given[kind]:
                raise InputError(f"{its_flag} has no file to apply to; add --{kind} FILE, or leave it out")


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _expanded(path: Path) -> list[Path]:
    """The files that a pattern such as load_*.csv stands for. Windows shells leave that to the program."""
    if not re.search(r"[*?]", str(path)) or path.exists():
        return [path]
    # Brackets stay literal: they are commoner in the names of downloads and folders than in patterns.
    found = glob.glob(str(path.expanduser()).replace("[", "[[]"))  # noqa: PTH207
    if not found:
        raise InputError(f"no file matches {path}; check the folder and the pattern")
    return sorted(map(Path, found))


def check_outputs(arguments: argparse.Namespace, table: Path | None, inputs: Iterable[Path | None]) -> None:
    """Refuse the names of the `table` and of the plot before the slow work, rather than after it."""
    taken = [path.resolve() for path in inputs if path]
    for path in filter(None, (table, arguments.plot)):
        if path.resolve() in taken:
            raise InputError(f"{path} is named twice, and writing it would lose data; choose another name")
        taken.append(path.resolve())
        check_can_create(path, force=arguments.force)
    if arguments.plot:
        check_can_plot()
        if arguments.plot.suffix.lower() not in PICTURE_SUFFIXES:
            raise InputError(f"--plot must name a file ending in {', '.join(PICTURE_SUFFIXES)}")


def save_plot(figure: "Figure", arguments: argparse.Namespace) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=arguments.plot.suffix[1:].lower(), dpi=150)
    check_can_create(arguments.plot, force=arguments.force)
    write_atomically(arguments.plot, picture.getvalue())


def reader_options(arguments: argparse.Namespace, kind: str) -> dict[str, Any]:
    """The flags for all series, and over them those for this one."""
    given = vars(arguments)
    options = {name: given[name] for name in READING if given.get(name) is not None}
    options |= {name: given[f"{kind}_{name}"] for name in READING if given.get(f"{kind}_{name}") is not None}
    if "dayfirst" in options:
        options["dayfirst"] = options["dayfirst"] == "yes"
    if "where" in options:
        options["where"] = dict(map(_parse_condition, options["where"]))
    return options


def assumed(kind: str, series: pd.Series, hour: int | None = None) -> str:
    """What the reader took the files to mean, for the user to check."""
    stated, times = series.attrs, pd.DatetimeIndex(series.index)
    read = f"{kind.capitalize()} is read from column '{stated['column']}', in {stated['unit']}."
    if times.tz is None and times.is_normalized:
        return f"{read}\n  It has dates only, so no clock and no start or end is assumed."
    clock = f"Clock: {stated['clock']}. Each time marks the {stated['stamps']} of its interval."
    kept = "" if hour is None else f" Kept: {hour}:00{f' in {times.tz}' if times.tz else ''}."
    return f"{read}\n  {clock}{kept}"


def _parse_condition(text: str) -> tuple[str, str]:
    header, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--where takes HEADER=VALUE, such as Région=Bretagne; got {text!r}")
    return header.strip(), value.strip()


@contextmanager
def in_flags(flags: dict[str, str]) -> Iterator[None]:
    """Reword the library's errors and warnings, which name Python arguments, to name the flags."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            yield
    except InputError as error:
        raise InputError(_reworded(str(error), flags)) from None
    finally:
        for warning in caught:
            warnings.warn(_reworded(str(warning.message), flags), warning.category, stacklevel=1)


def _reworded(message: str, flags: dict[str, str]) -> str:
    message = re.sub(
        r"where=\{(['\"])(.*?)\1: (['\"])(.*?)\3\}",
        lambda m: f"where={shlex.quote(f'{m[2]}={m[4]}')}",
        message,
    )
    message = message.replace("dayfirst=True", "dayfirst=yes").replace("dayfirst=False", "dayfirst=no")
    message = message.replace("rescale=True", "--rescale").replace("screen=False", "--no-screen")
    message = message.replace(" to read_series or use series.tz_convert", "")
    names = "|".join(flags)
    message = re.sub(rf"(?<!\S)({names})=(?=([\w'\"]?))", lambda m: flags[m[1]] + " " * len(m[2]), message)
    return re.sub(rf"^({names})(?= must (be|name))", lambda m: flags[m[1]], message)
