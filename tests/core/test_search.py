import numpy as np
import pytest

import crmlib
from crmlib.designs import Design, ReliabilityOption, ShortagePenalty
from crmlib.studies.search import Search, Trial

COARSE = crmlib.Grid(resolution=0.5)


def test_a_descent_finds_a_constrained_minimum_in_closed_form():
    search = Search(lambda point: Trial(10 * (point[0] ** 2 + 2 * point[1] ** 2), 0.9 - sum(point)))
    search.scan(2)
    search.descend(search.best(), 1 / 8, 1 / 128)
    assert search.best() == pytest.approx((0.6, 0.3), abs=2e-3)
    assert search.trial(search.best()).excess <= 0


@pytest.mark.parametrize(("cheapest", "is_binding"), [(0.1, True), (0.34, False), (0.8, False)])
def test_a_root_is_taken_only_where_the_constraint_binds(cheapest, is_binding):
    search = Search(lambda point: Trial(50 * (point[0] - cheapest) ** 2, np.log(0.3 / (point[0] + 1e-9))))
    search.scan(1)
    root = search.binding_root()
    assert bool(root) == is_binding
    search.settle(*root) if root else search.descend(search.best(), 1 / 8, 1 / 128)
    assert search.best()[0] == pytest.approx(max(cheapest, 0.3), abs=2e-3)


@pytest.mark.parametrize(
    ("design", "bounds", "max_hours"),
    [
        (ReliabilityOption, {"strike": (0, 100), "volume": (60, 300)}, 3),
        (ShortagePenalty, {"rate": (5000, 40_000)}, 3),
        (ShortagePenalty, {"rate": (5000, 40_000)}, None),
    ],
    ids=["two settings", "a root", "no standard"],
)
def test_rounding_does_not_move_the_tuned_settings(french, design, bounds, max_hours):
    one, other = (
        crmlib.tune_design(french.replace(a=a), design, bounds, max_hours=max_hours, grid=COARSE)
        for a in (french.a, french.a * (1 + 1e-14))
    )
    assert one.meets_standard and not one.at_bounds
    assert other.settings == pytest.approx(one.settings, rel=1e-4)


def test_settings_that_cannot_be_solved_are_passed_over(brief):
    class Erratic(Design):
        def payment(self, market):
            return -1e200 * (1 + np.sin(market.capacity * market.demand))

    def make(rate):
        return ShortagePenalty(rate) if rate < 150_000 else Erratic()

    grid = crmlib.Grid(resolution=0.5, capacity=(20, 150))
    tuned = crmlib.tune_design(brief, make, {"rate": (1000, 200_000)}, max_hours=10, grid=grid)
    assert tuned.shortage_hours == pytest.approx(10, rel=1e-3)


def test_rounding_does_not_move_k(brief):
    one, other = (crmlib.find_k(brief.replace(a=a), 10, grid=COARSE) for a in (75.35, 75.35 * (1 + 1e-14)))
    assert other.k == pytest.approx(one.k, rel=1e-4)
