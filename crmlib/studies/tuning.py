"""The best settings of a design. Every trial is judged by PDE, so the search meets no sampling noise."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.optimize import NonlinearConstraint, minimize

from crmlib.base.arrays import Array
from crmlib.base.checks import Quantity, check_type
from crmlib.base.errors import InputError, TruncationWarning
from crmlib.model.designs import Design
from crmlib.model.formulas import HOURS_PER_YEAR, Model, make_model
from crmlib.model.parameters import Parameters
from crmlib.model.variants import Variant
from crmlib.simulation.evaluation import Evaluation
from crmlib.solving.grid import Grid, make_grid
from crmlib.solving.producer import ProducerSolution
from crmlib.studies.mechanisms import at_reservation

MAX_SETTINGS = 4
SEARCH_RESOLUTION = 0.5
# What each objective minimises, in M€.
COSTS: dict[str, Callable[[Evaluation], float]] = {
    "certainty_equivalent": lambda evaluation: -evaluation.consumer_value,
    "expected_surplus": lambda evaluation: -evaluation.expected_surplus,
    "bill": lambda evaluation: evaluation.expected_bill,
}


@dataclass(frozen=True)
class Tuning:
    """The result of `tune_design`.

    Attributes
    ----------
    design
        The best design found.
    settings
        The arguments that make it.
    value
        Its objective, in M€.
    shortage_hours
        Expected hours a year.
    meets_standard
        False if no trial met `max_hours`. The design is then the one that came nearest.
    at_bounds
        Settings that ended at a bound, so that wider bounds may do better.
    depends_on_grid
        Whether the grid's edges move `value`.
    """

    design: Design
    settings: dict[str, float]
    value: float
    shortage_hours: float
    meets_standard: bool
    at_bounds: tuple[str, ...]
    depends_on_grid: bool


def tune_design(
    params: Parameters,
    make_design: Callable[..., Design],
    bounds: Mapping[str, tuple[float, float]],
    *,
    max_hours: float | None = None,
    objective: str | None = None,
    grid: Grid | None = None,
    variant: Variant | None = None,
) -> Tuning:
    """Find the settings that are best for the consumer, or the cheapest that meet a reliability standard.

    The search scans the bounds, then follows the best trial downhill, first on a coarse grid and last on
    `grid`. It can miss a narrow optimum far from that trial.

    Parameters
    ----------
    make_design
        A design's class, or any function from named settings to a design.
    bounds
        The lowest and highest value of each setting, for at most four settings. A range of more than a
        factor of 20 is searched on a log scale.
    max_hours
        The standard, in expected hours of shortage a year.
    objective
        The consumer's "certainty_equivalent" (the default), "expected_surplus", or expected "bill" (the
        default with a standard). The lump sum counts in each.
    """
    model, grid = make_model(params, variant), make_grid(grid)
    objective = objective or ("certainty_equivalent" if max_hours is None else "bill")
    if objective not in COSTS:
        raise InputError(f"objective must be one of {', '.join(COSTS)}; got {objective!r}")
    if max_hours is not None:
        Quantity("hours a year", 0, HOURS_PER_YEAR, above_low=True).check("max_hours", max_hours)
    box = _Box(make_design, bounds)
    reservation = ProducerSolution(model, None, grid, check_edges=False).reservation

    def search_on(search_grid: Grid) -> _Search:
        return _Search(model, search_grid, box, reservation, COSTS[objective], max_hours)

    rough = search_on(replace(grid, resolution=SEARCH_RESOLUTION * (grid.resolution or 1)))
    for point in box.scan():
        rough.trial(point)
    rough.descend(rough.best(), radius=0.1, precision=0.01, trials=15 * box.size)
    final = search_on(replace(grid, resolution=grid.resolution or 1))
    final.descend(rough.best(), radius=0.02, precision=0.001, trials=6 + 6 * box.size)

    point = final.best()
    design = box.design(point)
    producer, policy = at_reservation(model, design, reservation, final.grid)
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", TruncationWarning)
        cost = COSTS[objective](Evaluation(model, policy, final.grid))
    hours = final.evaluation(point).shortage_hours
    return Tuning(
        design=design,
        settings=box.settings(point),
        value=cost if objective == "bill" else -cost,
        shortage_hours=hours,
        meets_standard=max_hours is None or hours <= max_hours,
        at_bounds=tuple(name for name, share in zip(bounds, point, strict=True) if not 0.002 < share < 0.998),
        depends_on_grid=bool(producer.truncation) or any(d.category is TruncationWarning for d in doubts),
    )


Point = tuple[float, ...]


class _Box:
    """Maps the unit cube to settings."""

    def __init__(self, make_design: Callable[..., Design], bounds: Mapping[str, tuple[float, float]]) -> None:
        example = "{'rate': (100, 50_000)}"
        check_type("bounds", bounds, Mapping, example)
        if not 1 <= len(bounds) <= MAX_SETTINGS:
            raise InputError(f"bounds must name from 1 to {MAX_SETTINGS} settings, as in {example}")
        for name, ends in bounds.items():
            if not isinstance(ends, tuple | list) or len(ends) != 2:
                raise InputError(f"the bounds of {name} must be a pair (lowest, highest); got {ends!r}")
            low = Quantity("its own unit", -1e12).check(f"the lower bound of {name}", ends[0])
            Quantity("its own unit", low, above_low=True).check(f"the upper bound of {name}", ends[1])
        self.make_design, self.bounds, self.size = make_design, bounds, len(bounds)
        for corner in (0.0, 1.0):
            try:
                design = self.design((corner,) * self.size)
            except TypeError as error:
                raise InputError(
                    f"make_design must take exactly the settings named in bounds: {error}"
                ) from error
            check_type("what make_design returns", design, Design, "crmlib.designs.PriceCap(cap=50)")

    def settings(self, point: Point) -> dict[str, float]:
        return {
            name: low * (high / low) ** share if high > 20 * low > 0 else low + share * (high - low)
            for (name, (low, high)), share in zip(self.bounds.items(), point, strict=True)
        }

    def design(self, point: Point) -> Design:
        return self.make_design(**self.settings(point))

    def scan(self) -> list[Point]:
        from scipy.stats import qmc  # slow to import, and needed only here

        points = qmc.Sobol(self.size, scramble=False).random_base2(2 + self.size)
        return [*map(tuple, points.tolist()), (1.0,) * self.size]


class _Search:
    """Trials on one grid."""

    def __init__(
        self,
        model: Model,
        grid: Grid,
        box: _Box,
        reservation: float,
        cost: Callable[[Evaluation], float],
        max_hours: float | None,
    ) -> None:
        @cache
        def evaluation(point: Point) -> Evaluation:
            _, policy = at_reservation(model, box.design(point), reservation, grid, check_edges=False)
            return Evaluation(model, policy, grid, check_edges=False)

        self.grid, self.evaluation, self._cost, self._max_hours = grid, evaluation, cost, max_hours
        self._scale = 0.1 * model.money_scale
        self._trials: dict[Point, tuple[float, float]] = {}

    def trial(self, where: Point | Array) -> tuple[float, float]:
        """How far a point is from meeting the standard, as a log ratio of hours, and what it costs."""
        point = tuple(np.clip(where, 0, 1).tolist())
        if point not in self._trials:
            evaluation, standard = self.evaluation(point), self._max_hours
            excess = np.log((evaluation.shortage_hours / standard + 0.01) / 1.01) if standard else -1.0
            self._trials[point] = (excess, self._cost(evaluation))
        return self._trials[point]

    def best(self) -> Point:
        return min(self._trials, key=lambda point: (max(self._trials[point][0], 0), self._trials[point][1]))

    def descend(self, start: Point, radius: float, precision: float, trials: int) -> None:
        # Costs span orders of magnitude, and the optimiser fits quadratics, so they are compressed.
        base = self.trial(start)[1]
        # Aiming just inside the standard keeps the last trials from missing it by a rounding error.
        standard = NonlinearConstraint(lambda where: self.trial(where)[0], -np.inf, -0.002)
        minimize(
            lambda where: np.arcsinh((self.trial(where)[1] - base) / self._scale),
            start,
            method="COBYQA",
            bounds=[(0, 1)] * len(start),
            constraints=[standard] if self._max_hours else [],
            options={"initial_tr_radius": radius, "final_tr_radius": precision, "maxfev": trials},
        )
