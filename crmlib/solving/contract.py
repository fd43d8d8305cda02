"""The optimal contract: what it promises in each state, and what it pays for an observed path."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from crmlib.base.arrays import Array, Total, by_step
from crmlib.base.checks import Quantity, check_state, check_type
from crmlib.base.errors import InputError
from crmlib.base.sheets import Readable, Sheet
from crmlib.base.truncation import warn_of
from crmlib.model.flows import Flows
from crmlib.model.formulas import make_model
from crmlib.model.parameters import Parameters
from crmlib.model.transitions import Transitions, demand_surprise
from crmlib.model.variants import Variant
from crmlib.pde import Field, Table
from crmlib.solving.consumer import ConsumerSolution
from crmlib.solving.grid import Grid, make_grid
from crmlib.solving.plots import plot_contract
from crmlib.solving.producer import ProducerSolution
from crmlib.solving.sheets import contract_sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Like the paper's lower bound on effort, this only keeps capacity positive.
MAX_DISMANTLED_PER_STEP = 0.1


def feasible_rate(rate: Array, capacity: Array, dt: float, out: Array | None = None) -> Array:
    return np.maximum(rate, (-MAX_DISMANTLED_PER_STEP / dt) * capacity, out=out)


class Terms(NamedTuple):
    """The contract's terms at the start of some steps."""

    z_capacity: Array
    z_log_demand: Array
    rate: Array


@dataclass(frozen=True, eq=False, repr=False)
class Contract(Readable):
    """ξ = R + ∫ Z·dX − ∫ H dt.

    Attributes
    ----------
    consumer
        The solution from which Z is read.
    reservation
        R, in M€.
    """

    consumer: ConsumerSolution
    reservation: float

    def __post_init__(self) -> None:
        check_type("consumer", self.consumer, ConsumerSolution, "crmlib.solve_consumer(params)")
        Quantity("M€").check("reservation", self.reservation)

    def _sheet(self) -> Sheet:
        return contract_sheet(self)

    @property
    def consumer_value(self) -> float:
        """The consumer's certainty equivalent after paying R, in M€."""
        return self.consumer.initial_value - self.reservation

    def sensitivities(self, t: ArrayLike, capacity: ArrayLike, demand: ArrayLike) -> tuple[Array, Array]:
        """Z: what one more GW of capacity, and of demand, adds to the payment, in M€/GW."""
        d_capacity, d_demand = self.consumer.gradient(t, capacity, demand)
        z_capacity = self.consumer.incentive_for(d_capacity, np.asarray(capacity, dtype=float))
        return z_capacity, self.consumer.model.producer_share * d_demand

    def build_rate(self, t: ArrayLike, capacity: ArrayLike, demand: ArrayLike) -> Array:
        """The recommended effort, in GW a year. The paper's α is this over capacity."""
        return self.consumer.build_rate(t, capacity, demand)

    def plot(self, times: ArrayLike | None = None, capacity: tuple[float, float] | None = None) -> "Figure":
        """Both sensitivities and the build rate, at `times` in years, over a range of `capacity` in GW."""
        return plot_contract(self, times, capacity)

    def payment(self, t: ArrayLike, capacity: ArrayLike, demand: ArrayLike, scheme: str = "exact") -> Array:
        """ξ in M€, from observed capacity and demand alone.

        Parameters
        ----------
        t
            Evenly spaced times from 0, in years. If they stop early, the result is the balance so far.
        capacity, demand
            GW at those times, along the last axis. Any other axes hold further paths.
        scheme
            How demand's expected change over a step is worked out: "exact", or "euler" as in the paper.
        """
        model = self.consumer.model
        times, capacities, demands = _check_path(model.params.horizon, t, capacity, demand)
        paths = capacities.shape[:-1]
        capacities, demands = (values.reshape(-1, times.size).T for values in (capacities, demands))
        transitions = Transitions(model, times[1], scheme)
        season = model.season(times)[:, None]
        log_demands = np.log(demands) - season
        self.consumer.check_inside(capacities, log_demands)
        balance = np.full(capacities.shape[1], float(self.reservation))
        for now, time in enumerate(times[:-1]):
            slopes = self.table.read(time, capacities[now], *self.table.columns(log_demands[now]))
            terms = self.terms(slopes, capacities[now], transitions.dt)
            expected = transitions.expected_demand(log_demands[now], season[now + 1])
            surprise = demand_surprise(demands[now : now + 2], expected)
            settled = Settlement(terms, capacities[now : now + 2], surprise, transitions, by_step)
            income = Flows(model, None, capacities[now], demands[now]).producer
            balance += transitions.dt * (settled.guaranteed[0] - income)
        return balance.reshape(paths)[()]

    @cached_property
    def table(self) -> Table:
        """Her value's derivative in capacity, and Z in log demand, as a simulation reads them."""
        return Table([self.consumer.marginal_value, self.z_log_demand])

    @cached_property
    def z_log_demand(self) -> Field:
        """What the contract pays for a unit of log demand: his share of what that is worth to her."""
        value = self.consumer.field
        return Field(value.mesh, self.consumer.model.producer_share * value.values, dy=1)

    def terms(self, slopes: Sequence[Array], capacity: Array, dt: float) -> Terms:
        """The terms over a step, from what `table` reads at its start."""
        consumer, model, (p, z_log_demand) = self.consumer, self.consumer.model, slopes
        z = consumer.incentive_for(p, capacity)
        rate = feasible_rate(model.effort(p if consumer.first_best else z), capacity, dt)
        return Terms(z, z_log_demand, rate)


