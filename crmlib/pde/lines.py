"""The implicit part of a step: tridiagonal systems along one direction of the mesh."""

from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dgttrf, dgttrs

from crmlib.base.arrays import Array

Solver = Callable[[Array], Array]


def factor(before: Array, after: Array, decay: Array | None, weight: float) -> Solver:
    """Factor 1 − weight·F' along the last axis. All its lines go to LAPACK as one tridiagonal system.

    `before` and `after` say how F at a node moves with u at its two neighbours. The solver takes an array of
    their shape, or a stack of such arrays, and may overwrite it.
    """
    lower, upper = (np.multiply(-weight, side, order="C").ravel() for side in (before, after))
    diagonal = 1 - lower
    diagonal -= upper
    if decay is not None:
        diagonal += weight * decay.ravel()
    *factors, _ = dgttrf(lower[1:], diagonal, upper[:-1], True, True, True)  # may overwrite

    def solve(right_side: Array) -> Array:
        solution, _ = dgttrs(*factors, right_side.reshape(-1, diagonal.size).T, overwrite_b=True)
        return solution.T.reshape(right_side.shape)

    return solve
