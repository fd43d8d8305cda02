"""Chapter 18's own cells under other settings, and the files of inputs that it shares with chapter 17."""

from pathlib import Path

import matplotlib
import nbformat
import pandas as pd
import pytest

import crmlib
from crmlib.files import data_file

CHAPTERS = Path(__file__).resolve().parents[2] / "chapters"


def steps(chapter):
    return [
        cell
        for cell in nbformat.read(CHAPTERS / f"{chapter}.ipynb", 4).cells
        if cell.cell_type == "code" and not {"setup", "remove-input"} & set(cell.metadata.get("tags", []))
    ]


def run_until(last_name, chapter="18_your_system", **settings):
    """Run the steps with other settings, passing over the prose."""
    names = {}
    with matplotlib.rc_context():
        for cell in steps(chapter):
            exec(cell.source, names)
            if cell.source.startswith("COUNTRY ="):
                assert settings.keys() <= names.keys()
                names |= settings
            if last_name in names:
                return names
    pytest.fail(f"the chapter never defines {last_name}")


@pytest.fixture
def folder(tmp_path):
    """The IEEE's test system, as a reader's files."""
    load, units = crmlib.datasets.ieee_rts()
    stamps = pd.date_range("2023-01-02", periods=len(load), freq="h", tz="UTC", name="time")
    pd.Series(1000 * load, stamps, name="Load (MW)").to_csv(tmp_path / "load_2023.csv")
    pd.Series(100.0, stamps, name="Wind (MW)").to_csv(tmp_path / "wind.csv")
    pd.Series(3000.0, stamps, name="Available (MW)").to_csv(tmp_path / "available.csv")
    units.to_csv(tmp_path / "units.csv", index=False)
    return str(tmp_path)


# France is the chapter's own setting.
@pytest.mark.parametrize(
    ("country", "cap"), [("germany", 4000), ("great_britain", 6000 * 1.17), ("texas", 5000 * 0.92)]
)
def test_one_word_switches_the_country(country, cap):
    names = run_until("inputs", COUNTRY=country)
    assert names["year"] == crmlib.datasets.year(country)
    assert names["inputs"].cap == pytest.approx(cap)


def test_chapters_17_and_18_make_the_same_britain():
    """Each must run alone, so each has its own code for it."""
    auctions = run_until("real_system", "17_auctions")
    template = run_until("real_system", COUNTRY="great_britain")
    britain = auctions["real_system"](crmlib.Parameters(), "great_britain")
    assert template["real_system"](template["year"], template["inputs"]) == britain


def test_a_readers_own_files_and_inputs_get_the_three_answers(folder):
    names = run_until("outcome", FOLDER=folder, OWN={"standard": 4, "cap": 3000})
    need, level, mean = names["params"].capacity0, names["year"].level, names["outcome"].mean()
    assert need == pytest.approx(crmlib.datasets.year("ieee_rts").capacity_for(4), abs=1e-3)
    # Free entry: the price and the rent of scarcity repay a turbine of about 70 €/(kW·yr).
    assert mean.price + 3 * mean.hours == pytest.approx(70, rel=0.1)
    assert mean.gross == pytest.approx(mean.price * need / (8.76 * level), rel=0.02)


def test_wind_and_a_series_of_availability_take_the_place_of_units(folder):
    files = {"demand": "load_*", "supply": "wind*", "availability": "available*"}
    options = {"supply": {"column": "Wind (MW)"}}
    year = run_until("year", FOLDER=folder, FILES=files, UNITS=None, OPTIONS=options)["year"]
    assert (year.capacity, year.capacity_for(0)) == pytest.approx((3, 2.85 - 0.1))


def test_units_in_megawatts_and_a_missing_hour_give_the_same_need(folder):
    _, units = crmlib.datasets.ieee_rts()
    units.assign(capacity=1000 * units.capacity).to_csv(Path(folder, "units.csv"), index=False)
    load = Path(folder, "load_2023.csv")
    pd.read_csv(load).drop(100).to_csv(load, index=False)
    need = run_until("year", FOLDER=folder)["year"].capacity_for(4)
    assert need == pytest.approx(crmlib.datasets.year("ieee_rts").capacity_for(4), abs=1e-3)


def test_files_with_no_fleet_are_refused(folder):
    with pytest.raises(crmlib.InputError, match="no fleet"):
        run_until("year", FOLDER=folder, UNITS=None)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"COUNTRY": "spain"}, "great_britain"),
        ({"OWN": {"standrad": 4}}, "standrad"),
        ({"OWN": {"derating": 95}}, "is a share"),
        ({"OWN": {"building": 600_000}}, "€ a kW"),
        ({"OWN": {"cap": 50_000}}, "above lost_load"),
    ],
)
def test_a_mistaken_setting_is_refused(settings, cause):
    with pytest.raises(crmlib.InputError, match=cause):
        run_until("inputs", **settings)


def test_every_published_figure_has_a_source():
    inputs = pd.read_csv(data_file("market_inputs.csv"))
    assert set(inputs.status) == {"published", "assumed"}
    assert inputs.source[inputs.status == "published"].notna().all()
    assert not inputs.duplicated(["system", "name"]).any()
    assert pd.read_csv(data_file("auction_prices.csv")).source.str.startswith("https://").all()
