"""Where a line's label could stand in one picture, judged on a coarse grid laid over the plot."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from crmlib.display.marks import Mark, Numbers
from crmlib.display.plot import Axis, Plot

GRID = np.array([160, 100])  # cells across and up
DOT = np.array([3, 2])  # the reach of a dot, in cells
STRIDE = 2  # cells from one spot to the next
NEAR = 12  # pixels, within which a label could be taken for another mark's
FAR = 30  # pixels, beyond which a line no longer seems to run beside its label
CROWDED, SHADED, LEFTMOST = 1.0, 0.3, 0.15  # costs, where 1 is that of a label whose line is far
ZERO_LINE = 8  # a cell of it counts as this many shaded ones
# For each spot, the side on which its line lies: -1 for the left, 1 for the right, and 0 for neither.
LEANS = np.repeat([0, 0, -1, 1], GRID.repeat(2) // STRIDE)


@dataclass(frozen=True)
class Spots:
    """Boxes in cells, as the rows left, foot, right and top, and a cost that is infinite where one is unfit.

    They run along the line, always in the order of `LEANS`: above it, below it, to its right and to its left.
    """

    boxes: NDArray[np.int16]
    costs: NDArray[np.float32]


class Scene:
    """The ink of one plot. `lines` lists, for each label of a line or rule, the marks that bear it."""

    def __init__(self, plot: Plot, axes: dict[str, Axis]) -> None:
        shade, inks = np.zeros(GRID, np.int16), {}
        bearers: dict[object, list[int]] = {}
        for number, mark in enumerate(plot.marks):
            if mark.kind in ("area", "columns"):
                shade |= _ink(mark, axes)
            elif mark.kind != "cells":
                inks[number] = _ink(mark, axes)
            if mark.label and mark.kind in ("line", "rule"):
                bearers.setdefault((mark.label, mark.colour), []).append(number)
        for cells, axis in ((shade, axes["x"]), (shade.T, axes["y"])):
            if axis.low < 0 < axis.high:  # the page draws the grid line at zero darker
                cells[int(len(cells) * axis.low / (axis.low - axis.high)) % len(cells)] = ZERO_LINE
        self.lines = list(bearers.values())
        blank = np.zeros(GRID, np.int16)
        ink = sum(inks.values(), blank)
        own = [sum((inks[number] for number in line), blank) for line in self.lines]
        self._ink, self._shade = _running_totals(ink), _running_totals(shade)
        self._others = [_running_totals(ink - each) for each in own]
        self._outlines = [(_outline(each > 0), _outline(each.T > 0)) for each in own]

    def spots(self, line: int, label: Numbers, size: Numbers) -> Spots:
        """The spots for a line's label, given its width and height and those of the plot, in pixels."""
        cell = size / GRID
        span = np.minimum(np.ceil(label / cell), GRID + 1).astype(int)
        corners, gaps = [], []
        for along, outline in enumerate(self._outlines[line]):
            away, starts = 1 - along, np.arange(0, GRID[along], STRIDE)
            beside = outline.take(np.arange(span[along])[:, None] + starts, axis=1, mode="clip")
            reach = beside.max(axis=1)
            gaps.append(np.minimum((reach[:, None] - beside) * float(cell[away] / FAR), 1).mean(axis=1))
            corner = np.empty((2, 2, starts.size), int)
            corner[along], corner[away] = starts, (reach[0] + 1, -reach[1] - span[away])
            corners.append(corner.reshape(2, -1))
        low = np.concatenate(corners, axis=1)
        high, near = low + span[:, None], np.ceil(NEAR / cell).astype(int)[:, None]
        costs = (
            np.concatenate(gaps, axis=None)
            + CROWDED * (_total(self._others[line], low - near, high + near) > 0)
            + SHADED * _total(self._shade, low, high) / span.prod()
            + LEFTMOST * (1 - high[0] / GRID[0])
        )
        outside = ((low < 0) | (high > GRID[:, None])).any(axis=0)
        costs[outside | (_total(self._ink, low, high) > 0)] = np.inf
        return Spots(np.concatenate([low, high]).astype(np.int16), costs.astype(np.float32))


def _ink(mark: Mark, axes: dict[str, Axis]) -> NDArray[np.bool_]:
    """The cells that a mark touches."""
    x, y = axes["x"].fraction(mark.x), axes["y"].fraction(mark.y)
    if mark.kind == "rule":
        x, y = (x.repeat(2), np.array([0, 1])) if x.size else (np.array([0, 1]), y.repeat(2))
    # Pillow walks every cell of a line, even outside the picture.
    points = (np.clip(np.column_stack([x, y]), -100, 100) * (GRID - 1e-6)).round(7) // 1
    image = Image.new("L", tuple(GRID.tolist()))
    pen = ImageDraw.Draw(image)
    if mark.kind == "points":
        for corners in np.hstack([points - DOT, points + DOT]).tolist():
            pen.rectangle(corners, fill=1)
    elif mark.kind == "boxes":
        for corners in points.reshape(-1, 2, 2):
            pen.rectangle(np.sort(corners, axis=0).ravel().tolist(), fill=1)
    else:
        draw = pen.line if mark.kind in ("line", "rule") else pen.polygon
        draw(np.r_[points[:1], points].ravel().tolist(), fill=1)  # Pillow needs two points
    return np.asarray(image).T > 0


def _outline(ink: NDArray[np.bool_]) -> NDArray[np.float32]:
    """For each row, its last cell with ink, and minus its first: so in both, more is further out."""
    ends = np.array([ink.shape[1] - 1 - ink[:, ::-1].argmax(axis=1), -ink.argmax(axis=1)], np.float32)
    ends[:, ~ink.any(axis=1)] = -2 * GRID.max()  # which puts a label off the plot
    return ends


def _running_totals(cells: NDArray[np.generic]) -> NDArray[np.int32]:
    totals = np.zeros(GRID + 1, np.int32)
    cells.cumsum(axis=1, dtype=np.int32).cumsum(axis=0, out=totals[1:, 1:])
    return totals


def _total(totals: NDArray[np.int32], low: NDArray[np.int_], high: NDArray[np.int_]) -> NDArray[np.int32]:
    """The ink within each box, from its running totals."""
    (left, foot), (right, top) = np.minimum(np.maximum((low, high), 0), GRID[:, None])
    return totals[right, top] - totals[left, top] - totals[right, foot] + totals[left, foot]
