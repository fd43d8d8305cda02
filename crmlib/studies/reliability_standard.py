"""The paper's search for k: how much a shortage must hurt for the contract to meet a reliability standard."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

from scipy.optimize import brentq

from crmlib.base.checks import Quantity
from crmlib.base.progress import progress_bar
from crmlib.base.truncation import warn_of
from crmlib.model.formulas import HOURS_PER_YEAR, make_model
from crmlib.model.parameters import QUANTITIES, Parameters
from crmlib.model.variants import Variant
from crmlib.simulation.evaluation import Evaluation
from crmlib.simulation.policy import Policy
from crmlib.solving.consumer import ConsumerSolution
from crmlib.solving.grid import Grid, make_grid


@dataclass(frozen=True)
class KSearch:
    """The result of `find_k`.

    Attributes
    ----------
    status
        "found"; "not needed" if k = 0 already meets the target; "not enough" if no valid k does.
    k
        €/MWh. Zero if none is needed, and None if none is enough.
    shortage_hours
        Expected hours a year at that k, or the fewest that any trial reached.
    parameters
        The parameters with that k, or None.
    """

    status: Literal["found", "not needed", "not enough"]
    k: float | None
    shortage_hours: float
    parameters: Parameters | None

    def __str__(self) -> str:
        hours = f"{self.shortage_hours:.3g} hours of shortage a year"
        if self.status == "found":
            return f"k = {self.k:,.0f} €/MWh gives {hours}."
        if self.status == "not needed":
            return f"No k is needed: k = 0 already gives {hours}."
        return f"No k up to {QUANTITIES['k'].high:,.0f} €/MWh is enough: the best tried gives {hours}."


def find_k(
    params: Parameters, target_hours: float = 3.0, *, grid: Grid | None = None, variant: Variant | None = None
) -> KSearch:
    """Find the k at which the optimal contract leaves `target_hours` of expected shortage a year."""
    Quantity("hours a year", 0.01, HOURS_PER_YEAR).check("target_hours", target_hours)
    model, grid = make_model(params, variant), make_grid(grid)
    steady = replace(grid, resolution=grid.resolution or 1, extrapolate=True, check_edges=False)

    with progress_bar("Searching for k") as advance:

        @cache
        def hours(k: float) -> float:
            trial = make_model(params.replace(k=k), model.variant)
            consumer = ConsumerSolution(trial, False, steady)
            advance()
            return Evaluation(trial, Policy(consumer), steady).shortage_hours

        status: Literal["found", "not needed"]
        if hours(0.0) <= target_hours:
            status, k = "not needed", 0.0
        else:
            tried, highest = [0.0], QUANTITIES["k"].high
            while hours(tried[-1]) > target_hours:
                if tried[-1] == highest:
                    return KSearch("not enough", None, min(map(hours, tried)), None)
                tried.append(min(4 * max(tried[-1], params.theta, 1000), highest))
            status = "found"
            # Hours fall roughly as one over theta + k, so their inverse is nearly a straight line.
            k = brentq(lambda k: target_hours / max(hours(k), 1e-12) - 1, *tried[-2:], rtol=1e-5)
    found = params.replace(k=k)
    warn_of(ConsumerSolution(make_model(found, model.variant), False, grid).truncation)
    return KSearch(status, k, hours(k), found)
