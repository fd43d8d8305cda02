"""A few hours and outages that stand for a whole year's, at one level of demand.

The flows jump or bend where the margin is zero, and are smooth elsewhere. So the year is cut into strata
by outage and by margin, with a cut wherever a flow may jump, and each stratum is replaced by two points with
its mean and variance. That is exact for a flow that is linear between the cuts.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from crmlib.adequacy.year import Year
from crmlib.base.arrays import Array
from crmlib.model.formulas import HOURS_PER_YEAR

DEMAND_BINS, OUTAGE_BINS = 256, 80
GOLDEN = (np.sqrt(5) - 1) / 2
NEAR_CUTS = np.array([-0.6, -0.3, -0.1, 0.1, 0.3, 0.6])  # margins, in standard deviations
USUAL_SHORTAGE = 3 / HOURS_PER_YEAR  # as a share of the time


class Points(NamedTuple):
    """Arrays with one row a fleet and one column a point."""

    capacity: Array
    demand: Array
    weight: Array


class Hours:
    """The joint law of an hour's demand and outages. Their sum is the *need*: the fleet that serves it."""

    def __init__(self, year: Year, level: float, outage_strata: int = 1, fixed_cuts: int = 14) -> None:
        net_demand = np.maximum(level / year.level * year.demand - year.supply, 0)
        demands, shares = _binned(net_demand, year.weights, DEMAND_BINS)
        deviations, probabilities = _binned(year.deviations, year.probabilities, OUTAGE_BINS)
        self._need = demands - deviations[:, None]
        self._weight = shares * probabilities[:, None]
        self._deviation = np.broadcast_to(deviations[:, None], self._need.shape)
        mean = np.vdot(self._weight, self._need)
        self._spread = np.sqrt(np.vdot(self._weight, (self._need - mean) ** 2))
        worst = deviations[np.searchsorted(probabilities.cumsum(), 1e-3)]
        cuts = np.linspace(worst, deviations[-1], outage_strata + 1)[1:-1]
        self._fixed_cuts = fixed_cuts
        self._stratum = np.searchsorted(cuts, deviations)

    def fleet_for(self, share: float) -> float:
        """The GW that are short for this share of the time."""
        return float(np.quantile(self._need, 1 - share, weights=self._weight, method="inverted_cdf"))

    def points(self, fleets: Array, shortfalls: Sequence[float]) -> Points:
        """The points for a column of fleets. Flows may jump where demand exceeds capacity by `shortfalls`."""
        cuts = fleets + np.append(self._spread * NEAR_CUTS, np.unique(shortfalls))
        strata = [self._cut(one, cuts) for one in np.unique(self._stratum)]
        need, deviation, weight = (np.hstack(arrays) for arrays in zip(*strata, strict=True))
        # In a grid's far corners the outages can exceed the fleet.
        return Points(np.maximum(fleets + deviation, 1e-6 * fleets), np.maximum(need + deviation, 0), weight)

    def _cut(self, stratum: int, cuts: Array) -> tuple[Array, Array, Array]:
        """The need, deviation and weight of two points between each pair of cuts, in a stratum of outages."""
        rows = self._stratum == stratum
        order = np.argsort(self._need[rows], axis=None, kind="stable")
        need, deviation, weight = (
            a[rows].ravel()[order] for a in (self._need, self._deviation, self._weight)
        )
        # Each stratum's cuts fall at other demands, to resolve a jump there, and crowd toward the peak.
        shares = (np.arange(self._fixed_cuts) + (0.5 + GOLDEN * stratum) % 1) / self._fixed_cuts
        fixed = np.tile(need[-1] - (need[-1] - need[0]) * shares**1.5, (len(cuts), 1))
        ends = np.searchsorted(need, np.sort(np.hstack([cuts, fixed])), side="right")
        ends = np.pad(ends, ((0, 0), (1, 1)), constant_values=(0, need.size))

        def total(values: Array) -> Array:
            """Added up from the top, so that rounding does not swamp the rare hours of shortage."""
            return -np.diff(np.append(values[::-1].cumsum()[::-1], 0)[ends])

        mass = total(weight)
        per_mass = 1 / np.maximum(mass, 1e-300)
        low, high = need.take(ends[:, :-1], mode="clip"), need.take(ends[:, 1:] - 1, mode="clip")
        high = np.maximum(low, high)  # in an empty stratum they cross
        mean = np.clip(total(weight * need) * per_mass, low, high)
        variance = total(weight * need**2) * per_mass - mean**2
        # The two ends have this mean and the largest variance. Draw them in until they have the right one.
        inward = np.sqrt(np.clip(variance / np.maximum((mean - low) * (high - mean), 1e-30), 0, 1))
        upper_share = (mean - low) / np.maximum(high - low, 1e-30)
        mean_deviation = np.clip(total(weight * deviation) * per_mass, deviation.min(), deviation.max())
        return (
            np.hstack([mean + inward * (low - mean), mean + inward * (high - mean)]),
            np.hstack([mean_deviation, mean_deviation]),
            np.hstack([mass * (1 - upper_share), mass * upper_share]),
        )


@lru_cache(maxsize=256)
def shortage_onset(year: Year | None, level: float, share: float = USUAL_SHORTAGE) -> float:
    """The fleet below which this level of demand brings shortage for more than a share of the time."""
    return level if year is None else max(Hours(year, level).fleet_for(share), 0.01 * level)


def _binned(values: Array, weights: Array, bins: int) -> tuple[Array, Array]:
    """The mean and the weight of the values in each of some even bins. Empty ones are left out."""
    likely = values[weights > 1e-12]
    edges = np.linspace(likely.min(), likely.max(), bins + 1)[1:-1]
    where = np.searchsorted(edges, values)
    totals, mass = (np.bincount(where, one).astype(float) for one in (weights * values, weights))
    return totals[mass > 0] / mass[mass > 0], mass[mass > 0]
