import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter
from matplotlib.figure import Figure

import crmlib
from crmlib.base.style import COLOURS


def test_a_study_draws_its_replays_in_the_policies_colours(small_study):
    before = dict(matplotlib.rcParams.copy().find_all("^(axes|font|grid)"))
    figure = small_study.plot(7)
    assert dict(matplotlib.rcParams.find_all("^(axes|font|grid)")) == before
    for line, (policy, simulation) in zip(figure.axes[0].get_lines(), small_study.items(), strict=False):
        assert line.get_color() == COLOURS[policy]
        np.testing.assert_array_equal(line.get_ydata(), simulation.replay(7)["capacity"])
    assert all(axes.get_xlabel() for axes in figure.axes)


@pytest.mark.parametrize("part", ["producer", "contract"])
def test_a_solution_and_a_contract_draw_their_build_rate(part, small_study):
    result = getattr(small_study, part)
    figure = result.plot(times=0.1, capacity=(60, 90))
    (line,) = figure.axes[-1].get_lines()
    assert line.get_xdata()[[0, -1]].tolist() == [60, 90]
    np.testing.assert_allclose(line.get_ydata(), result.build_rate(0.1, line.get_xdata(), 60))
    assert all("GW" in axes.get_xlabel() and axes.get_ylabel() for axes in figure.axes)


def test_the_usual_ranges_stay_on_a_narrow_seasonal_grid(params):
    grid = crmlib.Grid(capacity=(70, 80), demand=(45, 75), resolution=0.25, check_edges=False)
    variant = crmlib.variants.Variant(season=crmlib.variants.Season([0.2, 0, -0.2, 0]))
    contract = crmlib.optimal_contract(params, grid=grid, variant=variant)
    assert len(contract.plot().axes[0].get_lines()) == 3  # a state off the grid would warn, and so fail


def test_a_figure_shows_once_and_saves(small_study, tmp_path):
    opened = plt.get_fignums()
    figure = small_study.producer.plot()
    assert isinstance(figure, Figure) and plt.get_fignums() == opened  # or pyplot would show it again
    assert "image/png" in DisplayFormatter().format(figure)[0]
    figure.savefig(tmp_path / "out.png", dpi=20)
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "message"),
    [({"times": 9}, "horizon"), ({"times": []}, "1 to 8"), ({"capacity": (90, 60)}, "lowest, highest")],
)
def test_bad_ranges_are_refused(options, message, small_study):
    with pytest.raises(crmlib.InputError, match=message):
        small_study.contract.plot(**options)
