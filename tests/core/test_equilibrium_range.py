"""Where competing firms have an equilibrium, the solver finds it. Where they have none, it says why."""

import math
import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.stats import norm

import crmlib
from crmlib import Grid, SolverError, TruncationWarning
from crmlib.designs import PER_MWH, Design
from crmlib.pde import stepping


def by_lines(p, ceiling, nodes=300):
    """A second route: demand averaged out, other differences, and SciPy's integrator with the full Jacobian.

    Returns the years for which the solution lasts, and the firms' value and build rate at the start.
    """
    centre = 0.8 * p.demand_level
    s, step = np.linspace(*np.arcsinh(5 * np.log([0.1, ceiling / centre])), nodes, retstep=True)
    fleet, stretch = centre * np.exp(np.sinh(s) / 5), np.cosh(s) / 5
    demand = p.demand_level * np.exp(p.sigma_d / np.sqrt(2 * p.mu_d) * norm.ppf(np.arange(0.5, 500) / 500))

    def profit(c):
        price = p.beta0 * np.exp(p.beta1 * (demand - c[:, None]))
        return PER_MWH * np.mean((price - p.b) * np.minimum(c[:, None], demand), axis=1) - p.a * c

    total, by_log = profit(fleet), (profit(1.001 * fleet) - profit(0.999 * fleet)) / 0.002
    income = np.array([total, total + (by_log - total) / p.firms])

    def change(_, interleaved):
        u = interleaved.reshape(-1, 2).T
        slope = np.gradient(u, step, axis=1) / stretch
        bend = np.pad(np.diff(u, 2), [(0, 0), (1, 1)]) / step**2 - np.tanh(s) * stretch * slope
        rate = (u[1] / fleet - p.kappa1) / p.kappa2
        fear = p.eta_a * p.sigma_c**2 * slope[0]
        drift = rate / fleet - fear
        du = income + drift * slope + p.sigma_c**2 / 2 * (bend / stretch**2 - slope)
        du[0] += fear * slope[0] / 2 - p.kappa1 * rate - p.kappa2 * rate**2 / 2
        du[1] -= rate * u[1] / fleet
        du[:, 2:-2] -= (np.hypot(drift, 0.05) / (12 * step * stretch))[2:-2] * np.diff(u, 4)
        du[:, -1] = income[:, -1]
        return du.T.ravel()

    def runaway(_, interleaved):
        return np.min(interleaved[1::2] / fleet**2) / p.kappa2 + 20

    runaway.terminal = True
    options = {"lband": 5, "uband": 5, "rtol": 1e-5, "atol": p.demand_level / 60, "events": runaway}
    found = solve_ivp(change, (0, p.horizon), np.zeros(2 * nodes), "LSODA", **options)
    value, worth = (np.interp(p.capacity0, fleet, u) for u in found.y[:, -1].reshape(-1, 2).T)
    return found.t[-1], value, (worth / p.capacity0 - p.kappa1) / p.kappa2


def years_in(error):
    return float(re.search(r"no equilibrium .* ([\d.]+) years before the horizon", str(error))[1])


def start_of(params, grid):
    market = crmlib.solve_producer(params, grid=grid)
    return market.initial_value, market.build_rate(0, params.capacity0, params.demand0)


@pytest.mark.parametrize(("firms", "ceiling"), [(4, 1400), (math.inf, 300)])
def test_the_equations_blow_up_when_a_second_solver_says_so(french, firms, ceiling):
    params = french.replace(firms=firms, horizon=20)
    with pytest.raises(SolverError, match=r"69\.3 GW.*lower sigma_c or eta_a") as caught:
        crmlib.solve_producer(params, grid=Grid(capacity=(None, ceiling)))
    lasts, finer = (by_lines(params, ceiling, nodes)[0] for nodes in (200, 400))
    assert lasts == pytest.approx(finer, rel=1e-3)
    assert years_in(caught.value) == pytest.approx(finer, rel=0.02)
    assert 69.3 < float(re.search(r"near (\S+) GW", str(caught.value))[1]) < 1.1 * 69.3


