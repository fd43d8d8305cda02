from dataclasses import dataclass

import numpy as np
import pytest

import crmlib
from crmlib import Grid, InputError
from crmlib.designs import (
    PER_MWH,
    CapacityMarket,
    CapacityPayment,
    Design,
    PriceCap,
    ReliabilityOption,
    ShortagePenalty,
    StrategicReserve,
)

EVERY_KIND = {
    "cap": PriceCap(cap=50),
    "payment": CapacityPayment(rate=600),
    "option": ReliabilityOption(strike=40, volume=120),
    "penalty": ShortagePenalty(rate=15_000),
    "market": CapacityMarket(rate=500, target=80, width=30),
    "reserve": StrategicReserve(volume=10),
    "mixed": PriceCap(cap=60) + ShortagePenalty(rate=10_000) + StrategicReserve(volume=3),
}


@dataclass(frozen=True)
class Refund(Design):
    """A price cap, written by a user as a payment."""

    strike: float

    def payment(self, market):
        return -PER_MWH * np.maximum(market.price - self.strike, 0) * market.sold


@pytest.fixture(scope="module")
def table(brief):
    return crmlib.compare_designs(brief, EVERY_KIND, n_paths=500, grid=Grid(resolution=0.5))


@pytest.mark.parametrize(
    ("design", "value", "hours"),
    [
        (PriceCap(cap=50), 4130, 900),
        (ReliabilityOption(strike=50, volume=75), 3030, 230),
        (CapacityPayment(rate=600), 301_990, 2020),
        (ShortagePenalty(rate=20_000), -84_900, None),
    ],
)
def test_independent_reference_values(french, design, value, hours):
    outcome = crmlib.evaluate_design(french, design, n_paths=2000 if hours else 5000)
    assert outcome.producer.initial_value == pytest.approx(value, rel=1e-3)
    by_pde = crmlib.evaluate_policy(french, outcome.producer, design=design).shortage_hours
    sample = outcome.scenarios["shortage_hours"]
    assert abs(sample.mean() - by_pde) < 3.5 * sample.sem()
    if hours:
        assert by_pde == pytest.approx(hours, rel=0.02)
    else:  # the reference is 0.5, a sampled figure given to one digit
        assert abs(by_pde - 0.5) < 0.05 + 2 * sample.sem()


@pytest.mark.parametrize("empty", [None, Design(), CapacityPayment(rate=0) + StrategicReserve(volume=0)])
def test_an_empty_design_is_no_crm(french, study, empty):
    outcome = crmlib.evaluate_design(french, empty, n_paths=100)
    shared = outcome.scenarios.columns.intersection(study["without_crm"].scenarios.columns)
    assert outcome.lump_sum == 0 and len(shared) == 11
    np.testing.assert_allclose(
        outcome.scenarios[shared], study["without_crm"].scenarios[shared][:100], rtol=1e-12
    )


def test_no_design_beats_the_optimal_contract(table):
    assert (table.loc[list(EVERY_KIND), "certainty_equivalent_loss"] > 0).all()
    assert table.loc["Optimal contract", "certainty_equivalent_loss"] == 0
    assert table.loc["First best", "certainty_equivalent_loss"] < 0
    assert np.isfinite(table.astype(float)).all(axis=None)


def test_a_certainty_equivalent_that_the_edges_move_is_flagged(french):
    scores = [crmlib.evaluate_design(french, EVERY_KIND[name], 10).score for name in ("cap", "penalty")]
    assert [score["depends_on_grid"] for score in scores] == [True, False]


@pytest.mark.parametrize("name", EVERY_KIND)
def test_the_lump_sum_leaves_the_producer_at_r(brief, name):
    outcome = crmlib.evaluate_design(brief, EVERY_KIND[name], n_paths=2)
    value = crmlib.evaluate_policy(brief, outcome.producer, design=outcome.design).producer_value
    assert value + outcome.lump_sum == pytest.approx(crmlib.solve_producer(brief).reservation, abs=10)


def test_money_paid_equals_money_received(brief):
    params, design = brief.replace(eta_a=0, eta_p=0), EVERY_KIND["mixed"] + EVERY_KIND["option"]
    outcome = crmlib.evaluate_design(params, design, n_paths=4000)
    totals = outcome.simulation.totals
    received = totals["producer_profit"] + totals["total_costs"]
    np.testing.assert_allclose(totals["consumer_bill"] - totals["reserve_costs"], received)
    # The consumer's side by PDE against the producer's by Monte Carlo.
    bill = crmlib.evaluate_policy(params, outcome.producer, design=design).expected_bill + outcome.lump_sum
    received += totals["reserve_costs"]
    assert abs(received.mean() - bill) < 3.5 * received.sem()


