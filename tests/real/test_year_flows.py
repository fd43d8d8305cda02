"""The table of a year's mean flows, and the weights of the time, against every hour and every outage."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from real_cases import CAPPED, CURVE, ONE_OUTAGE, RTS, UNITS, YEAR, WinterPayment

import crmlib
from crmlib.averaging import year_table
from crmlib.averaging.economy import Economy
from crmlib.averaging.timing import Timing
from crmlib.base.memory import Memory
from crmlib.designs import BackedOption, Design, ShortagePenalty, StrategicReserve
from crmlib.model import Model
from crmlib.model.flows import Flows
from crmlib.variants import Flexibility, SpikyPrice, Variant

STATES = [(3.35, 1.75), (3.1, 1.83), (3.6, 1.9), (2.2, 1.7)]
PARAMS = RTS.replace(b=30, theta=100, beta1=1.0)


def every_hour(model, design, fleet, level, names):
    year = model.variant.year
    hours = (
        pd.Series(year.weights).groupby(np.maximum(level / year.level * year.demand - year.supply, 0)).sum()
    )
    likely = year.probabilities > 1e-9
    capacity, state = fleet + year.deviations[likely, None], (np.array(fleet), np.array(level))
    flows = Flows(model, design, capacity, hours.index.to_numpy(), 0.0, state)
    weights = np.outer(year.probabilities[likely], hours)
    return {name: (weights * getattr(flows, name)).sum() for name in names}


class AvailabilityPenalty(Design):
    """Bends in the hour's capacity alone, where the table has no cut."""

    def payment(self, market):
        return -100 * np.maximum(0.95 * market.fleet - market.capacity, 0)

    def marginal_payment(self, market):
        return 0.0


ROUNDED = crmlib.Year(
    YEAR.demand[::7].round(3), np.resize([0, 0.05, 0.3], 1248), crmlib.datasets.ieee_rts()[1]
)
CASES = {
    "the curve": (CAPPED, CURVE, 0.004),
    "a penalty": (CAPPED, ShortagePenalty(900), 0.004),
    "the paper's price": (Variant(), BackedOption(40, 0), 0.004),
    "spikes": (Variant(spot=SpikyPrice(width=0.07)), None, 0.004),
    "a reserve and shedding": (
        replace(CAPPED, flexibility=Flexibility(volume=0.05, price=500)),
        StrategicReserve(0.1),
        0.004,
    ),
    "outages": (CAPPED, AvailabilityPenalty(), 0.05),
}


@pytest.mark.parametrize("case", CASES)
def test_each_flow_is_its_mean_over_every_hour_and_outage(case):
    variant, design, tolerance = CASES[case]
    model = Model(PARAMS, replace(variant, year=ROUNDED))
    economy = Economy(model, design)
    smooth = dict.fromkeys(["transfer", "benefit", "reserve_cost", "unserved", "shed", "margin"], tolerance)
    # The test system's hours fall in steps, which a table passes through the middle of.
    steps = dict.fromkeys(["short", "price", "spot_revenue", "small_firm_margin"], 0.02)
    exact = pd.DataFrame([every_hour(model, design, *state, smooth | steps) for state in STATES])
    for name, allowed in (smooth | steps).items():
        ours = getattr(economy.flows(0.0, *np.array(STATES).T), name)
        # A margin is a difference, so it is judged against the upkeep within it.
        np.testing.assert_allclose(
            ours, exact[name], rtol=allowed, atol=(name == "small_firm_margin") * 0.4, err_msg=name
        )


def test_two_hours_and_one_unit_by_hand():
    # Demand is 1 or 3 GW, less 0.5 of wind. Of a fleet of 2.2 GW, 2.4 run with odds of 0.8 and else 1.4.
    year = crmlib.Year([1, 3], [0.5, 0.5], pd.DataFrame({"capacity": [1.0], "outage_rate": [0.2]}))
    model = Model(RTS.replace(capacity0=2.2, demand0=2), replace(CAPPED, year=year))
    flows = Economy(model, None).flows(0.0, np.array(2.2), np.array(2.0))
    assert flows.short == pytest.approx(0.5)
    assert flows.unserved == pytest.approx(0.5 * (0.8 * 0.1 + 0.2 * 1.1))
    assert flows.spot_revenue == pytest.approx(8.76 * 4000 * 0.5 * 2.2)
    assert flows.maintenance_cost == pytest.approx(20 * 2.2)
    assert flows.margin == pytest.approx(2.2 - 1.5)


