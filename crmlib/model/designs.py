"""Capacity mechanisms in use, each written as what it pays. Add designs to combine them.

A new design is a subclass that overrides `payment`, `price` or both:

>>> from dataclasses import dataclass
>>> @dataclass(frozen=True)
... class MarginBonus(Design):
...     rate: float  # €/(kW·yr), on spare capacity up to 20 GW
...
...     def payment(self, market):
...         return self.rate * np.clip(market.capacity - market.demand, 0, 20)
>>> MarginBonus(rate=100) + PriceCap(cap=50)
MarginBonus(rate=100) + PriceCap(cap=50)
"""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crmlib.base.arrays import Array
from crmlib.base.checks import Quantity, check_type
from crmlib.model.formulas import PER_MWH, Model

__all__ = [
    "PER_MWH",
    "CapacityMarket",
    "CapacityPayment",
    "Design",
    "Market",
    "PriceCap",
    "ReliabilityOption",
    "ShortagePenalty",
    "StrategicReserve",
]


@dataclass(frozen=True, eq=False)
class Market:
    """What a design can see, as arrays that broadcast.

    Attributes
    ----------
    capacity
        The producer's GW, without any reserve.
    demand
        GW.
    price
        The spot price in €/MWh.
    reserve
        GW held outside the market.
    """

    capacity: Array
    demand: Array
    price: Array
    reserve: float = 0.0

    @cached_property
    def sold(self) -> Array:
        """GW that the producer sells."""
        return np.minimum(self.capacity, self.demand)

    @cached_property
    def delivered(self) -> Array:
        """GW that reach the consumer, from the producer and the reserve."""
        return np.minimum(self.capacity + self.reserve, self.demand) if self.reserve else self.sold

    @cached_property
    def unserved(self) -> Array:
        """GW of demand that go unmet."""
        return self.demand - self.delivered


@dataclass(frozen=True)
class Design:
    """A mechanism. `Design()` itself is the empty one: an energy-only market."""

    def __post_init__(self) -> None:
        for setting in fields(self):
            if "quantity" in setting.metadata:
                name = f"{type(self).__name__}'s {setting.name}"
                setting.metadata["quantity"].check(name, getattr(self, setting.name))

    def price(self, market: Market) -> ArrayLike:
        """The price at which energy is settled, in €/MWh."""
        return market.price

    def payment(self, market: Market) -> ArrayLike:
        """M€ a year from the consumer to the producer.

        €/(kW·yr) times GW is already M€ a year. Multiply €/MWh times GW by `PER_MWH`.
        """
        return 0.0

    @property
    def parts(self) -> tuple["Design", ...]:
        """The designs that were added up to make this one."""
        return (self,)

    def __add__(self, other: "Design") -> "Design":
        check_type("what is added to a design", other, Design, "PriceCap(cap=50)")
        return _Combination(self.parts + other.parts)


@dataclass(frozen=True, repr=False)
class _Combination(Design):
    """Prices are set in the order of the parts. Every payment then sees the final price."""

    members: tuple[Design, ...]

    @property
    def parts(self) -> tuple[Design, ...]:
        return self.members

    def __repr__(self) -> str:
        return " + ".join(map(repr, self.members))


def _setting(unit: str, *, above_zero: bool = False, **options: Any) -> Any:
    return field(metadata={"quantity": Quantity(unit, 0, 1e9, above_low=above_zero)}, **options)


@dataclass(frozen=True)
class PriceCap(Design):
    """Holds the spot price at or under `cap` €/MWh."""

    cap: float = _setting("€/MWh")

    def price(self, market: Market) -> Array:
        return np.minimum(market.price, self.cap)


@dataclass(frozen=True)
class CapacityPayment(Design):
    """Pays `rate` €/(kW·yr) on all available capacity."""

    rate: float = _setting("€/(kW·yr)")

    def payment(self, market: Market) -> Array:
        return self.rate * market.capacity


@dataclass(frozen=True)
class ReliabilityOption(Design):
    """The producer pays back the price above `strike` €/MWh on `volume` GW, whether he delivers or not."""

    strike: float = _setting("€/MWh")
    volume: float = _setting("GW")

    def payment(self, market: Market) -> Array:
        return -PER_MWH * self.volume * np.maximum(market.price - self.strike, 0)


@dataclass(frozen=True)
class ShortagePenalty(Design):
    """The producer pays `rate` €/MWh of unserved demand."""

    rate: float = _setting("€/MWh")

    def payment(self, market: Market) -> Array:
        return -PER_MWH * self.rate * market.unserved


@dataclass(frozen=True)
class CapacityMarket(Design):
    """Buys all available capacity at a price read off a sloped demand curve.

    The price is `rate` €/(kW·yr) at `target` GW. It falls in a straight line to zero at `target + width`,
    and rises along the same line to at most `ceiling` times `rate`.
    """

    rate: float = _setting("€/(kW·yr)")
    target: float = _setting("GW")
    width: float = _setting("GW", above_zero=True)
    ceiling: float = _setting("multiples of rate", default=1.5)

    def payment(self, market: Market) -> Array:
        multiple = np.clip(1 + (self.target - market.capacity) / self.width, 0, self.ceiling)
        return self.rate * multiple * market.capacity


@dataclass(frozen=True)
class StrategicReserve(Design):
    """`volume` GW that the consumer holds outside the market. It runs only in shortage and moves no price.

    It is firm and ready from the start. The consumer pays for its fuel, and `cost` €/(kW·yr) to hold it.
    By default that is the model's own maintenance, plus the cost of building it evenly over the horizon.
    """

    volume: float = _setting("GW")
    cost: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.cost is not None:
            Quantity("€/(kW·yr)").check("StrategicReserve's cost", self.cost)

    def holding_cost(self, model: Model) -> float:
        """M€ a year."""
        if self.cost is not None:
            return self.cost * self.volume
        volume = np.asarray(self.volume)
        return float(model.maintenance_cost(volume) + model.build_cost(volume / model.params.horizon))
