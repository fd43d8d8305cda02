"""The equation that the solver solves."""

from collections.abc import Callable
from dataclasses import dataclass

from crmlib.base.arrays import Array

Hamiltonian = Callable[[Array], tuple[Array, Array]]


@dataclass(frozen=True, kw_only=True)
class Equation:
    """A backward equation for u(t, x, y), with u = 0 at the last time:

        u_t + H(u_x) + ½ variance(x) u_xx + speed (level − y) u_y
            + ½ volatility² (u_yy − aversion u_y²) + source(x, y + shift(t)) = 0

    The callables take x as a column and y as a row.

    Attributes
    ----------
    hamiltonian
        Given t, x and y, returns the function p → (H(p), H'(p)).
    extra_drift
        Given t, x and y, returns a further coefficient of u_y.
    time_dependent
        Whether anything above depends on t.
    negligible
        A change in u too small to matter. It keeps rounding from being mistaken for a breakdown.
    samples
        Points per cell in y over which the source is averaged. A source that jumps needs many.
    """

    hamiltonian: Callable[[float, Array, Array], Hamiltonian]
    variance: Callable[[Array], Array]
    speed: float
    level: float
    volatility: float
    aversion: float
    source: Callable[[Array, Array], Array]
    shift: Callable[[Array], Array] | None = None
    extra_drift: Callable[[float, Array, Array], Array] | None = None
    time_dependent: bool = False
    negligible: float = 1e-12
    samples: int = 8