@pytest.mark.parametrize("firms", [4, math.inf])
@pytest.mark.parametrize("cure", [{"sigma_c": 0.04}, {"eta_a": 1e-5}], ids=str)
def test_twenty_years_solve_with_what_the_error_advises(french, firms, cure):
    params = french.replace(firms=firms, horizon=20, **cure)
    value, rate = start_of(params, Grid(capacity=(None, 400), resolution=0.7, check_edges=False))
    _, second_value, second_rate = by_lines(params, 400)
    assert value == pytest.approx(second_value, rel=0.02)  # the second route ignores the risk in demand
    assert rate == pytest.approx(second_rate, rel=0.02)


def test_a_sharp_front_takes_few_steps(french, monkeypatch):
    """Without the coupling between the two fields, the finer mesh needs about 600 extra steps."""
    monkeypatch.setattr(stepping, "MAX_EXTRA_STEPS", 350)
    costs = {"beta0": 140, "beta1": 0.04, "kappa1": 60, "kappa2": 340, "a": 40, "b": 25}
    shocks = {"sigma_c": 0.054, "mu_d": 130, "sigma_d": 0.67}
    params = french.replace(firms=3, horizon=20, **costs, **shocks)
    value, rate = start_of(params, Grid(capacity=(None, 700), resolution=0.5, check_edges=False))
    _, second_value, second_rate = by_lines(params, 700)
    assert value == pytest.approx(second_value, rel=0.02)
    assert rate == pytest.approx(second_rate, rel=0.02)


def test_an_equilibrium_that_a_wider_grid_would_destroy_comes_with_a_warning(french):
    with pytest.warns(TruncationWarning, match="capacity ceiling: moving it .* makes the solve break down"):
        market = crmlib.solve_producer(french.replace(firms=4, horizon=14), grid=Grid(resolution=0.5))
    assert market.initial_value < 0


def test_another_breakdown_is_not_blamed_on_the_equations(brief):
    class Overflowing(Design):
        def marginal_payment(self, market):
            return 1e200 * np.sin(market.capacity * market.demand)

    with pytest.raises(SolverError, match="broke down at t"):
        crmlib.solve_producer(
            brief.replace(firms=4), Overflowing(), Grid(resolution=0.25, capacity=(20, 200))
        )


def plausible_system(french, seed):
    """France at another size, with its costs and prices between half and twice as large."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return low * (high / low) ** rng.random()

    size, speed = between(0.05, 2), between(20, 150)
    per_gw = {name: getattr(french, name) / size * between(0.5, 2) for name in ("beta1", "kappa2", "eta_a")}
    prices = {name: getattr(french, name) * between(0.5, 2) for name in ("beta0", "kappa1", "a", "b")}
    return french.replace(
        horizon=rng.uniform(2, 20),
        firms=[2, 3, 4, 10, math.inf][seed % 5],
        capacity0=60 * size * between(1.15, 1.7),
        demand0=60 * size,
        demand_level=60 * size,
        sigma_c=between(0.02, 0.15),
        mu_d=speed,
        sigma_d=between(0.04, 0.12) * np.sqrt(2 * speed),
        **per_gw,
        **prices,
    )


def test_a_plausible_system_fails_only_if_a_second_solver_does(french):
    solved = 0
    for seed in range(24):
        params = plausible_system(french, seed)
        ceiling = params.capacity0 * np.exp(0.5 + 5 * params.sigma_c * np.sqrt(params.horizon))
        try:
            start = start_of(params, Grid(capacity=(None, ceiling), resolution=0.5, check_edges=False))
        except SolverError as error:
            assert years_in(error) == pytest.approx(by_lines(params, ceiling)[0], rel=0.1), seed
        else:
            solved += np.isfinite(start).all()
    assert solved >= 18


def test_price_takers_with_a_steep_price_and_lasting_shocks_converge_over_twenty_years():
    system = {"capacity0": 3.35, "demand0": 2.8, "demand_level": 2.8, "horizon": 20, "firms": math.inf}
    shocks = {"sigma_c": 0.01, "sigma_d": 0.02, "mu_d": 1e-3, "eta_a": 3e-3}
    params = crmlib.Parameters(**system, **shocks, kappa1=600, kappa2=2000, a=20, b=0, beta0=300, beta1=12)
    ours, finer = (start_of(params, Grid(resolution=r, check_edges=False)) for r in (1, 1.5))
    assert ours == pytest.approx(finer, rel=0.02)
