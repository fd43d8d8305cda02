"""The nodes on which a problem is solved: closest together where its value bends most."""

import numpy as np

from crmlib.averaging.economy import Economy
from crmlib.averaging.hours import USUAL_SHORTAGE, shortage_onset
from crmlib.base.arrays import Array
from crmlib.base.errors import InputError
from crmlib.model.formulas import Model
from crmlib.pde import Mesh, equidistribute
from crmlib.solving.grid import Grid

MAX_NODES = 80_000_000  # in time and space, on any one mesh

# Risk aversion weighs high demand more than its probability, so the ceiling lies further out than the floor.
DEVIATIONS_BELOW, DEVIATIONS_ABOVE = 6.0, 7.0
MAX_DEMAND_FACTOR = 4.0
PROBES = 2001
TIE_BREAK = -1e-6  # the usual count of cells is whole, and a resolution can put it exactly on a half
# With a slow state, the size of a cell in log capacity and in log demand, in units of `_bending_scale`.
CAPACITY_CELL, PRICE_TAKERS_CELL, DEMAND_CELL = 0.3, 0.5, 0.7
LASTING_DEVIATIONS = 4.5


def choose_mesh(economy: Economy, grid: Grid) -> Mesh:
    """The coarser of the two meshes of a solve."""
    mesh = Mesh(
        _times(economy, grid.resolution or 1), _capacities(economy, grid), _log_demands(economy.model, grid)
    )
    check_size(mesh.refined())
    return mesh


def check_size(mesh: Mesh) -> None:
    nodes = int(np.prod(mesh.shape))
    if nodes > MAX_NODES:
        raise InputError(
            f"this grid needs {nodes:,} nodes in time and space, and the limit is {MAX_NODES:,}; "
            "give it a resolution of 1 or less, narrow it, or shorten the horizon"
        )


def shortage_scale(model: Model) -> float:
    """The change in log capacity that moves rare shortage by a factor of e. With no year it is 0."""
    year, demand = model.variant.year, model.params.demand0
    return np.log(shortage_onset(year, demand) / shortage_onset(year, demand, np.e**3 * USUAL_SHORTAGE)) / 3


def _bending_scale(model: Model) -> float:
    """The range of log capacity over which a year's shocks and hours blur the onset of shortage.

    It matters when that onset moves far and stays there, since it then crosses the mesh on a diagonal.
    """
    params = model.params
    if params.mu_d and not params.growth and model.variant.year is None:
        return np.inf
    blur = shortage_scale(model) ** 2 + params.sigma_c**2 + model.log_demand_variance(1)
    return max(np.sqrt(blur), 0.015)


def _demand_spread(model: Model) -> float:
    """The standard deviation of log demand at the horizon."""
    return np.sqrt(model.log_demand_variance(model.params.horizon))


def _demand_span(model: Model) -> tuple[float, float]:
    """The range of the mean of log demand, without its shift."""
    params = model.params
    start, level = model.log_demand0, np.log(model.usual_demand)
    end = level + (start - level) * np.exp(-params.mu_d * params.horizon)
    return min(start, end), max(start, end)


def _override(
    name: str, chosen: tuple[float, float], given: tuple[float | None, float | None] | None, start: float
) -> tuple[float, float]:
    low, high = (end or default for end, default in zip(given or (None, None), chosen, strict=True))
    if not low < start < high:
        raise InputError(
            f"the grid's {name}, {low:g} to {high:g} GW, must surround the starting {name} of {start:g} GW; "
            "widen it or leave it out"
        )
    return np.log(low), np.log(high)


def _log_demands(model: Model, grid: Grid) -> Array:
    spread, (lowest, highest) = max(_demand_spread(model), 1e-4), _demand_span(model)
    below, above = (DEVIATIONS_BELOW, DEVIATIONS_ABOVE) if model.params.mu_d else 2 * (LASTING_DEVIATIONS,)
    chosen = (
        np.exp(lowest - min(below * spread, 2 * np.log(MAX_DEMAND_FACTOR))),
        np.exp(highest + min(above * spread, np.log(MAX_DEMAND_FACTOR))),
    )
    low, high = _override("demand", chosen, grid.demand, np.exp(model.log_demand0))
    cells = np.clip((high - low) / min(spread / 2, 0.075, DEMAND_CELL * _bending_scale(model)), 12, 60)
    return np.linspace(low, high, max(round(cells * (grid.resolution or 1) + TIE_BREAK), 6) + 1)