class Settlement:
    """What the contract owes over some steps, in M€ a year, from the observed path alone.

    `capacity` holds one more row than there are steps, and `surprise` is from `demand_surprise`. The
    producer is `guaranteed` this much before his building costs: the payment tops up his market income to it.
    """

    def __init__(
        self, terms: Terms, capacity: Array, surprise: Array, transitions: Transitions, total: Total
    ) -> None:
        model, z = transitions.model, terms.z_capacity
        self.build_cost = total(model.build_cost(terms.rate))
        self.exposure = z * capacity[:-1]
        # The premium is a sum of squares, so the premium on each root sum of squares is the total.
        on_capacity, on_demand = (np.sqrt(total(risk, risk)) for risk in (self.exposure, terms.z_log_demand))
        self.risk_premium = model.risk_premium(np.ones(()), on_demand, on_capacity)
        # Z·dX − H dt. Demand's drift is in both and cancels, which leaves its surprise.
        gains = total(z, capacity[1:] - capacity[:-1])
        gains += transitions.surprise_scale * total(terms.z_log_demand, surprise)
        self.guaranteed = gains / transitions.dt - total(z, terms.rate) + self.build_cost + self.risk_premium


def _check_path(
    horizon: float, t: ArrayLike, capacity: ArrayLike, demand: ArrayLike
) -> tuple[Array, Array, Array]:
    times, capacities, demands = check_state(horizon, t, capacity, demand)
    if times.ndim != 1 or times.size < 2 or times[1] <= 0:
        raise InputError("t must be a row of at least two increasing times, in years")
    if not np.allclose(times, times[1] * np.arange(times.size), rtol=1e-6, atol=0):
        raise InputError("t must start at 0 and be evenly spaced; resample the path first")
    _, capacities, demands = np.broadcast_arrays(times, capacities, demands)
    return times, capacities, demands


def optimal_contract(
    params: Parameters, first_best: bool = False, grid: Grid | None = None, *, variant: Variant | None = None
) -> Contract:
    """Solve both parties' problems. With `first_best`, effort is dictated and Z only shares risk."""
    check_type("first_best", first_best, bool, "True")
    model, grid = make_model(params, variant), make_grid(grid)
    producer, consumer = ProducerSolution(model, None, grid), ConsumerSolution(model, first_best, grid)
    warn_of(consumer.truncation, producer.truncation)
    return Contract(consumer, producer.reservation)
