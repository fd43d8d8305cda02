"""Averages around each node in y, against its hat function times the stationary density.

The long-run mean of a source is then right even when it comes from the far tail. Averaging also smooths a
kink in the source, which keeps the scheme second order.
"""

from functools import lru_cache, partial

import numpy as np

from crmlib.base.arrays import Array
from crmlib.pde.equation import Equation, Source
from crmlib.pde.mesh import Mesh

X_SAMPLES = 3  # points per cell in x over which a source is averaged
ALONG_A_STEP = (np.arange(256) + 0.5) / 256  # the moments over which a weight in time is averaged


class Hats:
    """Sample points, `samples` to a cell. Arrays are indexed by cell, sample, and the cell's two nodes."""

    def __init__(self, equation: Equation, mesh: Mesh, samples: int) -> None:
        self.spacing = (mesh.y[1] - mesh.y[0]) / samples
        self.points = mesh.y[0] + self.spacing * (np.arange((mesh.y.size - 1) * samples) + 0.5)
        deviations = (self.points.reshape(-1, samples, 1) - equation.level) / equation.volatility
        log_density = -equation.speed * deviations**2
        # Each node has its own scale, or the density would underflow far from the level.
        peaks = np.pad(log_density.max(axis=(1, 2)), 1, mode="edge")
        density = np.exp(log_density - _by_cell(np.maximum(peaks[:-1], peaks[1:])))
        along = (np.arange(samples) + 0.5) / samples
        hats = np.stack([1 - along, along], axis=-1)
        self.density = density / _by_cell(_by_node((density * hats).sum(axis=1)))
        self._weights = self.density * hats

    def average(self, values: Array) -> Array:
        """From rows of values at the points to rows of averages at the nodes."""
        cells = values.reshape(len(values), *self._weights.shape[:2]).transpose(1, 0, 2)
        return np.ascontiguousarray(_by_node(cells @ self._weights).T)


class AveragedSource:
    """A source, sampled once and averaged around each node."""

    def __init__(self, source: Source, equation: Equation, mesh: Mesh) -> None:
        self._shift, self._hats, self._times = equation.shift, Hats(equation, mesh, source.samples), mesh.t
        points, spacing = self._hats.points, self._hats.spacing
        moments = mesh.t[:-1, None] + np.diff(mesh.t)[:, None] * ALONG_A_STEP
        self._weights = _around_each_time(source.weights(moments), mesh.t)
        shifts = self._shift(moments) / spacing
        self._below, above = (int(1.1 * max(reach, 0)) + 2 for reach in (-shifts.min(), shifts.max()))
        y = points[0] + spacing * np.arange(-self._below, points.size + above)[None, :]
        x, width = mesh.x[:, None], np.zeros((mesh.x.size, 1))
        width[1:-1] = (x[2:] - x[:-2]) / (2 * X_SAMPLES)
        offsets = np.arange(X_SAMPLES) - (X_SAMPLES - 1) / 2
        sampled = np.asarray(sum(source.at(x + offset * width, y, width) for offset in offsets)) / X_SAMPLES
        # A slow shift needs the same windows again, and with no shift there is only one.
        self._window = lru_cache(maxsize=4)(partial(_average_from, self._hats, sampled))

    def at(self, t: float) -> Array:
        position = self._below + float(self._shift(np.asarray(t))) / self._hats.spacing
        first, fraction = int(position), position % 1
        parts = self._window(first)
        if fraction:
            parts = (1 - fraction) * parts + fraction * self._window(first + 1)
        return np.einsum("k,kxy->xy", [np.interp(t, self._times, one) for one in self._weights.T], parts)


def _average_from(hats: Hats, parts: Array, first: int) -> Array:
    """The averages of each part over the window of samples that starts at `first`."""
    return np.array([hats.average(part[:, first : first + hats.points.size]) for part in parts])


def _around_each_time(values: Array, times: Array) -> Array:
    """From values by step and by moment to their averages against each time's hat function.

    The trapezium rule then gives their integral exactly, even if they jump between two times.
    """
    hats = np.diff(times)[:, None, None] * np.stack([1 - ALONG_A_STEP, ALONG_A_STEP], axis=-1)
    return _by_node(values.mT @ hats) / _by_node(hats.sum(axis=1))[:, None]


def _by_cell(at_nodes: Array) -> Array:
    return np.stack([at_nodes[:-1], at_nodes[1:]], axis=-1)[:, None]


def _by_node(in_cells: Array) -> Array:
    """Add up what each node gets from the cells on its two sides."""
    total = np.zeros((len(in_cells) + 1, *in_cells.shape[1:-1]))
    total[:-1] = in_cells[..., 0]
    total[1:] += in_cells[..., 1]
    return total
