"""An explorer's opening view, drawn by Matplotlib for places where scripts do not run."""

from collections.abc import Sequence
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize, to_rgb
from matplotlib.figure import Figure
from matplotlib.layout_engine import TightLayoutEngine
from matplotlib.patheffects import withStroke

from crmlib.base.style import SETTINGS
from crmlib.display.labels import Labeller
from crmlib.display.marks import Mark
from crmlib.display.output import PIXELS_PER_INCH, picture
from crmlib.display.plot import Axis, Plot

FONT_SIZE = 11  # points, as on the axes
LINE_SHARE = 0.8  # of a label's colour; the rest is black, so that a pale one can be read


def fallback_image(panels: Sequence[tuple[Plot, dict[str, Axis]]], alt: str) -> tuple[str, str]:
    """The panels, one above another, as a base64 PNG and an HTML image."""
    # With no rectangle to fit, this layout measures the labels once. The others do so twice.
    layout = TightLayoutEngine(pad=0.5, rect=None)  # type: ignore[arg-type]
    with matplotlib.style.context(
        [SETTINGS, {"text.parse_math": False, "figure.constrained_layout.use": False}]
    ):
        figure = Figure(figsize=(7, 0.6 + 3 * len(panels)), dpi=PIXELS_PER_INCH)
        drawn = list(zip(figure.subplots(len(panels), squeeze=False).flat, panels, strict=True))
        for ax, (plot, axes) in drawn:
            _draw_panel(ax, plot, axes)
            if plot.categories:  # the layout must leave room for a legend beside the panel
                _draw_legend(ax, plot, plot.marks)
        layout.execute(figure)  # now, since labels need the panels' final size
        for ax, (plot, axes) in drawn:
            _draw_legend(ax, plot, _draw_labels(ax, plot, axes))
        return picture(figure, alt)


def _draw_panel(ax: Axes, plot: Plot, axes: dict[str, Axis]) -> None:
    x, y = axes["x"], axes["y"]
    ax.set(xscale="log" if x.log else "linear", yscale="log" if y.log else "linear")
    for mark in plot.marks:
        if mark.kind == "cells":
            z = axes["z"]
            norm = (LogNorm if z.log else Normalize)(z.low, z.high)
            mesh = ax.pcolormesh(mark.x, mark.y, mark.z.T, norm=norm, cmap=z.colour_map, shading="gouraud")
            ax.figure.colorbar(mesh, label=z.label, format="%g")
        else:
            _draw_mark(ax, mark)
    ax.set(title=plot.title, xlabel=x.label, ylabel=y.label, xlim=(x.low, x.high), ylim=(y.low, y.high))
    for axis, ruler in ((x, ax.xaxis), (y, ax.yaxis)):
        if axis.log:  # the default labels are formulas, which are switched off here
            ruler.set_major_formatter("{x:g}")
            ruler.set_minor_formatter("{x:g}" if axis.high < 5 * axis.low else "")
    if y.categories:
        ax.set_yticks(range(len(y.categories)), y.categories[::-1])


def _draw_labels(ax: Axes, plot: Plot, axes: dict[str, Axis]) -> list[Mark]:
    """Write labels beside their lines, and return the marks that are left for the legend."""
    size = ax.bbox.width, ax.bbox.height
    (places,) = Labeller(FONT_SIZE * PIXELS_PER_INCH / 72).place([(plot, axes)], [size])
    written = set()
    for place in places.get(size, []):
        mark = plot.marks[place.mark]
        written.add((mark.label, mark.colour))
        ax.text(
            (place.left + place.right) / 2,
            place.level,
            " ".join(mark.label.split()),
            transform=ax.transAxes,
            ha="center",
            va="center",
            fontsize=FONT_SIZE,
            color=tuple(LINE_SHARE * np.array(to_rgb(_colour(mark)))),
            path_effects=[withStroke(linewidth=2, foreground="white")],
        )
    return [mark for mark in plot.marks if (mark.label, mark.colour) not in written]


def _draw_legend(ax: Axes, plot: Plot, marks: list[Mark]) -> None:
    wanted = {mark.label for mark in marks}
    handles, labels = ax.get_legend_handles_labels()
    if earlier := ax.get_legend():
        earlier.remove()
    if entries := {label: handle for label, handle in zip(labels, handles, strict=True) if label in wanted}:
        # Bars can fill the whole panel, so their legend goes beside it.
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if plot.categories else {}
        ax.legend(entries.values(), entries.keys(), fontsize=FONT_SIZE - 1, frameon=True, **place)


def _colour(mark: Mark) -> str:
    return "black" if mark.colour == "ink" else str(mark.colour)


def _draw_mark(ax: Axes, mark: Mark) -> None:
    x, y, label, colour = mark.x, mark.y, mark.label, _colour(mark)
    if mark.kind == "line":
        ax.plot(x, y, "--" if mark.dashed else "-", color=colour, label=label)
    elif mark.kind in ("area", "columns"):
        ax.fill(x, y, color=colour, alpha=0.35, label=label)
    elif mark.kind == "boxes":
        ax.barh(y[::2], x[1::2] - x[::2], y[1::2] - y[::2], x[::2], align="edge", color=colour, label=label)
    elif mark.kind == "rule":
        draw = ax.axvline if x.size else ax.axhline
        draw((x if x.size else y)[0], color=colour, linestyle="--", linewidth=1.2, label=label)
    else:
        ax.plot(x, y, "o", color=colour, label=label)
        for name, across, up in zip(mark.names, x, y, strict=False):
            ax.annotate(name, (across, up), xytext=(5, 5), textcoords="offset points", fontsize=FONT_SIZE - 1)
