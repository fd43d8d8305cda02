"""The implicit part of a step: tridiagonal systems along one direction of the mesh."""

from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dgttrf, dgttrs

from crmlib.base.arrays import Array

Solver = Callable[[Array], Array]

# LAPACK takes one row after another. Above this many rows it pays to halve the system in NumPy first.
LONGEST_FOR_LAPACK = 2500


def factor(before: Array, after: Array, decay: Array | None, weight: float) -> Solver:
    """Factor 1 − weight·F' along the last axis. All its lines make one tridiagonal system.

    `before` and `after` say how F at a node moves with u at its two neighbours. The solver takes an array of
    their shape, or a stack of such arrays, and may overwrite it.
    """
    lower, upper = (np.multiply(-weight, side, order="C").ravel() for side in (before, after))
    diagonal = 1 - lower
    diagonal -= upper
    if decay is not None:
        diagonal += weight * decay.ravel()
    solve = _tridiagonal(lower[1:], diagonal, upper[:-1])

    def on_lines(right_side: Array) -> Array:
        stack = () if right_side.size == diagonal.size else (-1,)
        return solve(right_side.reshape(*stack, diagonal.size)).reshape(right_side.shape)

    return on_lines


def _tridiagonal(lower: Array, diagonal: Array, upper: Array) -> Solver:
    if diagonal.size > LONGEST_FOR_LAPACK:
        return _halved(lower, diagonal, upper)
    # LAPACK solves with the transpose of what it factored a fifth faster, so it is given the transpose.
    *factors, _ = dgttrf(upper, diagonal, lower)
    return lambda right_side: dgttrs(*factors, right_side.T, trans="T", overwrite_b=True)[0].T


def _halved(lower: Array, diagonal: Array, upper: Array) -> Solver:
    """Cyclic reduction: each odd unknown follows from its two even neighbours, so solve for those alone."""
    odd, inner = diagonal.size // 2, (diagonal.size - 1) // 2  # the odd rows, and those that are not last
    scale = 1 / diagonal[1::2]
    odd_lower, odd_upper = lower[::2] * scale, upper[1::2] * scale[:inner]
    even_lower, even_upper = -lower[1::2], -upper[::2]
    reduced = diagonal[::2].copy()
    reduced[:odd] += even_upper * odd_lower
    reduced[1:] += even_lower * odd_upper
    solve_even = _tridiagonal(even_lower * odd_lower[:inner], reduced, even_upper[:inner] * odd_upper)

    def solve(right_side: Array) -> Array:
        odds, evens = right_side[..., 1::2] * scale, right_side[..., ::2].copy()
        evens[..., :odd] += even_upper * odds
        evens[..., 1:] += even_lower * odds[..., :inner]
        evens = solve_even(evens)
        odds -= odd_lower * evens[..., :odd]
        odds[..., :inner] -= odd_upper * evens[..., 1:]
        right_side[..., ::2], right_side[..., 1::2] = evens, odds
        return right_side

    return solve
