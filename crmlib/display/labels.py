"""Sets each line's label beside it: clear of other marks and labels, and steady from frame to frame."""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from crmlib.display.label_spots import GRID, LEANS, Scene, Spots
from crmlib.display.marks import Numbers
from crmlib.display.plot import Axis, Plot

JUMP = 50.0  # the cost of changing spots, beside that of a poor spot in one frame, which is about 1
PADDING = 4  # pixels at each end of a label
LINE_HEIGHT = 1.4  # of the font size

Size = tuple[float, float]  # of a plot, in pixels


class Place(NamedTuple):
    """The room for the label of a plot's `mark`, in fractions of the axes. `lean` is one of `LEANS`."""

    mark: int
    left: float
    right: float
    level: float
    lean: int


class Labeller:
    """Places the labels of one panel, at a font size in pixels.

    It remembers the last spots, so that frames which come one at a time are steady too.
    """

    def __init__(self, font_size: float) -> None:
        self._font_size = font_size
        self._last: dict[tuple[Size, int], int] = {}

    def place(
        self,
        frames: Sequence[tuple[Plot, dict[str, Axis]]],
        sizes: Sequence[Size],
        most_jumps: float = np.inf,
    ) -> list[dict[Size, list[Place]]]:
        """The places in each frame, for each size of plot that has any.

        A label that lacks room in some frame, or must change spots too often, has no place in any frame. So
        the legend stays as it is. The n-th label of a frame follows on from the n-th of the one before.
        """
        options: dict[tuple[Size, int], dict[int, tuple[int, Spots]]] = defaultdict(dict)
        taken: dict[tuple[Size, int], list[Numbers]] = {}
        for frame, (plot, axes) in enumerate(frames):
            if not any(mark.label and mark.kind in ("line", "rule") for mark in plot.marks):
                continue
            scene = Scene(plot, axes)
            for size in sizes:
                taken[size, frame] = list(self._names(plot, axes, np.array(size)))
                for line, (mark, *_) in enumerate(scene.lines):
                    spots = scene.spots(line, self._extent(plot.marks[mark].label), np.array(size))
                    options[size, line][frame] = mark, spots

        def freedom(key: tuple[Size, int]) -> int:
            return int(np.isfinite([spots.costs for _, spots in options[key].values()]).all(axis=0).sum())

        places: list[dict[Size, list[Place]]] = [{} for _ in frames]
        for size, line in sorted(options, key=freedom):
            choices = options[size, line]
            costs = [_avoiding(spots, taken[size, frame]) for frame, (_, spots) in choices.items()]
            route = _steadiest(np.array(costs), self._last.get((size, line)))
            if not route or np.count_nonzero(np.diff(route)) > most_jumps:
                continue
            self._last[size, line] = route[-1]
            for (frame, (mark, spots)), spot in zip(choices.items(), route, strict=True):
                taken[size, frame].append(spots.boxes[:, spot].astype(float))
                left, foot, right, top = (spots.boxes[:, spot] / GRID[[0, 1, 0, 1]]).tolist()
                place = Place(mark, left, right, round((foot + top) / 2, 3), int(LEANS[spot]))
                places[frame].setdefault(size, []).append(place)
        return places

    def _names(self, plot: Plot, axes: dict[str, Axis], size: Numbers) -> Iterator[Numbers]:
        """The boxes of the dots' names: above and to the right, but turned round near the plot's edges."""
        for mark in plot.marks:
            for name, across, up in zip(mark.names, mark.x, mark.y, strict=False):
                x, y = size * (axes["x"].fraction(across), axes["y"].fraction(up))
                width, height = self._extent(name) + PADDING
                left, foot = x - width * (x + width > size[0]), y - height * (y + height > size[1])
                yield np.array([left, foot, x + width, y + height]) * np.tile(GRID / size, 2)

    def _extent(self, text: str) -> Numbers:
        return np.array([self._font_size * _ems(text) + 2 * PADDING, self._font_size * LINE_HEIGHT])


@lru_cache(maxsize=1024)
def _ems(text: str) -> float:
    """The width of text in Matplotlib's font, which is wider than most that a page uses."""
    font = FontProperties(family="DejaVu Sans", size=1)
    with warnings.catch_warnings(action="ignore"):  # about letters that it lacks; the page measures again
        return float(text_to_path.get_text_width_height_descent(" ".join(text.split()), font, False)[0])


def _avoiding(spots: Spots, taken: list[Numbers]) -> Numbers:
    """The costs, made infinite where a spot overlaps a box that is taken."""
    costs, low, high = spots.costs.astype(float), spots.boxes[:2].T, spots.boxes[2:].T
    for box in taken:
        costs[((low < box[2:]) & (high > box[:2])).all(axis=1)] = np.inf
    return costs


def _steadiest(costs: Numbers, last: int | None) -> list[int]:
    """The spot in each frame that makes costs and jumps least in all (Viterbi); none if a frame has none."""
    totals = [np.where(np.arange(costs.shape[1]) == last, 0, JUMP)]
    for row in costs.round(4):  # so that rounding breaks no tie
        totals.append(row + np.minimum(totals[-1], totals[-1].min() + JUMP))
    if np.isinf(totals[-1]).all():
        return []
    route = [int(totals[-1].argmin())]
    for before in totals[-2:0:-1]:
        route.append(route[-1] if before[route[-1]] <= before.min() + JUMP else int(before.argmin()))
    return route[::-1]
