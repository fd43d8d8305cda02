"""The IEEE test system as a market, and some designs that only a user would write."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import crmlib
from crmlib.designs import CapacityMarket, Design
from crmlib.variants import ScarcityPrice, Variant

YEAR = crmlib.datasets.year("ieee_rts")
RTS = crmlib.Parameters(
    horizon=10, capacity0=3.35, demand0=1.75, sigma_c=0.01, sigma_d=0.02, mu_d=0, growth=0.01, interest=0.07,
    salvage=1, kappa1=600, kappa2=2000, a=20, b=0, theta=0, k=17_000, eta_a=0, eta_p=0, firms=np.inf,
)  # fmt: skip
CAPPED = Variant(year=YEAR, spot=ScarcityPrice(cap=4000))
# A user's design is averaged afresh in every call, in up to nine strata of outages. One unit makes only two.
UNITS = pd.DataFrame({"capacity": [2.85, 0.55], "outage_rate": [0, 0.1]})
ONE_OUTAGE = replace(CAPPED, year=crmlib.Year(YEAR.demand, units=UNITS))
NO_OUTAGE = replace(CAPPED, year=crmlib.Year(YEAR.demand))
CURVE = CapacityMarket(rate=55, target=3.4, width=0.12, follows_demand=True)
COARSE = crmlib.Grid(resolution=0.5, check_edges=False)


@dataclass(frozen=True)
class WinterPayment(Design):
    rate: float
    share: float = 0.3  # of each year, from its start

    def payment(self, market):
        return self.marginal_payment(market) * market.fleet

    def marginal_payment(self, market):
        return self.rate * (market.time % 1 < self.share)
