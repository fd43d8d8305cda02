"""The book's colours and Matplotlib settings. Matplotlib is loaded only when a figure is made."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# From Okabe and Ito's palette for colour-blind readers; each shows on white and on near-black.
COLOURS = {
    "with_crm": "#0072b2",
    "without_crm": "#d55e00",
    "no_adjustment": "#009e73",
    "first_best": "#cc79a7",
    "demand": "#808080",
    "paper": "#e69f00",
}
# For series that are not policies, so that a policy's colour never means anything else.
CYCLE = ("#7b68c8", "#44aa99", "#cc6677", "#999933", "#56b4e9", "#aa4499", "#a6761d", "#ddcc77")

SETTINGS: dict[Any, Any] = {
    "figure.figsize": (7.0, 3.8),
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.prop_cycle": f"cycler(color={list(CYCLE)})",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e4e4",
    "lines.linewidth": 1.8,
    "legend.frameon": False,
    "legend.fontsize": 10,
    "image.cmap": "viridis",
}


@contextmanager
def styled_figure(width: float, height: float, alt: str) -> Iterator["Figure"]:
    """A figure to draw on in the book's style, in inches. The user's own settings are left alone."""
    try:
        import matplotlib
    except ImportError as error:
        raise ImportError("plots need Matplotlib; run `python -m pip install matplotlib`") from error
    from crmlib.base.figure import ResultFigure

    with matplotlib.rc_context(SETTINGS):
        figure = ResultFigure(figsize=(width, height))
        figure.set_label(alt)
        yield figure
