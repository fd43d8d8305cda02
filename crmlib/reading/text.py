"""Small tools for the text in cells and in messages."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd


def words(text: str) -> str:
    """Lower-case words without accents or punctuation, so that 'Prévision_J-1' is 'prevision j 1'."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", letters.casefold()))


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
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    converted = np.array([convert(cell) for cell in distinct], dtype=dtype)
    return pd.Series(converted[codes], index=cells.index, dtype=dtype, name=cells.name)


def first_cell(cells: pd.Series) -> str:
    """Point at the first of some cells, which are indexed by row number."""
    return f"{quoted(str(cells.iloc[0]))} on row {cells.index[0]}"
