"""One case, from its inputs to its figures or the reason why it has none. This is what a worker runs."""

from dataclasses import dataclass, field

from crmlib.base.errors import InputError, SolverError
from crmlib.model.designs import Design
from crmlib.model.formulas import Model
from crmlib.model.parameters import Parameters
from crmlib.simulation.evaluation import Evaluation
from crmlib.simulation.policy import Policy
from crmlib.simulation.sampling import Sampling
from crmlib.simulation.scenarios import simulate_together
from crmlib.solving.consumer import ConsumerSolution
from crmlib.solving.contract import Contract
from crmlib.solving.producer import ProducerSolution
from crmlib.solving.solution import Solution
from crmlib.studies.mechanisms import at_reservation
from crmlib.sweeps.cases import Case
from crmlib.sweeps.fingerprints import fingerprint


@dataclass(frozen=True)
class Result:
    """`status` is "ok", "truncated" or "failed". A `transient` failure might not happen a second time."""

    status: str
    reason: str = ""
    figures: dict[str, float] = field(default_factory=dict)
    transient: bool = False


def failure(error: BaseException, *, transient: bool) -> Result:
    return Result("failed", f"{type(error).__name__}: {error}", transient=transient)


def compute(case: Case, key: str | None = None) -> Result:
    """Run a case. `key` is its fingerprint on the machine that will save the result."""
    try:
        if key is not None and fingerprint(case) != key:
            raise RuntimeError(
                "the worker has another version of your design or spot function, or of crmlib, NumPy or "
                "SciPy; install the same everywhere and restart Python and the workers"
            )
        figures, doubts = _figures(case)
    except Exception as error:
        # Only the library's own refusals are sure to come again.
        return failure(error, transient=not isinstance(error, InputError | SolverError))
    return Result("truncated" if doubts else "ok", "\n".join(dict.fromkeys(doubts)), figures)


def _figures(case: Case) -> tuple[dict[str, float], list[str]]:
    model = Model(Parameters(**case.parameters), case.variant)
    sampling = Sampling(model, case.n_paths, case.seed, case.scheme, case.steps_per_year)
    policy, solutions, figures = _solve(model, case)
    (simulation,) = simulate_together(sampling, [policy])
    truncations = [*(solution.truncation for solution in solutions), simulation.truncation]
    if case.pde_hours:
        (hours,) = Evaluation(model, policy, case.grid).figures("shortage_hours")
        figures["pde_hours"] = hours.value
        truncations.append(hours.truncation)
    for table, mean in ((simulation.summary(), "mean"), (simulation.percentages(), "percent")):
        for name, value, se in zip(table.index, table[mean], table["se"], strict=True):
            figures |= {name: float(value), f"{name}_se": float(se)}
    return figures, [text for text in truncations if text]


def _solve(model: Model, case: Case) -> tuple[Policy, list[Solution], dict[str, float]]:
    if case.design == "no_adjustment":
        return Policy(), [], {}
    alone = ProducerSolution(model, None, case.grid)
    figures = {"value_alone": alone.initial_value, "reservation": alone.reservation}
    if isinstance(case.design, Design):
        response, policy = at_reservation(model, case.design, alone.reservation, case.grid)
        return policy, [alone, response], figures
    if case.design == "without_crm":
        return Policy(alone), [alone], figures
    consumer = ConsumerSolution(model, False, case.grid)
    return Policy(contract=Contract(consumer, alone.reservation)), [alone, consumer], figures
