"""What accrues along simulated paths, and its integral over time."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from crmlib.base.arrays import Array, Total, by_path
from crmlib.model.flows import Flows
from crmlib.model.transitions import Transitions
from crmlib.simulation.indicators import Integrals
from crmlib.simulation.paths import Block, run
from crmlib.simulation.policy import Policy
from crmlib.simulation.sampling import BLOCK, GROUP, Sampling
from crmlib.solving.contract import Settlement, Terms


def integrate(
    sampling: Sampling, policies: Sequence[Policy], progress: Callable[[float], object] | None = None
) -> list[Integrals]:
    """Each policy's accruals, integrated over each scenario."""
    chunks, transitions = sampling.chunks(), sampling.transitions
    sums: list[Integrals] = [defaultdict(partial(np.zeros, chunks[-1].stop * GROUP)) for _ in policies]
    blocks, done = len(chunks) * len(policies) * -(-sampling.steps // BLOCK), 0
    for groups in chunks:
        rows = slice(groups.start * GROUP, groups.stop * GROUP)
        for number, block in run(sampling, policies, groups):
            for name, accrual in accruals(policies[number], transitions, block, by_path).items():
                sums[number][name][rows] += accrual
            done += 1
            if progress and (done % 50 == 0 or done == blocks):
                progress(done / blocks)
    nothing = partial(np.zeros, sampling.n_paths)
    return [
        defaultdict(nothing, {name: transitions.dt * sum_[: sampling.n_paths] for name, sum_ in one.items()})
        for one in sums
    ]


def accruals(policy: Policy, transitions: Transitions, block: Block, total: Total) -> dict[str, Array]:
    """Amounts per year, added up by `total`. What is linear in them is left to `money_totals`."""
    model, now = transitions.model, block.capacity[:-1]
    amounts = _in_the_market(Flows(model, policy.design, now, block.demand.level[:-1]), total)
    if block.terms:
        amounts |= _under_the_contract(block.terms, transitions, block, total)
    if policy.build_rate is not None:
        amounts["construction_costs"] = total(model.build_cost(block.rate))
    if policy.solution:
        mesh, log_level = policy.solution.field.mesh, block.demand.log_level[:-1]
        if mesh.excludes(np.array([now.min(), now.max()]), block.demand.log_range).any():
            amounts["outside"] = total(mesh.excludes(now, log_level))
    return amounts


def _in_the_market(flows: Flows, total: Total) -> dict[str, Array]:
    market, shape = flows.market, flows.market.capacity.shape
    amounts = {
        "price": total(market.price),
        "capacity": total(market.capacity),
        "sold": total(market.sold),
        "sales": total(market.price, market.sold),
        "unserved": total(market.unserved),
        "short": total(market.is_short),
    }
    amounts["delivered"] = total(market.delivered) if market.reserve else amounts["sold"]
    if market.flexible:
        amounts["shed"] = total(market.shed)
    if flows.design is not None:
        amounts["transfer"] = total(np.broadcast_to(flows.transfer, shape))
    if market.reserve:
        amounts["reserve_costs"] = total(np.broadcast_to(flows.reserve_cost, shape))
    return amounts


def _under_the_contract(terms: Terms, transitions: Transitions, block: Block, total: Total) -> dict[str, Array]:
    # The payment sees only the path. The shared risk is computed from the shocks, as a check on it.
    demand = block.demand
    settled = Settlement(terms, block.capacity, demand.level, demand.expected, transitions, total)
    shared = total(settled.exposure, block.growth - 1)
    shared += transitions.surprise_scale * total(settled.z_demand, demand.noise)
    return {
        "guaranteed": settled.guaranteed,
        "risk_shared": shared / transitions.dt,
        "risk_compensation": settled.risk_premium,
        "construction_costs": settled.build_cost,
    }
