"""`crmlib adequacy`, on files made from the IEEE test system."""

import os
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from crmlib import Year, datasets
from crmlib.commands.main import main

DOCS = Path(__file__).resolve().parents[2] / "docs"
GIGAWATTS, UNITS = datasets.ieee_rts()
LOAD = pd.Series(GIGAWATTS, pd.date_range("2018-01-01", periods=8736, freq="h", tz="UTC"))
WIND = pd.Series(np.random.default_rng(0).uniform(0, 0.3, 8736).round(4), LOAD.index)


def write(name, columns):
    table = 1000 * pd.DataFrame(columns).add_suffix(" (MW)")
    table.to_csv(name, index_label="time", float_format="%.4f")


@pytest.fixture(scope="module")
def load_file(tmp_path_factory):
    write(path := tmp_path_factory.mktemp("load") / "load.csv", {"load": LOAD})
    return path


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, load_file):
    monkeypatch.chdir(tmp_path)
    shutil.copy(load_file, tmp_path)
    UNITS.to_csv("units.csv", index=False)


@pytest.fixture
def run(capsys):
    """The table that the command writes, or None if it refuses, and all that it says."""

    def command(line):
        status = main(["adequacy", *shlex.split(line), "--csv", "out.csv", "--force"])
        assert status in (0, 2)
        return None if status else pd.read_csv("out.csv", index_col="period"), "".join(capsys.readouterr())

    return command


def test_the_pages_example_gives_the_published_figures_and_the_table_shown(run):
    page = (DOCS / "adequacy.md").read_text(encoding="utf-8")
    table, said = run(re.search(r"crmlib adequacy (load.*)", page)[1] + " --plot out.png")
    assert table.lole_hours["all"] * 8736 / 8760 == pytest.approx(9.39418, abs=5e-6)
    assert table.needed_gw["all"] == pytest.approx(datasets.year("ieee_rts").capacity_for(3))
    assert re.search(r"```text\n(.*?)```", page, re.DOTALL)[1] in said
    assert "warning" not in said
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")
    assert ", ".join(["period", *table.columns]) in (DOCS / "command-line.md").read_text(encoding="utf-8")


def test_wind_and_sun_are_taken_off_and_finer_intervals_are_averaged(run):
    early, late = WIND + 0.01, (WIND - 0.01).shift(freq="30min")
    halves = pd.concat([early, late]).sort_index() + 0.01
    write("output.csv", {"Wind onshore": halves, "Wind offshore": 0.5 * halves, "Solar": 0.1 * halves})
    line = "load.csv --units units.csv --wind output.csv --solar output.csv"
    assert "repeat --wind-column to add them up" in run(line)[1]
    table, _ = run(f"{line} --wind-column 'Wind onshore' --wind-column 'Wind offshore'")
    assert table.eens_gwh["all"] == pytest.approx(Year(LOAD, 1.6 * (WIND + 0.01), UNITS).unserved_energy())


def test_availability_may_be_for_other_times_and_firm_capacity_may_be_added(run):
    available = (3 - WIND[:500]).shift(freq="800D")
    write("available.csv", {"available capacity": available})
    table, said = run("load.csv --availability available.csv --capacity-gw 2.7 --standard 8")
    assert "Its 21 days, from 2020-03-11, stand for every hour" in said
    year = Year(LOAD, availability=available)
    assert table.eens_gwh["all"] == pytest.approx(year.unserved_energy(2.7))
    assert table.to_add_gw["all"] == pytest.approx(year.capacity_for(8) - 2.7)


def test_each_year_has_its_row_and_with_no_fleet_only_the_need_is_given(run):
    hours = pd.date_range("2021-01-01", "2022-12-31 23:00", freq="h", tz="UTC")
    write("load.csv", {"load": pd.Series(hours.year - 2000.0, hours)})
    table, said = run("load.csv")
    assert table.needed_gw.to_dict() == {"all": 22, "2021": 21, "2022": 22}
    assert "lole_hours" not in table
    assert "never to fail" in said
    assert run("load.csv --to 2021")[0].needed_gw.tolist() == [21]


def test_a_change_to_quarter_hours_does_not_weigh_those_months_more(run):
    quarters = LOAD["2018-07":].resample("15min").ffill()
    write("load.csv", {"load": pd.concat([LOAD[:"2018-06"], quarters])})
    assert run("load.csv")[0].mean_demand_gw["all"] == pytest.approx(LOAD.mean())


