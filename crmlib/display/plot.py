"""One panel of an explorer: its layers, and the axes that hold them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.colors import is_color_like, to_hex

from crmlib.base.errors import InputError
from crmlib.base.style import COLOURS, CYCLE
from crmlib.display.layers import Bars, HeatMap, Layer
from crmlib.display.marks import Mark, Numbers, numbers
from crmlib.display.style import LABELS

Limits = tuple[float, float]


@dataclass(frozen=True)
class Axis:
    """A labelled range: across, up, or of colours."""

    label: str
    low: float
    high: float
    log: bool = False
    categories: Sequence[str] = ()
    colour_map: str = ""

    def fraction(self, values: Numbers) -> Numbers:
        """How far along the axis the values lie, from 0 to 1."""
        stretch = np.log if self.log else np.asarray
        return (stretch(values) - stretch(self.low)) / (stretch(self.high) - stretch(self.low))


class Plot:
    """Layers drawn in order on one pair of axes, whose labels should carry units.

    The axes are wide enough for every setting computed so far, unless `rescale` is true.
    """

    def __init__(
        self,
        *layers: Layer,
        xlabel: str,
        ylabel: str = "",
        title: str = "",
        xlim: Limits | None = None,
        ylim: Limits | None = None,
        xlog: bool = False,
        ylog: bool = False,
        rescale: bool = False,
    ) -> None:
        if not layers or not all(isinstance(layer, Layer) for layer in layers):
            raise InputError("a Plot takes layers such as Line(x, y); unpack a list of them with *")
        self.categories = next((layer.categories for layer in layers if isinstance(layer, Bars)), [])
        if not xlabel or not (ylabel or self.categories):
            raise InputError("a Plot needs xlabel and ylabel, with their units")
        self.heat = next((layer for layer in layers if isinstance(layer, HeatMap)), None)
        self.marks = _coloured([mark for layer in layers for mark in layer.marks])
        self.title, self.rescale = title, rescale
        self._settings = {"x": (xlabel, xlim, xlog), "y": (ylabel, ylim, ylog)}

    def values(self, name: str) -> Numbers:
        """Every x, y or z that the panel draws."""
        return np.concatenate([getattr(mark, name).ravel() for mark in self.marks])

    def axes(self, extents: dict[str, Numbers]) -> dict[str, Axis]:
        """The axes x, y and, for a heat map, z. `extents` holds values that they must reach."""
        reach = {name: self.values(name) if self.rescale else extents[name] for name in "xyz"}
        axes = {}
        for name, (label, limits, log) in self._settings.items():
            margin = 0.0 if self.heat else 0.04
            axes[name] = _axis(label, reach[name], limits, log, margin)
        if self.categories:
            axes["y"] = Axis(axes["y"].label, -0.5, len(self.categories) - 0.5, categories=self.categories)
        if heat := self.heat:
            spread = np.r_[reach["z"], -reach["z"]] if heat.diverging else reach["z"]
            colours = _axis(heat.label, spread, heat.limits, heat.log, 0.0)
            axes["z"] = replace(colours, colour_map="RdBu_r" if heat.diverging else "viridis")
        return axes


def _axis(label: str, values: Numbers, limits: Limits | None, log: bool, margin: float) -> Axis:
    ends = values if limits is None else numbers(limits, f"the limits of {label!r}", (2,))
    if ends.size == 0 or (limits is not None and ends[0] >= ends[1]):
        raise InputError(f"the axis {label!r} has no range; give limits as (low, high)")
    if log and np.r_[values, ends].min() <= 0:
        raise InputError(f"the log axis {label!r} has a value of zero or less; drop it or use a linear axis")
    low, high = np.log([ends.min(), ends.max()]) if log else (ends.min(), ends.max())
    if limits is None:
        pad = margin * (high - low) if high > low else 0.1 * abs(high) or 1.0
        low, high = low - pad, high + pad
    low, high = np.exp([low, high]) if log else (low, high)
    return Axis(label, float(low), float(high), log)


def _coloured(marks: list[Mark]) -> list[Mark]:
    """Give each mark its final label and colour. Marks that share a label share a colour."""
    policies = {label.lower(): key for key, label in LABELS.items()} | {key: key for key in LABELS}
    taken: dict[str, str] = {}
    painted = []
    for mark in marks:
        label = str(mark.label)
        colour = mark.colour or policies.get(label.lower()) or ("ink" if mark.kind == "cells" else None)
        if colour is None:
            colour = taken.setdefault(label, CYCLE[len(taken) % len(CYCLE)])
        colour = COLOURS.get(colour, colour)
        if colour != "ink" and not is_color_like(colour):
            raise InputError(
                f"unknown colour {colour!r}; use '#rrggbb', 'ink' or one of {', '.join(COLOURS)}"
            )
        final = colour if colour == "ink" else to_hex(colour)
        painted.append(replace(mark, label=LABELS.get(label, label), colour=final))
    return painted
