"""The flows averaged over a year's hours and outages, once, into a table by level and by fleet."""

import hashlib

import numpy as np
from scipy.sparse import csr_array

from crmlib.adequacy.year import Year
from crmlib.averaging.hours import Hours, Points, shortage_onset
from crmlib.base.arrays import Array
from crmlib.base.memory import Memory
from crmlib.base.user_code import is_built_in
from crmlib.model.designs import Design
from crmlib.model.flows import MONEY, OTHER_FLOWS, Accounts, Flows, reserve_volume
from crmlib.model.formulas import Model

USUAL_CUTS, FINE_CUTS = (3, 14), (9, 28)  # strata of outages, and fixed cuts in each
POINTS = Memory[Points](96_000_000, lambda points: sum(array.nbytes for array in points))


class _Axis:
    """Nodes whose logs are `scale`·sinh of an even row: close near `centre`, and far apart far from it."""

    def __init__(self, centre: float, scale: float, step: float, count: int) -> None:
        self._centre, self._scale, self._step = centre, scale, step
        self.nodes = centre * np.exp(scale * np.sinh(step * (np.arange(count) - (count - 1) / 2)))

    def locate(self, values: Array) -> tuple[Array, Array]:
        """The cell of each value, and how far along it the value lies. The end cells reach on for ever."""
        position = np.arcsinh(np.log(values / self._centre) / self._scale) / self._step
        cell = (position + (self.nodes.size - 1) / 2).clip(0, self.nodes.size - 2).astype(np.int32)
        return cell, (values - self.nodes[cell]) / np.diff(self.nodes)[cell]


class YearTable:
    """Its axes are the level and the fleet's ratio to it, since shortage begins at much the same ratio."""

    def __init__(self, model: Model, year: Year, design: Design | None, times: tuple[float, ...]) -> None:
        middle = model.params.demand0 * np.exp(model.params.growth * model.params.horizon / 2)
        onset = shortage_onset(year, middle) / middle
        self._levels, self._ratios = _Axis(middle, 0.15, 0.065, 100), _Axis(onset, 0.1, 0.033, 260)
        names = MONEY + OTHER_FLOWS + (("small_firm_margin",) if model.params.firms > 1 else ())
        means = np.empty((len(names), self._levels.nodes.size, self._ratios.nodes.size, len(times)))
        reserve = reserve_volume(design)
        shortfalls = (0, reserve, reserve + model.flexible_demand)
        # Our flows bend only with the margin. A user's may bend anywhere, which takes finer cuts.
        is_ours = is_built_in((design, model.variant.spot))
        for row, level in enumerate(self._levels.nodes):
            fleets = level * self._ratios.nodes[:, None]
            if is_ours:
                points = _usual_points(year, level, fleets, shortfalls)
            else:
                points = Hours(year, level, *FINE_CUTS).points(fleets, shortfalls)
            for when, t in enumerate(times):
                flows = Flows(model, design, points.capacity, points.demand, t, (fleets, np.array(level)))
                for number, name in enumerate(names):
                    values = np.broadcast_to(getattr(flows, name), points.weight.shape)
                    means[number, row, :, when] = np.vecdot(points.weight, values)
        # Each flow has one row a node, and one column for each of `times`.
        self.means = dict(zip(names, means.reshape(len(names), -1, len(times)), strict=True))

    @property
    def nbytes(self) -> int:
        return sum(values.nbytes for values in self.means.values())

    def interpolation(self, fleet: Array, level: Array) -> csr_array:
        """The matrix that takes a flow from the nodes to these states, bilinearly."""
        (row, up), (column, right) = self._levels.locate(level), self._ratios.locate(fleet / level)
        width = self._ratios.nodes.size
        corners = (row * width + column).reshape(-1, 1) + np.array([0, 1, width, width + 1], np.int32)
        down, left = 1 - up, 1 - right
        weights = np.stack([down * left, down * right, up * left, up * right], axis=-1)
        starts = np.arange(0, corners.size + 1, 4, dtype=np.int32)
        return csr_array(
            (weights.ravel(), corners.ravel(), starts), (len(corners), self._levels.nodes.size * width)
        )


def _usual_points(year: Year, level: float, fleets: Array, shortfalls: tuple[float, ...]) -> Points:
    """Remembered, since most designs and costs share them. Those of the fine cuts would not fit."""
    inputs = year.fingerprint, level, hashlib.sha256(fleets.tobytes()).hexdigest(), shortfalls
    return POINTS.recall(inputs, lambda: Hours(year, level, *USUAL_CUTS).points(fleets, shortfalls))


class MeanFlows(Accounts):
    """A year's mean flows in some states, under the names that `Flows` gives them."""

    def __init__(self, table: YearTable, fleet: Array, level: Array, time_weights: Array) -> None:
        self._means, self._time_weights = table.means, time_weights
        self._interpolation = table.interpolation(fleet, level)
        self._shape = np.broadcast(fleet, level).shape

    def __getattr__(self, name: str) -> Array:
        if name.startswith("_") or name not in self._means:
            raise AttributeError(name)
        at_each_time = (self._interpolation @ self._means[name]).reshape(*self._shape, -1)
        return vars(self).setdefault(name, np.einsum("...t,...t->...", at_each_time, self._time_weights))
