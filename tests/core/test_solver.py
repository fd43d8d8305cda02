import numpy as np
import pytest
from scipy.integrate import quad

import crmlib
from crmlib import Grid, InputError, Parameters, SolverError, TruncationWarning
from crmlib.variants import Variant

START = (0, 90, 60)
TIGHT = {"capacity0": 62}
ignore_edges = pytest.mark.filterwarnings("ignore::crmlib.TruncationWarning")


def at_start(solution):
    state = (0, solution.params.capacity0, solution.params.demand0)
    return np.array([solution.value(*state), *solution.gradient(*state)])


def rescaled(params, size):
    """The same system, `size` times as large."""
    larger = {name: size * getattr(params, name) for name in ("capacity0", "demand0", "demand_level")}
    smaller = {name: getattr(params, name) / size for name in ("beta1", "kappa2", "eta_a", "eta_p")}
    return params.replace(**larger, **smaller)


@pytest.mark.parametrize("grid", [None, Grid(capacity=(30, 250), demand=(35, 90)), Grid(demand=(None, 400))])
def test_the_french_case_meets_independent_reference_values(french, grid):
    producer, consumer = crmlib.solve_producer(french, grid=grid), crmlib.solve_consumer(french, grid=grid)
    assert producer.reservation == pytest.approx(7283.5, rel=1e-3)
    assert producer.gradient(*START) == pytest.approx((-3688.6, 13.94), rel=5e-3)
    assert consumer.value(*START) == pytest.approx(52_234_364, abs=100)
    assert consumer.gradient(*START) == pytest.approx((848.5, 2811.6), rel=5e-3)


def test_the_first_best_is_better_everywhere(french, study):
    first, second = crmlib.solve_consumer(french, first_best=True), study.contract.consumer
    assert first.initial_value - second.initial_value == pytest.approx(5740, rel=5e-3)
    states = (np.array([0, 2, 4])[:, None, None], np.linspace(60, 150, 19)[:, None], np.array([50, 60, 70]))
    assert (first.value(*states) > second.value(*states)).all()


def test_a_risk_neutral_producer_reaches_the_first_best(brief):
    first, second = (crmlib.solve_consumer(brief.replace(eta_a=0), flag) for flag in (True, False))
    np.testing.assert_allclose(at_start(first), at_start(second), rtol=1e-9)


def test_never_short_and_risk_neutral_has_a_closed_form(french):
    params = french.replace(capacity0=400, demand0=70, sigma_c=0.02, eta_a=0, eta_p=0, beta1=0)
    horizon, mu = params.horizon, params.mu_d

    def mean_demand(t):
        variance = params.sigma_d**2 * (1 - np.exp(-2 * mu * t)) / (2 * mu)
        return 60 * np.exp(np.log(70 / 60) * np.exp(-mu * t) + variance / 2)

    energy = 8.76 * quad(mean_demand, 0, horizon, points=[0.1])[0]
    dismantling = quad(lambda left: (params.a * left + params.kappa1) ** 2 / (2 * params.kappa2), 0, horizon)[
        0
    ]
    fleet = dismantling - params.a * 400 * horizon
    producer, consumer = crmlib.solve_producer(params), crmlib.solve_consumer(params)
    assert producer.initial_value == pytest.approx((params.beta0 - params.b) * energy + fleet, abs=1)
    assert consumer.initial_value == pytest.approx((params.theta - params.b) * energy + fleet, abs=100)
    for solution in (producer, consumer):
        expected = -(params.a * 3 + params.kappa1) / params.kappa2
        assert solution.build_rate(2, 400, 60) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("solve", [crmlib.solve_producer, crmlib.solve_consumer])
def test_the_observed_order_is_two(french, solve):
    values = [
        at_start(solve(french, grid=Grid(resolution=r, extrapolate=False, check_edges=False)))
        for r in (0.5, 1, 2)
    ]
    limit = at_start(solve(french, grid=Grid(resolution=2, check_edges=False)))
    orders = np.log2((values[0] - values[1]) / (values[1] - values[2]))
    np.testing.assert_allclose(orders[:2], 2, atol=0.25)
    assert (abs(at_start(solve(french)) - limit) < abs(values[2] - limit))[:2].all()


def test_the_reported_error_is_near_the_true_one(french):
    rough = crmlib.solve_producer(french, grid=Grid(resolution=0.5, extrapolate=False))
    error = rough.error()
    assert error.value == pytest.approx(7283.9 - rough.initial_value, rel=0.1)
    assert error.d_capacity == pytest.approx(abs(-3688.6 - rough.gradient(*START)[0]), rel=0.1)