@pytest.mark.parametrize(
    ("load", "wind", "message"),
    [
        (LOAD.drop(LOAD["2018-12-10":"2018-12-12"].index), WIND, "1 gap, of 72 h in all.*2018-12-10 00:00"),
        (LOAD[:"2018-03"], WIND, "90 days.*part of a year"),
        (LOAD, WIND[:"2018-11"], "do not line up.*lacks 720 of"),
    ],
)
def test_gaps_and_part_years_are_refused_unless_they_are_asked_for(run, load, wind, message):
    write("load.csv", {"load": load})
    write("wind.csv", {"output": wind})
    table, said = run("load.csv --wind wind.csv --wind-column output")
    assert table is None
    assert re.search(f"error: .*{message}.*--partial", said)
    table, said = run("load.csv --wind wind.csv --wind-column output --partial")
    assert re.search(f"warning: .*{message}", said)
    assert table.peak_gw["all"] == pytest.approx((load - wind).max())


@pytest.mark.parametrize(("value", "message"), [(0, "is 0 in 1 of"), (20, "reaches 20 GW")])
def test_a_fault_of_metering_gets_a_warning(run, value, message):
    write("load.csv", {"load": LOAD.where(LOAD.index != LOAD.index[12], value)})
    assert re.search(f"warning: demand {message}.*2018-01-01 12:00", run("load.csv")[1])


@pytest.mark.parametrize(("wind", "solar"), [("Éolien", "Solaire"), ("Wind Onshore", "Photovoltaik")])
def test_wind_and_sun_are_found_under_their_french_and_german_names(run, wind, solar):
    write("output.csv", {"Gas": 3 * WIND, wind: WIND, solar: 0.5 * WIND})
    table, _ = run("load.csv --wind output.csv --solar output.csv")
    assert table.peak_gw["all"] == pytest.approx((LOAD - 1.5 * WIND).max())


def test_embedded_output_may_count_twice(run):
    write("wind.csv", {"EMBEDDED_WIND_GENERATION": WIND})
    assert re.search("warning: embedded wind.*counts twice", run("load.csv --wind wind.csv")[1])


def test_a_missing_hour_gets_only_a_warning(run):
    write("load.csv", {"load": LOAD.drop(LOAD.index[7000])})
    table, said = run("load.csv")
    assert table is not None
    assert "warning: demand has 1 gap, of 1 h" in said


@pytest.mark.parametrize(
    ("other", "line", "message"),
    [
        ({"wind": WIND.shift(freq="400D")}, "load.csv --wind other.csv --partial", "do not line up"),
        ({"wind": WIND.shift(freq="30min")}, "load.csv --wind other.csv", "check their clocks"),
        ({"wind": WIND.tz_localize(None)}, "load.csv --wind other.csv", "only one has a time zone"),
        ({"wind capacity": WIND}, "load.csv --wind other.csv", "--wind-column"),
        ({"load": LOAD[::24]}, "other.csv", "every 24 hours"),
        ({"load": LOAD}, "other.csv --units units.csv --units-unit kW", "in another unit"),
        ({"wind": 1000 * WIND}, "load.csv --wind other.csv", "in another unit; add --wind-unit"),
        ({}, "load.csv --capacity-gw 3300", "in GW, not MW"),
        ({}, "load.csv --from 2030", "leave no demand"),
        ({}, "load.csv --to 31/12/2018", "--to must be a year"),
        ({}, "load.csv --standard -1", "--standard must be"),
        ({}, "load.csv --wind-column x", "no file to apply to"),
        ({}, "load.csv --units out.csv", "named twice"),
        ({}, "load.csv --units absent.csv", "no such file"),
    ],
)
def test_other_mistakes_are_named(run, other, line, message):
    write("other.csv", other)
    table, said = run(line)
    assert table is None
    assert message in said


@pytest.mark.skipif(
    not os.environ.get("CRMLIB_REAL_DATA"), reason="set CRMLIB_REAL_DATA to the real downloads"
)
def test_an_operators_download_gives_what_pandas_alone_does(run):
    path = Path(os.environ["CRMLIB_REAL_DATA"], "open", "great_britain", "neso_demanddata_2023.csv.gz")
    table, said = run(shlex.quote(str(path)))
    assert table.needed_gw["all"] == pytest.approx(pd.read_csv(path).ND.nlargest(7).iloc[-1] / 1000)
    assert "warning" not in said
