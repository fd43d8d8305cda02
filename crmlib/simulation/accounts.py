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
from crmlib.solving.contract import Settlement, Terms


class Ledger:
    """One policy's accruals by scenario, and the range of its capacity over all of them."""

    def __init__(self, sampling: Sampling, policy: Policy) -> None:
        self.sampling, self.policy = sampling, policy
        self.capacity_range = (sampling.model.params.capacity0,) * 2
        self._transitions = sampling.transitions
        self._sums: Integrals = defaultdict(partial(np.zeros, sampling.chunks()[-1].stop * GROUP))

    def enter(self, block: Block, groups: range) -> None:
        for name, accrual in accruals(self.policy, self._transitions, block, by_path).items():
            self._sums[name][groups.start * GROUP : groups.stop * GROUP] += accrual
        ends = (*self.capacity_range, *block.capacity_range.tolist())
        self.capacity_range = min(ends), max(ends)

    def integrals(self) -> Integrals:
        n_paths, dt = self.sampling.n_paths, self._transitions.dt
        sums = {name: dt * sum_[:n_paths] for name, sum_ in self._sums.items()}
        return defaultdict(partial(np.zeros, n_paths), sums)


def integrate(
    sampling: Sampling, policies: Sequence[Policy], progress: Callable[[float], object] | None = None
) -> list[Ledger]:
    """Run the policies to the horizon. `progress` is told the share of the work that is done."""
    chunks, ledgers = sampling.chunks(), [Ledger(sampling, policy) for policy in policies]
    blocks, done = len(chunks) * len(policies) * -(-sampling.steps // BLOCK), 0
    for groups in chunks:
        for number, block in run(sampling, policies, groups):
            ledgers[number].enter(block, groups)
            del block  # as in `run`
            done += 1
            if progress and (done % 50 == 0 or done == blocks):
                progress(done / blocks)
    return ledgers


def accruals(policy: Policy, transitions: Transitions, block: Block, total: Total) -> dict[str, Array]:
    """Amounts per year, added up by `total`. What is linear in them is left to `money_totals`."""
    model, now, level = transitions.model, block.capacity[:-1], block.demand.level[:-1]
    if policy.contract and not policy.itemised:
        amounts = _quantities(unpriced(model, None, now, level), total)
    else:
        amounts = _in_the_market(Flows(model, policy.design, now, level), total, policy.itemised)
    if block.terms:
        amounts |= _under_the_contract(block.terms, transitions, block, total, policy.itemised)
    if policy.build_rate is not None:
        amounts["construction_costs"] = total(model.build_cost(block.rate))
    if policy.solution:
        mesh = policy.solution.field.mesh
        if mesh.excludes(block.capacity_range, block.demand.log_range).any():
            amounts["outside"] = total(mesh.excludes(now, block.demand.log_level[:-1]))
    return amounts


def _quantities(market: Market, total: Total) -> dict[str, Array]:
    amounts = {"capacity": total(market.capacity), "sold": total(market.sold)}
    amounts["delivered"] = total(market.delivered) if market.reserve else amounts["sold"]
    if market.flexible:
        amounts |= {"shed": total(market.shed), "unserved": total(market.unserved)}
    else:  # the difference of the sums, which spares an array
        amounts["unserved"] = total(market.demand) - amounts["delivered"]
    return amounts


def _in_the_market(flows: Flows, total: Total, itemised: bool) -> dict[str, Array]:
    market, shape = flows.market, flows.market.capacity.shape
    amounts = {"sales": total(market.price, market.sold), **_quantities(market, total)}
    if itemised:
        amounts |= {"price": total(market.price), "short": total(market.is_short)}
    if flows.design is not None:
        amounts["transfer"] = total(np.broadcast_to(flows.transfer, shape))
    if market.reserve:
        amounts["reserve_costs"] = total(np.broadcast_to(flows.reserve_cost, shape))
    return amounts


def _under_the_contract(
    terms: Terms, transitions: Transitions, block: Block, total: Total, itemised: bool
) -> dict[str, Array]:
    demand = block.demand
    settled = Settlement(terms, block.capacity, demand.surprise, transitions, total)
    amounts = {
        "guaranteed": settled.guaranteed,
        "risk_compensation": settled.risk_premium,
        "construction_costs": settled.build_cost,
    }
    if itemised:
        # The payment sees only the path. The shared risk is computed from the shocks, as a check on it.
        shared = total(settled.exposure, block.growth - 1)
        shared += transitions.surprise_scale * total(terms.z_log_demand, demand.noise / demand.level[:-1])
        amounts["risk_shared"] = shared / transitions.dt
    return amounts
