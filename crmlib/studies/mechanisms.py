"""Designs scored against the optimal contract, on equal terms and on common shocks."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from crmlib.base.checks import check_type
from crmlib.base.errors import InputError
from crmlib.base.progress import progress, progress_share
from crmlib.base.sheets import Readable, Sheet
from crmlib.base.truncation import warn_of
from crmlib.model.designs import Design
from crmlib.model.formulas import Model, make_model
from crmlib.model.parameters import Parameters
from crmlib.model.variants import Variant
from crmlib.simulation.evaluation import Evaluation
from crmlib.simulation.indicators import spread_sample, summarise
from crmlib.simulation.policy import Policy
from crmlib.simulation.sampling import Sampling
from crmlib.simulation.scenarios import Simulation, simulate_together
from crmlib.solving.consumer import ConsumerSolution
from crmlib.solving.contract import Contract
from crmlib.solving.grid import Grid, make_grid
from crmlib.solving.producer import ProducerSolution
from crmlib.studies.sheets import outcome_sheet

TAIL = 0.05
PATHS_TO_SHOW_REACH, REACH_MARGIN = 1000, 1.2
BENCHMARKS = ("Optimal contract", "First best")


def at_reservation(
    model: Model, design: Design, reservation: float, grid: Grid
) -> tuple[ProducerSolution, Policy]:
    """The best response to a design, and the policy in which a lump sum leaves the producer exactly R."""
    producer = ProducerSolution(model, design, grid)
    return producer, Policy(producer, design=design, lump_sum=reservation - producer.initial_value)


class Yardstick:
    """What every design is measured against. Each part is solved once, when first needed."""

    def __init__(self, sampling: Sampling, grid: Grid) -> None:
        self.sampling, self.grid, self.model = sampling, grid, sampling.model
        alone = ProducerSolution(self.model, None, grid)
        warn_of(alone.truncation)
        self.reservation = alone.reservation

    def contract(self, first_best: bool) -> Contract:
        return Contract(ConsumerSolution(self.model, first_best, self.grid), self.reservation)

    @cached_property
    def optimum(self) -> Contract:
        contract = self.contract(first_best=False)
        warn_of(contract.consumer.truncation)
        return contract

    def respond(self, design: Design) -> tuple[ProducerSolution, Policy]:
        producer, policy = at_reservation(self.model, design, self.reservation, self.grid)
        warn_of(producer.truncation)
        return producer, policy

    def simulate(self, *policies: Policy) -> list[Simulation]:
        with progress_share("Simulating") as report:
            simulations = simulate_together(self.sampling, policies, report)
        warn_of(*(simulation.truncation for simulation in simulations))
        return simulations

    def score(self, simulation: Simulation, optimal: Simulation) -> pd.Series:
        """One row of the comparison. `optimal` is the optimal contract on the same shocks."""
        policy, scenarios, totals = simulation.policy, simulation.scenarios, simulation.totals
        hours, unserved = self._for_shortage(simulation).figures("shortage_hours", "unserved_energy")
        under = f"under {policy.design!r}" if policy.design else "under the contract"
        warn_of(*(f"{under}, {one.truncation}" for one in (hours, unserved) if one.truncation))
        if policy.contract:
            value, doubt = policy.contract.consumer_value, None
        else:
            ((value, doubt),) = Evaluation(self.model, policy, self.grid).figures(
                "consumer_value", name_edge=False
            )
        doubt = doubt or (policy.solution.truncation if policy.solution else None)

        bill = scenarios["consumer_bill" if policy.design else "total_payment"]
        profit = totals["producer_profit"] / totals["delivered_energy"]
        threshold = float(bill.quantile(1 - TAIL))
        # Each figure is the mean of one sample, which gives it a standard error.
        samples = {
            "bill": bill,
            "bill_tail": threshold + (bill - threshold).clip(lower=0) / TAIL,
            "producer_risk": spread_sample(profit),
            "expected_loss": optimal.totals["consumer_surplus"] - totals["consumer_surplus"],
        }
        row: dict[str, object] = {
            "shortage_hours": hours.value,
            "unserved_energy": unserved.value,
            "lump_sum": policy.lump_sum,
        }
        for name, statistics in summarise(pd.DataFrame(samples)).iterrows():
            row |= {str(name): statistics["mean"], f"{name}_se": statistics["se"]}
        row["certainty_equivalent_loss"] = self.optimum.consumer_value - value
        row["depends_on_grid"] = bool(doubt or self.optimum.consumer.truncation)
        return pd.Series(row, dtype=object)

    def _for_shortage(self, simulation: Simulation) -> Evaluation:
        """A state can move an expectation only if paths reach it, and the simulation shows where they go."""
        policy, (low, high) = simulation.policy, simulation.capacity_range
        if simulation.left_grid:
            return Evaluation(self.model, policy, self.grid)
        grid = replace(self.grid, check_edges=False)
        # A design keeps the whole mesh, so that its hours are the very ones that it was tuned to.
        if policy.design or self.sampling.n_paths < PATHS_TO_SHOW_REACH:
            return Evaluation(self.model, policy, grid)
        return Evaluation(self.model, policy, grid, (low / REACH_MARGIN, high * REACH_MARGIN))


@dataclass(frozen=True, eq=False, repr=False)
class Outcome(Readable):
    """What a design leads to.

    Attributes
    ----------
    producer
        His best response. Its value is before the lump sum.
    lump_sum
        M€ paid to him, or by him if negative, so that he is left exactly at his reservation value.
    simulation
        The scenarios, with `summary`, `totals` and `replay`.
    """

    design: Design
    producer: ProducerSolution
    lump_sum: float
    simulation: Simulation
    _yardstick: Yardstick

    def _sheet(self) -> Sheet:
        return outcome_sheet(self)

    @property
    def scenarios(self) -> pd.DataFrame:
        """One row a scenario. `capacity_payment` holds all that the design pays, and the lump sum."""
        return self.simulation.scenarios

    @cached_property
    def score(self) -> pd.Series:
        """The design's row in the table of `compare_designs`."""
        (optimal,) = self._yardstick.simulate(Policy(contract=self._yardstick.optimum, itemised=False))
        return self._yardstick.score(self.simulation, optimal)


