"""How capacity and demand move over one time step: exactly, or by the paper's Euler steps."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crmlib.base.arrays import Array
from crmlib.base.errors import InputError, SolverError
from crmlib.model.formulas import Model

SCHEMES = ("exact", "euler")


@dataclass(frozen=True, eq=False)
class DemandSteps:
    """Some steps of demand, one row a time and one column a path. The first two hold one more row."""

    log_level: Array  # with the season taken out
    level: Array
    expected: Array  # of the next level
    noise: Array  # the next level less its expectation, computed from the shock

    @cached_property
    def surprise(self) -> Array:
        return demand_surprise(self.level, self.expected)

    @cached_property
    def log_range(self) -> Array:
        """The lowest and the highest `log_level`."""
        return np.array([self.log_level.min(), self.log_level.max()])


@dataclass(frozen=True)
class Transitions:
    model: Model
    dt: float
    scheme: str

    def __post_init__(self) -> None:
        if self.scheme not in SCHEMES:
            raise InputError(f"scheme must be 'exact' or 'euler' (the paper's); got {self.scheme!r}")
        mu_d = self.model.params.mu_d
        if self.scheme == "euler" and mu_d * self.dt > 1:
            raise InputError(
                f"Euler steps overshoot when mu_d is {mu_d:g}; take at least {np.ceil(mu_d):.0f} steps a "
                "year, or use scheme='exact'"
            )

    def capacity_growth(self, shocks: Array) -> Array:
        """The factor by which chance alone multiplies capacity. Its mean is one. Overwrites `shocks`."""
        deviation = self.model.params.sigma_c * np.sqrt(self.dt)
        shocks *= deviation
        if self.scheme == "euler":
            return 1 + shocks
        shocks -= 0.5 * deviation**2
        return np.exp(shocks, out=shocks)

    @cached_property
    def _log_variance(self) -> float:
        params = self.model.params
        if self.scheme == "euler":
            return params.sigma_d**2 * self.dt
        return params.sigma_d**2 * -np.expm1(-2 * params.mu_d * self.dt) / (2 * params.mu_d)

    @cached_property
    def surprise_scale(self) -> float:
        """Turns a step's surprise in demand into the Brownian increment behind it.

        Part of a shock has already reverted by the end of its step, so the surprise understates it.
        """
        return float(self.model.params.sigma_d * np.sqrt(self.dt / self._log_variance))

    @cached_property
    def _reversion(self) -> tuple[float, float]:
        """The mean of log demand one step on is the first of these times log demand, plus the second."""
        pull = -np.expm1(-self.model.params.mu_d * self.dt)
        return 1 - pull, pull * np.log(self.model.params.demand_level)

    def expected_demand(self, log_level: Array, next_season: Array | float) -> Array:
        """The mean of demand one step on."""
        params = self.model.params
        if self.scheme == "euler":
            growth = params.mu_d * (np.log(params.demand_level) - log_level) + 0.5 * params.sigma_d**2
            return np.exp(log_level + next_season) * (1 + growth * self.dt)
        kept, added = self._reversion
        exponent = kept * log_level
        exponent += added + 0.5 * self._log_variance + next_season
        return np.exp(exponent, out=exponent)

    def demand_steps(self, times: Array, log_level0: Array, level0: Array, shocks: Array) -> DemandSteps:
        """Move demand through `times`, with one row of shocks a step. Overwrites `shocks`."""
        season = self.model.season(times)[:, None]
        log_level = np.empty((times.size, log_level0.size))
        log_level[0] = log_level0
        scaled = np.multiply(shocks, np.sqrt(self._log_variance), out=shocks)
        if self.scheme == "exact":
            kept, added = self._reversion
            np.add(scaled, added, out=log_level[1:])
            for step in range(len(shocks)):
                log_level[step + 1] += kept * log_level[step]
            expected = self.expected_demand(log_level[:-1], season[1:])
            scaled -= 0.5 * self._log_variance
            noise = np.exp(scaled, out=scaled)
            noise -= 1
            noise *= expected
        else:
            expected, noise = np.empty_like(shocks), np.empty_like(shocks)
            for step, shock in enumerate(scaled):
                expected[step] = self.expected_demand(log_level[step], season[step + 1])
                noise[step] = np.exp(log_level[step] + season[step + 1]) * shock
                following = check_positive("demand", expected[step] + noise[step])
                log_level[step + 1] = np.log(following) - season[step + 1]
        level = np.empty_like(log_level)
        level[0] = level0
        np.add(expected, noise, out=level[1:])
        return DemandSteps(log_level, level, expected, noise)


def demand_surprise(levels: Array, expected: Array) -> Array:
    """By how much demand beat its expectation over each step, as a share of its level at the step's start."""
    surprise = levels[1:] - expected
    surprise /= levels[:-1]
    return surprise


def check_positive(name: str, values: Array) -> Array:
    if not values.min() > 0:
        raise SolverError(f"a step took {name} below zero; take more steps a year, or use scheme='exact'")
    return values
