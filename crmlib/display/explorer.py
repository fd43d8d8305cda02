"""Controls that redraw a plot with no kernel, because every setting was computed beforehand."""

import html
import itertools
import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import numpy as np

from crmlib.base.errors import InputError
from crmlib.display.fallback import fallback_image
from crmlib.display.packing import Packer
from crmlib.display.plot import Axis, Plot
from crmlib.display.style import LABELS

MOST_SETTINGS = 2000
MOST_BYTES = 4_000_000
SMALLEST_VISIBLE_MOVE = 0.002  # of an axis: about a pixel

Panels = list[tuple[Plot, dict[str, Axis]]]


class Control:
    """A label, the values passed to the drawing function, and the text shown for each."""

    def __init__(self, kind: str, label: str, values: list[Any], texts: list[str], start: int) -> None:
        if len(texts) < 2 or len(set(texts)) < len(texts):
            raise InputError(f"the control {label!r} needs two or more values that read differently: {texts}")
        self.values, self.start, self.label = values, start, label
        self.packed = {"kind": kind, "label": label, "texts": texts, "start": start}


class Slider(Control):
    """A slider over numbers, written with `format`. It opens at the one nearest `start`, or at the first."""

    def __init__(
        self,
        label: str,
        values: Iterable[float],
        *,
        start: float | None = None,
        format: str = "{:,g}",
        play: bool = False,
    ) -> None:
        steps = list(values)
        nearest = 0 if start is None or not steps else int(np.argmin(np.abs(np.subtract(steps, start))))
        super().__init__("slider", label, steps, [format.format(step) for step in steps], nearest)
        self.packed["play"] = play


class Choice(Control):
    """A menu of names, or of a mapping's keys, in which case the drawing function gets the values."""

    def __init__(
        self, label: str, options: Iterable[str] | Mapping[str, Any], *, start: str | None = None
    ) -> None:
        named = dict(options) if isinstance(options, Mapping) else {name: name for name in options}
        if start is not None and start not in named:
            raise InputError(f"the control {label!r} cannot start at {start!r}; it offers {list(named)}")
        texts = [LABELS.get(name, str(name)) for name in named]
        first = 0 if start is None else list(named).index(start)
        super().__init__("choice", label, list(named.values()), texts, first)


@dataclass(frozen=True, repr=False)
class Explorer:
    """What `explore` returns. End a cell with it to display it."""

    html: str
    png: str
    alt: str

    def __repr__(self) -> str:
        return f"Explorer: {self.alt}"

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        return {"text/html": self.html, "image/png": self.png}


def explore(
    draw: Callable[..., Plot | Sequence[Plot | str]], /, *, alt: str, **controls: Control
) -> Explorer:
    """Call `draw` with every combination of the controls' values, and let the reader move among the results.

    `draw` takes one keyword per control. It returns a `Plot`, or a list of them, in which a string becomes
    the caption. `alt` describes the picture. A control that changes nothing is refused.

    >>> from crmlib.display import Line
    >>> def draw(slope):
    ...     return Plot(Line([0, 1], [0, slope]), xlabel="Time (years)", ylabel="Capacity built (GW)")
    >>> explore(draw, slope=Slider("Build rate (GW/yr)", [1, 2, 3]), alt="A rising line.")
    Explorer: A rising line.
    """
    if not controls or not all(isinstance(control, Control) for control in controls.values()):
        raise InputError("an explorer needs one or more controls, each a Slider or a Choice")
    shape = tuple(len(control.values) for control in controls.values())
    if math.prod(shape) > MOST_SETTINGS:
        raise InputError(f"{math.prod(shape):,} settings are too many; keep to {MOST_SETTINGS:,}")
    settings = itertools.product(*(control.values for control in controls.values()))
    drawn = [_parts(draw(**dict(zip(controls, values, strict=True)))) for values in settings]
    frames = _with_axes([plots for plots, _ in drawn])

    start = tuple(control.start for control in controls.values())
    numbering = np.arange(len(frames)).reshape(shape)
    opening = frames[numbering[start]]
    for place, control in enumerate(controls.values()):
        reachable = np.moveaxis(numbering, place, -1)[start[:place] + start[place + 1 :]]
        if not any(_visibly_differ(opening, frames[number]) for number in reachable):
            raise InputError(f"the control {control.label!r} does not change the opening picture; remove it")

    packer = Packer()
    packed = [
        {"caption": caption, "panels": [packer.panel(*panel) for panel in panels]}
        for panels, (_, caption) in zip(frames, drawn, strict=True)
    ]
    content = {"controls": [control.packed for control in controls.values()], "frames": packed, "alt": alt}
    text = json.dumps(content | {"arrays": list(packer.arrays)}, separators=(",", ":"))
    if len(text) > MOST_BYTES:
        raise InputError(
            f"the explorer is {len(text) / 1e6:.1f} MB, over {MOST_BYTES / 1e6:g}; draw fewer points"
        )
    png, image = fallback_image(opening, alt)
    return Explorer(_page(text, image), png, alt)


def _parts(drawn: Plot | Sequence[Plot | str]) -> tuple[list[Plot], str]:
    parts = drawn if isinstance(drawn, list | tuple) else [drawn]
    plots = [part for part in parts if isinstance(part, Plot)]
    captions = [part for part in parts if isinstance(part, str)]
    if not plots or len(plots) + len(captions) < len(parts):
        raise InputError("the drawing function must return a Plot, or a list of Plots and a caption")
    return plots, " ".join(captions)


def _with_axes(frames: list[list[Plot]]) -> list[Panels]:
    """Pair each panel with axes that fit it under every setting."""
    if len({len(plots) for plots in frames}) > 1:
        raise InputError("the drawing function must return the same number of Plots for every setting")
    extents = []
    for versions in zip(*frames, strict=True):
        values = {name: np.concatenate([plot.values(name) for plot in versions]) for name in "xyz"}
        extents.append({name: np.r_[v.min(), v.max()] if v.size else v for name, v in values.items()})
    return [
        [(plot, plot.axes(reach)) for plot, reach in zip(plots, extents, strict=True)] for plots in frames
    ]


def _visibly_differ(first: Panels, second: Panels) -> bool:
    """Whether any shape moves on the opening axes. Titles and captions do not count."""
    for (one, axes), (other, _) in zip(first, second, strict=True):
        for name, axis in axes.items():
            with np.errstate(all="ignore"):  # the other setting's axis need not be logarithmic
                before, after = (np.clip(axis.fraction(plot.values(name)), 0, 1) for plot in (one, other))
            if before.shape != after.shape or not np.allclose(before, after, 0, SMALLEST_VISIBLE_MOVE):
                return True
    return False


def _page(content: str, image: str) -> str:
    """Self-contained HTML. Where its script is not allowed to run, the image remains."""
    style, drawing, controls = (
        files("crmlib.display").joinpath(name).read_text(encoding="utf-8")
        for name in ("explorer.css", "drawing.js", "explorer.js")
    )
    attribute = html.escape(content, quote=False).replace("'", "&#39;")
    return (
        f"<style>{style}</style><div class='crm-explorer tex2jax_ignore mathjax_ignore' "
        f"data-content='{attribute}'>{image}</div><script>(() => {{\n{drawing}\n{controls}}})();</script>"
    )
