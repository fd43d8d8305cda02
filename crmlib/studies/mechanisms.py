"""Designs scored against the optimal contract, on equal terms and on common shocks."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from crmlib.base.checks import check_type
from crmlib.base.errors import InputError
from crmlib.base.progress import progress, progress_share
from crmlib.base.showing import Readable
from crmlib.base.truncation import warn_of
from crmlib.model.designs import Design
from crmlib.model.formulas import Model, make_model
from crmlib.model.parameters import Parameters
from crmlib.model.variants import Variant
from crmlib.simulation.policy import Policy
from crmlib.simulation.sampling import Sampling, make_sampling
from crmlib.simulation.scenarios import Simulation, simulate_together
from crmlib.solving.consumer import ConsumerSolution, solve_consumer
from crmlib.solving.contract import Contract
from crmlib.solving.grid import Grid, make_grid
from crmlib.solving.producer import ProducerSolution, solve_producer
from crmlib.studies.scoring import score

OPTIMAL, FIRST_BEST = BENCHMARKS = ("Optimal contract", "First best")


def best_response(
    model: Model, design: Design, reservation: float, grid: Grid
) -> tuple[ProducerSolution, Policy]:
    """The producer's response to a design, and the policy in which a lump sum leaves him exactly R."""
    producer = ProducerSolution(model, design, grid)
    lump_sum = reservation - producer.initial_value
    return producer, Policy(producer, design=design, lump_sum=lump_sum, solved_in=producer.problem.economy)


def _simulate(sampling: Sampling, *policies: Policy) -> list[Simulation]:
    with progress_share("Simulating") as report:
        simulations = simulate_together(sampling, policies, report)
    warn_of(*(simulation.truncation for simulation in simulations))
    return simulations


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
    _reservation: float

    @property
    def scenarios(self) -> pd.DataFrame:
        """One row a scenario. `capacity_payment` holds all that the design pays, and the lump sum."""
        return self.simulation.scenarios

    @cached_property
    def score(self) -> pd.Series:
        """The design's row in the table of `compare_designs`."""
        sampling, grid = self.simulation.sampling, self.producer.grid
        consumer = solve_consumer(sampling.model.params, grid=grid, variant=sampling.model.variant)
        (optimal,) = _simulate(sampling, Policy(contract=Contract(consumer, self._reservation)))
        return score(self.simulation, optimal, grid)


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
    model, grid = make_model(params, variant), make_grid(grid)
    sampling, design = make_sampling(model, n_paths, seed), Design() if design is None else design
    reservation = solve_producer(params, grid=grid, variant=variant).reservation
    producer, policy = best_response(model, design, reservation, grid)
    warn_of(producer.truncation)
    (simulation,) = _simulate(sampling, policy)
    return Outcome(design, producer, policy.lump_sum, simulation, reservation)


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
    model, grid = make_model(params, variant), make_grid(grid)
    sampling = make_sampling(model, n_paths, seed)

    # Equal terms: whatever the policy, the producer is left with what he would get with no mechanism.
    reservation = solve_producer(params, grid=grid, variant=variant).reservation
    policies = {}
    for name, design in progress(designs.items(), "Solving designs"):
        producer, policies[name] = best_response(model, design, reservation, grid)
        warn_of(producer.truncation)
    policies[OPTIMAL] = Policy(
        contract=Contract(solve_consumer(params, grid=grid, variant=variant), reservation)
    )
    policies[FIRST_BEST] = Policy(
        contract=Contract(ConsumerSolution(model, first_best=True, grid=grid), reservation)
    )

    simulations = dict(zip(policies, _simulate(sampling, *policies.values()), strict=True))
    rows = {
        name: score(simulation, simulations[OPTIMAL], grid)
        for name, simulation in progress(simulations.items(), "Scoring designs")
    }
    return pd.DataFrame(rows).T.infer_objects().rename_axis("design")