def test_a_replay_matches_the_payoffs_written_out(brief):
    design = PriceCap(cap=70) + EVERY_KIND["option"] + EVERY_KIND["market"] + EVERY_KIND["penalty"]
    tight = brief.replace(capacity0=58)
    path = crmlib.simulate(tight, design=design + StrategicReserve(volume=2, cost=50), n_paths=1).replay(0)
    c, d = path["capacity"].iloc[:-1], path["demand"].iloc[:-1]
    price = np.minimum(102.8 * np.exp(0.03353 * (d - c)), 70)
    auction = np.interp(c, [65, 110], [750, 0])
    paid = auction * c - 8.76 * (120 * np.maximum(price - 40, 0) + 15_000 * np.maximum(d - c - 2, 0))
    assert path["capacity_payment"].iloc[-1] == pytest.approx(paid.mean())
    assert path["reserve_costs"].iloc[-1] == pytest.approx(100 + 8.76 * 17.6 * (d - c).clip(0, 2).mean())
    assert path["spot_revenue"].iloc[-1] == pytest.approx((8.76 * price * np.minimum(c, d)).mean())


def test_a_reserve_cuts_shortage_and_leaves_the_market_alone(brief):
    held, none = (
        crmlib.evaluate_design(brief, d, 300).scenarios for d in (StrategicReserve(volume=10), None)
    )
    np.testing.assert_allclose(held[["spot_price", "margin"]], none[["spot_price", "margin"]])
    assert held["shortage_hours"].mean() < 0.2 * none["shortage_hours"].mean()


def test_a_users_design_equals_its_built_in_twin(brief):
    ours, theirs = (crmlib.solve_producer(brief, design) for design in (Refund(50), PriceCap(50)))
    assert ours.initial_value == pytest.approx(theirs.initial_value)


def test_the_tuner_beats_a_scan(brief):
    params, grid = brief.replace(eta_p=0), Grid(resolution=0.5)
    tuned = crmlib.tune_design(params, ShortagePenalty, {"rate": (1000, 100_000)}, grid=grid)
    reservation = crmlib.solve_producer(params, grid=grid).reservation
    scanned = []
    for rate in np.geomspace(3000, 20_000, 9):
        producer = crmlib.solve_producer(params, ShortagePenalty(rate), grid)
        value = crmlib.evaluate_policy(
            params, producer, design=ShortagePenalty(rate), grid=grid
        ).consumer_value
        scanned.append(value - (reservation - producer.initial_value))
    assert max(scanned) - 1 < tuned.value < max(scanned) + 0.02 * np.ptp(scanned)
    assert tuned.at_bounds == ()


def test_the_tuner_just_meets_a_standard_or_says_that_it_cannot(brief):
    tuned = crmlib.tune_design(brief, ShortagePenalty, {"rate": (1000, 200_000)}, max_hours=10)
    assert tuned.meets_standard and 9.8 < tuned.shortage_hours <= 10
    hopeless = crmlib.tune_design(
        brief, CapacityPayment, {"rate": (0, 50)}, max_hours=3, grid=Grid(resolution=0.5)
    )
    assert not hopeless.meets_standard and hopeless.at_bounds == ("rate",)


def test_misuse_is_refused(brief):
    class Broken(Design):
        def payment(self, market):
            return np.where(market.capacity > 100, np.nan, 0)

    for call, message in [
        (lambda: PriceCap(cap=-1), "cap must be .*€/MWh"),
        (lambda: CapacityMarket(rate=1, target=80, width=0), "width"),
        (lambda: StrategicReserve(volume=1, cost="low"), "cost"),
        (lambda: PriceCap(cap=1) + 3, "Design"),
        (lambda: crmlib.solve_producer(brief, PriceCap), "must be a Design"),
        (lambda: crmlib.solve_producer(brief, Broken()), "Broken.* gave nan at a capacity"),
        (lambda: crmlib.compare_designs(brief, {"First best": Design()}), "taken"),
        (lambda: crmlib.tune_design(brief, PriceCap, {"rate": (1, 2)}), "settings named"),
        (lambda: crmlib.tune_design(brief, PriceCap, {"cap": (2, 1)}), "upper bound"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
