"""Figures, computed prose and the explorer widget of the book. Needs Matplotlib and IPython."""

from crmlib.base.progress import progress
from crmlib.base.style import COLOURS
from crmlib.display.controls import Choice, Slider
from crmlib.display.explorer import explore
from crmlib.display.layers import Band, Bars, HeatMap, Histogram, Line, Points, Rule
from crmlib.display.output import claims, say, show
from crmlib.display.plot import Plot
from crmlib.display.style import LABELS, use_style

__all__ = [
    "COLOURS",
    "LABELS",
    "Band",
    "Bars",
    "Choice",
    "HeatMap",
    "Histogram",
    "Line",
    "Plot",
    "Points",
    "Rule",
    "Slider",
    "claims",
    "explore",
    "progress",
    "say",
    "show",
    "use_style",
]
