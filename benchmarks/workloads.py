"""The library's main calls, to be timed."""

import itertools
from collections.abc import Callable

import numpy as np

import crmlib
from crmlib.designs import CapacityMarket, ReliabilityOption, ShortagePenalty
from crmlib.variants import ScarcityPrice, Variant

NORMALS, STUDY = "20 million normals", "The study"
_nudges = itertools.count()


def france() -> crmlib.Parameters:
    """The French case, changed in a last digit each time, so that no remembered solve is used."""
    return crmlib.Parameters(a=crmlib.Parameters().a * (1 + 1e-13 * next(_nudges)))


def test_system() -> crmlib.Parameters:
    """The case of docs/real-year.md. Its demand is changed likewise, so that no part of a table is reused."""
    return crmlib.Parameters(
        horizon=10, capacity0=3.35, demand0=1.75 + 1e-12 * next(_nudges), firms=np.inf, sigma_c=0.01,
        sigma_d=0.02, mu_d=0, growth=0.01, kappa1=600, kappa2=2000, a=20, b=0, interest=0.07, salvage=1,
        theta=0, k=17_000, eta_a=0, eta_p=0,
    )  # fmt: skip


def jobs() -> dict[str, Callable[[], object]]:
    rng, normals = np.random.default_rng(0), np.empty(20_000_000)
    year = Variant(year=crmlib.datasets.year("ieee_rts"), spot=ScarcityPrice(cap=4000))
    curve = CapacityMarket(rate=55, target=3.4, width=0.12, follows_demand=True)
    return {
        NORMALS: lambda: rng.standard_normal(out=normals),
        STUDY: lambda: crmlib.compare_policies(france()),
        "compare_designs": lambda: crmlib.compare_designs(france(), {"option": ReliabilityOption(50, 75)}),
        "tune_design": lambda: crmlib.tune_design(
            france(), ShortagePenalty, {"rate": (1000, 100_000)}, max_hours=3
        ),
        "One firm": lambda: crmlib.solve_producer(france()),
        "Four firms": lambda: crmlib.solve_producer(france().replace(firms=4)),
        "The contract on a year": lambda: crmlib.solve_consumer(test_system(), variant=year),
        "Price takers on a year": lambda: crmlib.solve_producer(test_system(), curve, variant=year),
        "The study on a year": lambda: crmlib.compare_policies(test_system(), variant=year),
    }
