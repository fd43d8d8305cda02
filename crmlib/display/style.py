"""The names that figures give to policies, and the book's style for a whole notebook."""

import matplotlib.style

from crmlib.base.style import SETTINGS
from crmlib.simulation.indicators import POLICIES

LABELS = POLICIES | {
    "first_best": "First best",
    "demand": "Demand",
    "paper": "The paper",
}


def use_style() -> None:
    """Draw all later Matplotlib figures in the book's style."""
    matplotlib.style.use(SETTINGS)
