"""Options do what they say, or are refused with the reason."""

import numpy as np
import pytest

import crmlib
from crmlib import Grid, InputError, TruncationWarning
from crmlib.designs import CapacityPayment, PriceCap, ShortagePenalty
from crmlib.solving.problem import Problem

COARSE = Grid(resolution=0.5)


@pytest.fixture
def meshes(monkeypatch):
    """The nodes of each mesh that is solved on."""
    sizes, march = [], Problem.march
    monkeypatch.setattr(
        Problem, "march", lambda self, mesh: sizes.append(np.prod(mesh.shape)) or march(self, mesh)
    )
    return sizes


def test_the_explicit_scheme_refuses_rival_producers_and_does_not_need_them_for_the_consumer(brief):
    with pytest.raises(InputError, match=r"monopolist.*solve_producer"):
        crmlib.solve_explicit(brief.replace(firms=4))
    short = brief.replace(horizon=0.02)
    one, four = (crmlib.solve_explicit(short.replace(firms=firms), "consumer") for firms in (1, 4))
    assert one.value(0, 90, 60) == four.value(0, 90, 60)


def test_not_checking_the_edges_changes_no_value_and_adds_no_work(meshes):
    params = crmlib.paper.cases()["risk_averse_consumer"].replace(a=75)
    unchecked = crmlib.solve_consumer(params, grid=Grid(check_edges=False))
    work = sum(meshes)
    with pytest.warns(TruncationWarning):
        checked = crmlib.solve_consumer(params)
    assert unchecked.initial_value == checked.initial_value
    assert work < sum(meshes) - work


def test_the_limit_on_nodes_holds_for_the_mesh_that_a_solve_refines_itself_to(brief, meshes, monkeypatch):
    hard = brief.replace(a=75)
    monkeypatch.setattr(
        Problem, "at_start", lambda _, field: 1e4 + 10 * field.mesh.t.size
    )  # a slow convergence
    crmlib.solve_producer(hard, grid=Grid(check_edges=False))
    assert max(meshes) > 50 * min(meshes)
    monkeypatch.setattr("crmlib.solving.meshes.MAX_NODES", 20 * min(meshes))
    with pytest.raises(InputError, match="resolution of 1"):
        crmlib.solve_producer(hard)
    assert crmlib.solve_producer(hard, grid=Grid(resolution=1)).truncation is None


def test_a_study_takes_a_flag_or_a_function_for_its_progress(brief):
    shares = []
    studies = [
        crmlib.compare_policies(brief, 2, grid=COARSE, progress=one) for one in (True, False, shares.append)
    ]
    assert studies[0].summary().equals(studies[1].summary())
    assert shares == sorted(shares) and shares[-1] == pytest.approx(1)
    with pytest.raises(InputError, match="progress must be True, False or a function"):
        crmlib.compare_policies(brief, 2, progress="yes")


def test_a_folder_is_not_taken_for_a_missing_study(tmp_path):
    with pytest.raises(InputError, match=r"is a folder.*load_sweep"):
        crmlib.load_study(tmp_path)


def test_a_designs_name_cannot_steer_the_terminal(brief):
    scores = crmlib.compare_designs(brief, {"\x1b[2Jcap\x07\u202e": PriceCap(50)}, 2, grid=COARSE)
    text = str(crmlib.report.designs(scores))
    assert r"\x1b[2Jcap\x07\u202e" in text
    assert text.replace("\n", "").isprintable()


def test_a_tuning_says_whether_its_standard_binds_and_finds_the_least_setting_that_meets_it(brief):
    def tuned(**aim):
        return crmlib.tune_design(params, ShortagePenalty, {"rate": (10, 100_000)}, grid=COARSE, **aim)

    def hours(rate):
        response = crmlib.solve_producer(params, ShortagePenalty(rate), COARSE)
        return crmlib.evaluate_policy(params, response, grid=COARSE).shortage_hours

    params = brief.replace(firms=np.inf)
    best, least = (tuned(max_hours=30, objective=aim) for aim in ("expected_surplus", "least_setting"))
    assert (best.standard_binds, least.standard_binds) == (False, True)
    assert "does not bind" in str(best) and "standard binds" in str(least)
    rate = least.settings["rate"]
    assert hours(rate) <= 30 < hours(0.99 * rate)
    assert least.shortage_hours == pytest.approx(hours(rate), rel=1e-9)
    assert rate < best.settings["rate"] / 2


def test_the_least_setting_is_the_lower_bound_if_nothing_is_needed(brief):
    params, bounds = brief.replace(firms=np.inf), {"rate": (0, 500)}
    least = crmlib.tune_design(
        params, CapacityPayment, bounds, max_hours=500, objective="least_setting", grid=COARSE
    )
    assert (least.settings, least.standard_binds, least.meets_standard) == ({"rate": 0}, False, True)
    with pytest.raises(InputError, match="needs a standard"):
        crmlib.tune_design(params, CapacityPayment, bounds, objective="least_setting")
