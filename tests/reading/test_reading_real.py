"""The publishers' own files, which may not be shipped. CRMLIB_REAL_DATA names the folder that holds them."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from crmlib.reading import daily, read_series

FOLDER = Path(os.environ.get("CRMLIB_REAL_DATA", ""))
pytestmark = [
    pytest.mark.skipif(
        not os.environ.get("CRMLIB_REAL_DATA"), reason="set CRMLIB_REAL_DATA to the folder of real downloads"
    ),
    pytest.mark.filterwarnings("error::UserWarning"),
]


def download(name, kind, column=None):
    return read_series(FOLDER / "downloads" / name, kind, column)


@pytest.mark.parametrize(
    ("pattern", "kind", "arguments", "hour", "name"),
    [
        ("Historique_*.zip", "demand", {}, 19, "demand_gw"),
        ("epf_FR.csv.gz", "price", {"column": "OT"}, 19, "price_eur_mwh"),
        ("DispoNuke*", "capacity", {"unit": "MW"}, 0, "nuclear_available_gw"),
        ("daily_19h.csv", "demand", {}, 19, "demand_gw"),
        ("daily_19h.csv", "price", {}, 19, "price_eur_mwh"),
        ("daily_19h.csv", "capacity", {"column": "proxy"}, 19, "capacity_proxy_gw"),
    ],
)
def test_the_french_daily_series_from_raw_files(pattern, kind, arguments, hour, name):
    expected = pd.read_csv(FOLDER / "france/daily_19h.csv", index_col="date", parse_dates=True)[name].dropna()
    series = daily(read_series((FOLDER / "france").glob(pattern), kind, **arguments), hour)
    np.testing.assert_allclose(series.reindex(expected.index), expected, rtol=1e-12)


# Three weeks, less or plus the hour of the clock change and less the file's own gaps.
@pytest.mark.parametrize(
    ("name", "column", "length", "time", "value"),
    [
        ("eco2mix_Bretagne_Definitif_2014-10.xls", None, 21 * 48, "2014-10-26 03:00+01:00", 1.823),
        ("eco2mix_national_TR_2025-03.xls", None, 503 * 4, "2025-03-30 03:00+02:00", 46.542),
        ("entsoe_new_load_FR_15min_2025-03.csv", None, 502 * 4, "2025-03-30 01:45+01:00", 46.78115),
        ("entsoe_new_price_FR_15min_2025-10.csv", None, 505 * 4, "2025-10-26 02:00+01:00", 18.13),
        ("entsoe_new_price_FR_2022-03.csv", None, 503, "2022-03-27 01:00+01:00", 221.93),
        ("entsoe_old_load_FR_2022-03.csv", None, 503, "2022-03-27 01:00+01:00", 44.89),
        ("entsoe_old_price_2col_2019-03.csv", None, 503, "2019-03-31 01:00+01:00", 35.01),
        ("entsoe_old_price_4col_DELU_15min_2023-10.csv", None, 505 * 4, "2023-10-29 02:30+01:00", -19.9),
        ("neso_demanddata_2023-10.csv", None, 505 * 2, "2023-11-04 23:30+00:00", 23.114),
        ("odre_national_tr_labels.csv", None, 31 * 96, "2021-12-11 10:00+01:00", 70.139),
        ("opsd_DE_2019-03.csv", "DE", 503, "2019-04-04 23:00+02:00", 53.298),
        ("smard_load_15min_2024-10.csv", None, 505 * 4, "2024-10-27 02:00+01:00", 4 * 8.88975),
        ("smard_price_2024-10.csv", "Deutschland", 505, "2024-10-27 02:00+01:00", 80.43),
    ],
)
def test_downloads(name, column, length, time, value):
    series = download(name, "price" if "price" in name else "demand", column)
    assert len(series) == length
    assert series.index.is_monotonic_increasing and series.index.is_unique
    assert series[pd.Timestamp(time)] == pytest.approx(value)
    assert pd.Timestamp(time).tz_convert(series.index.tz).utcoffset() == pd.Timestamp(time).utcoffset()


def test_years_of_entsoe_files_join_without_a_seam():
    prices = read_series((FOLDER / "france").glob("entsoe_FR_price_*"), "price")
    assert list(prices.index) == list(pd.date_range("2021", "2023-12-31 23:00", freq="h", tz="Europe/Paris"))
    assert len(daily(read_series((FOLDER / "france").glob("entsoe_FR_load_*"), "demand"))) == 3 * 365


def test_two_publishers_agree_on_the_hour_of_french_load():
    rte = download("eco2mix_national_TR_2025-03.xls", "demand")
    entsoe = download("entsoe_new_load_FR_15min_2025-03.csv", "demand")
    errors = {hours: (rte.shift(hours, freq="h") - entsoe).abs().mean() for hours in (-1, 0, 1)}
    assert min(errors, key=errors.get) == 0
