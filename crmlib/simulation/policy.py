"""A policy: how the producer builds, and how he is paid."""

from collections.abc import Callable
from dataclasses import dataclass

from numpy.typing import ArrayLike

from crmlib.averaging.economy import Economy
from crmlib.base.arrays import Array
from crmlib.base.checks import check_type
from crmlib.base.errors import InputError
from crmlib.base.user_code import check_output, private_copies
from crmlib.model.designs import Design, design_parts
from crmlib.model.formulas import Model
from crmlib.solving.contract import Contract
from crmlib.solving.solution import Solution

BuildRate = Callable[[float, Array, Array], ArrayLike]


@dataclass(frozen=True, eq=False)
class Policy:
    """With no `build_rate` the producer follows the contract, or builds nothing if there is none."""

    build_rate: Solution | BuildRate | None = None
    contract: Contract | None = None
    design: Design | None = None
    lump_sum: float = 0.0
    solved_in: Economy | None = None  # that of his best response, whose table of a year is dear to make again

    def economy(self, model: Model) -> Economy:
        """The model's flows under the policy's design."""
        return self.solved_in or Economy(model, self.design)

    @property
    def builds(self) -> bool:
        return self.build_rate is not None or self.contract is not None

    @property
    def fixed_payment(self) -> float:
        """M€ that he gets whatever happens: a design's lump sum, or the contract's R."""
        return self.contract.reservation if self.contract else self.lump_sum

    @property
    def solution(self) -> Solution | None:
        """The solution whose grid the paths should stay on."""
        if self.contract:
            return self.contract.consumer
        return self.build_rate if isinstance(self.build_rate, Solution) else None


def ask_rate(build_rate: BuildRate, t: float, capacity: Array, demand: Array) -> Array:
    """Call a user's own rule for building."""
    return check_output("the build rate", build_rate(t, *private_copies(capacity, demand)), capacity, demand)


def check_policy(model: Model, policy: Policy) -> Policy:
    """Return a policy that a user put together, or raise InputError."""
    design_parts(policy.design)
    if isinstance(policy.build_rate, Solution):
        if policy.build_rate.params.horizon != model.params.horizon:
            raise InputError("build_rate was solved for another horizon; solve it with these parameters")
        solved = policy.build_rate.model
        if (solved.variant.season, solved.params.growth) != (model.variant.season, model.params.growth):
            raise InputError(
                "build_rate was solved for another season or growth; pass its `.build_rate` method instead"
            )
    elif policy.build_rate is not None and not callable(policy.build_rate):
        raise InputError(
            f"build_rate must be a solution or a function of (t, capacity, demand); "
            f"got {policy.build_rate!r:.80}"
        )
    if policy.contract is not None:
        check_type("contract", policy.contract, Contract, "crmlib.optimal_contract(params)")
        if policy.design is not None:
            raise InputError("give a contract or a design, not both: the contract would undo the design")
        if policy.contract.consumer.model != model:
            raise InputError("the contract was solved for other parameters or another variant; pass the same")
    return policy
