"""Chapter 19's own code for wind and storage, and the estimates that a tool makes with it."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import crmlib
import make_storage_estimates as tool
from chapter_code import reused_code
from crmlib.files import data_file

DOWNLOADS = Path(os.environ.get("CRMLIB_REAL_DATA", ""))
real = pytest.mark.skipif(
    not os.environ.get("CRMLIB_REAL_DATA"), reason="set CRMLIB_REAL_DATA to the folder of real downloads"
)
DEMAND, UNITS = crmlib.datasets.ieee_rts()
STORED = pd.read_csv(data_file("great_britain_storage.csv"), comment="#")
# From a separate simulation of 80,000 years: the credit of 100 MW by its hours, and the standard error.
RTS_CREDITS, RTS_ERROR = {1: 0.163, 2: 0.293, 4: 0.493, 8: 0.776}, 0.002


@pytest.fixture(scope="module")
def page():
    return reused_code("19_technologies")


@pytest.fixture(scope="module")
def rts(page):
    return page.tight_hours(DEMAND, UNITS, runs=10_000, below=0.1, seed=1)


def test_the_simulation_meets_the_published_hours_and_energy(rts):
    for simulated, published in zip(rts.shortage(), (9.39418, 1.176), strict=True):
        assert simulated.mean() == pytest.approx(published, abs=3 * simulated.sem())


@pytest.mark.parametrize("hours", RTS_CREDITS)
def test_a_stores_credit_meets_the_reference(page, rts, hours):
    credit, error = page.storage_credit(rts, (0.1, hours))
    assert error < 0.004
    assert credit == pytest.approx(RTS_CREDITS[hours], abs=3 * np.hypot(error, RTS_ERROR))


def test_the_standard_error_is_the_spread_between_seeds(page):
    peak_weeks = DEMAND[-4 * 168 :]
    credits, errors = np.transpose(
        [
            page.storage_credit(page.tight_hours(peak_weeks, UNITS, 500, 0.1, seed), (0.1, 2))
            for seed in range(150)
        ]
    )
    # The spread of 150 draws is itself uncertain by 6%.
    assert errors.mean() == pytest.approx(credits.std(ddof=1), rel=0.15)


def test_a_unit_is_out_from_the_first_hour_at_its_rate_and_stays_out_for_its_repair_time(page):
    units = pd.DataFrame({"capacity": 1.0, "count": [4000, 5], "outage_rate": [0.2, 0], "repair_hours": 30})
    rng = np.random.default_rng(0)
    assert page.available(units, 1, rng)[0] == pytest.approx(3205, abs=4 * np.sqrt(4000 * 0.2 * 0.8))
    one = pd.Series(page.available(units.iloc[:1].assign(count=1), 2_000_000, rng))
    assert one.autocorr(24) == pytest.approx(np.exp(-24 * (1 / 30 + 1 / 120)), abs=0.02)


def least_unserved(margin, stores):
    """By a linear programme that knows every hour in advance. Its unknowns are the charges and the losses."""
    n = len(margin)
    change = np.eye(n) - np.eye(n, k=-1)
    charging = np.kron(np.eye(len(stores), len(stores) + 1), change)
    at_start = np.concatenate([np.eye(n)[0] * power * hours for power, hours in stores])
    powers = np.repeat([power for power, _ in stores], n)
    balance = np.hstack([*[change] * len(stores), -np.eye(n)])
    return optimize.linprog(
        np.r_[np.zeros(n * len(stores)), np.ones(n)],
        np.vstack([charging, -charging, balance]),
        np.r_[powers + at_start, powers - at_start, margin + at_start.reshape(-1, n).sum(0)],
        bounds=[(0, power * hours) for power, hours in stores for _ in range(n)] + [(0, None)] * n,
    ).fun


@pytest.mark.parametrize("old", [(0, 0), (1, 1), (1, 4), (0.3, 8)])
def test_the_stores_leave_as_little_unserved_as_perfect_foresight_would(page, old):
    new, rng = (0.5, 3), np.random.default_rng(0)
    margins = 2 * np.sin(np.arange(96) / 4) + rng.normal(0.3, 0.7, (5, 96))
    run, hour = np.nonzero(margins < old[0] + new[0])
    lost = page.History(5, run, hour, margins[run, hour]).shortage(old=old, new=new)[1]
    assert lost.min() > 0
    assert lost.tolist() == pytest.approx([least_unserved(margin, [old, new]) for margin in margins])


@pytest.fixture(scope="module")
def dated():
    return pd.Series(np.r_[DEMAND, DEMAND[:24]], pd.date_range("2018", periods=8760, freq="h"))


def test_a_readers_half_hours_give_the_credit_of_the_same_hours(page, dated):
    halves = dated.reindex(pd.date_range("2018", periods=17_520, freq="30min"), method="ffill")
    by_hour, by_half = (page.credits_at_standard(each, UNITS, [2], runs=2000) for each in (dated, halves))
    assert by_half.credit[2] == pytest.approx(by_hour.credit[2], abs=3 * np.hypot(by_hour.se, by_half.se)[2])


@pytest.mark.filterwarnings("error")
def test_wind_above_demand_is_not_taken_for_a_gap(page, dated):
    net_demand = dated - dated.quantile(0.1) - 1e-7
    assert 0 < page.credits_at_standard(net_demand, UNITS, [2]).credit[2] < 1


def test_a_gap_in_a_readers_hours_is_refused(page, dated):
    with pytest.raises(crmlib.InputError, match="gap"):
        page.credits_at_standard(dated.drop(dated.index[100:200]), UNITS, [2])


def test_the_stored_file_has_each_case_of_its_tool():
    assert list(STORED[["case", "wind", "hours"]].itertuples(index=False)) == [
        (name, wind, hours)
        for name, case in tool.CASES.items()
        for wind in case.winds
        for hours in tool.DURATIONS
    ]


def test_the_tool_names_the_downloads_that_it_lacks(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["tool", str(tmp_path), "--out", str(tmp_path / "out.csv")])
    with pytest.raises(SystemExit):
        tool.main()
    assert "holds no open/great_britain" in capsys.readouterr().err
    assert not (tmp_path / "out.csv").exists()


@real
def test_the_stored_estimates_are_what_the_page_makes(monkeypatch):
    monkeypatch.setattr(tool, "DURATIONS", (1, 4))
    cases = {name: tool.CASES[name] for name in ("half-hours", "slow repairs", "old store of 4 h")}
    made = tool.storage_estimates(*tool.british_series(DOWNLOADS), cases).set_index(["case", "wind", "hours"])
    stored = STORED.set_index(made.index.names).loc[made.index]
    pd.testing.assert_frame_equal(made, stored, rtol=0, atol=0.001)
