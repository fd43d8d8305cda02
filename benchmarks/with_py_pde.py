"""The two equations in py-pde, as a general-purpose solver to measure against.

These are its best settings of those tried: logarithmic axes, which beat axes in GW, and compiled Euler steps
of the longest stable length, which beat adaptive and Runge–Kutta steps.
"""

import time

import numpy as np
import pde
from scipy.interpolate import RectBivariateSpline

from crmlib import Parameters
from crmlib.model import Model
from crmlib.model.flows import Flows

# About the narrowest capacities and demands, in GW, that keep the French values accurate.
# On crmlib's own domain py-pde diverges.
DOMAINS = {"producer": ((45, 215), (44, 82)), "consumer": ((62, 170), (41, 96))}


def solve(params: Parameters, party: str, cells: tuple[int, int]) -> tuple[float, float, float]:
    """The value and its slope in capacity at the start, and the seconds that stepping took once compiled."""
    grid = pde.CartesianGrid(np.log(DOMAINS[party]), list(cells))
    capacity, demand = np.exp(np.moveaxis(grid.cell_coords, -1, 0))
    model = Model(params)
    flows, risk_price = Flows(model, None, capacity, demand), params.eta_a * model.capacity_variance(capacity)
    payoff, aversion = flows.producer, params.eta_a
    if party == "consumer":
        payoff, aversion = flows.joint, model.joint_aversion
        risk_price = risk_price * model.incentive(np.ones_like(capacity), capacity)
    coefficients = {
        "drift_x": -params.kappa1 / params.kappa2 / capacity - params.sigma_c**2 / 2,
        "square_x": (1 / params.kappa2 - risk_price) / (2 * capacity**2),
        "drift_y": params.mu_d * np.log(params.demand_level / demand),
        "income": payoff + params.kappa1**2 / (2 * params.kappa2),
    }
    equation = pde.PDE(
        {
            "u": f"{params.sigma_c**2 / 2} * d2_dx2(u) + drift_x * d_dx(u) + square_x * d_dx(u)**2 + income"
            f" + drift_y * d_dy(u) + {params.sigma_d**2 / 2} * (d2_dy2(u) - {aversion:.15f} * d_dy(u)**2)"
        },
        bc={"derivative": 0},
        consts={name: pde.ScalarField(grid, values) for name, values in coefficients.items()},
    )
    dx, dy = grid.discretization
    dt = params.horizon / np.ceil(params.horizon * ((params.sigma_c / dx) ** 2 + (params.sigma_d / dy) ** 2))
    step = pde.solvers.EulerSolver(equation, adaptive=False).make_stepper(pde.ScalarField(grid), dt)
    step(pde.ScalarField(grid), 0.0, 2 * dt)  # compiles

    seconds: list[float] = []
    while len(seconds) < 5 and sum(seconds) < 5:
        state, started = pde.ScalarField(grid), time.perf_counter()
        step(state, 0.0, params.horizon)
        seconds.append(time.perf_counter() - started)
    spline, start = (
        RectBivariateSpline(*grid.axes_coords, state.data),
        np.log([params.capacity0, params.demand0]),
    )
    return float(spline(*start)[0, 0]), float(spline(*start, dx=1)[0, 0] / params.capacity0), min(seconds)
