"""Frames as a self-contained piece of HTML. An array that several frames share is stored once."""

import base64
import html
import json
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import Any

import matplotlib
import numpy as np
from numpy.typing import NDArray

from crmlib.display.controls import Control
from crmlib.display.frames import Frame
from crmlib.display.marks import Mark
from crmlib.display.plot import Axis, Plot

SHADES = 256
SCRIPTS = ("drawing.js", "readout.js", "explorer.js")


def pack(frames: Iterable[Frame], controls: Iterable[Control], alt: str) -> str:
    """JSON for the script. The frames come in the order of the settings, the last control moving fastest."""
    packer = _Packer()
    packed = [
        {"caption": frame.caption, "panels": [packer.panel(*panel) for panel in frame.panels]}
        for frame in frames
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
