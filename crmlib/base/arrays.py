"""The array type used throughout, and the two ways of adding up steps of some paths."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Total = Callable[..., Array]  # `by_step` or `by_path`


def by_step(*factors: NDArray[Any]) -> Array:
    """The product of some arrays, with one row a step and one column a path."""
    return np.asarray(reduce(np.multiply, factors), dtype=float)


def by_path(*factors: NDArray[Any]) -> Array:
    """That product summed over its steps. It is never stored, which is much quicker."""
    if len(factors) > 1:
        return np.einsum(",".join(["sp"] * len(factors)) + "->p", *factors)
    (values,) = factors
    if values.dtype == bool:
        return np.add.reduce(values.view(np.uint8), dtype=np.min_scalar_type(len(values))).astype(float)
    return np.add.reduce(values)
