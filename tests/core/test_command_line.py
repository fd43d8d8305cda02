import subprocess
import sys

import pandas as pd
import pytest

import crmlib
from crmlib.commands import recipes
from crmlib.commands.main import main
from crmlib.designs import CapacityPayment, PriceCap, ShortagePenalty

QUICK = ["--set", "horizon=0.25", "--set", "capacity0=70", "--resolution", "0.25", "--paths", "20"]
BRIEF, COARSE = crmlib.Parameters(horizon=0.25, capacity0=70), crmlib.Grid(resolution=0.25)


def test_compare_prints_ours_beside_the_papers(capsys):
    assert main(["compare", "--p", "50"]) == 0
    output = capsys.readouterr()
    for part in ("With a CRM", "paper", "6,165.4", "±", "R: 7,28", "left the grid"):
        assert part in output.out
    assert output.err == "" and max(map(len, output.out.splitlines())) <= 100


def test_a_file_and_changes_reach_the_table(tmp_path, capsys):
    (tmp_path / "my.toml").write_text("horizon = 0.5\nk = 1")
    table = tmp_path / "out.csv"
    arguments = ["compare", str(tmp_path / "my.toml"), "--set", "k=5e4", "--paths", "20", "--seed", "3"]
    arguments += ["--resolution", "0.25"]
    assert main([*arguments, "--csv", str(table)]) == 0
    assert "paper" not in capsys.readouterr().out
    study = crmlib.compare_policies(crmlib.Parameters(horizon=0.5, k=5e4), 20, 3, grid=COARSE)
    expected = study["with_crm"].summary()
    written = pd.read_csv(table, index_col=["policy", "indicator"]).loc["with_crm"]
    pd.testing.assert_frame_equal(written.loc[expected.index, expected.columns], expected)

    table.write_text("mine")
    assert main([*arguments, "--csv", str(table)]) == 2
    assert table.read_text() == "mine"
    assert main([*arguments, "--csv", str(table), "--force"]) == 0
    assert table.read_text() != "mine"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--set a=-1", "€/(kW·yr), at least 0"),
        ("--set a=cheap", "€/(kW·yr), at least 0"),
        ("--set sigmac=0.2", "did you mean sigma_c"),
        ("--set a", "NAME=VALUE"),
        ("--paths 99999999999", "1,000,000"),
        ("--paths many", "--paths"),
        ("absent.toml", "cannot read"),
        ("--csv absent/out.csv", "folder that exists"),
        ("--set firms=2.5", "whole"),
        ("--plot absent/out.png", "folder that exists"),
        ("--plot out.txt", ".png, .svg, .pdf"),
        ("--plot out.png --csv out.png", "same file"),
    ],
)
def test_bad_input_is_one_line(capsys, arguments, message):
    assert main(["compare", *arguments.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_a_warning_is_one_line(capsys):
    assert (
        main(
            [
                "compare",
                "--set",
                "eta_p=8e-5",
                "--paths",
                "5",
                "--demand-ceiling",
                "80",
                "--resolution",
                "0.35",
            ]
        )
        == 0
    )
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("crmlib: warning:") and "demand ceiling" in line


def test_a_plot_is_saved_and_replaces_nothing(tmp_path):
    arguments = ["compare", *QUICK, "--set", "firms=inf", "--plot", str(tmp_path / "out.SVG")]
    assert main(arguments) == 0
    assert "Mean shortage" in (tmp_path / "out.SVG").read_text(encoding="utf-8")
    assert main(arguments) == 2


@pytest.mark.filterwarnings("ignore::crmlib.TruncationWarning")
def test_designs_are_tuned_and_scored_as_in_the_library(tmp_path, capsys):
    designs = ["--design", "mine: price-cap(cap=5e+1) + ShortagePenalty(rate=100..50000)"]
    assert main(["designs", *QUICK, *designs, "--max-hours", "100", "--csv", str(tmp_path / "out.csv")]) == 0
    written = pd.read_csv(tmp_path / "out.csv", index_col="design")
    assert written.loc["mine", "shortage_hours"] == pytest.approx(100, rel=0.02)
    design = recipes.parse(written.pop("settings")["mine"]).design()
    assert design.parts[0] == PriceCap(cap=50) and isinstance(design.parts[1], ShortagePenalty)
    pd.testing.assert_frame_equal(written, crmlib.compare_designs(BRIEF, {"mine": design}, 20, grid=COARSE))
    output = capsys.readouterr().out
    for part in (
        "rate (€/MWh)",
        "expected bill",
        "Optimal contract",
        "mine: PriceCap(cap=50) + Shortage",
        "±",
    ):
        assert part in output


@pytest.mark.parametrize(
    ("arguments", "names"),
    [
        ([], ["Energy only", "Price cap", "Payment", "Option", "Penalty"]),
        (["--design", "PriceCap(cap=50)", "--design", "PriceCap(cap=60)"], ["PriceCap", "PriceCap 2"]),
    ],
)
def test_designs_and_firms_reach_the_comparison(arguments, names, monkeypatch):
    def record(params, designs, *_, **__):
        assert params.firms == 4 and list(designs) == names
        raise crmlib.SolverError

    monkeypatch.setattr("crmlib.commands.designs.compare_designs", record)
    assert main(["designs", "--set", "firms=4", *arguments]) == 1


def test_two_parts_may_tune_settings_of_the_same_name():
    recipe = recipes.parse("CapacityPayment(rate=1..2)+ShortagePenalty( rate = 3 .. 4 )")
    highest = {name: high for name, (_, high) in recipe.bounds.items()}
    assert recipe.design(**highest) == CapacityPayment(rate=2) + ShortagePenalty(rate=4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--design PriceCapp(cap=5)", "did you mean PriceCap"),
        ("--design PriceCap", "needs cap; write PriceCap(cap=€/MWh)"),
        ("--design PriceCap(50)", "cannot take '50'"),
        ("--design PriceCap(cap=5,cap=6)", "cannot take 'cap=6'"),
        ("--design PriceCap(cap=1,000)", "cannot take '000'"),
        ("--design PriceCap(cap=-5..5)", "at least 0"),
        ("--design PriceCap(cap=9..5)", "LOWEST..HIGHEST"),
        ("--design PriceCap(cap=0...5)", "LOWEST..HIGHEST"),
        ("--design PriceCap(cap=abs(5))", "cannot read"),
        ("--design =1:PriceCap(cap=5)", "cannot read"),
        ("--max-hours 3", "nothing to tune"),
        ("--design PriceCap(cap=1..5) --seed -1", "seed"),
    ],
)
def test_a_bad_design_is_one_line(capsys, arguments, message):
    assert main(["designs", *arguments.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_importing_loads_no_heavy_library():
    code = "import sys, crmlib; crmlib.report.designs, crmlib.paper.cases; import crmlib.cli; "
    code += "print(sorted({'matplotlib', 'statsmodels', 'dask'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"
