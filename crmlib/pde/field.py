"""A function of (t, x, y) known at the nodes of a mesh, read anywhere through cubic splines."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline, NdBSpline, make_interp_spline

from crmlib.base.arrays import Array
from crmlib.pde.mesh import Mesh


def cardinal_spline(nodes: Array) -> BSpline:
    """A spline whose value at a point is the row of weights that interpolates from `nodes`."""
    return make_interp_spline(nodes, np.eye(nodes.size))


def apply_on_axes(values: Array, on_t: Array, on_x: Array, on_y: Array) -> Array:
    """Multiply each axis of `values` by its matrix."""
    return on_x @ np.tensordot(on_t, values, 1) @ on_y.T


@dataclass(frozen=True, eq=False)
class Field:
    mesh: Mesh
    values: Array

    @cached_property
    def _cardinals(self) -> tuple[BSpline, BSpline, BSpline]:
        return cardinal_spline(self.mesh.t), cardinal_spline(self.mesh.x), cardinal_spline(self.mesh.y)

    @cached_property
    def _spline(self) -> NdBSpline:
        on_t, on_x, on_y = self._cardinals
        return NdBSpline((on_t.t, on_x.t, on_y.t), apply_on_axes(self.values, on_t.c, on_x.c, on_y.c), 3)

    def __call__(self, t: Array, x: Array, y: Array, dx: int = 0, dy: int = 0) -> Array:
        """The field, or a derivative, at points inside the mesh. The arguments broadcast."""
        if t.ndim == 0 and x.size == 1 and y.size == 1:
            shape = np.broadcast_shapes(x.shape, y.shape)
            return self._on_rectangle(t, x, y, dx, dy).reshape(shape)
        if t.ndim == 0 and x.shape == (x.size, 1) and y.shape in ((y.size,), (1, y.size)):
            return self._on_rectangle(t, x, y, dx, dy)
        return self._spline(np.stack(np.broadcast_arrays(t, x, y), axis=-1), nu=(0, dx, dy))

    def _on_rectangle(self, t: Array, x: Array, y: Array, dx: int, dy: int) -> Array:
        on_t, on_x, on_y = self._cardinals
        return apply_on_axes(self.values, on_t(t), on_x(x.ravel(), dx), on_y(y.ravel(), dy))

    def nodal_gradient(self) -> tuple[Array, Array]:
        """The derivatives in x and in y at every node."""
        _, on_x, on_y = self._cardinals
        return on_x(self.mesh.x, 1) @ self.values, self.values @ on_y(self.mesh.y, 1).T
