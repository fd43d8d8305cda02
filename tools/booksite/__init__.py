"""The Sphinx extension that turns the chapters into a self-contained site."""

import gc
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sphinx.application import Sphinx


def setup(app: "Sphinx") -> dict[str, bool]:
    """Sphinx's entry point. The imports wait until here so that `conventions` can be used without Sphinx."""
    from booksite import broken_links, notebooks, pages, status, terms, theme

    gc.set_threshold(100_000)  # by default Python would search Sphinx's large trees for garbage very often
    for part in (notebooks, terms, pages, theme, broken_links, status):
        part.connect(app)
    return {"parallel_read_safe": True}
