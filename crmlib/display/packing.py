"""Frames as a self-contained piece of HTML. An array that several frames share is stored once."""

import base64
import html
import json
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any

import matplotlib
import numpy as np
from numpy.typing import NDArray

from crmlib.display.controls import Control
from crmlib.display.frames import Frame
from crmlib.display.labels import Labeller
from crmlib.display.marks import Mark
from crmlib.display.plot import Axis, Plot

SHADES = 256
SCRIPTS = ("drawing.js", "readout.js", "explorer.js")
# Labels are placed for plots of these sizes in pixels, and the script takes the largest that it has room for.
PLOT_SIZES = ((225, 210), (255, 210), (290, 210), (440, 300), (640, 300))
SHORT_PLOT, BAR_ROW, FONT_SIZE = 170, 38, 12  # as in the script and its style sheet
STEPS_PER_JUMP = 8  # a label that would change spots more often during play goes in the legend

Labellers = dict[int, Labeller]  # by panel


def pack(
    frames: Sequence[Frame], controls: Sequence[Control], alt: str, labellers: Labellers | None = None
) -> str:
    """JSON for the script. The frames come in the order of the settings, the last control moving fastest.

    Pass the same `labellers`, at first empty, with frames that replace one another.
    """
    packer, layouts = _Packer(), _layouts(frames, controls, {} if labellers is None else labellers)
    packed = [
        {
            "caption": frame.caption,
            "panels": [
                packer.panel(*panel) | {"layouts": layouts[number, i]} for i, panel in enumerate(frame.panels)
            ],
        }
        for number, frame in enumerate(frames)
    ]
    content = {"controls": [control.packed for control in controls], "frames": packed, "alt": alt}
    return json.dumps(content | {"arrays": list(packer.arrays)}, separators=(",", ":"))


def page(content: str, still: str = "") -> str:
    """HTML that draws packed content. Where its script is not allowed to run, `still` remains."""
    attribute = html.escape(content, quote=False).replace("'", "&#39;")
    script = "\n".join(map(asset, SCRIPTS))
    return (
        f"<style>{asset('explorer.css')}</style><div class='crm-explorer tex2jax_ignore mathjax_ignore' "
        f"data-content='{attribute}'>{still}</div><script>(() => {{\n{script}}})();</script>"
    )


@cache
def asset(name: str) -> str:
    """A script or a style sheet of this folder."""
    return files("crmlib.display").joinpath(name).read_text(encoding="utf-8")


def _layouts(
    frames: Sequence[Frame], controls: Sequence[Control], labellers: Labellers
) -> dict[tuple[int, int], list[Any]]:
    """By frame and panel: each size of plot that has room for a label, with the labels' places."""
    # A reader meets the frames one after another along the control that plays, or else the longest.
    shape = [len(control.values) for control in controls]
    slowest_first = sorted(range(len(shape)), key=lambda i: (controls[i].play, shape[i]))
    order = np.arange(len(frames)).reshape(shape).transpose(slowest_first).ravel().tolist()
    most_jumps = max(2, len(frames) / STEPS_PER_JUMP) if any(each.play for each in controls) else np.inf
    layouts = {}
    for panel, (plot, _) in enumerate(frames[0].panels):
        tallest = BAR_ROW * len(plot.categories) or (SHORT_PLOT if len(frames[0].panels) > 2 else np.inf)
        sizes = [(width, min(height, tallest)) for width, height in PLOT_SIZES]
        labeller = labellers.setdefault(panel, Labeller(FONT_SIZE))
        placed = labeller.place([frames[number].panels[panel] for number in order], sizes, most_jumps)
        for number, places in zip(order, placed, strict=True):
            layouts[number, panel] = [[*size, places[size]] for size in sorted(places)]
    return layouts


@cache
def _palette(colour_map: str) -> NDArray[Any]:
    return matplotlib.colormaps[colour_map](np.linspace(0, 1, SHADES), bytes=True)


class _Packer:
    """Turns panels into dictionaries that refer, by number, to the base64 strings in `arrays`."""

    def __init__(self) -> None:
        self.arrays: dict[str, int] = {}

    def panel(self, plot: Plot, axes: dict[str, Axis]) -> dict[str, Any]:
        packed: dict[str, Any] = {name: vars(axis) for name, axis in axes.items()}
        if "z" in axes:
            packed["palette"] = self._store(_palette(axes["z"].colour_map))
        return packed | {"title": plot.title, "marks": [self._mark(mark, axes) for mark in plot.marks]}

    def _mark(self, mark: Mark, axes: dict[str, Axis]) -> dict[str, Any]:
        packed: dict[str, Any] = {"kind": mark.kind, "colour": mark.colour}
        packed |= {name: self._store(getattr(mark, name).astype("<f4")) for name in "xy"}
        packed |= {name: getattr(mark, name) for name in ("label", "dashed", "names") if getattr(mark, name)}
        if mark.kind == "cells":
            shades = np.rint(np.clip(axes["z"].fraction(mark.z), 0, 1) * (SHADES - 1))
            packed["z"] = self._store(shades.astype(np.uint8))
        return packed

    def _store(self, array: NDArray[Any]) -> int:
        return self.arrays.setdefault(base64.b64encode(array.tobytes()).decode(), len(self.arrays))
