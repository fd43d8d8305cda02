import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import crmlib
from crmlib import Grid, InputError, TruncationWarning, paper


def assert_within_noise(sample, expected, rounding=0.0):
    assert abs(sample.mean() - expected) <= 3.5 * sample.sem() + rounding


def test_no_adjustment_has_a_closed_form(french, study):
    t = (np.arange(20_000) + 0.5) * french.horizon / 20_000
    demand_variance = french.sigma_d**2 * (1 - np.exp(-2 * french.mu_d * t)) / (2 * french.mu_d)
    capacity_variance = french.sigma_c**2 * t
    spread, log_ratio = np.sqrt(demand_variance + capacity_variance), np.log(60 / 90) + capacity_variance / 2
    hours = 8760 * norm.cdf(log_ratio / spread).mean()
    mean_demand = 60 * np.exp(demand_variance / 2)
    d = np.log(mean_demand / 90) / spread + spread / 2
    unserved = 8760 * (mean_demand * norm.cdf(d) - 90 * norm.cdf(d - spread)).mean()

    scenarios, evaluation = study["no_adjustment"].scenarios, crmlib.evaluate_policy(french)
    assert_within_noise(scenarios["shortage_hours"], hours)
    assert_within_noise(scenarios["unserved_energy"], unserved)
    assert_within_noise(scenarios["margin"], 90 - mean_demand.mean())
    assert evaluation.shortage_hours == pytest.approx(hours, rel=1e-3)
    assert evaluation.unserved_energy == pytest.approx(unserved, rel=1e-3)


def test_the_pde_and_monte_carlo_agree(french, study):
    for name, evaluation in {
        "with_crm": crmlib.evaluate_policy(french, contract=study.contract),
        "without_crm": crmlib.evaluate_policy(french, study.producer),
    }.items():
        assert_within_noise(study[name].scenarios["shortage_hours"], evaluation.shortage_hours)
        assert_within_noise(study[name].scenarios["unserved_energy"], evaluation.unserved_energy)
        assert_within_noise(study[name].totals["total_payment"], evaluation.expected_bill)


@pytest.mark.filterwarnings("ignore:the producer's value depends on the capacity ceiling")
@pytest.mark.parametrize("case", ["with_crm", "risk_averse_producer"])
def test_euler_steps_give_the_papers_means(case):
    """Chapter 20 holds the other cases to the same verdict."""
    params = paper.cases()[case]
    contract = crmlib.optimal_contract(params)
    scenarios = crmlib.simulate(params, contract=contract, scheme="euler").scenarios
    means = paper.beside(scenarios, case).loc["mean"]
    assert len(means) == 13
    assert (means["verdict"] != "differs").all(), means


def test_the_verdict_notices_a_difference(study):
    verdicts = paper.beside(study["without_crm"].scenarios, "without_crm").loc["mean", "verdict"]
    assert (verdicts["spot_price"], verdicts["shortage_hours"]) == ("differs", "agrees")


def test_a_seed_fixes_every_scenario_whatever_their_number(french, study):
    short = crmlib.compare_policies(french, n_paths=100)
    for name in study:
        pd.testing.assert_frame_equal(short[name].scenarios, study[name].scenarios[:100], check_exact=True)
    assert not crmlib.simulate(french, n_paths=100, seed=1).scenarios.equals(short["no_adjustment"].scenarios)


def test_scenarios_do_not_depend_on_chunking(french, monkeypatch):
    params = french.replace(horizon=0.1)
    whole = crmlib.simulate(params, n_paths=450).scenarios
    monkeypatch.setattr("crmlib.simulation.sampling.GROUPS_PER_CHUNK", 2)
    pd.testing.assert_frame_equal(crmlib.simulate(params, n_paths=450).scenarios, whole, check_exact=True)
    assert whole["margin"].is_unique


def test_a_replay_is_the_scenario_that_was_counted(study):
    scenario = study["with_crm"].most_severe
    paths = {name: study[name].replay(scenario) for name in study}
    for name, path in paths.items():
        totals, row = study[name].totals.loc[scenario], study[name].scenarios.loc[scenario]
        np.testing.assert_allclose(path.iloc[-1][totals.index], totals, rtol=1e-9, atol=1e-6)
        assert 8760 * (path["capacity"] < path["demand"]).iloc[:-1].mean() == pytest.approx(
            row["shortage_hours"]
        )
        assert path["demand"].equals(paths["with_crm"]["demand"])
    assert study["with_crm"].scenarios["shortage_hours"].idxmax() == scenario


def test_statistics_carry_standard_errors(study):
    margin = study["with_crm"].scenarios["margin"].to_numpy()
    expected = [margin.mean(), margin.std(ddof=1), margin.std(ddof=1) / np.sqrt(5000)]
    np.testing.assert_allclose(study.summary().loc["margin", "with_crm"], expected)
    percent, se = study.percentages().loc["missing_money", "with_crm"]
    assert se == pytest.approx(np.sqrt(percent * (100 - percent) / 4999))
    assert np.isfinite(study.summary()).all(axis=None) and np.isfinite(study.percentages()).all(axis=None)


def test_paths_that_leave_the_grid_are_counted(french, study):
    assert [simulation.left_grid for simulation in study.values()] == [0, 0, 0]
    producer = crmlib.solve_producer(french, grid=Grid(capacity=(40, None)))
    with pytest.warns(TruncationWarning, match="left the grid"):
        simulation = crmlib.simulate(french, producer, n_paths=6)
    lowest = [simulation.replay(scenario)["capacity"].iloc[:-1].min() for scenario in range(6)]
    assert simulation.left_grid == sum(capacity < 40 for capacity in lowest) > 0


def test_capacity_stays_positive_under_any_dismantling(brief):
    assert (crmlib.simulate(brief, lambda *_: -1e6, n_paths=2).replay(0)["capacity"] > 0).all()


@pytest.mark.parametrize(
    "options",
    [
        {"n_paths": 0},
        {"n_paths": 10**9},
        {"n_paths": 2.5},
        {"seed": -1},
        {"seed": None},
        {"scheme": "milstein"},
    ],
)
def test_a_bad_request_is_refused_before_any_solve(french, options, monkeypatch):
    monkeypatch.setattr("crmlib.pde.march", None)
    with pytest.raises(InputError, match=next(iter(options))):
        crmlib.compare_policies(french, **options)


def test_other_misuse_is_refused(french, brief, study):
    for call, message in [
        (lambda: crmlib.compare_policies({"k": 0}), "Parameters"),
        (lambda: crmlib.compare_policies(french.replace(horizon=50), n_paths=10**6), "at most"),
        (lambda: crmlib.compare_policies(french.replace(mu_d=900), scheme="euler"), "overshoot"),
        (lambda: crmlib.simulate(brief, contract=study.contract), "other parameters"),
        (lambda: crmlib.simulate(brief, study.producer), "another horizon"),
        (lambda: crmlib.simulate(brief, lambda *_: np.nan), "build rate gave nan"),
        (lambda: crmlib.simulate(brief, n_paths=1).summary(), "at least 2"),
        (lambda: study["with_crm"].replay(5000), "scenario"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
