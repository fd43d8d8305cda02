import pytest

import crmlib


@pytest.fixture(scope="session")
def params():
    return crmlib.Parameters(horizon=0.25, capacity0=75)


@pytest.fixture(scope="session")
def grid():
    return crmlib.Grid(resolution=0.25, check_edges=False)


@pytest.fixture(scope="session")
def small_study(params, grid):
    return crmlib.compare_policies(params, 120, 3, grid=grid, steps_per_year=100)
