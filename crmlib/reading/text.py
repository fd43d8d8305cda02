"""Small tools for the text in cells and in messages."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from crmlib.base.errors import InputError


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """Lower-case words without accents or punctuation, so that 'PrévisionJ-1' is 'prevision j 1'."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{3})(?=[A-VX-Z][a-z])", " ", letters)
    return " ".join(re.findall(r"[^\W_]+", parted.casefold()))


def has(pattern: str, text: str) -> bool:
    """Whether the regular expression occurs in the `words` of the text."""
    return re.search(pattern, words(text)) is not None


def quoted(text: str) -> str:
    """A cell as a message shows it."""
    return repr(text if len(text) <= 90 else text[:90] + "…")


def listing(names: Iterable[str], most: int = 20) -> str:
    """Names as a message shows them."""
    every = list(names)
    more = f" and {len(every) - most} more" if len(every) > most else ""
    return ", ".join(map(quoted, every[:most])) + more or "none"


def each(cells: pd.Series, convert: Callable[[Any], Any], dtype: Any = object) -> pd.Series:
    """Convert cells, doing the work once for each distinct one."""
    codes, distinct = pd.factorize(cells.to_numpy())
    absent = [np.nan] if (codes < 0).any() else []  # its code is −1, so it goes last
    converted = np.array([convert(cell) for cell in (*distinct, *absent)], dtype=dtype)
    return pd.Series(converted[codes], index=cells.index, dtype=dtype, name=cells.name, copy=False)


def split_each(cells: pd.Series, split: Callable[[str], Any], names: list[str], what: str) -> pd.DataFrame:
    """The named parts of each cell. One that has none is refused if it must be `what`, or else left out."""
    codes, distinct = pd.factorize(cells.to_numpy())
    parts = pd.DataFrame([split(cell) or [None] * len(names) for cell in distinct], None, names, object)
    parts = parts.take(codes).set_axis(cells.index)
    if what and (wrong := parts[names[0]].isna()).any():
        raise InputError(f"{first_cell(cells[wrong])} is not {what}; correct it")
    return parts.dropna()


def first_cell(cells: pd.Series) -> str:
    """Point at the first of some cells, which are indexed by row number."""
    return f"{quoted(str(cells.iloc[0]))} on row {cells.index[0]}"
