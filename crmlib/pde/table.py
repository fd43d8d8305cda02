"""Fields read by linear interpolation: what a simulation can afford at every step."""

from bisect import bisect
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from crmlib.base.arrays import Array
from crmlib.pde.field import Field

BUCKETS = 2**15


class Table:
    """Some fields on one mesh. Points outside it are read at its edge."""

    def __init__(self, fields: Sequence[Field]) -> None:
        self.mesh = mesh = fields[0].mesh
        self._times: list[float] = mesh.t.tolist()
        self._values = [field.at_nodes.reshape(mesh.t.size, -1) for field in fields]
        # The nodes in x are uneven. Fine, even buckets in log x find a point's cell without a search.
        self._buckets_per_log = BUCKETS / np.log(mesh.x[-1] / mesh.x[0])
        self._first_bucket = np.log(mesh.x[0]) * self._buckets_per_log
        centres = mesh.x[0] * np.exp((np.arange(BUCKETS) + 0.5) / self._buckets_per_log)
        rows = np.searchsorted(mesh.x, centres) - 1
        self._row_start = rows * mesh.y.size
        self._row_weight = (centres - mesh.x[rows]) / np.diff(mesh.x)[rows]

    def columns(self, y: Array) -> tuple[NDArray[np.intp], Array]:
        """The node below each y, and how far y is from it to the next."""
        nodes = self.mesh.y
        position = y - nodes[0]
        position *= 1 / (nodes[1] - nodes[0])
        below = position.clip(0, nodes.size - 1 - 1e-9, out=position).astype(np.intp)
        position -= below
        return below, position

    def read(self, t: float, x: Array, column: NDArray[np.intp], column_weight: Array) -> list[Array]:
        """Each field at one time and many points, whose y has been through `columns`."""
        times, row = self._times, self.mesh.y.size
        step = bisect(times, t, hi=len(times) - 1) - 1
        later = (t - times[step]) / (times[step + 1] - times[step])
        position = np.log(x)
        position *= self._buckets_per_log
        position -= self._first_bucket
        bucket = position.astype(np.intp)
        corner = self._row_start.take(bucket, mode="clip")
        corner += column
        row_weight = self._row_weight.take(bucket, mode="clip")
        weights, fields = np.array((1 - later, later)), []
        for values in self._values:
            now = weights.dot(values[step : step + 2])
            rise = now[1:] - now[:-1]
            low = _along(now.take(corner), rise.take(corner), column_weight)
            high = _along(now[row:].take(corner), rise[row:].take(corner), column_weight)
            high -= low
            fields.append(_along(low, high, row_weight))
        return fields


def _along(start: Array, rise: Array, weight: Array) -> Array:
    """start + weight·rise, written over `rise`."""
    rise *= weight
    rise += start
    return rise
