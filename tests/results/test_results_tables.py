import io
import re
import sys
from dataclasses import dataclass, replace

import pandas as pd
import pytest

import crmlib
from crmlib.designs import Design, ShortagePenalty
from crmlib.studies.tuning import Tuning

MARKUP = "<img src=x> η"


@dataclass(frozen=True)
class Labelled(Design):
    label: str


@pytest.fixture(scope="module")
def scores(params, grid):
    return crmlib.compare_designs(params, {f"{MARKUP} {'long ' * 9}": Design()}, 20, grid=grid)


@pytest.fixture(scope="module")
def results(params, grid, small_study, scores):
    tuning = Tuning(ShortagePenalty(rate=2.5e7), {"rate": 2.5e7, MARKUP: 1e-7}, 5.2e16, 1e-9, True, (), False)
    return {
        "study": small_study,
        "simulation": small_study["with_crm"],
        "contract": small_study.contract,
        "outcome": crmlib.evaluate_design(params, Labelled(MARKUP * 9), 20, grid=grid),
        "tuning": tuning,
        "designs": crmlib.report.designs(pd.concat([scores] * 4)),
    }


@pytest.mark.parametrize(
    ("kind", "parts"),
    [
        ("study", ["With a CRM", "No adjustment", "Total payment (€/MWh)", "±", "120 scenarios"]),
        ("simulation", ["Shortage (h/yr)", "Net loss (%)", "±"]),
        ("contract", ["Reservation value R (M€)", "(M€/GW)", "no sampling error"]),
        ("outcome", ["bill (€/MWh)", "±", "lump sum"]),
        ("tuning", ["rate (€/MWh)", "25,000,000", "0.0000001"]),
        ("designs", ["Optimal contract", "First best", "bill (€/MWh)", "±"]),
    ],
)
def test_a_result_reads_whole_everywhere(kind, parts, results, monkeypatch):
    result = results[kind]
    with pd.option_context("display.max_columns", 2, "display.width", 40):
        text = str(result)
    page = result._repr_html_()
    assert all(part in text and part in page for part in parts)
    assert not re.search(r"\de[-+]\d|\.\.\.|…|\bnan\b", text) and max(map(len, text.splitlines())) <= 100
    assert "<table" in page and "<img" not in page
    for encoding, euro in (("cp1252", "€"), ("ascii", "EUR")):
        monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
        print(result, flush=True)
        assert euro in stream.buffer.getvalue().decode(encoding)


def row(text, label):
    (line,) = (line for line in text.splitlines() if line.startswith(label))
    return [float(number.replace(",", "")) for number in re.findall(r"-?\d[\d,.]*", line.removeprefix(label))]


def test_the_tables_show_the_results_own_numbers(small_study, scores):
    summary = small_study.summary().loc["total_payment"]
    shown = row(str(small_study), "Total payment")
    for policy, mean, se in zip(small_study, shown[::2], shown[1::2], strict=True):
        assert se == pytest.approx(summary[policy, "se"], rel=0.2)
        assert mean == pytest.approx(summary[policy, "mean"], abs=0.2 * se)
    contract = small_study.contract
    assert row(str(contract), "Build rate") == [pytest.approx(contract.build_rate(0, 75, 60), rel=1e-3)]
    assert row(str(crmlib.report.designs(scores)), "Shortage") == pytest.approx(
        list(scores.shortage_hours), rel=0.01
    )


def test_doubts_are_shown(params, results):
    assert "no standard errors" in str(crmlib.simulate(params, n_paths=1))
    assert "Warning: too narrow" in str(replace(results["simulation"], truncation="too narrow"))
    doubtful = replace(results["tuning"], meets_standard=False, at_bounds=("rate",), depends_on_grid=True)
    for part in ("came nearest", "may do better: rate", "where the grid ends"):
        assert part in str(doubtful) and part not in str(results["tuning"])


def test_another_frame_is_refused(small_study):
    with pytest.raises(crmlib.InputError, match="compare_designs"):
        crmlib.report.designs(small_study.summary())
