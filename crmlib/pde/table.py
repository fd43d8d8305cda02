"""Fields read by linear interpolation: what a simulation can afford at every step."""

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
        below = np.floor(position.clip(0, nodes.size - 1 - 1e-9, out=position))
        position -= below
        return below.astype(np.intp), position

    def read(self, t: float, x: Array, column: NDArray[np.intp], column_weight: Array) -> list[Array]:
        """Each field at one time and many points, whose y has been through `columns`."""
        times, row = self.mesh.t, self.mesh.y.size
        step = min(int(times.searchsorted(t, side="right")) - 1, times.size - 2)
        later = (t - times[step]) / (times[step + 1] - times[step])
        position = np.log(x)
        position *= self._buckets_per_log
        position -= self._first_bucket
        bucket = position.astype(np.intp)
        corner = self._row_start.take(bucket, mode="clip")
        corner += column
        row_weight = self._row_weight.take(bucket, mode="clip")

        def along_y(nodes: Array) -> Array:
            return _blend(nodes.take(corner, mode="clip"), nodes[1:].take(corner, mode="clip"), column_weight)

        slices = (np.dot((1 - later, later), values[step : step + 2]) for values in self._values)
        return [_blend(along_y(now), along_y(now[row:]), row_weight) for now in slices]


def _blend(low: Array, high: Array, weight: Array) -> Array:
    """low + weight·(high − low), written over `high`."""
    high -= low
    high *= weight
    high += low
    return high
