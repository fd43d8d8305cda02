"""A field's gradient, read by linear interpolation: what a simulation can afford at every step."""

import numpy as np

from crmlib.base.arrays import Array
from crmlib.pde.field import Field

BUCKETS = 2**15


class GradientTable:
    """Points outside the mesh are read at its edge."""

    def __init__(self, field: Field) -> None:
        self.mesh = mesh = field.mesh
        self._gradient = np.stack(field.nodal_gradient(), axis=1).reshape(mesh.t.size, 2, -1)
        # The nodes in x are uneven. Fine, even buckets in log x find a point's cell without a search.
        self._log_floor = np.log(mesh.x[0])
        self._buckets_per_log = BUCKETS / np.log(mesh.x[-1] / mesh.x[0])
        centres = mesh.x[0] * np.exp((np.arange(BUCKETS) + 0.5) / self._buckets_per_log)
        rows = np.searchsorted(mesh.x, centres) - 1
        self._row_start = rows * mesh.y.size
        self._row_weight = (centres - mesh.x[rows]) / np.diff(mesh.x)[rows]

    def read(self, t: float, x: Array, y: Array, components: int) -> Array:
        """The derivative in x, and with two components that in y too, stacked along the first axis."""
        times, ys = self.mesh.t, self.mesh.y
        step = min(int(times.searchsorted(t, side="right")) - 1, times.size - 2)
        earlier, later = self._gradient[step : step + 2, :components]
        now = earlier + (t - times[step]) / (times[step + 1] - times[step]) * (later - earlier)

        bucket = ((np.log(x) - self._log_floor) * self._buckets_per_log).astype(np.intp)
        position = ((y - ys[0]) * (1 / (ys[1] - ys[0]))).clip(0, ys.size - 1 - 1e-9)
        column = position.astype(np.intp)
        column_weight = position - column
        corner = self._row_start.take(bucket, mode="clip") + column
        low, low_next, high, high_next = (
            now.take(corner + shift, axis=1, mode="clip") for shift in (0, 1, ys.size, ys.size + 1)
        )
        low += column_weight * (low_next - low)
        high += column_weight * (high_next - high)
        return low + self._row_weight.take(bucket, mode="clip") * (high - low)
