"""What a `Plot` can hold.

The `label` of a line or a rule is written beside it, if there is room at every setting; short labels find
room more often. Any other label goes in a legend. A label that is a key of `COLOURS`, such as "with_crm",
brings that policy's name and colour. `colour` is such a key, or any Matplotlib colour.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from crmlib.base.errors import InputError
from crmlib.display.marks import Mark, interleave, numbers, pairs
from crmlib.display.style import LABELS

BAR_WIDTH = 0.7


class Layer:
    """Anything that can be drawn in a plot."""

    marks: list[Mark]


class Line(Layer):
    """A curve through the points (x, y)."""

    def __init__(
        self, x: ArrayLike, y: ArrayLike, label: str = "", *, colour: str | None = None, dashed: bool = False
    ) -> None:
        self.marks = [Mark("line", *pairs(x, y, f"the line {label!r}"), label, colour, dashed)]


class Band(Layer):
    """The shaded region between two curves."""

    def __init__(
        self, x: ArrayLike, low: ArrayLike, high: ArrayLike, label: str = "", *, colour: str | None = None
    ) -> None:
        across, bottom = pairs(x, low, f"the band {label!r}")
        _, top = pairs(x, high, f"the band {label!r}")
        self.marks = [Mark("area", np.r_[across, across[::-1]], np.r_[bottom, top[::-1]], label, colour)]


class Points(Layer):
    """Dots, with a name written beside each if `names` is given."""

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        label: str = "",
        *,
        colour: str | None = None,
        names: Sequence[str] = (),
    ) -> None:
        across, up = pairs(x, y, f"the points {label!r}")
        if len(names) not in (0, across.size):
            raise InputError(f"{across.size} points have {len(names)} names; give one name each, or none")
        self.marks = [Mark("points", across, up, label, colour, names=tuple(map(str, names)))]


class Rule(Layer):
    """A dashed line across the whole plot: vertical at `x`, or horizontal at `y`."""

    def __init__(
        self, *, x: float | None = None, y: float | None = None, label: str = "", colour: str = "grey"
    ) -> None:
        if (x is None) == (y is None):
            raise InputError("a rule needs either x or y, not both")
        across, up = (np.empty(0) if at is None else numbers(at, "a rule's place", (1,)) for at in (x, y))
        self.marks = [Mark("rule", across, up, label, colour, dashed=True)]


class Histogram(Layer):
    """Columns of the given heights between the edges, in the order that `numpy.histogram` returns them."""

    def __init__(
        self, heights: ArrayLike, edges: ArrayLike, label: str = "", *, colour: str | None = None
    ) -> None:
        tops = numbers(heights, f"the heights of {label!r}")
        sides = numbers(edges, f"the edges of {label!r}", (tops.size + 1,))
        self.marks = [Mark("columns", np.repeat(sides, 2), np.r_[0, np.repeat(tops, 2), 0], label, colour)]


class Bars(Layer):
    """Horizontal bars, one row a category. Parts stack rightwards from zero, and negative parts leftwards.

    `stacked=False` sets the parts side by side; `total` labels a dot at their sum.
    """

    def __init__(
        self,
        categories: Sequence[str],
        parts: Mapping[str, ArrayLike],
        *,
        stacked: bool = True,
        total: str = "",
        colours: Mapping[str, str] | None = None,
    ) -> None:
        self.categories = [LABELS.get(str(name), str(name)) for name in categories]
        rows = np.arange(len(self.categories), dtype=float)[::-1]
        left, right = np.zeros_like(rows), np.zeros_like(rows)
        self.marks = []
        for place, (label, values) in enumerate(parts.items()):
            lengths = numbers(values, f"the bars {label!r}", rows.shape)
            start = np.where(lengths < 0, left, right) * stacked
            width = BAR_WIDTH if stacked else BAR_WIDTH / len(parts)
            top = rows + BAR_WIDTH / 2 - (0 if stacked else place * width)
            corners = interleave(start, start + lengths), interleave(top - width, top)
            self.marks.append(Mark("boxes", *corners, label, (colours or {}).get(label)))
            left, right = left + np.minimum(lengths, 0), right + np.maximum(lengths, 0)
        if total:
            self.marks.append(Mark("points", left + right, rows, total, "ink"))


class HeatMap(Layer):
    """Colours for z[i, j] at (x[i], y[j]), with a colour bar titled `label`.

    Values beyond `limits` take the end colours. `diverging` runs from blue through white at zero to red.
    """

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        z: ArrayLike,
        label: str,
        *,
        limits: tuple[float, float] | None = None,
        diverging: bool = False,
        log: bool = False,
    ) -> None:
        across, up = numbers(x, f"x of {label!r}"), numbers(y, f"y of {label!r}")
        if any(nodes.size < 2 or (np.diff(nodes) <= 0).any() for nodes in (across, up)):
            raise InputError(f"x and y of the heat map {label!r} must each increase, over two values or more")
        if diverging and log:
            raise InputError(f"the heat map {label!r} cannot be both diverging and logarithmic")
        self.label, self.limits, self.log = label, limits, log
        self.diverging = diverging
        self.marks = [Mark("cells", across, up, z=numbers(z, f"z of {label!r}", (across.size, up.size)))]
