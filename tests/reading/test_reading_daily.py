"""`daily` against a plain look-up of the hour."""

import numpy as np
import pandas as pd
import pytest
from reading_fixtures import SEASONS, truth

from crmlib import InputError
from crmlib.reading import daily


@pytest.mark.parametrize("start", SEASONS)
@pytest.mark.parametrize("step", ["15min", "h"])
@pytest.mark.parametrize("hour", [0, 2, 19, 23])
def test_the_local_hour_of_each_day(start, step, hour):
    series = truth(start, step, days=3)
    expected = {}
    for time, value in series.items():
        if (time.hour, time.minute) == (hour, 0):
            expected.setdefault(pd.Timestamp(time.date()), value)
    assert daily(series.iloc[::-1], hour).to_dict() == expected


def test_an_interval_that_contains_the_hour():
    series = truth(SEASONS[2], "4h")
    assert daily(series).tolist() == series.at_time("16:00").tolist()


@pytest.mark.parametrize("missing", [[43], [41, 43], [43, 44, 45], list(range(20, 60))])
def test_a_gap_is_left_out_and_never_filled(missing):
    series = truth(SEASONS[2], days=3).astype(float)
    emptied = series.mask(series.index.isin(series.index[missing]))
    for gapped in (emptied, emptied.dropna()):
        assert daily(gapped).tolist() == series.iloc[[19, 67]].tolist()


def test_the_last_value_does_not_outlast_its_interval():
    assert len(daily(truth(SEASONS[2]).iloc[:43])) == 1


def test_a_daily_series_is_kept():
    series = pd.Series([1.0, np.nan, 3.0], pd.date_range("2024-01-01", periods=3))
    assert daily(series).to_dict() == series.dropna().to_dict()


def test_utc_is_not_taken_for_local_time_in_silence():
    with pytest.warns(UserWarning, match="19:00 UTC"):
        daily(truth(SEASONS[2], zone="UTC"))


@pytest.mark.parametrize(
    ("series", "hour", "cause"),
    [
        (truth(SEASONS[2]), 24, "hour must be"),
        (truth(SEASONS[2]).iloc[:5], 19, "no value at 19:00"),
        (truth(SEASONS[2]).iloc[[1, 1]], 19, "twice"),
        (truth(SEASONS[2]).astype(str), 19, "numbers"),
        (truth(SEASONS[2]).iloc[:0], 19, "at least one"),
        (pd.Series([1.0]), 19, "indexed by dates"),
        ([1.0], 19, "Series"),
    ],
)
def test_bad_input(series, hour, cause):
    with pytest.raises(InputError, match=cause):
        daily(series, hour)
