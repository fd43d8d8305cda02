import subprocess
import sys

import pandas as pd
import pytest
from crmlib.cli import main

import crmlib


def test_compare_prints_ours_beside_the_papers(capsys):
    assert main(["compare", "--paths", "50"]) == 0
    output = capsys.readouterr()
    for part in ("With a CRM", "paper", "6,165.4", "±", "R: 7,28", "left the grid"):
        assert part in output.out
    assert output.err == ""


def test_a_file_and_changes_reach_the_table(tmp_path, capsys):
    (tmp_path / "my.toml").write_text("horizon = 0.5\nk = 1")
    table = tmp_path / "out.csv"
    arguments = ["compare", str(tmp_path / "my.toml"), "--set", "k=5e4", "--paths", "20", "--seed", "3"]
    assert main([*arguments, "--csv", str(table)]) == 0
    assert "paper" not in capsys.readouterr().out
    expected = crmlib.compare_policies(crmlib.Parameters(horizon=0.5, k=5e4), 20, 3)["with_crm"].summary()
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
    ],
)
def test_bad_input_is_one_line(capsys, arguments, message):
    assert main(["compare", *arguments.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_a_warning_is_one_line(capsys):
    assert main(["compare", "--set", "eta_p=8e-5", "--paths", "5", "--demand-ceiling", "80"]) == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("crmlib: warning:") and "demand ceiling" in line


def test_importing_loads_no_heavy_library():
    code = "import sys, crmlib.cli; print(sorted({'matplotlib', 'statsmodels', 'dask'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"
