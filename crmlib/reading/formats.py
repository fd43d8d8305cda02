"""From bytes or a DataFrame to rows of text, whatever the encoding, the separator or the version of Excel."""

import contextlib
import csv
import datetime as dt
import importlib
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice, product
from typing import Any

import pandas as pd

from crmlib.base.errors import InputError
from crmlib.reading.dates import is_stamp, split_time
from crmlib.reading.unpacking import ZIP_MARK

MAX_COLUMNS = 1000
MAX_CELLS = 50_000_000
_LATIN_PAGES = ["cp1252", "cp1250", "cp1254", "cp1257", "iso8859-2"]
_OTHER_PAGES = ["cp932", "euc-jp", "cp949", "gb18030", "big5", "cp1251", "koi8-r", "cp1253", "cp874"]
_XLS_MARK = b"\xd0\xcf\x11\xe0"
Rows = Iterator[tuple[int, list[str]]]  # each with its number, for messages


@dataclass(frozen=True)
class Sheet:
    """A text file or a worksheet. `rows()` starts from the top each time, so no wide text is ever held."""

    name: str
    rows: Callable[[], Rows]
    separator: str = ""
    tab: str = ""
    guessed: str = ""  # the encoding, if it is no more than a guess
    dated_by_title: bool = False  # then a column of dates has been put before the file's own

    def top(self, count: int) -> dict[int, list[str]]:
        """The first rows that are not blank, trimmed, by number."""
        stripped = ((number, [cell.strip() for cell in row]) for number, row in self.rows())
        return dict(islice(((number, row) for number, row in stripped if any(row)), count))


def sheets(name: str, content: bytes, encoding: str | None = None, column: str | None = None) -> list[Sheet]:
    """The sheets of a file, told from its content: RTE's ".xls" files are often text."""
    if not content.startswith((_XLS_MARK, ZIP_MARK)):
        guessed = "" if (known := encoding or _unicode(content)) else _code_page(content, column)
        separator = _separator(content, encoding := known or guessed)
        return [Sheet(name, partial(_text_rows, content, encoding, separator), separator, guessed=guessed)]
    engine, read = ("xlrd", _xls_tabs) if content.startswith(_XLS_MARK) else ("openpyxl", _xlsx_tabs)
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles
            tabs = _filled_cells(read(importlib.import_module(engine), content))
    except ImportError as error:
        fix = 'run pip install ".[calibration]" in the checkout, or save the sheet as CSV'
        raise InputError(f"{name}: reading this Excel file needs {engine}; {fix}") from error
    except Exception as error:  # the engines raise many types on a damaged workbook
        fix = "save its table as CSV, with no password"
        raise InputError(f"{name}: not a readable Excel workbook ({error}); {fix}") from error
    labels = {tab: name if len(tabs) == 1 else f"{name}, sheet {tab!r}" for tab in tabs}
    return [Sheet(labels[tab], rows.__iter__, tab=tab) for tab, rows in tabs.items()]


def frame_sheet(data: pd.DataFrame | pd.Series) -> Sheet:
    """A pandas table as a sheet, index and all. The header of a column of times names their zone."""
    frame = data if isinstance(data, pd.DataFrame) else data.to_frame(data.name or "value")
    frame = frame.to_timestamp() if isinstance(frame.index, pd.PeriodIndex) else frame
    counts_rows = frame.index.name is None and pd.api.types.is_integer_dtype(frame.index)
    frame = frame.reset_index(drop=counts_rows, allow_duplicates=True)
    header = [" ".join(map(_text, name if isinstance(name, tuple) else [name])) for name in frame.columns]
    zones = [f" ({kind.tz})" if isinstance(kind, pd.DatetimeTZDtype) else "" for kind in frame.dtypes]
    cells = frame.astype(object).where(frame.notna(), None).to_numpy()
    rows = [list(map(str.__add__, header, zones)), *(list(map(_text, row)) for row in cells)]
    return Sheet(f"the {type(data).__name__}", partial(enumerate, rows))


def _unicode(content: bytes) -> str | None:
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8"):
        if content.startswith("\ufeff".encode(encoding)):
            return "utf-8-sig" if encoding == "utf-8" else encoding[:6]
    start = content[:1000]
    if start.count(0) > len(start) / 3:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    with contextlib.suppress(UnicodeDecodeError):
        content.decode("utf-8")
        return "utf-8"
    return None


