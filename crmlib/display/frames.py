"""A frame is what an explorer shows at one setting: its panels, on axes shared with other settings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from crmlib.base.errors import InputError
from crmlib.display.marks import Numbers
from crmlib.display.plot import Axis, Plot

SMALLEST_VISIBLE_MOVE = 0.002  # of an axis: about a pixel

Drawing = Plot | Sequence[Plot | str]
Draw = Callable[..., Drawing]


@dataclass(frozen=True)
class Frame:
    """Each plot with its axes, and the caption under them."""

    panels: list[tuple[Plot, dict[str, Axis]]]
    caption: str

    def visibly_differs(self, other: "Frame") -> bool:
        """Whether any shape moves on this frame's axes. Titles and captions do not count."""
        for (one, axes), (another, _) in zip(self.panels, other.panels, strict=True):
            for name, axis in axes.items():
                with np.errstate(all="ignore"):  # the other setting's axis need not be logarithmic
                    before, after = (np.clip(axis.fraction(p.values(name)), 0, 1) for p in (one, another))
                if before.shape != after.shape or not np.allclose(before, after, 0, SMALLEST_VISIBLE_MOVE):
                    return True
        return False


class Framer:
    """Gives drawings axes that reach over every drawing that it has seen."""

    def __init__(self) -> None:
        self._extents: list[dict[str, Numbers]] = []

    def frames(self, drawings: Sequence[Drawing]) -> list[Frame]:
        """One frame for each drawing."""
        parts = [_parts(drawing) for drawing in drawings]
        known = self._extents or [dict.fromkeys("xyz", np.empty(0)) for _ in parts[0][0]]
        if any(len(plots) != len(known) for plots, _ in parts):
            raise InputError("the drawing function must return the same number of Plots for every setting")
        extents = [
            {
                name: _ends([ends, *(plots[i].values(name) for plots, _ in parts)])
                for name, ends in seen.items()
            }
            for i, seen in enumerate(known)
        ]
        frames = [
            Frame([(plot, plot.axes(reach)) for plot, reach in zip(plots, extents, strict=True)], caption)
            for plots, caption in parts
        ]
        self._extents = extents  # only now, so that a refused drawing does not spoil later ones
        return frames


def _parts(drawing: Drawing) -> tuple[list[Plot], str]:
    parts = drawing if isinstance(drawing, list | tuple) else [drawing]
    plots = [part for part in parts if isinstance(part, Plot)]
    captions = [part for part in parts if isinstance(part, str)]
    if not plots or len(plots) + len(captions) < len(parts):
        raise InputError("the drawing function must return a Plot, or a list of Plots and a caption")
    return plots, " ".join(captions)


def _ends(arrays: list[Numbers]) -> Numbers:
    values = np.concatenate(arrays)
    return np.array([values.min(), values.max()]) if values.size else values
