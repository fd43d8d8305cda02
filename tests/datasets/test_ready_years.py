"""The ready years, against their page and against the full series that they summarise."""

import os
import re
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import crmlib
import make_years
from chapter_code import reused_code
from crmlib.datasets import NAMES, year
from crmlib.files import data_file

PAGE = (Path(__file__).resolve().parents[2] / "docs" / "datasets.md").read_text(encoding="utf-8")
DOWNLOADS = Path(os.environ.get("CRMLIB_REAL_DATA", ""))
real = pytest.mark.skipif(
    not os.environ.get("CRMLIB_REAL_DATA"), reason="set CRMLIB_REAL_DATA to the folder of real downloads"
)
pytestmark = pytest.mark.filterwarnings("ignore:.*is negative")  # French panels draw a little at night


def summary(name):
    return pd.read_csv(data_file(name), comment="#")


def weather_years(name):
    return [int(column) for column in summary(f"{name}_duration.csv").columns[1:]]


def ordinary_years(name):
    return [weather for weather in weather_years(name) if weather != 2020]


@pytest.mark.parametrize("name", NAMES)
def test_the_page_gives_each_years_figures(name):
    ready, years, curves = year(name), weather_years(name), summary(f"{name}_duration.csv")
    means = [curves.hours @ curves[str(weather)] for weather in ordinary_years(name)]
    trend = 100 * np.expm1(stats.linregress(ordinary_years(name), np.log(means)).slope)
    spread = f"{np.sqrt(ready.probabilities @ ready.deviations**2):.2f}" + ", **assumed**" * (name == "texas")
    cells = f"{years[0]} to {years[-1]} | {trend:.1f} | {ready.level:.1f} | {spread} | {ready.capacity:.1f}"
    assert f'| `"{name}"` | {cells} |' in PAGE.replace("−", "-")
    assert ready.level == pytest.approx(np.mean(means) / 8760, rel=1e-5)


@pytest.mark.parametrize("name", NAMES)
def test_the_fleet_just_meets_three_hours_over_the_ordinary_years(name):
    ready, each = year(name), [year(name, weather=weather) for weather in ordinary_years(name)]
    assert ready.shortage_hours() <= 3 < ready.shortage_hours(ready.capacity - 0.002)
    assert {one.capacity for one in each} == {ready.capacity}
    assert np.mean([one.shortage_hours() for one in each]) == pytest.approx(ready.shortage_hours())
    assert year(name, weather=ordinary_years(name)) == ready
    trend = stats.linregress(ordinary_years(name), np.log([one.level for one in each])).slope
    assert trend == pytest.approx(0, abs=1e-5)


def test_frances_hardest_year_is_that_of_its_record_peak():
    hours = {weather: year("france", weather=weather).shortage_hours() for weather in weather_years("france")}
    assert max(hours, key=hours.get) == 2012
    assert summary("france_duration.csv")["2012"][0] == pytest.approx(102.098, abs=0.01)


@pytest.mark.parametrize(
    ("name", "weather", "message"),
    [
        ("France", None, "did you mean 'france'"),
        ("texas", 2012, "from 2016 to 2021"),
        ("texas", "2016", "must be a year"),
        ("texas", [], "must be a year"),
        ("ieee_rts", 1979, "only one year"),
    ],
)
def test_a_wrong_name_or_year_gets_the_right_ones(name, weather, message):
    with pytest.raises(crmlib.InputError, match=message):
        year(name, weather=weather)


def test_the_pages_examples_run_and_wind_and_sun_save_a_little_capacity():
    names = {"crmlib": crmlib}
    for code in re.findall(r"```python\n(.*?)```", PAGE[PAGE.index("## Ready years") :], re.DOTALL):
        exec(code, names)
    bins = names["bins"]
    without = crmlib.Year(bins.demand, availability=120 - names["outages"], weights=bins.hours)
    assert 0 < without.capacity_for(3) - names["year"].capacity_for(3) < 0.1 * (70 + 80)
    assert bins.hours.sum() == 24 * (3 * 365 + 1)


def test_the_data_take_under_a_megabyte():
    assert sum(path.stat().st_size for path in data_file("outages.csv").parent.iterdir()) < 1_000_000


def test_slices_keep_the_mean_and_share_a_value_that_straddles_two():
    means = make_years.ranked_means(np.array([1.0, 7.0, 4.0]), np.array([1.0, 1.0]))
    assert means == pytest.approx([(7 + 2) / 1.5, (2 + 1) / 1.5])


@cache
def full_demand(name):
    with warnings.catch_warnings(action="error", category=UserWarning):  # the reader must have no doubts
        return make_years.DEMAND[name](DOWNLOADS)


