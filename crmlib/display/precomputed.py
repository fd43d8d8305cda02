"""An explorer that works with no kernel, because every setting was computed beforehand."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from crmlib.base.audience import is_live_notebook
from crmlib.base.errors import InputError
from crmlib.base.progress import progress
from crmlib.display.controls import Control
from crmlib.display.fallback import fallback_image
from crmlib.display.frames import Draw, Framer
from crmlib.display.packing import pack, page

MOST_SETTINGS = 2000
MOST_BYTES = 4_000_000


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


def precompute(draw: Draw, controls: dict[str, Control], alt: str) -> Explorer:
    """Call `draw` with every combination of the controls' values."""
    shape = tuple(len(control.values) for control in controls.values())
    if math.prod(shape) > MOST_SETTINGS:
        raise InputError(f"{math.prod(shape):,} settings are too many; keep to {MOST_SETTINGS:,}")
    settings = list(itertools.product(*(control.values for control in controls.values())))
    drawings = [draw(**dict(zip(controls, values, strict=True))) for values in progress(settings, "Drawing")]
    frames = Framer().frames(drawings)

    start = tuple(control.start for control in controls.values())
    numbering = np.arange(len(frames)).reshape(shape)
    opening = frames[numbering[start]]
    for place, control in enumerate(controls.values()):
        reachable = np.moveaxis(numbering, place, -1)[start[:place] + start[place + 1 :]]
        # Under a reader's own parameters a control may rightly change nothing.
        if not is_live_notebook() and not any(opening.visibly_differs(frames[n]) for n in reachable):
            raise InputError(f"the control {control.label!r} does not change the opening picture; remove it")

    content = pack(frames, list(controls.values()), alt)
    if len(content) > MOST_BYTES:
        raise InputError(
            f"the explorer is {len(content) / 1e6:.1f} MB, over {MOST_BYTES / 1e6:g}; draw fewer points"
        )
    png, image = fallback_image(opening.panels, alt)
    return Explorer(page(content, image), png, alt)
