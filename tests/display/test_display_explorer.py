"""What an explorer hands to its script, and what it refuses."""

import base64
import json
from html.parser import HTMLParser

import numpy as np
import pytest

from crmlib import InputError
from crmlib.display import (
    COLOURS,
    Band,
    Bars,
    Choice,
    HeatMap,
    Histogram,
    Line,
    Plot,
    Points,
    Rule,
    Slider,
    explore,
)

X = np.array([1.0, 2.0, 4.0])
SLOPES = Slider("Slope", [1, 2, 3])


@pytest.fixture
def no_still(monkeypatch):
    monkeypatch.setattr("crmlib.display.precomputed.fallback_image", lambda *_: ("", ""))


def plot(*layers, **options):
    return Plot(*layers, xlabel="x", ylabel="y", **options)


def tags(explorer):
    found, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, dict(attributes)))
    parser.feed(explorer.html)
    return found


def content(explorer):
    return json.loads(dict(tags(explorer))["div"]["data-content"])


def test_frames_hold_every_setting_with_the_last_control_fastest(no_still):
    controls = {"slope": SLOPES, "shift": Choice("Shift", {"none": 0, "some": 10})}
    packed = content(explore(lambda slope, shift: plot(Line(X, slope * X + shift)), alt="A.", **controls))
    lines = [frame["panels"][0]["marks"][0] for frame in packed["frames"]]
    heights = [np.frombuffer(base64.b64decode(packed["arrays"][line["y"]]), "<f4") for line in lines]
    np.testing.assert_array_equal(heights, [slope * X + shift for slope in (1, 2, 3) for shift in (0, 10)])
    assert len({line["x"] for line in lines}) == 1


@pytest.mark.parametrize(("rescale", "tops"), [(False, [12, 12, 12]), (True, [4, 8, 12])])
def test_axes_stay_still_unless_asked(no_still, rescale, tops):
    packed = content(explore(lambda s: plot(Line(X, s * X), rescale=rescale), s=SLOPES, alt="A."))
    assert [frame["panels"][0]["y"]["high"] for frame in packed["frames"]] == pytest.approx(tops, rel=0.05)


def test_every_kind_of_layer_has_a_still_picture():
    def draw(s):
        return [
            plot(Line(X, s * X, "a"), Band(X, X, 2 * X), Points(X, X, names="abc"), Rule(y=2), ylog=True),
            plot(Histogram([1, s], X)),
            Plot(Bars(["with_crm", "b"], {"p": [1, -s], "q": [2, 3]}, total="sum"), xlabel="x"),
            plot(HeatMap(X, X, np.outer(X, X), "z", log=True)),
        ]

    explorer = explore(draw, s=SLOPES, alt="All of them.")
    assert base64.b64decode(explorer.png).startswith(b"\x89PNG")
    assert dict(tags(explorer))["img"]["alt"] == "All of them."


def test_bars_stack_each_way_from_zero():
    *parts, total = Bars(["row"], {"a": [2], "b": [-1], "c": [3], "d": [-4]}, total="sum").marks
    assert [list(part.x) for part in parts] == [[0, 2], [0, -1], [2, 5], [-1, -5]]
    assert list(total.x) == [0]


def test_a_policy_keeps_its_colour_and_no_other_series_takes_it():
    by_key, by_name, other = plot(Line(X, X, "with_crm"), Line(X, X, "with a CRM"), Line(X, X, "b")).marks
    assert by_key.colour == by_name.colour == COLOURS["with_crm"]
    assert by_key.label == "With a CRM"
    assert other.colour not in COLOURS.values()


def test_a_slider_opens_at_the_nearest_value():
    assert Slider("s", [0.1, 0.2, 0.4], start=0.33).start == 2


def test_text_stays_text():
    text = "'\"></div><script>x</script> &amp; $\\notmaths$"
    explorer = explore(lambda s: [plot(Line(X, s * X, text), title=text), text], s=SLOPES, alt=text)
    assert [tag for tag, _ in tags(explorer)] == ["style", "div", "img", "script"]
    assert content(explorer)["frames"][0]["caption"] == text


@pytest.mark.parametrize(
    ("draw", "control", "message"),
    [
        (lambda s: [plot(Line(X, X)), f"caption {s}"], SLOPES, "does not change"),
        (lambda s: plot(Line(X, X + 1e-6 * s)), SLOPES, "does not change"),
        (lambda s: [plot(Line(X, X))] * s, SLOPES, "same number"),
        (lambda s: Line(X, s * X), SLOPES, "must return a Plot"),
        (lambda s: plot(Line(X, X - s), ylog=True), SLOPES, "log axis"),
        (lambda s: plot(Line(X, s * X)), [1, 2], "a Slider or a Choice"),
        (lambda s: plot(Line(X, s * X)), Slider("s", range(2001)), "too many"),
        (lambda s: plot(Line(np.arange(3e5), s * np.arange(3e5))), SLOPES, "fewer points"),
    ],
)
def test_a_bad_explorer_is_refused(draw, control, message):
    with pytest.raises(InputError, match=message):
        explore(draw, s=control, alt="A.")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Line(X, [1, np.nan, 2]), "NaN"),
        (lambda: Line(X, [1, 2]), "shape"),
        (lambda: Line(X, list("abc")), "must be numbers"),
        (lambda: Rule(x=1, y=1), "either x or y"),
        (lambda: HeatMap(X[::-1], X, np.outer(X, X), "z"), "increase"),
        (lambda: Plot(Line(X, X), xlabel="x"), "ylabel"),
        (lambda: plot(Line(X, X, colour="nocolour")), "unknown colour"),
        (lambda: Slider("s", [1.01, 1.02], format="{:.0f}"), "read differently"),
        (lambda: Choice("c", ["a", "b"], start="z"), "cannot start"),
    ],
)
def test_a_bad_part_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
