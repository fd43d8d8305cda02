"""The spellings of numbers: decimal commas, thousands marks and the ways to say "no value"."""

import re
from collections.abc import Iterable
from functools import partial
from itertools import permutations

import numpy as np
import pandas as pd

from crmlib.base.errors import InputError
from crmlib.reading.text import each, first_cell

_MISSING = re.compile(r"[-–—.?:*]*|#?n[/.]?[ade]\.?|#nv|nan|null|none|missing|<na>", re.IGNORECASE)
_LABEL = r"[€£$]|[A-Za-z€£$][A-Za-z€£$/ ]{1,11}"
_LABELLED = re.compile(rf"(-?)([€£$]|EUR|GBP|USD)?\s*(.*?\d)\s*({_LABEL})?")
# D stands for the decimal mark, and T for the other one, which groups thousands.
_NUMBER = r"[+-]?((\d+D?\d*|D\d+)([eE][+-]?\d\d?)?|[1-9]\d{0,2}([T\s'’]\d{3})+(D\d*)?)"
_PATTERNS = {d: re.compile(_NUMBER.replace("D", f"[{d}]").replace("T", t)) for d, t in permutations(".,")}
_GROUPING = {decimal: re.compile(rf"[^\deE{decimal}+-]") for decimal in ".,"}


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
    return float(_GROUPING[decimal].sub("", number).replace(",", "."))


def is_number(cell: str) -> bool:
    return any(not np.isnan(value(split_label(cell)[0], decimal)) for decimal in ".,")


def evident_decimal(cells: Iterable[str]) -> str | None:
    """The decimal mark, if some numbers can be read with only that one and none with only the other."""
    possible = {"".join(mark for mark in ".," if not np.isnan(value(cell, mark))) for cell in set(cells)}
    marks = possible & {".", ","}
    return marks.pop() if len(marks) == 1 else None


def to_numbers(cells: pd.Series, decimal: str | None, usual: str | None, ceiling: float) -> np.ndarray:
    """Read a column, with NaN where a value is marked as missing.

    Whether 54.407 is a fraction or thousands is settled by `decimal`, else by the other cells, else by the
    file's `usual` mark, else by the thousands being above the `ceiling` of what is possible.
    """
    readings = {mark: each(cells, partial(value, decimal=mark), float) for mark in decimal or ".,"}
    low, high = (pick.reduce(list(readings.values())) for pick in (np.fmin, np.fmax))
    if len(unread := cells[np.isnan(low)].loc[lambda some: ~each(some, is_missing, bool)]):
        fix = "correct or empty the cell, or pass another " + ("decimal=" if decimal else "column=")
        raise InputError(f"{first_cell(unread)} is not a number; {fix}")
    if not (low < high).any():
        return low
    evident = [mark for mark, other in permutations(".,") if readings[mark][readings[other].isna()].count()]
    if len(evident) < 2 and (mark := evident[0] if evident else usual):
        return readings[mark].to_numpy()
    if np.nanmedian(np.fmax(high, -low)) > ceiling:
        return np.where(low > 0, low, high)
    fix = "pass decimal='.' or decimal=','"
    raise InputError(f"the mark in {first_cell(cells[low < high])} could be decimal or of thousands; {fix}")
