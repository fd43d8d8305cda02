"""What accrues along simulated paths, and its integral over time."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from crmlib.base.arrays import Array, Total, by_path
from crmlib.model.flows import Flows, unpriced
from crmlib.model.market import Market
from crmlib.model.transitions import Transitions
from crmlib.simulation.indicators import Integrals
from crmlib.simulation.paths import Block, run
from crmlib.simulation.policy import Policy
from crmlib.simulation.sampling import BLOCK, GROUP, Sampling
from crmlib.solving.contract import Settlement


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
    model, now, demand = transitions.model, block.capacity[:-1], block.demand
    if policy.itemised:
        amounts = _in_the_market(Flows(model, policy.design, now, demand.level[:-1]), total)
    else:
        amounts = _quantities(unpriced(model, None, now, demand.level[:-1]), total)
    if block.terms:
        settled = Settlement(block.terms, block.capacity, demand.surprise, transitions, total)
        amounts["guaranteed"] = settled.guaranteed
        amounts["risk_compensation"] = settled.risk_premium
        amounts["construction_costs"] = settled.build_cost
        if policy.itemised:
            # The payment sees only the path. The shared risk is computed from the shocks, as a check on it.
            shared = total(settled.exposure, block.growth - 1)
            noise = demand.noise / demand.level[:-1]
            shared += transitions.surprise_scale * total(block.terms.z_log_demand, noise)
            amounts["risk_shared"] = shared / transitions.dt
    if policy.build_rate is not None:
        amounts["construction_costs"] = total(model.build_cost(block.rate))
    if policy.solution:
        mesh = policy.solution.field.mesh
        if mesh.excludes(np.array([now.min(), now.max()]), demand.log_range).any():
            amounts["outside"] = total(mesh.excludes(now, demand.log_level[:-1]))
    return amounts


def _quantities(market: Market, total: Total) -> dict[str, Array]:
    amounts = {name: total(getattr(market, name)) for name in ("capacity", "sold", "unserved")}
    amounts["delivered"] = total(market.delivered) if market.reserve else amounts["sold"]
    if market.flexible:
        amounts["shed"] = total(market.shed)
    return amounts


def _in_the_market(flows: Flows, total: Total) -> dict[str, Array]:
    market, shape = flows.market, flows.market.capacity.shape
    amounts = {"price": total(market.price), "sales": total(market.price, market.sold)}
    amounts |= _quantities(market, total)
    amounts["short"] = total(market.is_short)
    if flows.design is not None:
        amounts["transfer"] = total(np.broadcast_to(flows.transfer, shape))
    if market.reserve:
        amounts["reserve_costs"] = total(np.broadcast_to(flows.reserve_cost, shape))
    return amounts
