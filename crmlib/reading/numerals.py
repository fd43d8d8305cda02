"""The spellings of numbers: decimal commas, thousands marks and the ways to say "no value"."""

import re
from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd

from crmlib.base.errors import InputError
from crmlib.reading.text import each, first_cell

_MISSING = re.compile(r"[-–—.?:*]*|#?n[/.]?[ade]\.?|#nv|nan|null|none|missing|<na>", re.IGNORECASE)
_LABEL = r"[€£$]|[A-Za-z€£$][A-Za-z€£$/ ]{1,11}"
_LABELLED = re.compile(rf"(-?)([€£$]|EUR|GBP|USD)?\s*(.*?\d)\s*({_LABEL})?")
_THOUSANDS = {".": re.compile(r"[,\s'’]"), ",": re.compile(r"[.\s'’]")}
_PATTERNS = {
    ".": re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([eE][+-]?\d\d?)?|[1-9]\d{0,2}([,\s'’]\d{3})+(\.\d*)?)"),
    ",": re.compile(r"[+-]?((\d+,?\d*|,\d+)([eE][+-]?\d\d?)?|[1-9]\d{0,2}([.\s'’]\d{3})+(,\d*)?)"),
}


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def split_label(cell: str) -> tuple[str, str]:
    """A cell's number, and the unit or currency written beside it."""
    if cell[:1].isdigit() and cell[-1].isdigit():
        return cell, ""
    cell = cell.replace("−", "-").replace("–", "-").removeprefix("'")
    match = _LABELLED.fullmatch(cell) if len(cell) < 50 else None
    return (match[1] + match[3], (match[2] or "") + (match[4] or "")) if match else (cell, "")


def value(number: str, decimal: str) -> float:
    """The number under one decimal mark, or NaN if it cannot be written that way."""
    if len(number) > 50 or not _PATTERNS[decimal].fullmatch(number):
        return np.nan
    return float(_THOUSANDS[decimal].sub("", number).replace(",", "."))


def is_number(cell: str) -> bool:
    return any(not np.isnan(value(split_label(cell)[0], decimal)) for decimal in ".,")


def evident_decimal(cells: Iterable[str]) -> str | None:
    """The decimal mark, if some numbers can be read with only that one and none with only the other."""
    possible = {"".join(mark for mark in ".," if not np.isnan(value(cell, mark))) for cell in set(cells)}
    marks = possible & {".", ","}
    return marks.pop() if len(marks) == 1 else None


def to_numbers(cells: pd.Series, decimal: str | None, usual: str | None, ceiling: float) -> pd.Series:
    """Read a column, with NaN where a value is marked as missing.

    Whether 54.407 is a fraction or thousands is settled by `decimal`, else by the other cells, else by the
    file's `usual` mark, else by the thousands being above the `ceiling` of what is possible.
    """
    readings = pd.DataFrame({m: each(cells, partial(value, decimal=m), float) for m in decimal or ".,"})
    unread = cells[readings.isna().all(axis=1)]
    unread = unread[~each(unread, is_missing, bool)]
    if len(unread):
        under = f" with decimal={decimal!r}" if decimal else ""
        raise InputError(
            f"{first_cell(unread)} is not a number{under}; correct or empty the cell, or pass another column="
        )
    low, high = readings.min(axis=1), readings.max(axis=1)
    doubtful = low < high
    if not doubtful.any():
        return low
    evident = [mark for mark in ".," if (readings[mark].notna() & (readings.count(axis=1) == 1)).any()]
    if len(evident) < 2 and (mark := evident[0] if evident else usual):
        return readings[mark]
    size = readings.abs()
    if size.max(axis=1).median() > ceiling:
        return low.where(low > 0, high)
    raise InputError(
        f"the mark in {first_cell(cells[doubtful])} could separate decimals or thousands; "
        "pass decimal='.' or decimal=','"
    )
