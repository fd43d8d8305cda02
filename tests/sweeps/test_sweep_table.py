import itertools

import numpy as np
import pandas as pd
import pytest
from sweep_helpers import BRIEF, CHEAP, Chatty, FromFile, narrow, run

import crmlib
from crmlib.designs import Design, PriceCap


def assert_row_is(row, simulation):
    for name, statistics in simulation.summary().iterrows():
        assert (row[name], row[f"{name}_se"]) == (statistics["mean"], statistics["se"])
    for name, statistics in simulation.percentages().iterrows():
        assert (row[name], row[f"{name}_se"]) == (statistics["percent"], statistics["se"])


@pytest.mark.parametrize("scheme", ["exact", "euler"])
def test_rows_are_those_of_compare_policies(scheme):
    options = {"scheme": scheme, "steps_per_year": 100}
    study = crmlib.compare_policies(BRIEF.replace(k=1e5), **CHEAP | options)
    table = run({"k": 1e5, "design": list(study)}, **options).set_index("design")
    for policy, simulation in study.items():
        assert_row_is(table.loc[policy], simulation)
    assert "shed_energy" not in table and "pde_hours" not in table
    assert table.loc["with_crm", "reservation"] == study.contract.reservation
    assert (table["status"] == "ok").all() and (table["reason"] == "").all()


def test_a_design_and_a_variant_give_the_row_of_evaluate_design():
    design, variant = PriceCap(cap=50), crmlib.variants.Variant(recovery=0.5)
    outcome = crmlib.evaluate_design(BRIEF, design, 100, 3, grid=CHEAP["grid"], variant=variant)
    row = run([{"design": design}], variant=variant, steps_per_year=400).iloc[0]
    assert_row_is(row, outcome.simulation)
    assert row["design"] == "PriceCap(cap=50)"


def test_hours_by_pde_agree_with_the_simulation():
    row = run({"design": "no_adjustment", "capacity0": 70}, n_paths=2000, pde_hours=True).iloc[0]
    assert row["shortage_hours_se"] < 0.05 * row["pde_hours"]
    assert row["pde_hours"] == pytest.approx(row["shortage_hours"], abs=4 * row["shortage_hours_se"])


def test_a_grid_a_list_and_a_table_are_the_same_sweep():
    axes = {"design": ["no_adjustment"], "sigma_c": np.array([0.1, 0.2]), "a": range(70, 73)}
    listed = [dict(zip(axes, row, strict=True)) for row in itertools.product(*axes.values())]
    table = run(axes)
    assert table["a"].tolist() == [70, 71, 72] * 2
    pd.testing.assert_frame_equal(run(iter(listed)), table)
    names = pd.Index(list("uvwxyz"))
    pd.testing.assert_frame_equal(run(pd.DataFrame(listed, index=names)), table.set_axis(names))


def test_cases_share_their_shocks_and_show_the_values_that_they_kept():
    table = run([{"design": "no_adjustment"}, {"design": "no_adjustment", "a": 2 * BRIEF.a}])
    assert table["a"].tolist() == [BRIEF.a, 2 * BRIEF.a]
    assert table.loc[0, "margin"] == table.loc[1, "margin"]
    assert table.loc[1, "maintenance_costs"] == pytest.approx(2 * table.loc[0, "maintenance_costs"])


def test_failures_become_rows_with_the_same_columns(tmp_path):
    failed = run([{"sigma_c": -1}, {"sigma_c": np.nan}, {"design": FromFile(str(tmp_path / "absent"))}])
    assert (failed["status"] == "failed").all()
    assert failed.loc[0, "reason"].startswith("InputError: sigma_c must be")
    assert failed.loc[2, "reason"].startswith("FileNotFoundError")
    assert failed.loc[:, "value_alone":].isna().all(axis=None)
    assert failed.dtypes.equals(run({"sigma_c": 0.1}).dtypes)


def test_each_truncation_warning_becomes_the_reason_of_its_row():
    with pytest.warns(crmlib.TruncationWarning) as caught:
        contract = crmlib.optimal_contract(BRIEF, grid=narrow(76))
        crmlib.simulate(BRIEF, None, 100, 3, contract=contract, steps_per_year=50)
    table = run({"grid": [narrow(76), narrow(76), CHEAP["grid"]]})
    assert table["status"].tolist() == ["truncated", "truncated", "ok"]
    assert len(caught) > 1
    for reason in table["reason"][:2]:
        assert set(reason.splitlines()) == {str(warning.message) for warning in caught}
    assert table["capacity_payment"].notna().all()


def test_other_warnings_reach_the_user():
    with pytest.warns(UserWarning, match="a word from the design"):
        assert run({"design": Chatty()}).loc[0, "status"] == "ok"


def test_the_bar_counts_saved_cases_and_can_be_switched_off(tmp_path, capsys):
    run({"design": "no_adjustment", "a": [1]}, folder=tmp_path)
    assert tuple(capsys.readouterr()) == ("", "")
    run({"design": "no_adjustment", "a": [1, 2]}, folder=tmp_path, progress=True)
    bar = capsys.readouterr().err
    assert "0/2" not in bar and "1/2" in bar and "2/2" in bar


@pytest.mark.parametrize(
    ("cases", "options", "message"),
    [
        ([{"k": 1}, {"sigma_cc": 0.1}], {}, "did you mean sigma_c"),
        ({"designs": [Design()]}, {}, "did you mean design"),
        ({"design": ["with_crm", "with crm"]}, {}, "one of 'without_crm'"),
        ({"design": [PriceCap]}, {}, "design must be a Design"),
        ({"k": [1, "2"]}, {}, "k must be a finite number in €/MWh"),
        ({"grid": [(30, 250)]}, {}, "grid must be a Grid"),
        ({"variant": ["spiky"]}, {}, "variant must be a Variant"),
        ({"k": []}, {}, "no case"),
        ({"high": {"k": 1}}, {}, "holds a mapping"),
        ([0.1, 0.2], {}, "one of them is 0.1"),
        ("k", {}, "cases must be"),
        (pd.DataFrame([[1, 2]], columns=["k", "k"]), {}, "same name"),
        ({"k": range(1000), "a": range(1000)}, {}, "at most 100,000"),
        ({"k": itertools.count()}, {}, "at most 100,000"),
        ([{}], {"n_paths": 1}, "n_paths"),
        ([{}], {"scheme": "Euler"}, "scheme"),
        ([{}], {"executor": 4}, "executor must be"),
        ([{}], {"folder": True}, "folder must be a path"),
        ([{}], {"folder": __file__}, "cannot save"),
    ],
)
def test_mistakes_are_refused_before_any_case_runs(cases, options, message, computed):
    with pytest.raises(crmlib.InputError, match=message):
        run(cases, **options)
    assert not computed
