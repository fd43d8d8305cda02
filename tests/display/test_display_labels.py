"""Where the labels of lines go, checked against the lines' own formulas."""

import itertools
import json

import numpy as np
import pytest

from crmlib.display import Band, Bars, Line, Plot, Points, Rule, Slider, fallback
from crmlib.display.frames import Framer
from crmlib.display.labels import Labeller
from crmlib.display.packing import pack

X = np.linspace(0, 1, 201)
SIZE, FONT = (400, 250), 12
HALF_HEIGHT = FONT / 2 / SIZE[1]


def plot(*layers, **options):
    return Plot(*layers, xlabel="x", ylabel="y", **{"xlim": (0, 1), "ylim": (0, 1)} | options)


def level(height, label=""):
    return Line([0, 1], [height, height], label)


def placed(*plots, labeller=None):
    """Each frame's places, by label."""
    panels = [frame.panels[0] for frame in Framer().frames(plots)]
    found = (labeller or Labeller(FONT)).place(panels, [SIZE])
    return [
        {each.marks[place.mark].label: place for place in places.get(SIZE, [])}
        for each, places in zip(plots, found, strict=True)
    ]


def distance(place, x, y):
    """Pixels from a label's letters to the nearest of these points."""
    across = np.maximum(np.maximum(place.left - x, x - place.right), 0)
    up = np.maximum(np.abs(y - place.level) - HALF_HEIGHT, 0)
    return np.hypot(SIZE[0] * across, SIZE[1] * up).min()


@pytest.mark.parametrize("seed", range(5))
def test_labels_are_by_their_lines_inside_the_plot_and_clear_of_all_else(seed):
    phases = np.random.default_rng(seed).uniform(0, 6, 3)
    curves = {f"Wave {i}": 0.5 + 0.4 * np.sin(4 * X + phase) for i, phase in enumerate(phases)}
    (places,) = placed(plot(*(Line(X, y, name) for name, y in curves.items()), Rule(x=0.31, label="Rule")))
    points = {name: (X, y) for name, y in curves.items()} | {"Rule": (0.31, X)}
    assert places.keys() == points.keys()
    for name, place in places.items():
        assert 0 <= place.left < place.right <= 1 and HALF_HEIGHT < place.level < 1 - HALF_HEIGHT
        assert distance(place, *points[name]) < 12
        assert all(distance(place, *each) > 0 for each in points.values())
    for one, other in itertools.combinations(places.values(), 2):
        apart = one.right <= other.left or other.right <= one.left
        assert apart or abs(one.level - other.level) > 2 * HALF_HEIGHT


def test_a_label_follows_a_log_axis():
    (places,) = placed(plot(level(10, "Ten"), ylim=(1, 1000), ylog=True))
    assert distance(places["Ten"], X, 1 / 3) < 12


def test_a_label_keeps_off_a_dot_and_its_name():
    line = level(0.013, "Floor")
    (alone,) = placed(plot(line))
    x = alone["Floor"].left - 0.05
    (beside,) = placed(plot(line, Points([x], [0.013], names=["A name"])))
    assert beside["Floor"].right < x


def test_a_label_takes_from_the_start_a_spot_that_stays_clear():
    frames = placed(*(plot(level(0.503, "Still"), Rule(x=x)) for x in np.linspace(0.41, 0.99, 20)))
    (place,) = {frame["Still"] for frame in frames}
    assert place.right <= 0.41


def test_a_label_rides_with_its_line():
    heights = np.linspace(0.103, 0.803, 15)
    places = [frame["Rising"] for frame in placed(*(plot(level(h, "Rising")) for h in heights))]
    assert len({place.left for place in places}) == 1
    assert np.ptp([place.level for place in places] - heights) < 0.015


def test_frames_that_come_one_at_a_time_keep_their_spot():
    labeller, line = Labeller(FONT), level(0.503, "Still")
    (first,) = placed(plot(line, Rule(x=0.93)), labeller=labeller)
    assert placed(plot(line), labeller=labeller) == [first] != placed(plot(line))


@pytest.mark.parametrize(
    "layers",
    [
        [level(0.503, "Lost"), level(0.533), level(0.473)],
        [level(2, "Lost")],
        [level(1e30, "Lost")],
        [level(0.503, "Lost " * 40)],
    ],
)
def test_a_label_with_no_room_in_one_frame_is_placed_in_none(layers):
    kept = level(0.103, "Kept")
    frames = placed(plot(kept, level(0.503, "Lost")), plot(kept, *layers))
    assert [list(frame) for frame in frames] == [["Kept"], ["Kept"]]


@pytest.mark.parametrize("play", [False, True])
def test_a_label_that_would_jump_about_during_play_is_not_placed(play):
    dashes = [plot(Line([x, x + 0.05], [x, x], "Restless")) for x in [0.103, 0.803] * 5]
    content = json.loads(pack(Framer().frames(dashes), [Slider("Time", range(10), play=play)], "A."))
    assert {bool(frame["panels"][0]["layouts"]) for frame in content["frames"]} == {not play}


def test_the_still_has_a_legend_only_for_what_it_does_not_label(monkeypatch):
    monkeypatch.setattr(fallback, "picture", lambda figure, _: figure.axes)
    curves = plot(
        level(0.503, "$a$"), Band(X, 0 * X, X / 9, "Band"), level(2, "Above"), Rule(x=0.2, label="R")
    )
    bars = Plot(Bars(["row"], {"Part": [1]}), Rule(x=3, label="Goal"), xlabel="x")
    (frame,) = Framer().frames([[curves, bars, plot(level(0.503, "Alone"))]])
    panels = fallback.fallback_image(frame.panels, "A.")
    assert [{text.get_text() for text in ax.texts} for ax in panels] == [{"$a$", "R"}, {"Goal"}, {"Alone"}]
    legends = [ax.get_legend() and [text.get_text() for text in ax.get_legend().texts] for ax in panels]
    assert legends == [["Band", "Above"], ["Part"], None]
