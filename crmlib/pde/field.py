"""A function of (t, x, y) known at the nodes of a mesh, read anywhere through cubic splines."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline, NdBSpline

from crmlib.base.arrays import Array
from crmlib.pde.mesh import Mesh


def apply_on_axes(values: Array, on_t: Array, on_x: Array, on_y: Array) -> Array:
    """Multiply each axis of `values` by its matrix."""
    return on_x @ np.tensordot(on_t, values, 1) @ on_y.T


@dataclass(frozen=True, eq=False)
class Field:
    """The spline through `values`, differentiated `dx` times in x and `dy` times in y."""

    mesh: Mesh
    values: Array
    dx: int = 0
    dy: int = 0

    def derivative(self, dx: int = 0, dy: int = 0) -> "Field":
        return Field(self.mesh, self.values, self.dx + dx, self.dy + dy)

    def __call__(self, t: Array, x: Array, y: Array) -> Array:
        """The field at points inside the mesh. The arguments broadcast."""
        is_point = x.size == 1 and y.size == 1
        if t.ndim == 0 and (is_point or (x.shape == (x.size, 1) and y.shape in ((y.size,), (1, y.size)))):
            values = apply_on_axes(self.values, self.mesh.splines[0](t), *self._weights(x, y))
            return values.reshape(np.broadcast_shapes(x.shape, y.shape))
        return self._spline(np.stack(np.broadcast_arrays(t, x, y), axis=-1), nu=(0, self.dx, self.dy))

    def on_rectangle(self, x: Array, y: Array) -> Array:
        """The field at each of its own times, each x and each y. Beyond the mesh, its edges hold."""
        mesh = self.mesh
        on_x, on_y = self._weights(x.clip(mesh.x[0], mesh.x[-1]), y.clip(mesh.y[0], mesh.y[-1]))
        return on_x @ self.values @ on_y.T

    def in_time(self, x: Array, y: Array) -> Callable[[float], Array]:
        """`on_rectangle` as a function of any time: quick when the same points are read at many times."""
        on_t = self.mesh.splines[0]
        return BSpline.construct_fast(on_t.t, np.tensordot(on_t.c, self.on_rectangle(x, y), 1), on_t.k)

    def _weights(self, x: Array, y: Array) -> tuple[Array, Array]:
        _, on_x, on_y = self.mesh.splines
        return on_x(x.ravel(), self.dx), on_y(y.ravel(), self.dy)

    @cached_property
    def _spline(self) -> NdBSpline:
        on_t, on_x, on_y = self.mesh.splines
        return NdBSpline((on_t.t, on_x.t, on_y.t), apply_on_axes(self.values, on_t.c, on_x.c, on_y.c), 3)
