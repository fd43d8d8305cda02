import numpy as np
import pytest

import crmlib
from crmlib import InputError


@pytest.fixture(scope="module")
def contract(brief):
    return crmlib.optimal_contract(brief)


def certainty_equivalent(money, aversion):
    """By Monte Carlo, with its standard error. Only usable where the aversion times the spread is small."""
    utility = np.exp(-aversion * (money - money.mean()))
    return money.mean() - np.log(utility.mean()) / aversion, utility.sem() / utility.mean() / aversion


@pytest.mark.parametrize("scheme", ["exact", "euler"])
def test_the_payment_from_an_observed_path_equals_its_decomposition(brief, contract, scheme):
    simulation = crmlib.simulate(brief, contract=contract, n_paths=3, scheme=scheme)
    paths = [simulation.replay(scenario) for scenario in range(3)]
    observed = ([path[name] for path in paths] for name in ("capacity", "demand"))
    totals = simulation.totals
    parts = totals[["participation", "total_costs", "risk_shared", "risk_compensation"]].sum(axis=1)
    np.testing.assert_allclose(
        contract.payment(paths[0].index, *observed, scheme), parts - totals["spot_revenue"]
    )


def test_the_payment_follows_the_papers_formula(brief, contract):
    path = crmlib.simulate(brief, contract=contract, n_paths=1, scheme="euler").replay(0)
    t, c, d = path.index.to_numpy(), path["capacity"].to_numpy(), path["demand"].to_numpy()
    z_c, z_d = contract.sensitivities(t, c, d)
    drift = (brief.mu_d * np.log(60 / d) + brief.sigma_d**2 / 2) * d
    income = 8.76 * (brief.beta0 * np.exp(-brief.beta1 * (c - d)) - brief.b) * np.minimum(c, d) - brief.a * c
    risk = brief.eta_a / 2 * ((brief.sigma_c * c * z_c) ** 2 + (brief.sigma_d * d * z_d) ** 2)
    hamiltonian = (z_c - brief.kappa1) ** 2 / (2 * brief.kappa2) + z_d * drift + income - risk
    steps = z_c[:-1] * np.diff(c) + z_d[:-1] * np.diff(d) - hamiltonian[:-1] * t[1]
    # The payment reads Z linearly and `sensitivities` by splines, so the two differ by a sliver of the risk.
    assert contract.payment(t, c, d, "euler") == pytest.approx(
        contract.reservation + steps.sum(), abs=0.01 * np.sqrt((steps**2).sum())
    )
    np.testing.assert_allclose(contract.build_rate(t, c, d), (z_c - brief.kappa1) / brief.kappa2)


def test_shared_risk_has_mean_zero(study):
    shared = study["with_crm"].totals["risk_shared"]
    assert abs(shared.mean()) < 3 * shared.sem()


def test_a_producer_who_follows_gets_r_and_the_consumer_gets_u_less_r(french, study):
    evaluation = crmlib.evaluate_policy(french, contract=study.contract)
    assert evaluation.producer_value == pytest.approx(study.contract.reservation, abs=0.01)
    assert evaluation.consumer_value == pytest.approx(study.contract.consumer_value, abs=100)


@pytest.mark.parametrize("gap", [-3.0, 0.0, 2.0])
def test_a_steady_deviation_costs_its_closed_form_by_pde_and_by_monte_carlo(french, gap):
    params = french.replace(horizon=0.25, eta_p=2e-6)
    contract = crmlib.optimal_contract(params)
    expected = contract.reservation - params.kappa2 * gap**2 / 2 * params.horizon

    def deviation(t, capacity, demand):
        return contract.build_rate(t, capacity, demand) + gap

    value = crmlib.evaluate_policy(params, deviation, contract=contract).producer_value
    assert value == pytest.approx(expected, abs=0.01)
    profit = crmlib.simulate(params, deviation, 5000, contract=contract).totals["producer_profit"]
    estimate, se = certainty_equivalent(profit, params.eta_a)
    assert abs(estimate - expected) < 3 * se < params.kappa2 * 2**2 / 2 * params.horizon


def test_exact_transitions_leave_the_producer_at_r(french):
    """Unscaled surprises would carry 14% too little variance, and overpay that share of his premium."""
    params = french.replace(horizon=0.25)
    contract = crmlib.optimal_contract(params)
    totals = crmlib.simulate(params, contract=contract, n_paths=100_000).totals
    estimate, se = certainty_equivalent(totals["producer_profit"], params.eta_a)
    assert abs(estimate - contract.reservation) < 3 * se < 0.07 * totals["risk_compensation"].mean()


@pytest.mark.filterwarnings("ignore::crmlib.TruncationWarning")  # the edges move these losses, not their sign
def test_withholding_or_idling_under_the_contract_is_worse(brief, contract):
    grid = crmlib.Grid(resolution=1)
    for deviation in (crmlib.solve_producer(brief), lambda *_: 0.0):
        evaluation = crmlib.evaluate_policy(brief, deviation, contract=contract, grid=grid)
        assert evaluation.producer_value < contract.reservation - 10_000


def test_the_best_response_is_worth_its_value_and_beats_its_neighbours(brief):
    producer = crmlib.solve_producer(brief)
    assert crmlib.evaluate_policy(brief, producer).producer_value == pytest.approx(
        producer.initial_value, rel=1e-4
    )
    for factor in (0.7, 1.3):
        nearby = crmlib.evaluate_policy(brief, lambda *state, f=factor: f * producer.build_rate(*state))
        assert nearby.producer_value < producer.initial_value - 10


@pytest.mark.parametrize(
    "path",
    [
        ([0, 0.1, 0.3], [80] * 3, [60] * 3),
        ([0], [80], [60]),
        ([0, 0.1], [80, np.nan], [60] * 2),
        ([0, 2], 80, 60),
    ],
)
def test_a_bad_path_is_refused(contract, path):
    with pytest.raises(InputError):
        contract.payment(*path)


def test_the_search_for_k(brief):
    found = crmlib.find_k(brief, 10)
    hours = crmlib.simulate(found.parameters, crmlib.solve_consumer(found.parameters), 10_000).scenarios
    assert found.status == "found" and found.shortage_hours == pytest.approx(10, rel=2e-3)
    assert abs(hours["shortage_hours"].mean() - 10) < 3.5 * hours["shortage_hours"].sem()
    easy = crmlib.find_k(brief, 500)
    assert (easy.status, easy.k) == ("not needed", 0)
    hopeless = crmlib.find_k(brief.replace(capacity0=40), 0.1, grid=crmlib.Grid(resolution=0.5))
    assert (hopeless.status, hopeless.k) == ("not enough", None) and "No k up to" in str(hopeless)
