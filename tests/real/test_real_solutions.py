"""The model on a year, and with growth, interest and salvage, against other solvers and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from real_cases import CAPPED, COARSE, CURVE, NO_OUTAGE, RTS, WinterPayment
from scipy.integrate import cumulative_trapezoid, trapezoid

import crmlib
from crmlib.designs import CapacityPayment, Design, ShortagePenalty, StrategicReserve
from crmlib.model import Model
from crmlib.variants import ScarcityPrice, Variant

UNCAPPED = replace(CAPPED, spot=ScarcityPrice(17_000))
CONTRACT = "the contract"
# From separate explicit solvers, refined and extrapolated: value, first build rate, hours, final fleet.
REFERENCES = {
    "the contract": (RTS, CONTRACT, CAPPED, 410.9, 0.012, 3.98, 3.550),
    "averse parties": (RTS.replace(eta_a=3e-3, eta_p=3e-4), CONTRACT, CAPPED, 406.7, 0.011, 4.02, 3.547),
    "no cap": (RTS, None, UNCAPPED, 1685.4, 0.0122, 3.97, 3.551),
    "firms": (RTS, None, CAPPED, 1408.5, -0.0519, 12.97, 3.354),
    "a payment": (RTS, CapacityPayment(55), CAPPED, 2112.3, 0.0284, 3.92, 3.557),
    "the curve": (RTS, CURVE, CAPPED, 2265.3, 0.0462, 2.52, 3.623),
    "sunk plant": (RTS, CURVE, replace(CAPPED, recovery=0.3), 2248.3, 0.0437, 2.51, 3.635),
    "a penalty": (RTS.replace(eta_a=3e-3), ShortagePenalty(13_000), CAPPED, 714.2, 0.0108, 4.05, 3.549),
}


@pytest.mark.parametrize("case", REFERENCES)
def test_the_reference_cases(case):
    params, design, variant, value, rate, hours, fleet = REFERENCES[case]
    if design is CONTRACT:
        solution = crmlib.solve_consumer(params, variant=variant)
    else:
        solution = crmlib.solve_producer(params, design, variant=variant)
    assert solution.initial_value == pytest.approx(value, rel=3e-3, abs=4)
    assert solution.build_rate(0, 3.35, 1.75) == pytest.approx(rate, rel=0.02, abs=0.002)
    assert crmlib.evaluate_policy(params, solution, variant=variant).shortage_hours == pytest.approx(
        hours, rel=0.03
    )
    # The salvage is the final fleet, at its discounted price.
    final = crmlib.simulate(params, solution, 2000, variant=variant).totals["salvage"] / (600 * np.exp(-0.7))
    assert final.mean() == pytest.approx(fleet, abs=4 * final.sem())


def test_price_takers_under_a_cap_at_the_value_of_lost_load_build_what_the_contract_would():
    firms, planner = crmlib.solve_producer(RTS, variant=UNCAPPED), crmlib.solve_consumer(RTS, variant=CAPPED)
    state = np.array([0, 3, 8])[:, None, None], np.linspace(3.2, 3.8, 5)[:, None], np.array([1.7, 1.8, 1.9])
    np.testing.assert_allclose(firms.build_rate(*state), planner.build_rate(*state), rtol=0.02, atol=0.002)


@pytest.mark.parametrize("firms", [1, 4])
def test_a_year_of_one_hour_with_no_outages_is_the_papers_model(firms):
    params = crmlib.Parameters(horizon=2, firms=firms)
    found = []
    for variant in (Variant(), Variant(year=crmlib.Year([7.0]))):
        producer, consumer = (
            solve(params, variant=variant) for solve in (crmlib.solve_producer, crmlib.solve_consumer)
        )
        hours = crmlib.evaluate_policy(params, consumer, variant=variant).shortage_hours
        rates = [one.build_rate(0, 90, 60) for one in (producer, consumer)]
        found.append((producer.initial_value, consumer.initial_value, rates, hours))
    papers, ours = found
    assert ours[0] == pytest.approx(papers[0], rel=3e-3)
    assert ours[1] == pytest.approx(papers[1], abs=100)
    assert ours[2] == pytest.approx(papers[2], rel=0.02, abs=0.002)
    assert ours[3] == pytest.approx(papers[3], rel=0.03)


def test_with_little_noise_and_cheap_building_shortage_settles_at_the_rule_for_a_standard():
    params = RTS.replace(sigma_c=0.001, sigma_d=0.001, growth=0, kappa2=100, b=50)
    planner = crmlib.solve_consumer(params, variant=CAPPED)
    fleets = np.linspace(3.2, 3.5, 601)
    settled = fleets[np.argmax(planner.build_rate(5, fleets, 1.75) < 0)]
    hours = CAPPED.year.shortage_hours(settled * CAPPED.year.level / 1.75)
    assert hours == pytest.approx(1000 * (20 + 0.07 * 600) / (17_000 - 50), rel=0.03)


@pytest.mark.parametrize("firms", [1, np.inf])
@pytest.mark.parametrize("year", [None, NO_OUTAGE.year], ids=["no year", "a year"])
def test_a_winter_payment_with_interest_and_salvage_has_its_closed_form(year, firms):
    # A cap of zero pays nothing, so a GW is worth its payments less its upkeep, plus its salvage.
    params, variant = (
        RTS.replace(horizon=2, salvage=0.9, firms=firms),
        Variant(year=year, spot=ScarcityPrice(0)),
    )
    t = np.linspace(0, 2, 200_001)
    discount = np.exp(-0.07 * t)
    earned = cumulative_trapezoid(discount * (400 * (t % 1 < 0.3) - 20), t, initial=0)
    worth = earned[-1] - earned + 0.9 * 600 * discount[-1]
    rate = (worth / discount - 600) / 2000
    value = 3.35 * worth[0] + trapezoid(discount * 1000 * rate**2, t)
    producer = crmlib.solve_producer(params, WinterPayment(400), variant=variant)
    assert producer.initial_value == pytest.approx(value, rel=3e-4)
    moments = [0, 15_000, 60_000, 110_000, 170_000]  # a step rounds off the corner at each winter's two ends
    assert producer.build_rate(t[moments], 3.35, 1.75) == pytest.approx(rate[moments], abs=2e-4)
    profit = crmlib.simulate(params, producer, 500, design=WinterPayment(400), variant=variant).totals[
        "producer_profit"
    ]
    # Each step is discounted from its start, which adds half a step's interest.
    assert profit.mean() == pytest.approx(value, abs=4 * profit.sem() + 0.07 / 48 * value)


@pytest.mark.parametrize("mu_d", [0, 3])
def test_growing_demand_that_is_always_served_has_its_closed_form(mu_d):
    params = RTS.replace(capacity0=30, demand_level=1.75, mu_d=mu_d, growth=0.05, sigma_d=0.1, b=50, a=0)
    t = np.linspace(0, 10, 100_001)
    variance = 0.01 * (-np.expm1(-2 * mu_d * t) / (2 * mu_d) if mu_d else t)
    bill = trapezoid(np.exp(-0.07 * t) * 8.76 * 50 * 1.75 * np.exp(0.05 * t + variance / 2), t)
    variant = Variant(spot=ScarcityPrice(4000))
    assert crmlib.evaluate_policy(params, variant=variant).expected_bill == pytest.approx(bill, rel=1e-3)
    simulation = crmlib.simulate(params, n_paths=1000, variant=variant, steps_per_year=100)
    paid = simulation.totals["total_payment"]
    assert paid.mean() == pytest.approx(bill, abs=4 * paid.sem())
    assert simulation.scenarios["total_payment"].to_numpy() == pytest.approx(50)


@pytest.mark.parametrize("name", crmlib.datasets.NAMES)
def test_each_country_solves_with_no_warning(name):
    # Shortage sets in most gently in France and most steeply in Texas, so those two get the long horizon.
    year, horizon = crmlib.datasets.year(name), 20 if name in ("france", "texas") else 5
    size = year.capacity / 3.35
    params = RTS.replace(
        horizon=horizon,
        capacity0=year.capacity,
        demand0=year.level,
        kappa2=2000 / size,
        eta_a=3e-3 / size,
        eta_p=3e-4 / size,
    )
    variant = replace(CAPPED, year=year, recovery=0.3)
    study = crmlib.compare_policies(params, 500, variant=variant)
    assert study.truncations == []
    hours = study.summary().loc["shortage_hours"].xs("mean", level="statistic")
    assert 3 < hours["with_crm"] < hours["without_crm"] < hours["no_adjustment"]


def test_a_tuned_payment_meets_the_standard_on_a_year():
    tuning = crmlib.tune_design(
        RTS,
        CapacityPayment,
        {"rate": (0, 120)},
        max_hours=3.92,
        objective="least_setting",
        grid=COARSE,
        variant=CAPPED,
    )
    assert tuning.standard_binds
    assert tuning.settings["rate"] == pytest.approx(55, abs=1)


@pytest.mark.parametrize(("first", "days"), [(0, 3), (14, 5), (200.3, 30)])
def test_a_short_window_of_time_is_paid_for_what_it_lasts(first, days):
    class Window(Design):
        def payment(self, market):
            return 365 * 100 / days * ((365 * market.time - first) % 365 < days)

    params = RTS.replace(horizon=2, interest=0, firms=1)
    paid, unpaid = (crmlib.solve_producer(params, one, COARSE).initial_value for one in (Window(), None))
    assert paid - unpaid == pytest.approx(200, rel=0.02)


def test_a_reserve_that_keeps_its_worth_costs_upkeep_and_interest():
    assert StrategicReserve(2).holding_cost(Model(RTS.replace(kappa2=1e-9))) == pytest.approx(
        2 * (20 + 0.07 * 600)
    )


def test_a_year_with_the_papers_fast_demand_gets_a_warning_whose_advice_works():
    params = crmlib.Parameters(capacity0=3.35, demand0=1.75, horizon=0.1, sigma_c=0.01)
    with pytest.warns(UserWarning, match="reverts to 60 GW.*set mu_d=0"):
        crmlib.simulate(params, n_paths=1, variant=CAPPED)
    advised = crmlib.simulate(params.replace(mu_d=0, sigma_d=0.02), n_paths=100, variant=CAPPED)
    assert advised.scenarios["shortage_hours"].mean() == pytest.approx(
        CAPPED.year.shortage_hours(3.35), rel=0.1
    )