@cache
def full_hours(name):
    """Demand less its trend, beside the capacity factors of wind and sun."""
    demand = make_years.without_trend(full_demand(name)).to_frame("demand")
    return demand.join(make_years.FACTORS[name](DOWNLOADS), how="inner").reset_index(drop=True)


@cache
def full_availability(name):
    if name == "texas":
        return 200 - make_years.assumed_texan_outages()
    return 200 - make_years.winter_outages(DOWNLOADS, name)


def assert_same_hours(summarised, full):
    for hours in (1, 2, 3, 5, 10, 30, 100):
        capacity = summarised.capacity_for(hours)
        assert summarised.shortage_hours(capacity) == pytest.approx(full.shortage_hours(capacity), rel=0.02)


@real
def test_ercot_workbooks_run_hour_by_hour():
    # 2016 has typed cells and stamps the spring hour 03:00; 2017 has text, stamps it 02:00, and marks "DST".
    load = full_demand("texas").loc["2016":"2017"]
    hours = pd.date_range("2016", "2017-12-31 23:00", freq="h", tz="America/Chicago")
    left_blank = pd.Timestamp("2016-11-06 23:00-06:00")
    assert list(hours.symmetric_difference(load.index)) == [left_blank]
    assert load["2017-01-01 00:00"] == pytest.approx(29.420635691)


@real
@pytest.mark.parametrize("name", NAMES)
def test_the_curves_give_the_full_series_lole_within_two_per_cent(name):
    demand, availability = full_demand(name), full_availability(name)
    full = crmlib.Year(make_years.without_trend(demand).to_numpy(), availability=availability)
    assert_same_hours(year(name), full)
    assert year(name).unserved_energy() == pytest.approx(full.unserved_energy(year(name).capacity), rel=0.02)
    for weather in weather_years(name):
        ready, observed = year(name, weather=weather), demand.loc[str(weather)].to_numpy()
        assert_same_hours(
            ready, crmlib.Year(observed * ready.level / observed.mean(), None, None, availability)
        )


@real
@pytest.mark.parametrize("name", make_years.FACTORS)
def test_so_do_the_bins_with_wind_and_sun(name):
    hours, bins = full_hours(name), summary(f"{name}_wind_solar.csv")
    levels = 200 - summary("outages.csv")[name]
    for wind, solar in ((0, 0), (20, 15), (70, 0), (0, 80), (70, 80)):
        assert_same_hours(
            crmlib.Year(bins.demand, wind * bins.wind + solar * bins.solar, None, levels, bins.hours),
            crmlib.Year(hours.demand, wind * hours.wind + solar * hours.solar, None, full_availability(name)),
        )


@real
@pytest.mark.parametrize("wind", [70, 140])
def test_the_german_bins_give_the_marginal_credit_of_the_hours_themselves(wind):
    page, hours = reused_code("19_technologies"), full_hours("germany")
    less, more = (
        crmlib.Year(
            hours.demand.to_numpy(),
            (gw * hours.wind + page.SUN * hours.solar).to_numpy(),
            availability=100 - page.OUTAGES.germany,
        )
        for gw in (wind - 0.05, wind + 0.05)
    )
    firm = less.capacity_for(3)
    saved = less.unserved_energy(firm) - more.unserved_energy(firm)
    credit = saved / 0.1 / less.shortage_hours(firm)
    assert page.marginal_credit("germany", firm, wind, page.SUN).wind == pytest.approx(credit, rel=0.05)


@real
def test_britains_outages_spread_less_within_a_winter():
    """Chapter 16 takes this figure as an input."""
    path = next(DOWNLOADS.glob("outages/entsoe_outages_GB_*"))
    outages = pd.read_csv(path, index_col=0, parse_dates=True).total_outages_mw / 1000
    outages = outages[outages.index.month.isin([12, 1, 2])]
    means = outages.groupby(outages.index.year + (outages.index.month == 12)).transform("mean")
    assert round((outages - means).std(), 1) == 1.3


@real
def test_britains_years_as_observed_need_what_the_page_says():
    demand, availability = full_demand("great_britain"), full_availability("great_britain")
    normal = 50 + availability.std() * stats.norm.ppf((np.arange(5000) + 0.5) / 5000)
    needs = [crmlib.Year(demand, availability=law).capacity_for(3) for law in (availability, normal)]
    assert "need {:.1f} GW, or {:.1f} GW if".format(*needs) in PAGE


@real
def test_the_stored_files_are_what_the_tool_makes():
    made = dict(make_years.country_files("great_britain", full_demand("great_britain"), None))
    for name, text in (made | {"outages.csv": make_years.outages_file(DOWNLOADS)}).items():
        rows = [line.split(",") for line in text.splitlines() if line[0].isdigit()]
        np.testing.assert_allclose(np.array(rows, dtype=float), summary(name), atol=0.0011)