def _shift_span(model: Model) -> tuple[float, float]:
    """The least and the most that the season and growth add to log demand."""
    trough, peak = model.variant.season.extremes if model.variant.season else (0.0, 0.0)
    growth = model.params.growth * model.params.horizon
    return trough + min(growth, 0), peak + max(growth, 0)


def _capacity_bounds(economy: Economy) -> tuple[float, float]:
    """From far below any demand, to far above what demand or a design could call for."""
    model, params = economy.model, economy.model.params
    (lowest, highest), (trough, peak) = _demand_span(model), _shift_span(model)
    high_demand = np.exp(highest + peak + 4 * min(_demand_spread(model), 0.3))
    top = max(params.capacity0, shortage_onset(model.variant.year, high_demand))
    # A design that pays for spare capacity draws the producer further up, and so does a generous salvage.
    probes, reward = top * np.geomspace(1, 4, 25), 0.0
    for t in economy.timing.times:
        flows = economy.flows(t, probes, model.usual_demand * np.exp(max(params.growth, 0) * params.horizon))
        reward = max(reward, (np.diff(flows.producer) / np.diff(probes)).max())
        if params.firms > 1:
            reward = max(reward, flows.small_firm_margin.max())
    mean_worth = reward * params.horizon / 2 + max(params.salvage - 1, 0) * params.kappa1
    top += mean_worth / params.kappa2 * params.horizon
    wander = params.sigma_c * np.sqrt(params.horizon)
    return 0.02 * min(params.capacity0, np.exp(lowest + trough)), top * np.exp(min(0.2 + 5 * wander, 4))


def _capacities(economy: Economy, grid: Grid) -> Array:
    """Cells are small where shortage begins, which is where the value bends most, and around the start."""
    model, params = economy.model, economy.model.params
    low, high = _override("capacity", _capacity_bounds(economy), grid.capacity, params.capacity0)
    (lowest, highest), (trough, peak) = _demand_span(model), _shift_span(model)
    reach = 2 * min(_demand_spread(model), 0.3)

    def onset_at(log_demand: float, share: float = USUAL_SHORTAGE) -> float:
        return np.log(shortage_onset(model.variant.year, np.exp(log_demand), share))

    onset, onset_width = (
        onset_at(np.log(model.usual_demand) + peak + reach),
        max(reach, 0.05) + (peak - trough) / 4,
    )
    # Market power can make shortage common, and brings in the slope of every flow, which takes finer cells.
    share, cell = (USUAL_SHORTAGE, PRICE_TAKERS_CELL) if params.firms == np.inf else (0.5, CAPACITY_CELL)
    band = onset_at(lowest + trough - reach, share) - 0.05, onset_at(highest + peak + reach) + 0.05
    cell *= _bending_scale(model)

    def density(x: Array) -> Array:
        near_onset = 6 / np.hypot(x - onset, onset_width)
        near_start = 3 / np.hypot(x - np.log(params.capacity0), 0.3)
        in_band = 1 / (cell + 0.15 * np.abs(x - np.clip(x, *band)))
        return (grid.resolution or 1) * np.maximum(3 + near_onset + near_start, in_band)

    return np.exp(equidistribute(np.linspace(low, high, PROBES), density))


def _times(economy: Economy, resolution: float) -> Array:
    model, horizon = economy.model, economy.model.params.horizon
    first_step = 0.1 / max(model.params.mu_d, 100 / horizon)
    is_seasonal = model.variant.season or economy.timing.depends_on_time
    per_year = 16 / min(horizon, 2 * np.sqrt(horizon)) + (24 if is_seasonal else 0)
    per_year += 2 * abs(model.params.growth) / _bending_scale(model)

    def density(left: Array) -> Array:
        # Just before the end the value changes at the pace of demand, so steps start small and grow.
        return resolution * (1 / (first_step + 0.35 * left) + per_year)

    left = equidistribute(np.geomspace(first_step, horizon + first_step, PROBES) - first_step, density)
    times = horizon - left[::-1]
    times[0] = 0.0
    return times
