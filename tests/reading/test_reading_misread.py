"""Small files, in layouts that operators publish, that were once misread or refused."""

import json
from pathlib import Path

import pandas as pd
import pytest

from crmlib import InputError
from crmlib.reading import daily, read_series

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
FOLDER = Path(__file__).parent / "misread"
CASES = {case["file"][:2]: case for case in json.loads((FOLDER / "expected.json").read_text("utf-8"))}


def read(number, without=None):
    case = CASES[number]
    arguments = {name: value for name, value in case["arguments"].items() if name != without}
    return read_series(FOLDER / case["file"], case["quantity"], **arguments)


@pytest.mark.parametrize("number", [number for number, case in CASES.items() if "values" in case])
def test_the_right_values(number):
    series, case = read(number), CASES[number]
    assert len(series) == case["rows"]
    assert {time: series[pd.Timestamp(time)] for time in case["values"]} == pytest.approx(case["values"])
    for day, value in case.get("daily_19", {}).items():
        assert daily(series)[day] == pytest.approx(value)


@pytest.mark.parametrize("number", [number for number, case in CASES.items() if "message" in case])
def test_the_right_refusal(number):
    with pytest.raises(InputError, match=CASES[number]["message"]):
        read(number)


def test_a_missing_argument_is_named_or_not_needed():
    with pytest.raises(InputError, match="stamps='end'"):
        read("04", without="stamps")
    with pytest.warns(UserWarning, match="clock='UTC-05:00'"):
        read("21", without="clock")
    assert read("17", without="dayfirst").equals(read("17"))
