"""Gross errors, holidays, rescaling and the warning about the peak, mostly on the real series."""

import datetime
import functools

import numpy as np
import pandas as pd
import pytest
from calibration_fixtures import simulated

from crmlib import Parameters, calibrate, datasets
from crmlib.calibration import CalibrationWarning
from crmlib.calibration.screening import gross_errors

pytestmark = pytest.mark.filterwarnings("error")

AMPLE = 200  # GW: no peak comes near it
DEMAND, CAPACITY, _ = simulated()
load = functools.cache(datasets.load)


def spoilt(series, factors):
    series = series.copy()
    series.loc[pd.to_datetime(list(factors))] *= list(factors.values())
    return series


def both_estimates(fit):
    return fit.estimates[["estimate", "corrected"]]


@pytest.fixture(scope="module")
def clean():
    return calibrate(load("france").demand["2012":"2019"], AMPLE)


@pytest.mark.parametrize(
    "factors",
    [
        {"2013-03-12": 0.3, "2015-08-16": 0.4, "2018-02-28": 0.5},
        {"2016-11-08": 0.5, "2016-11-09": 0.3, "2016-11-10": 0.45},
        {"2012-01-01": 0.5, "2014-06-03": 1000, "2019-12-31": 2},
    ],
    ids=["apart", "in a row", "at the ends, and too high"],
)
def test_gross_errors_are_named_and_hardly_move_the_estimates(clean, factors):
    with pytest.warns(CalibrationWarning, match=".*".join(factors) + ".*screen=False"):
        fit = calibrate(spoilt(clean.data["demand"], factors), AMPLE)
    assert fit.gross_errors.index.strftime("%Y-%m-%d").tolist() == list(factors)
    assert fit.data["demand"].isna().sum() == 3
    np.testing.assert_allclose(both_estimates(fit), both_estimates(clean), rtol=0.02)


def test_without_the_screen_three_bad_days_decide_the_speed():
    demand = spoilt(DEMAND, {"2013-03-12": 0.3, "2014-08-16": 0.4, "2016-02-28": 0.5})
    with pytest.warns(CalibrationWarning, match="gross errors"):
        screened = calibrate(demand, AMPLE).parameters.mu_d
    assert screened == pytest.approx(calibrate(DEMAND, AMPLE).parameters.mu_d, rel=0.02)
    assert calibrate(demand, AMPLE, screen=False).parameters.mu_d > 1.5 * screened


def test_capacity_is_screened_too():
    with pytest.warns(CalibrationWarning, match="Left out of capacity.*2014-05-06"):
        fit = calibrate(DEMAND, 2 * spoilt(CAPACITY, {"2014-05-06": 0.4}))
    expected = calibrate(DEMAND, 2 * CAPACITY)
    np.testing.assert_allclose(both_estimates(fit), both_estimates(expected), rtol=0.01)


@pytest.mark.parametrize("name", datasets.NAMES)
def test_every_real_day_stays_in_and_halved_days_do_not(name):
    demand = load(name).demand
    assert gross_errors(demand).empty
    halved = demand.index[20::45]
    found = gross_errors(demand.mask(demand.index.isin(halved), demand / 2)).index
    assert found.isin(halved).all()
    # In Texas, half of a hot evening can look like a cold front.
    assert len(found) >= (0.9 if name == "texas" else 1) * len(halved)


def test_a_week_of_errors_is_found_but_not_a_lasting_step_or_a_cold_spell():
    week = pd.date_range("2014-05-05", periods=7)
    assert gross_errors(spoilt(DEMAND, dict.fromkeys(week, 0.3))).index.tolist() == week.tolist()
    assert gross_errors(CAPACITY.mask(CAPACITY.index >= week[0], CAPACITY / 2)).empty
    flat = 0 * DEMAND + 60
    assert gross_errors(spoilt(flat, dict(zip(week, 1.15 ** np.r_[1:5, 3:0:-1], strict=True)))).empty


def test_holidays_pass_for_quick_shocks_unless_left_out():
    days_off = DEMAND.index[10::37]
    demand = spoilt(DEMAND, dict.fromkeys(days_off, 0.8))
    truth, fit = calibrate(DEMAND, AMPLE).parameters, calibrate(demand, AMPLE, holidays=days_off)
    assert calibrate(demand, AMPLE).parameters.mu_d > 1.5 * truth.mu_d
    assert fit.parameters.mu_d == pytest.approx(truth.mu_d, rel=0.05)
    assert fit.data["demand"].notna().all()
    assert f"Holidays left out of the fit of demand: {len(days_off)}." in fit.notes


def test_holidays_may_be_given_in_several_ways():
    flags = pd.Series(DEMAND.index == "2014-12-25", DEMAND.index)
    for holidays in (flags, ["2014-12-25"], {datetime.date(2014, 12, 25): "Christmas Day"}):
        left = calibrate(DEMAND, AMPLE, holidays=holidays).deseasonalised["demand"]
        assert left.isna().tolist() == flags.tolist()


def test_a_capacity_below_the_peak_is_warned_of(clean):
    with pytest.warns(CalibrationWarning, match="capacity0 = 90.0 GW is below.*102.1 GW on 2012-02-08"):
        calibrate(clean.data["demand"])
    with pytest.warns(CalibrationWarning, match="start in shortage"):
        calibrate(DEMAND, 50)


def test_the_peak_is_checked_after_rescaling(clean):
    small = clean.data["demand"] / 10  # 90 GW covers its peak, and a tenth of that does not
    with pytest.warns(CalibrationWarning, match="rescale=True.*Rescaled, capacity would be below.*10.2 GW"):
        calibrate(small)
    with pytest.warns(CalibrationWarning, match=r"capacity0 = 8\.\d GW is below demand's peak of 10.2"):
        calibrate(small, rescale=True)


def test_rescaling_changes_only_french_values_that_depend_on_size(tmp_path):
    fit, french = calibrate(DEMAND / 10, 20, base=Parameters(eta_p=1e-4), rescale=True), Parameters()
    assert fit.rescaled == ("beta1", "kappa2", "eta_a")
    assert not set(fit.rescaled) & set(fit.defaults)
    for params in (fit.parameters, fit.corrected_parameters):
        assert (params.capacity0, params.eta_p, params.a) == (20, 1e-4, french.a)
        for name in fit.rescaled:
            assert getattr(params, name) * params.demand_level == pytest.approx(getattr(french, name) * 60)
    fit.save(tmp_path / "small.toml")
    assert Parameters.load(tmp_path / "small.toml") == fit.parameters
    assert "scaled to this system.\nbeta1" in (tmp_path / "small.toml").read_text(encoding="utf-8")