def _yardstick(
    params: Parameters, n_paths: int, seed: int, grid: Grid | None, variant: Variant | None
) -> Yardstick:
    return Yardstick(Sampling(make_model(params, variant), n_paths, seed), make_grid(grid))


def evaluate_design(
    params: Parameters,
    design: Design | None,
    n_paths: int = 5000,
    seed: int = 0,
    *,
    grid: Grid | None = None,
    variant: Variant | None = None,
) -> Outcome:
    """Solve the producer's response to a design and simulate it, on the shocks of `compare_policies`."""
    yardstick, design = (
        _yardstick(params, n_paths, seed, grid, variant),
        Design() if design is None else design,
    )
    producer, policy = yardstick.respond(design)
    (simulation,) = yardstick.simulate(policy)
    return Outcome(design, producer, policy.lump_sum, simulation, yardstick)


def compare_designs(
    params: Parameters,
    designs: Mapping[str, Design],
    n_paths: int = 5000,
    seed: int = 0,
    *,
    grid: Grid | None = None,
    variant: Variant | None = None,
) -> pd.DataFrame:
    """Score named designs. Two further rows hold the "Optimal contract" and the "First best".

    Returns
    -------
    DataFrame
        `shortage_hours` a year and `unserved_energy` in GWh a year, both by PDE. `lump_sum` in M€. In €/MWh,
        the consumer's mean `bill`, its mean over the dearest 5% of scenarios (`bill_tail`), and the standard
        deviation of the producer's profit (`producer_risk`). In M€, the consumer's `expected_loss` and
        `certainty_equivalent_loss` against the optimal contract; `depends_on_grid` says that the grid's
        edges move the latter. If they move the producer's value, and so the lump sum and the bill, a
        TruncationWarning names the design. Each Monte Carlo figure's standard error ends in `_se`.
        `crmlib.report.designs` makes it easy to read.
    """
    check_type("designs", designs, Mapping, "{'cap': crmlib.designs.PriceCap(cap=50)}")
    for name, design in designs.items():
        check_type(f"the design {name!r}", design, Design, "crmlib.designs.PriceCap(cap=50)")
        if name in BENCHMARKS:
            raise InputError(f"the name {name!r} is taken by a benchmark; call the design something else")
    yardstick = _yardstick(params, n_paths, seed, grid, variant)
    policies = {
        name: yardstick.respond(design)[1] for name, design in progress(designs.items(), "Solving designs")
    }
    contracts = (yardstick.optimum, yardstick.contract(first_best=True))
    policies |= {
        name: Policy(contract=contract) for name, contract in zip(BENCHMARKS, contracts, strict=True)
    }
    brief = [replace(policy, itemised=False) for policy in policies.values()]
    simulations = dict(zip(policies, yardstick.simulate(*brief), strict=True))
    rows = {
        name: yardstick.score(simulation, simulations[BENCHMARKS[0]])
        for name, simulation in progress(simulations.items(), "Scoring designs")
    }
    return pd.DataFrame(rows).T.infer_objects().rename_axis("design")
