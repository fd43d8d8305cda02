"""One series from one file or several."""

import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePath

import numpy as np
import pandas as pd

from crmlib.base.errors import InputError
from crmlib.base.files import PathLike
from crmlib.reading.parser import Piece, parse
from crmlib.reading.request import NothingToReadError, Request
from crmlib.reading.sheets import sheets
from crmlib.reading.text import has, listing
from crmlib.reading.unpacking import as_paths, unpack

_DOCUMENTS = r"read ?me|licen[cs]e|notes?\b|notice|about|info|metadata| (pdf|md|docx?|html?|json|png)$"


def read_series(
    path_or_paths: PathLike | Iterable[PathLike],
    kind: str,
    column: str | None = None,
    *,
    unit: str | None = None,
    timezone: str | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    duplicates: str | None = None,
    where: Mapping[str, str] | None = None,
    sheet: str | None = None,
    time_column: str | None = None,
    exchange_rate: float | None = None,
) -> pd.Series:
    """Read demand, prices or capacity from operators' downloads or from plain CSV or Excel tables.

    Files from RTE, ODRE, ENTSO-E, SMARD, Open Power System Data and NESO are recognised from their content.
    The keyword arguments are needed only when an `InputError` asks for one.

    Parameters
    ----------
    path_or_paths : path, or several
        Plain, .zip or .gz; each at most 500 MB, packed or unpacked, and 5 million rows a table.
    kind : "demand", "price" or "capacity"
    column : str
        The header of the values, or words from it that fit no other.
    unit : str
        Such as "MW", "MWh" (per interval), "EUR/MWh" or "ct/kWh".
    timezone : str
        The market's, such as "Europe/Paris". Times that state no zone are read in it.
    dayfirst : bool
        Whether 01/02/2024 is in February.
    decimal : "." or ","
    duplicates : "first", "last" or "mean"
        What to keep when one time has different values.
    where : mapping
        Keeps the rows with these cells, such as ``{"Région": "Bretagne"}``.
    sheet : str
        The one worksheet, or file in a zip, to read. By default all that hold the series are joined.
    time_column : str
        The header of the dates, when several could be meant.
    exchange_rate : float
        The euros that one unit of the file's currency is worth.

    Returns
    -------
    pandas.Series
        Sorted, in GW or €/MWh, with missing values left out. The index holds the start of each interval in
        the market's time zone, or plain dates for a daily file. A plain table that gives no sign of its zone
        keeps its times as written.
    """
    request = Request(
        kind=kind,
        column=column,
        unit=unit,
        timezone=timezone,
        dayfirst=dayfirst,
        decimal=decimal,
        duplicates=duplicates,
        where=where,
        sheet=sheet,
        time_column=time_column,
        exchange_rate=exchange_rate,
    )
    pieces = [piece for path in as_paths(path_or_paths) for piece in _pieces(path, request)]
    return _join(pieces, request).rename(kind).rename_axis("time")


def _pieces(path: Path, request: Request) -> list[Piece]:
    """The series from each sheet of a file that holds it."""
    pieces, passed_over, labels = [], {}, []
    for name, content in unpack(path):
        if name != str(path) and has(" (pdf|docx?|png|jpe?g)$", name):
            continue
        for sheet in sheets(name, content):
            labels.append(sheet.tab or PurePath(name).name)
            if request.sheet not in (None, sheet.tab, PurePath(name).name):
                continue
            try:
                pieces.append(parse(sheet, request))
            except NothingToReadError as error:
                expected = has(_DOCUMENTS, labels[-1]) or not any(map(any, sheet.rows()))
                passed_over[f"{sheet.name}: {error}"] = expected
            except InputError as error:
                raise InputError(f"{sheet.name}: {error}") from None
    if not pieces and passed_over:
        raise InputError("\n".join(sorted(passed_over, key=passed_over.__getitem__)[:5]))
    if not pieces and labels:
        raise InputError(f"{path}: sheet={request.sheet!r} is not there; pass one of {listing(labels)}")
    if not pieces:
        raise InputError(f"{path}: the archive holds no table; download it again")
    for reason, expected in passed_over.items():
        if not expected:
            warnings.warn(f"passed over {reason}", stacklevel=4)
    return pieces


def _join(pieces: list[Piece], request: Request) -> pd.Series:
    areas = {piece.area: piece.name for piece in pieces if piece.area}
    # A country's bidding zone may be redrawn, as DE-AT-LU was into DE-LU.
    if len({area[:2] if area.endswith(" LU") else area for area in areas}) > 1:
        found = " and ".join(f"{name} covers {area}" for area, name in areas.items())
        raise InputError(f"{found}; read one area at a time, with its own files or with sheet=")
    joined = pd.concat(_on_one_clock(pieces), keys=range(len(pieces)))
    values = joined.droplevel(0)
    if values.index.is_unique:
        return values.sort_index()
    by_time = values.groupby(level=0)
    if request.duplicates is not None:
        return by_time.agg(request.duplicates)
    low, high = by_time.min(), by_time.max()
    conflicts = low.index[~np.isclose(low, high, rtol=1e-9, atol=0)]
    if len(conflicts):
        time = conflicts[0]
        involved = [pieces[i] for i in joined[values.index == time].index.unique(0)]
        fixes = [piece.hint for piece in involved if piece.hint][:1]
        fixes.append("pass duplicates='first', 'last' or 'mean'")
        if len(involved) > 1:
            fixes.append("read fewer files, or one sheet=")
        elif time.tz is None and time != time.normalize():
            fixes.append("pass timezone= if the clocks went back then")
        raise InputError(
            f"{' and '.join(piece.name for piece in involved)}: conflicting duplicates at {len(conflicts)} "
            f"times; the first, {time}, has both {low[time]:g} and {high[time]:g}; {'; or '.join(fixes)}"
        )
    return by_time.first()


def _on_one_clock(pieces: list[Piece]) -> list[pd.Series]:
    """The pieces' values in one time zone, which must not move any piece's hours unless it is in UTC."""
    indexes = [pd.DatetimeIndex(piece.values.index) for piece in pieces]
    zones = [index.tz for index in indexes if index.tz is not None]
    zone = next((zone for zone in zones if str(zone) != "UTC"), zones[0] if zones else None)
    aligned = []
    for piece, index in zip(pieces, indexes, strict=True):
        daily = index.tz is None and index.is_normalized
        if daily != (indexes[0].tz is None and indexes[0].is_normalized):
            raise InputError(
                f"of {pieces[0].name} and {piece.name}, one has dates and the other times of day; "
                "read them apart, and join them after daily()"
            )
        if zone is not None:
            moved = index.tz_convert(zone) if index.tz else None
            if moved is None or (
                str(index.tz) != "UTC" and not moved.tz_localize(None).equals(index.tz_localize(None))
            ):
                raise InputError(
                    f"{piece.name} is not known to keep the others' time, {zone}; pass timezone="
                )
            index = moved
        aligned.append(piece.values.set_axis(index))
    return aligned
