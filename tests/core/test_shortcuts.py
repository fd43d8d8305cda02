"""Each shortcut that is taken for speed, against the long way round."""

import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import solve_banded

import crmlib
from crmlib.base.arrays import by_path, by_step
from crmlib.base.lookahead import one_ahead
from crmlib.designs import ReliabilityOption, StrategicReserve
from crmlib.model.formulas import Model
from crmlib.pde import Field, Mesh, lines
from crmlib.simulation.sampling import GROUP, Sampling
from crmlib.simulation.scenarios import simulate_together


@pytest.mark.parametrize("shape", [(1, 7), (4, 9), (7, 9), (5, 13), (151, 53)])
@pytest.mark.parametrize("drift", [0, 5], ids=["diffusion", "not diagonally dominant"])
def test_a_halved_system_has_the_solution_that_lapack_finds(monkeypatch, shape, drift):
    monkeypatch.setattr(lines, "LONGEST_FOR_LAPACK", 6)
    rng = np.random.default_rng(0)
    before, after, decay = rng.random((3, *shape)) + np.array([-drift, drift, 0])[:, None, None]
    before[:, 0] = after[:, -1] = 0
    bands = [np.roll(-2 * after, 1), 1 + 2 * (before + after + decay), np.roll(-2 * before, -1)]
    stack = rng.standard_normal((3, *shape))
    expected = solve_banded((1, 1), np.reshape(bands, (3, -1)), stack.reshape(3, -1).T).T.reshape(stack.shape)
    solve = lines.factor(before, after, decay, 2.0)
    np.testing.assert_allclose(solve(stack.copy()), expected, atol=1e-11)
    np.testing.assert_allclose(solve(stack[1].copy()), expected[1], atol=1e-11)


@pytest.mark.parametrize("t", [0.0, 0.25, 0.3, 1.0])
@pytest.mark.parametrize("on_nodes", [True, False])
def test_a_cubic_is_read_exactly_on_the_nodes_and_between_them(t, on_nodes):
    mesh = Mesh(np.linspace(0, 1, 5), np.geomspace(1, 3, 8), np.linspace(-1, 1, 6))
    times, xs, ys = np.meshgrid(mesh.t, mesh.x, mesh.y, indexing="ij")
    field = Field(mesh, (1 + times**3) * xs**3 * (2 + ys**2))
    x, y = (mesh.x[:, None], mesh.y) if on_nodes else (np.array([[1.1], [2.5]]), np.array([-0.3, 0.9]))
    slopes = {(1, 0): 3 * x**2 * (2 + y**2), (0, 1): 2 * x**3 * y}
    for orders, slope in slopes.items():
        derivative = field.derivative(*orders)
        np.testing.assert_allclose(derivative.in_time(x, y)(t), (1 + t**3) * slope)
        np.testing.assert_allclose(derivative(np.array(t), x, y), (1 + t**3) * slope)


def test_a_mesh_is_cut_to_span_a_range_unless_little_would_be_left():
    mesh = Mesh(np.arange(7.0), np.arange(1.0, 21), np.arange(7.0))
    assert mesh.within(3.5, 12.5).x.tolist() == list(range(3, 14))
    for low, high in ((0, np.inf), (5.5, 6.5)):
        assert mesh.within(low, high).x.tolist() == mesh.x.tolist()


def test_sums_by_path_are_the_sums_of_the_steps():
    one, other = np.random.default_rng(0).random((2, 300, 5))
    for factors in ([one], [one, other], [one > 0.01]):
        np.testing.assert_allclose(by_path(*factors), by_step(*factors).sum(axis=0))
    assert by_path(one > 0.01).min() > 255


@pytest.mark.parametrize("has_threads", [True, False])
@pytest.mark.parametrize("groups", [range(1), range(2, 5)])
def test_shocks_drawn_ahead_are_each_groups_own_stream(monkeypatch, brief, groups, has_threads):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr("crmlib.simulation.sampling.BLOCKS_PER_DRAW", 6)
    if not has_threads:
        monkeypatch.setattr(threading.Thread, "start", refuse)
    sampling = Sampling(Model(brief), 500, 7, steps_per_year=333)
    times, blocks = zip(*sampling.shocks(groups), strict=True)
    streams = (np.random.default_rng(np.random.SeedSequence(7, spawn_key=(group,))) for group in groups)
    expected = np.concatenate([stream.standard_normal((333, 2, GROUP)) for stream in streams], axis=2)
    np.testing.assert_array_equal(np.concatenate(blocks, axis=1), expected.swapaxes(0, 1))
    np.testing.assert_array_equal(np.unique(np.concatenate(times)), sampling.times)


def test_work_ahead_passes_on_an_error_and_leaves_no_thread_when_abandoned():
    before = set(threading.enumerate())
    failing, abandoned = one_ahead(lambda k: 1 / k, [1, 0]), one_ahead(abs, range(9))
    assert (next(failing), next(abandoned)) == (1, 0)
    with pytest.raises(ZeroDivisionError):
        next(failing)
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
    assert set(threading.enumerate()) <= before


def test_accounts_that_are_not_itemised_have_the_same_totals(brief):
    policies = [
        crmlib.compare_policies(brief, 1)["with_crm"].policy,
        crmlib.evaluate_design(brief, ReliabilityOption(50, 75) + StrategicReserve(3), 1).simulation.policy,
    ]
    columns = ["total_payment", "producer_profit", "consumer_surplus", "delivered_energy"]
    for policy in policies:
        full, short = simulate_together(
            Sampling(Model(brief), 100, 0), [policy, replace(policy, itemised=False)]
        )
        pd.testing.assert_frame_equal(short.totals[columns], full.totals[columns], rtol=1e-9)


def test_the_range_of_capacity_is_that_of_the_replays(brief):
    simulation = crmlib.simulate(brief.replace(horizon=0.1), n_paths=GROUP)
    capacities = pd.concat(simulation.replay(k)["capacity"].iloc[:-1] for k in range(GROUP))
    assert simulation.capacity_range == pytest.approx((capacities.min(), capacities.max()))


@pytest.mark.parametrize(("n_paths", "tolerance"), [(1000, 2e-4), (2, 1e-9)])
def test_a_comparisons_hours_are_those_of_the_whole_mesh(french, n_paths, tolerance):
    option = ReliabilityOption(50, 75)
    table = crmlib.compare_designs(french, {"option": option}, n_paths)
    whole = {
        "option": crmlib.evaluate_policy(french, crmlib.solve_producer(french, option), design=option),
        "Optimal contract": crmlib.evaluate_policy(french, contract=crmlib.optimal_contract(french)),
        "First best": crmlib.evaluate_policy(french, contract=crmlib.optimal_contract(french, True)),
    }
    for row, evaluation in whole.items():
        names = ["shortage_hours", "unserved_energy"]
        expected = [figure.value for figure in evaluation.figures(*names)]
        assert list(table.loc[row, names]) == pytest.approx(
            expected, rel=1e-9 if row == "option" else tolerance
        )
