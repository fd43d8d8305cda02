"""What accrues along simulated paths, and its integral over time."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from crmlib.base.arrays import Array
from crmlib.model.flows import Flows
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
            for name, accrual in accruals(policies[number], transitions, block):
                sums[number][name][rows] += np.add.reduce(accrual)
            done += 1
            if progress and (done % 50 == 0 or done == blocks):
                progress(done / blocks)
    nothing = partial(np.zeros, sampling.n_paths)
    return [
        defaultdict(nothing, {name: transitions.dt * sum_[: sampling.n_paths] for name, sum_ in one.items()})
        for one in sums
    ]


def accruals(policy: Policy, transitions: Transitions, block: Block) -> Iterator[tuple[str, Array]]:
    """Names and amounts per year. They come one at a time, so that each is used while it is in the cache."""
    model, now, level = transitions.model, block.capacity[:-1], block.demand.level[:-1]
    flows = Flows(model, policy.design, now, level)
    market = flows.market
    yield "capacity", now
    yield "price", market.price
    yield "delivered", market.delivered
    yield "spot_revenue", flows.spot_revenue
    yield "unserved", market.unserved
    yield "short", market.short
    if market.flexible:
        yield "shed", np.asarray(market.shed)
    if policy.build_rate is not None:
        yield "construction_costs", model.build_cost(block.rate)
    if policy.design is not None:
        yield "sold", market.sold
        yield "capacity_payment", np.broadcast_to(flows.transfer, now.shape)
        if market.reserve:
            yield "reserve_costs", np.broadcast_to(flows.reserve_cost, now.shape)
    if policy.contract and (terms := block.terms):
        # The payment sees only the path. The shared risk is computed from the shocks, as a check on it.
        surprise = block.demand.level[1:] - block.demand.expected
        settled = Settlement(terms, flows, block.capacity[1:], surprise, transitions)
        yield "capacity_payment", settled.payment
        yield "risk_compensation", settled.risk_premium
        if policy.build_rate is None:
            yield "construction_costs", settled.build_cost
        shared = block.growth - 1
        shared *= now
        shared *= terms.z_capacity
        shared += settled.z_demand * (transitions.surprise_scale * block.demand.noise)
        shared *= 1 / transitions.dt
        yield "risk_shared", shared
    if policy.solution:
        mesh, log_level = policy.solution.field.mesh, block.demand.log_level[:-1]
        if mesh.excludes(np.array([now.min(), now.max()]), block.demand.log_range).any():
            yield "outside", mesh.excludes(now, log_level).astype(float)
