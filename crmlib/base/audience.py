"""Who is watching the code run: the book's own build, a reader at a notebook, or neither."""

import os
import sys


def is_build() -> bool:
    """Whether this is one of the book's own runs, in which claims are strict and nothing is interactive."""
    return os.environ.get("CRMLIB_BUILD") == "1"


def is_live_notebook() -> bool:
    """Whether a kernel, in Jupyter or in the browser, is running this for a reader."""
    ipython = sys.modules.get("IPython")  # a kernel has loaded it already
    return not is_build() and ipython is not None and hasattr(ipython.get_ipython(), "kernel")