def _code_page(content: bytes, column: str | None) -> str:
    """The one in which the wanted `column` or a unit can be found, or else a detector's choice.

    Digits are the same in all, so a wrong guess garbles only names.
    """
    text = b"\n".join(line for line in content[:20_000].splitlines()[:50] if not line.isascii())
    clues = [clue for clue in ("万k", "zł/", "Kč/", column or "") if not clue.isascii()]
    for clue, page in product(clues, _LATIN_PAGES + _OTHER_PAGES):
        if clue in text.decode(page, "replace"):
            return page
    with contextlib.suppress(ImportError, TypeError):  # the latter from a version before 7
        from chardet import detect_all

        # Accents stand alone, while other scripts come in runs.
        in_runs = re.search(rb"[\x80-\xff]{3}|([\x80-\xff][^ ]){4}", text)
        pages = _LATIN_PAGES + (_OTHER_PAGES if in_runs else [])
        best, *others = detect_all(text, ignore_threshold=True, include_encodings=pages)
        # A few accents fit several pages about as well, and the Western one is by far the most common.
        western = sum(found["confidence"] for found in others if found["encoding"] == "Windows-1252")
        if best["encoding"] and best["confidence"] > 1.5 * western:
            return best["encoding"]
    return "cp1252"


def _text_rows(content: bytes, encoding: str, separator: str) -> Rows:
    lines = io.TextIOWrapper(io.BytesIO(content), encoding=encoding, errors="replace", newline="")
    if separator == " ":
        # A space also stands between a date and its time, which then make two columns.
        yield from enumerate((re.split(r" +(?![\[(])", line.strip()) for line in lines), 1)
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            quoted = (part.split(separator) for cell in row for part in cell.splitlines()[1:])
            if reader.line_num > line and any(is_stamp(c.strip('" ')) for q in quoted if q[1:] for c in q):
                raise csv.Error("a quotation mark is not closed")
            if len(row) == 1 and separator in row[0] and reader.line_num == line:  # the whole line in quotes
                row = next(csv.reader(row, delimiter=separator, skipinitialspace=True))
            yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"not a readable table at line {line} ({error}); repair it") from error


def _separator(content: bytes, encoding: str) -> str:
    """The separator that sets a date apart on the most rows. Commas come late, as they may be decimal."""

    @cache
    def dated_rows(separator: str) -> float:
        rows: list[list[str]] = []
        with contextlib.suppress(InputError):
            rows.extend(row for _, row in islice(_text_rows(content[:200_000], encoding, separator), 200))
        cells = [[cell.strip() for cell in row[:12]] for row in rows if len(row) > 1]
        dated = (any(is_stamp(cell) or (":" in cell and split_time(cell)) for cell in row) for row in cells)
        return sum(found or row[0].isdigit() / 2 for found, row in zip(dated, cells, strict=True))

    best = max("\t;|,", key=dated_rows)
    marks, commonest = max((content.count(mark.encode(), 0, 5000), mark) for mark in ",;\t|")
    return best if dated_rows(best) else " " if 10 * dated_rows(" ") > marks else commonest


def _xls_tabs(xlrd: Any, content: bytes) -> Iterator[tuple[str, Iterable[Any]]]:
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True, on_demand=True)

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE and cell.value <= 1:
            return dt.timedelta(days=cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        spelled = {xlrd.XL_CELL_ERROR: xlrd.error_text_from_code.get, xlrd.XL_CELL_BOOLEAN: bool}
        return spelled[cell.ctype](cell.value) if cell.ctype in spelled else cell.value

    return ((tab.name, (list(map(value, row)) for row in tab)) for tab in book)


def _xlsx_tabs(openpyxl: Any, content: bytes) -> Iterator[tuple[str, Iterable[Any]]]:
    for tab in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        tab.reset_dimensions()  # some programs declare too small a range, which would cut the data
        yield tab.title, tab.iter_rows(max_col=MAX_COLUMNS, values_only=True)


def _filled_cells(tabs: Iterable[tuple[str, Iterable[Any]]]) -> dict[str, list[tuple[int, list[str]]]]:
    """Each row up to its last value. The engines make up every empty row, so those count as ten cells."""
    found: dict[str, list[tuple[int, list[str]]]] = {}
    left, previous = MAX_CELLS, None
    for name, rows in tabs:
        found[name] = []
        for number, row in enumerate(rows, 1):
            if row is not previous and (width := _width(row)):
                found[name].append((number, list(map(_text, row[:width]))))
                left -= width - 1
            left, previous = left - 10, row
            if left < 0:
                raise ValueError(f"the size limit is {MAX_CELLS:,} cells, passed at row {number:,}")
    return found


def _width(row: Sequence[object]) -> int:
    """The cells up to the last value. Most rows end in hundreds of empty ones, which this never visits."""
    width, unseen = 0, len(row) - row.count(None)
    while unseen:
        unseen -= row[width] is not None
        width += 1
    return width


def _text(value: object) -> str:
    """A typed cell as text that has only one reading."""
    if isinstance(value, float):
        text = str(int(value) if value.is_integer() else value)
        # The exponent keeps 54.407 from being taken for fifty-four thousand.
        return f"{text}e0" if text[-4:-3] == "." else text
    if isinstance(value, dt.datetime) and value.year <= 1900:
        value = value - dt.datetime(1899, 12, 31)  # how Excel stores 24:00
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, dt.datetime):  # Excel's fractions of a day fall just short of the hour
        return (value + dt.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return "" if value is None else str(value)