@pytest.mark.parametrize("size", [6 / 90, 500 / 90])
def test_rescaling_the_system_rescales_the_answer(french, study, size):
    scaled = crmlib.compare_policies(rescaled(french, size), n_paths=50)
    for ours, theirs in (
        (scaled.producer, study.producer),
        (scaled.contract.consumer, study.contract.consumer),
    ):
        np.testing.assert_allclose(at_start(ours), at_start(theirs) * [size, 1, 1], rtol=1e-6)
    for policy in study:
        expected = study[policy].scenarios[:50].copy()
        expected[["margin", "unserved_energy"]] *= size
        np.testing.assert_allclose(scaled[policy].scenarios, expected, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize(
    "changes",
    [
        {"capacity0": 6, "demand0": 4, "demand_level": 4},
        TIGHT,
        {"horizon": 15},
        {"eta_a": 0, "eta_p": 0},
        {"sigma_c": 0.15},
        {"demand0": 80, "sigma_d": 0.43},
    ],
    ids=["island", "tight", "long", "neutral", "renewables", "cold-start"],
)
def test_accuracy_holds_away_from_france(changes):
    params = Parameters(**changes)
    solution = crmlib.solve_consumer(params)
    resolution = 2.5 if changes == TIGHT else 2  # there the default grid refines itself to 2
    reference = crmlib.solve_consumer(params, grid=Grid(resolution=resolution, check_edges=False))
    assert reference.nodes[1].size > 1.2 * solution.nodes[1].size
    ours, finer = at_start(solution), at_start(reference)
    assert ours[0] == pytest.approx(finer[0], abs=100)
    assert ours[1] == pytest.approx(finer[1], rel=5e-3, abs=0.5)
    if params.horizon < 15:  # beyond that his value depends on the ceiling, as a test below shows
        ours = at_start(crmlib.solve_producer(params))
        finer = at_start(crmlib.solve_producer(params, grid=Grid(resolution=1.5, check_edges=False)))
        np.testing.assert_allclose(ours[:2], finer[:2], rtol=1e-3)


@pytest.mark.parametrize(
    "changes", [{"eta_p": 8.094e-5}, {"mu_d": 5}, {"capacity0": 500, "demand0": 333, "demand_level": 333}]
)
def test_a_ceiling_that_matters_is_reported(changes):
    with pytest.warns(TruncationWarning, match=r"demand ceiling.*Grid\(demand="):
        solution = crmlib.solve_consumer(Parameters(**changes))
    assert np.isfinite(at_start(solution)).all()


@pytest.mark.parametrize("changes", [{"eta_a": 8.52e-4}, {"horizon": 15}])
def test_fear_of_a_runaway_fleet_is_reported_and_leaves_r_at_zero(changes):
    for ceiling in (200, None):
        with pytest.warns(TruncationWarning, match="capacity ceiling"):
            producer = crmlib.solve_producer(Parameters(**changes), grid=Grid(capacity=(None, ceiling)))
        assert producer.initial_value < 0 == producer.reservation


def test_a_solve_that_diverges_raises(french):
    erratic = Variant(spot=lambda _, capacity, demand: 1e200 * np.sin(capacity * demand))
    with pytest.raises(SolverError, match=r"broke down at t = .* GW"):
        crmlib.solve_producer(french, grid=Grid(resolution=0.25), variant=erratic)


def test_readings_broadcast_and_agree(study):
    solution = study.producer
    capacity, demand = np.array([[70.0], [90.0]]), np.array([55.0, 60.0, 65.0])
    assert solution.value(1, capacity, demand)[1, 2] == pytest.approx(solution.value(1, 90, 65))
    np.testing.assert_allclose(
        solution.build_rate([[1]], capacity, demand), solution.build_rate(1, capacity, demand)
    )
    slope = (solution.value(1, capacity, demand + 0.01) - solution.value(1, capacity, demand - 0.01)) / 0.02
    np.testing.assert_allclose(solution.gradient(1, capacity, demand)[1], slope, rtol=1e-4)
    assert solution.value(5, 90, 60) == pytest.approx(0, abs=1e-6)


def test_readings_off_the_grid_warn_and_bad_ones_raise(study):
    with pytest.warns(TruncationWarning, match="outside the grid"):
        study.producer.value(0, 5000, 60)
    for state in [
        (-1, 90, 60),
        (6, 90, 60),
        (0, np.nan, 60),
        (0, 90, 0),
        (0, [1, 2], [1, 2, 3]),
        (0, "x", 60),
    ]:
        with pytest.raises(InputError):
            study.producer.value(*state)


@pytest.mark.parametrize(
    "options",
    [
        {"capacity": (250, 30)},
        {"capacity": 30},
        {"demand": (0, 80)},
        {"demand": (70, 80)},
        {"resolution": 100},
    ],
)
def test_a_bad_grid_is_refused(french, options):
    with pytest.raises(InputError, match=next(iter(options))):
        crmlib.solve_producer(french, grid=Grid(**options))


def test_a_grid_past_the_size_limit_is_refused(french):
    with pytest.raises(InputError, match="the limit is"):
        crmlib.solve_producer(french, grid=Grid(resolution=8))


@ignore_edges
@pytest.mark.parametrize("seed", range(12))
def test_properties_hold_over_plausible_parameters(french, seed):
    rng = np.random.default_rng(seed)
    varied = (
        "sigma_c",
        "mu_d",
        "sigma_d",
        "beta0",
        "beta1",
        "kappa1",
        "kappa2",
        "a",
        "b",
        "k",
        "eta_a",
        "eta_p",
    )
    params = french.replace(**{name: getattr(french, name) * rng.uniform(0.6, 1.3) for name in varied})
    params = params.replace(
        horizon=rng.uniform(0.5, 3), capacity0=rng.uniform(70, 110), demand0=rng.uniform(52, 68)
    )
    params, grid = rescaled(params, 10 ** rng.uniform(-1, 1)), Grid(resolution=0.6, check_edges=False)

    study = crmlib.compare_policies(params, n_paths=20, seed=seed, grid=grid)
    second = study.contract.consumer
    assert crmlib.solve_consumer(params, True, grid).initial_value > second.initial_value
    assert (
        crmlib.solve_consumer(params.replace(k=2 * params.k), grid=grid).initial_value
        < second.initial_value + 1
    )
    assert (
        crmlib.solve_producer(params.replace(a=2 * params.a), grid=grid).initial_value
        < study.producer.initial_value
    )
    assert study.producer.initial_value > crmlib.evaluate_policy(params, grid=grid).producer_value
    rows = study["with_crm"].scenarios
    parts = rows[["participation", "total_costs", "risk_shared", "risk_compensation"]].sum(axis=1)
    np.testing.assert_allclose(rows["total_payment"], parts, atol=1e-7)
