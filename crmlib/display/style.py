"""The book's colours and Matplotlib settings."""

import matplotlib.style
from cycler import cycler

from crmlib.simulation.indicators import POLICIES

# From Okabe and Ito's palette for colour-blind readers; each shows on white and on near-black.
COLOURS = {
    "with_crm": "#0072b2",
    "without_crm": "#d55e00",
    "no_adjustment": "#009e73",
    "first_best": "#cc79a7",
    "demand": "#808080",
    "paper": "#e69f00",
}
LABELS = POLICIES | {
    "first_best": "First best",
    "demand": "Demand",
    "paper": "The paper",
}
# For series that are not policies, so that a policy's colour never means anything else.
CYCLE = ("#7b68c8", "#44aa99", "#cc6677", "#999933", "#56b4e9", "#aa4499", "#a6761d", "#ddcc77")

SETTINGS = {
    "figure.figsize": (7.0, 3.8),
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.prop_cycle": cycler(color=CYCLE),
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


def use_style() -> None:
    """Draw all later Matplotlib figures in the book's style."""
    matplotlib.style.use(SETTINGS)
