"""The best settings of a design. Every trial is judged by PDE, so the search meets no sampling noise."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from crmlib.base.checks import Quantity, check_type
from crmlib.base.errors import InputError, SolverError
from crmlib.base.progress import progress_bar
from crmlib.base.showing import Readable
from crmlib.model.designs import Design
from crmlib.model.formulas import HOURS_PER_YEAR, make_model
from crmlib.model.parameters import Parameters
from crmlib.model.variants import Variant
from crmlib.simulation.evaluation import Evaluation
from crmlib.solving.grid import LOWEST_RESOLUTION, Grid, make_grid
from crmlib.solving.producer import ProducerSolution
from crmlib.studies.mechanisms import best_response
from crmlib.studies.search import Point, Search, Trial

MAX_SETTINGS = 4
SEARCH_RESOLUTION = 0.5
BINDING = 0.99  # of the standard's hours: with fewer, it has room to spare
UNSOLVED = Trial(cost=1e15, excess=30.0)  # worse than any trial that has an answer
# The figure behind each objective, and the sign that makes it a cost.
OBJECTIVES = {
    "certainty_equivalent": ("consumer_value", -1),
    "expected_surplus": ("expected_surplus", -1),
    "bill": ("expected_bill", 1),
    "least_setting": ("expected_bill", 1),
}


@dataclass(frozen=True, repr=False)
class Tuning(Readable):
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
    objective
        What was sought. With "least_setting", `value` is the expected bill.
    standard_binds
        Whether `max_hours` decided the settings. If False they beat the standard with room to spare, and are
        not what it takes to meet it: ask for the "least_setting" to learn that. None if there is no standard.
    """

    design: Design
    settings: dict[str, float]
    value: float
    shortage_hours: float
    meets_standard: bool
    at_bounds: tuple[str, ...]
    depends_on_grid: bool
    objective: str = ""
    standard_binds: bool | None = None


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

    The search scans the bounds, then follows the best trial downhill until it converges, first on a coarse
    grid and last on `grid`. It can miss a narrow optimum far from that trial. Settings whose solve
    breaks down are passed over.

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
        default with a standard). The lump sum counts in each. Or "least_setting": the lowest value of a
        single setting that meets the standard, whatever it costs.
    """
    model, grid = make_model(params, variant), make_grid(grid)
    objective = objective or ("certainty_equivalent" if max_hours is None else "bill")
    if objective not in OBJECTIVES:
        raise InputError(f"objective must be one of {', '.join(OBJECTIVES)}; got {objective!r}")
    if max_hours is not None:
        Quantity("hours a year", 0, HOURS_PER_YEAR, above_low=True).check("max_hours", max_hours)
    box = _Box(make_design, bounds)
    wants_least = objective == "least_setting"
    if wants_least and (max_hours is None or box.size > 1):
        raise InputError(
            "the least setting needs a standard, such as max_hours=3, and bounds for one setting"
        )
    (figure, sign), unit = OBJECTIVES[objective], 0.1 * model.money_scale
    judged = [figure] * (not wants_least) + ["shortage_hours"] * (max_hours is not None)
    final_grid = replace(grid, resolution=grid.resolution or 1)
    quick = replace(final_grid, check_edges=False)
    rough_grid = replace(quick, resolution=max(SEARCH_RESOLUTION * (grid.resolution or 1), LOWEST_RESOLUTION))
    reservation = ProducerSolution(model, None, replace(grid, check_edges=False)).reservation

    @lru_cache(maxsize=4)
    def respond(point: Point, on: Grid) -> tuple[ProducerSolution, Evaluation]:
        producer, policy = best_response(model, box.design(point), reservation, on)
        return producer, Evaluation(model, policy, on)

    with progress_bar("Tuning") as advance:

        def judge(point: Point, on: Grid) -> Trial:
            advance()
            try:
                _, evaluation = respond(point, on)
                found = [one.value for one in evaluation.figures(*judged)]
            except SolverError:
                return UNSOLVED
            excess = np.log((found[-1] / max_hours + 0.01) / 1.01) if max_hours else -1.0
            return Trial(point[0] if wants_least else sign * found[0] / unit, float(excess))

        rough, final = Search(partial(judge, on=rough_grid)), Search(partial(judge, on=quick))
        rough.scan(box.size, until_met=wants_least)
        if root := rough.binding_root():
            final.settle(*root)
        else:
            rough.descend(rough.best(), radius=1 / 8, finest=1 / 16)
            final.descend(rough.best(), radius=1 / 32, finest=1 / 128)

    point = final.best()
    producer, evaluation = respond(point, final_grid)
    # Figures that are solved together share their time steps, so group them as the trials did.
    evaluation.figures(*judged, name_edge=False)
    (value, truncation), (hours, _) = evaluation.figures(figure, "shortage_hours", name_edge=False)
    return Tuning(
        design=box.design(point),
        settings=box.settings(point),
        value=value,
        shortage_hours=hours,
        meets_standard=max_hours is None or hours <= max_hours,
        at_bounds=tuple(name for name, share in zip(bounds, point, strict=True) if not 0.002 < share < 0.998),
        depends_on_grid=bool(producer.truncation or truncation),
        objective=objective,
        standard_binds=None if max_hours is None else hours > BINDING * max_hours,
    )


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