@pytest.mark.parametrize("name", ["ieee_rts", "great_britain"])
def test_the_tables_shortage_is_the_years_own(name):
    year = crmlib.datasets.year(name)
    model = Model(RTS.replace(capacity0=year.capacity, demand0=year.level, growth=0), Variant(year=year))
    fleets = np.linspace(year.capacity_for(300), year.capacity_for(0.3), 30)
    flows = Economy(model, None).flows(0.0, fleets, np.array(year.level))
    hours = 8760 * flows.short / [year.shortage_hours(fleet) for fleet in fleets]
    assert hours == pytest.approx(1, abs=0.03)
    assert hours.mean() == pytest.approx(1, abs=0.005)
    assert 8760 * flows.unserved == pytest.approx([year.unserved_energy(fleet) for fleet in fleets], rel=0.01)


def timed(rule):
    return type("Timed", (Design,), {"payment": lambda _, market: rule(market)})()


@pytest.mark.parametrize(
    ("design", "times", "tolerance"),
    [
        (timed(lambda m: 5 * m.capacity), 1, 0),
        (WinterPayment(80), 2, 1e-9),
        (timed(lambda m: np.cos(2 * np.pi * m.time) * m.capacity + (m.time > 4) * m.unserved), 3, 1e-9),
        (
            timed(lambda m: 50 * np.clip(1 + (3.4 * np.exp(0.01 * m.time) - m.fleet) / 0.12, 0, 1.5)),
            None,
            0.1,
        ),
    ],
    ids=["steady", "winter", "two clocks", "a moving target"],
)
def test_a_payment_at_any_time_is_a_weighted_sum_of_a_few(design, times, tolerance):
    model = Model(RTS.replace(firms=1))
    timing, t = Timing(model, design), np.random.default_rng(1).uniform(0, 10, 200)
    state = np.linspace(3, 4, 50), np.linspace(4, 3, 50)
    few = np.array([Flows(model, design, *state, time).transfer for time in timing.times])
    exact = Flows(model, design, *state, t[:, None]).transfer
    assert np.abs(timing.weights(t) @ few - exact).mean() <= tolerance
    assert times in (None, len(timing.times))


def test_a_design_that_no_few_times_can_stand_for_is_refused():
    with pytest.raises(crmlib.InputError, match="changes with the time in too many ways"):
        crmlib.solve_producer(RTS.replace(firms=1), timed(lambda m: np.sin(300 * m.time * m.capacity)))


def test_a_payment_in_the_peak_hours_is_within_a_few_per_cent():
    year, levels, peaks = (
        crmlib.datasets.year("great_britain"),
        np.array([25, 27, 29]),
        np.array([1.3, 1.5, 1.6]),
    )
    model = Model(RTS.replace(capacity0=48, demand0=27, firms=1), Variant(year=year))
    # Around each level the peak starts elsewhere, so that one table tries all three.
    design = timed(lambda market: market.demand > peaks[np.digitize(market.level, [26, 28])] * market.level)
    ours = Economy(model, design).flows(0.0, np.array([[46], [48], [52]]) * levels / 27, levels).transfer
    exact = year.weights @ (year.demand[:, None] > peaks * year.level)
    np.testing.assert_allclose(ours, [exact] * 3, rtol=0.06)


def test_a_table_is_the_same_whatever_tables_were_made_before_it(monkeypatch):
    one, other = ONE_OUTAGE.year, crmlib.Year(YEAR.demand[::2], units=UNITS)
    cases = [(one, None), (one, CURVE), (one, StrategicReserve(volume=0.2)), (other, None)]

    def hours(year, design):
        return year_table.YearTable(Model(RTS, Variant(year=year)), year, design, (0.0,)).means["short"]

    after_others = [hours(*case) for case in cases]
    monkeypatch.setattr(year_table, "POINTS", Memory(0, len))
    for case, remembered in zip(cases[1:], after_others[1:], strict=True):
        np.testing.assert_allclose(remembered, hours(*case), rtol=1e-9, atol=1e-15)
