"""Who pays what to whom in a given state. The equations and the simulation both read it from here."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from crmlib.base.arrays import Array
from crmlib.base.checks import check_output, check_type
from crmlib.model.designs import Design, Market, StrategicReserve
from crmlib.model.formulas import PER_MWH, Model


def design_parts(design: Design | None) -> tuple[Design, ...]:
    if design is None:
        return ()
    check_type("design", design, Design, "crmlib.designs.PriceCap(cap=50); add designs to combine them")
    return design.parts


def reserves(design: Design | None) -> list[StrategicReserve]:
    return [part for part in design_parts(design) if isinstance(part, StrategicReserve)]


class Flows:
    """Money in M€ a year, leaving out the cost of building and the optimal contract's payment."""

    def __init__(self, model: Model, design: Design | None, capacity: Array, demand: Array) -> None:
        self.model, self.design = model, design
        volume = sum(reserve.volume for reserve in reserves(design))
        self.market = Market(capacity, demand, model.spot_price(capacity, demand), volume)
        for part in design_parts(design):
            price = check_output(f"the price of {part!r}", part.price(self.market), capacity, demand)
            self.market = replace(self.market, price=price)

    @cached_property
    def spot_revenue(self) -> Array:
        return PER_MWH * self.market.price * self.market.sold

    @cached_property
    def transfer(self) -> Array | float:
        """What the design pays the producer."""
        market = self.market
        return sum(
            check_output(f"the payment of {part!r}", part.payment(market), market.capacity, market.demand)
            for part in design_parts(self.design)
        )

    @cached_property
    def running_cost(self) -> Array:
        return self.model.maintenance_cost(self.market.capacity) + self.model.production_cost(
            self.market.sold
        )

    @cached_property
    def reserve_cost(self) -> Array | float:
        if not self.market.reserve:
            return 0.0
        holding = sum(reserve.holding_cost(self.model) for reserve in reserves(self.design))
        return holding + self.model.production_cost(self.market.delivered - self.market.sold)

    @property
    def producer(self) -> Array:
        return self.spot_revenue + self.transfer - self.running_cost

    @property
    def bill(self) -> Array:
        return self.spot_revenue + self.transfer + self.reserve_cost

    @property
    def consumer(self) -> Array:
        return self._benefit - self.bill

    @property
    def joint(self) -> Array:
        """The two parties together, so that the payments between them cancel."""
        return self._benefit - self.running_cost - self.reserve_cost

    @property
    def short(self) -> Array:
        """One in shortage, else zero."""
        return np.sign(self.market.unserved)

    @property
    def _benefit(self) -> Array:
        return self.model.consumer_benefit(self.market.delivered, self.market.unserved)
