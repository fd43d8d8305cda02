"""Where doubts about the grid become warnings. Until then they travel as each result's `truncation`."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from crmlib.base.errors import TruncationWarning

_is_expected = ContextVar("is_expected", default=False)


def warn_of(*truncations: str | None) -> None:
    """Issue a TruncationWarning for each text, on the line that called the library."""
    if _is_expected.get():
        return
    for text in dict.fromkeys(filter(None, truncations)):
        frame, level = inspect.currentframe(), 1
        while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("crmlib", "functools"):
            frame, level = frame.f_back, level + 1
        warnings.warn(text, TruncationWarning, stacklevel=level)


@contextmanager
def expecting_truncation() -> Iterator[None]:
    """Issue none in this thread. Python's own filters would silence every other thread too."""
    token = _is_expected.set(True)
    try:
        yield
    finally:
        _is_expected.reset(token)
