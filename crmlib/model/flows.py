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


def unpriced(model: Model, design: Design | None, capacity: Array, demand: Array) -> Market:
    """The market's quantities alone, for those who need no price."""
    volume = sum(reserve.volume for reserve in reserves(design))
    return Market(capacity, demand, np.array(np.nan), volume, model.flexible_demand)


class Flows:
    """Money in M€ a year, leaving out the cost of building and the optimal contract's payment."""

    def __init__(self, model: Model, design: Design | None, capacity: Array, demand: Array) -> None:
        self.model, self.design = model, design
        self.market = replace(
            unpriced(model, design, capacity, demand), price=model.spot_price(capacity, demand)
        )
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
        income = self.spot_revenue - self.running_cost
        return income if self.design is None else income + self.transfer

    @property
    def small_firm_margin(self) -> Array:
        """What one more GW earns a firm that moves neither the price nor its rivals' sales per GW."""
        market = self.market
        paid = sum(
            check_output(
                f"the marginal payment of {part!r}",
                part.marginal_payment(market),
                market.capacity,
                market.demand,
            )
            for part in design_parts(self.design)
        )
        return (self.spot_revenue - self.running_cost) / market.capacity + paid

    @property
    def bill(self) -> Array:
        return self.spot_revenue + self.transfer + self.reserve_cost

    @property
    def outlay(self) -> Array:
        """The bill as the consumer counts it: a loss."""
        return -self.bill

    @property
    def consumer(self) -> Array:
        return self._benefit - self.bill

    @property
    def joint(self) -> Array:
        """The two parties together, so that the payments between them cancel."""
        return self._benefit - self.running_cost - self.reserve_cost

    @property
    def short(self) -> Array:
        return self.market.short

    @property
    def _benefit(self) -> Array:
        return self.model.consumer_benefit(self.market.delivered, self.market.unserved, self.market.shed)
