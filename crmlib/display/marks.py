"""The few shapes that both Matplotlib and the explorer's script can draw."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from crmlib.base.errors import InputError

Numbers = NDArray[np.float64]


@dataclass(frozen=True)
class Mark:
    """One shape.

    `area` and `columns` are outlines, of a band and a histogram. `boxes` lists opposite corners in pairs.
    A `rule` has one x or one y, and `cells` has `z`.
    """

    kind: Literal["line", "area", "columns", "points", "boxes", "rule", "cells"]
    x: Numbers
    y: Numbers
    label: str = ""
    colour: str | None = None
    dashed: bool = False
    names: tuple[str, ...] = ()
    z: Numbers = field(default_factory=lambda: np.empty(0))


def numbers(values: ArrayLike, what: str, shape: tuple[int, ...] | None = None) -> Numbers:
    """A copy of the values as finite floats: a list of any length, unless a shape is given."""
    try:
        array = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be numbers: {error}") from error
    if array.size == 0 or array.shape != (shape or (array.size,)):
        raise InputError(f"{what} has shape {array.shape}; expected {shape or 'a list of numbers'}")
    # The page stores single precision, in which larger numbers are infinite.
    if not (np.abs(array) < np.finfo(np.float32).max).all():
        raise InputError(f"{what} holds NaN, infinity or a number beyond 3e38; leave those points out")
    return array


def pairs(x: ArrayLike, y: ArrayLike, what: str) -> tuple[Numbers, Numbers]:
    """Checked coordinates of equal length."""
    across = numbers(x, f"x of {what}")
    return across, numbers(y, f"y of {what}", across.shape)


def interleave(first: Numbers, second: Numbers) -> Numbers:
    """first[0], second[0], first[1], second[1] and so on."""
    return np.column_stack([first, second]).ravel()
