"""The files in data/, and the real French series, which CRMLIB_REAL_DATA points to."""

import os
import runpy
from pathlib import Path

import pandas as pd
import pytest

import crmlib
from crmlib.files import data_file

ROOT = Path(__file__).resolve().parents[2]
FRANCE = Path(os.environ.get("CRMLIB_REAL_DATA", ""), "france")
real = pytest.mark.skipif(
    not os.environ.get("CRMLIB_REAL_DATA"), reason="set CRMLIB_REAL_DATA to the folder of real downloads"
)
pytestmark = pytest.mark.filterwarnings("ignore:capacity0 = .* is below demand's peak")
# From a separate implementation of the paper's procedure.
DEMAND_REFERENCE = {"mu_d": 59.8, "sigma_d": 0.774, "demand_level": 59.6}
PRICE_REFERENCE = {"beta0": 129.7, "beta1": 0.0291}


def tool(name):
    return runpy.run_path(str(ROOT / "tools" / f"{name}.py"))


def test_the_synthetic_file_is_what_its_tool_makes():
    stored = pd.read_csv(data_file("synthetic_daily.csv"), index_col="date")
    made = tool("make_synthetic_daily")["synthetic_days"]()
    assert stored.columns.str.startswith("synthetic_").all()
    pd.testing.assert_frame_equal(stored, made.set_axis(stored.index), rtol=0, atol=0.0051)


def test_every_data_file_is_described():
    described = (ROOT / "data" / "README.md").read_text(encoding="utf-8")
    names = [path.name for path in (ROOT / "data").glob("[!.]*") if path.name != "README.md"]
    assert [name for name in names if f"`{name}`" not in described] == []


@pytest.fixture(scope="module")
def downloaded():
    """Demand, capacity and price for the paper's dates, read from the downloads."""
    return tool("make_france_estimates")["french_series"](FRANCE)


@real
def test_rtes_six_zips_give_the_reference_estimates(downloaded):
    assert len(list(FRANCE.glob("Historique_*.zip"))) == 6
    fit = crmlib.calibrate(downloaded[0])
    assert fit.estimates["estimate"].to_dict() == pytest.approx(DEMAND_REFERENCE, rel=0.03)


@real
def test_the_daily_file_gives_the_reference_estimates_which_solve_and_simulate():
    columns = {"demand": None, "capacity": "proxy", "price": None}
    fit = crmlib.calibrate(*(crmlib.read_series(FRANCE / "daily_19h.csv", *pair) for pair in columns.items()))
    estimates = fit.estimates["estimate"].drop("sigma_c").to_dict()
    assert estimates == pytest.approx(DEMAND_REFERENCE | PRICE_REFERENCE, rel=0.03)
    assert fit.capacity_volatility["estimate"].round(2).tolist() == [0.21, 0.12, 0.08, 0.04]
    study = crmlib.compare_policies(fit.parameters, n_paths=200)
    hours = {name: study[name].scenarios["shortage_hours"].mean() for name in study}
    assert hours["with_crm"] < 3 < hours["no_adjustment"] < hours["without_crm"]


@real
def test_three_bad_days_among_the_papers_are_left_out():
    demand = crmlib.read_series(FRANCE / "daily_19h.csv", "demand")
    spoilt = demand.copy()
    spoilt.iloc[[300, 955, 1500]] *= [0.3, 0.5, 0.4]
    with pytest.warns(UserWarning, match="gross errors"):
        fit = crmlib.calibrate(spoilt)
    assert fit.gross_errors.index.tolist() == demand.index[[300, 955, 1500]].tolist()
    assert fit.estimates["estimate"].to_dict() == pytest.approx(DEMAND_REFERENCE, rel=0.02)


@real
def test_the_stored_french_estimates_are_what_their_tool_makes(downloaded):
    made = tool("make_france_estimates")["french_estimates"](*downloaded)
    stored = pd.read_csv(data_file("france_estimates.csv"), index_col="parameter")
    figures = ["estimate", "corrected", "se", "low", "high", "days"]
    pd.testing.assert_frame_equal(stored[figures], made[figures], rtol=1e-3)
    default_window = stored.query("window == '7'")["estimate"]
    assert default_window.to_dict() == pytest.approx({"mu_d": 23, "sigma_d": 0.39}, rel=0.03)


@real
def test_the_price_crisis_is_flagged():
    demand, price = (
        crmlib.daily(crmlib.read_series(sorted(FRANCE.glob(f"entsoe_FR_{name}_*")), kind))
        for name, kind in (("load", "demand"), ("price", "price"))
    )
    assert "beta1 includes zero" in " ".join(crmlib.calibrate(demand, 90, price).notes)
