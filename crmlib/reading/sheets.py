"""From bytes to rows of text, whatever the encoding, the separator or the version of Excel."""

import codecs
import contextlib
import csv
import datetime as dt
import importlib
import io
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from types import ModuleType
from typing import Any

from crmlib.base.errors import InputError
from crmlib.reading.dates import is_stamp, split_time
from crmlib.reading.unpacking import ZIP_MARK

_XLS_MARK = b"\xd0\xcf\x11\xe0"
_MARKED_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


@dataclass(frozen=True)
class Sheet:
    """A text file or a worksheet. `rows()` starts from the top each time, so no wide table is ever held."""

    name: str
    rows: Callable[[], Iterator[list[str]]]
    separator: str = ""
    tab: str = ""


def sheets(name: str, content: bytes) -> list[Sheet]:
    """The sheets of a file, told from its content: RTE's ".xls" files are often text."""
    if not content.startswith((_XLS_MARK, ZIP_MARK)):
        encoding = _encoding(content)
        separator = _separator(content, encoding)
        return [Sheet(name, partial(_text_rows, content, encoding, separator), separator)]
    old = content.startswith(_XLS_MARK)
    engine = _engine("xlrd" if old else "openpyxl", name)
    try:
        tabs = _xls_tabs(engine, content) if old else _xlsx_tabs(engine, content)
    except Exception as error:  # the engines raise many types on a damaged workbook
        raise InputError(
            f"{name}: not a readable Excel workbook ({error}); save it as .xlsx or CSV, with no password"
        ) from error
    return [
        Sheet(name if len(tabs) == 1 else f"{name}, sheet {tab!r}", rows.__iter__, tab=tab)
        for tab, rows in tabs.items()
    ]


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKED_ENCODINGS.items():
        if content.startswith(mark):
            return encoding
    start = content[:1000]
    if start.count(0) > len(start) / 3:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # Digits are the same in every code page, so a wrong guess can only garble an accent in a name.
        return "cp1252"
    return "utf-8"


def _text_rows(content: bytes, encoding: str, separator: str) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(content), encoding=encoding, errors="replace", newline="")
    if separator == " ":
        # A space also stands between a date and its time, which then make two columns.
        yield from (re.split(r" +(?![\[(])", line.strip()) for line in lines)
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and any(_swallows_rows(cell, separator) for cell in row):
                raise csv.Error("a quotation mark is not closed")
            line = reader.line_num + 1
            yield row
    except csv.Error as error:
        raise InputError(f"not a readable table at line {line} ({error}); repair it") from error


def _swallows_rows(cell: str, separator: str) -> bool:
    lines = [line.split(separator) for line in cell.splitlines()[1:]]
    return any(len(line) > 1 and is_stamp(field.strip('" ')) for line in lines for field in line)


def _separator(content: bytes, encoding: str) -> str:
    """The separator that sets a date apart on the most rows. Commas come late, as they may be decimal."""

    def dated_rows(separator: str) -> int:
        rows: list[list[str]] = []
        with contextlib.suppress(InputError):
            rows.extend(islice(_text_rows(content[:200_000], encoding, separator), 200))
        return sum(len(row) > 1 and any(map(_is_date_or_time, row[:12])) for row in rows)

    best = max("\t;|,", key=dated_rows)
    if dated_rows(best):
        return best
    return " " if dated_rows(" ") else max(",;\t|", key=lambda mark: content.count(mark.encode(), 0, 5000))


def _is_date_or_time(cell: str) -> bool:
    return is_stamp(cell.strip()) or (":" in cell and split_time(cell.strip()) is not None)


def _engine(module: str, name: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{name}: reading this Excel file needs {module}, from the 'calibration' extra; "
            'run pip install ".[calibration]" in the checkout, or save the sheet as CSV'
        ) from error


def _xls_tabs(xlrd: ModuleType, content: bytes) -> dict[str, list[list[str]]]:
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO())

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE and cell.value <= 1:
            return dt.timedelta(days=cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    return {tab.name: [[_text(value(cell)) for cell in row] for row in tab] for tab in book.sheets()}


def _xlsx_tabs(openpyxl: ModuleType, content: bytes) -> dict[str, list[list[str]]]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about styles, which do not matter here
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        for tab in book.worksheets:
            tab.reset_dimensions()  # some programs declare too small a range, which would cut the data
        return {tab.title: [[_text(value) for value in row] for row in tab.values] for tab in book.worksheets}


def _text(value: object) -> str:
    """A typed cell as text that has only one reading."""
    if isinstance(value, dt.datetime) and value.year <= 1900:
        value = value - dt.datetime(1899, 12, 31)  # how Excel stores 24:00
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, dt.datetime):
        # Excel's fractions of a day fall just short of the hour.
        return (value + dt.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, float):
        # The exponent keeps 54.407 from being taken for fifty-four thousand.
        return str(int(value)) if value.is_integer() else re.sub(r"(\.\d{3})$", r"\1e0", repr(value))
    return "" if value is None else str(value)
