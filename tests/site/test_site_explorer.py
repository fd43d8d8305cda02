"""The explorer's script, on a page of its own."""

import io
import re

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image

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

MARKUP = "</script><b id='bold'>\"R&amp;D\" $x$</b>"


@pytest.fixture(scope="module")
def tab(browser):
    with browser.new_page(has_touch=True) as opened:
        yield opened


@pytest.fixture
def page(tab):
    tab.goto("about:blank")  # Chromium sends no pointerleave to a document that was written over another
    return tab


@pytest.fixture(autouse=True)
def no_still(monkeypatch):
    """The script discards the still, which takes most of the time to make."""
    monkeypatch.setattr("crmlib.display.precomputed.fallback_image", lambda *_: ("", ""))


def show(page, *layers, **options):
    """Open an explorer at these layers, on axes from 0 to 10."""

    def draw(top):
        limits = {"xlim": (0, 10), "ylim": (0, 10)}
        shown = layers if top else [Line([0, 1], [0, 1]), *layers]
        return Plot(*shown, xlabel="Time", ylabel="Size", **limits | options)

    page.set_content(explore(draw, top=Choice("Which", {"a": True, "b": False}), alt="A.").html)


def place(page, x, y):
    """Where a point of those axes is on the screen."""
    return page.locator(".crm-plot > svg").evaluate(
        """({ x, y, width, height, parentNode }, [across, up]) => {
            const { left, top } = parentNode.getBoundingClientRect();
            return [left + x.baseVal.value + across * width.baseVal.value,
                top + y.baseVal.value + (1 - up) * height.baseVal.value];
        }""",
        [x / 10, y / 10],
    )


def readout(page):
    return " ".join(page.locator(".crm-readout").inner_text().split())


def test_a_line_is_drawn_where_its_numbers_say(page):
    def draw(height, sign):
        line = Line([0, 1], [0, sign * height])
        return [Plot(line, xlabel="x", ylabel="y", xlim=(0, 2), ylim=(-4, 4)), f"{sign * height}"]

    controls = {"height": Slider("Height", [1, 2, 3]), "sign": Choice("Sign", {"up": 1, "down": -1})}
    page.set_content(explore(draw, alt="A line.", **controls).html)
    page.get_by_label("Height").press("End")
    page.get_by_label("Sign").select_option("down")

    end = page.locator("polyline").evaluate(
        """({ points, ownerSVGElement: { width, height } }) =>
            [points[1].x / width.baseVal.value, points[1].y / height.baseVal.value]"""
    )
    assert end == pytest.approx([1 / 2, 7 / 8], abs=0.002)
    assert page.locator(".crm-caption").inner_text() == "-3"


@pytest.mark.parametrize("end", [120, 40_000])
def test_a_tick_at_the_end_of_an_axis_is_whole(page, end):
    show(page, Line([0, end], [0, 10]), xlim=(0, end))
    page.add_style_tag(content="text { font-family: 'DejaVu Sans', Verdana }")  # wide digits
    tick = page.locator(".crm-panels text").last
    assert tick.text_content() == f"{end:,}"
    overhang = "t => t.getBoundingClientRect().right - t.ownerSVGElement.getBoundingClientRect().right"
    assert tick.evaluate(overhang) < 0.5


def test_a_heat_map_is_the_right_way_up(page):
    def draw(level):
        hot_at_top_left = np.array([[0, level], [0, 0]])
        return Plot(HeatMap([0, 1], [0, 1], hot_at_top_left, "z"), xlabel="x", ylabel="y")

    page.set_content(explore(draw, level=Slider("Level", [1, 2], start=2), alt="A map.").html)
    greens = page.locator("image").first.evaluate(
        """async (map) => {
            const image = await createImageBitmap(await (await fetch(map.href.baseVal)).blob());
            const brush = new OffscreenCanvas(image.width, image.height).getContext("2d");
            brush.drawImage(image, 0, 0);
            const corners = [[0, 0], [image.width - 1, 0], [0, image.height - 1]];
            return corners.map(([x, y]) => brush.getImageData(x, y, 1, 1).data[1]);
        }"""
    )
    assert greens == pytest.approx([231, 1, 1], abs=3)  # the two ends of viridis


def test_markup_in_any_label_is_shown_as_text(page):
    def draw(size):
        points = Points([1], [size], MARKUP, names=[MARKUP])
        return [
            Plot(points, xlabel=MARKUP, ylabel=MARKUP, title=MARKUP),
            Plot(Bars([MARKUP], {MARKUP: [size]}), xlabel="x"),
            MARKUP,
        ]

    page.set_content(explore(draw, size=Choice(MARKUP, {MARKUP: 1, "other": 2}), alt=MARKUP).html)
    page.locator(".crm-plot").first.hover()
    assert page.locator(".crm-readout").first.text_content().count(MARKUP) == 3
    assert page.locator("#bold").count() == 0
    for selector in (".crm-caption", ".crm-title", ".crm-legend", "option"):
        assert page.locator(selector).first.text_content() == MARKUP
    assert page.locator(".crm-panels").get_attribute("aria-label") == MARKUP


CURVES = [Line([1, 5, 9], [1, 2.5, 3], "low"), Line([1, 5, 9], [6, 7, 8], "high")]


@pytest.mark.parametrize(
    ("layers", "at", "expected"),
    [
        (CURVES, (5.5, 3), "Time 5 Size low 2.5 high 7"),
        ([Band([1, 5, 9], [1, 2, 3], [4, 6, 8])], (8, 5), "Time 9 Size 3 to 8"),
        ([Histogram([3, 7], [0, 4, 8])], (6, 2), "Time 4 to 8 Size 7"),
        ([Points([2, 8], [3, 4], names=["one", "two"])], (7, 4), "Time 8 Size two 4"),
        ([Bars(["top", "foot"], {"p": [1, 2], "q": [3, 4]}, total="sum")], (1, 2), "foot Time p 2 q 4 sum 6"),
        ([HeatMap([0, 10], [0, 10], [[0, 30], [70, 100]], "Heat")], (9, 1), "Time 10 Size 0 Heat about 70"),
        (
            [HeatMap([0, 10], [0, 10], [[0, 3], [7, 9]], "Heat", limits=(0, 5))],
            (9, 9),
            "Time 10 Size 10 Heat 5 or more",
        ),
    ],
)
def test_hovering_reads_the_values_and_leaving_hides_them(page, layers, at, expected):
    show(page, *layers)
    page.mouse.move(*place(page, *at))
    assert readout(page) == expected
    page.mouse.move(2, 2)
    assert readout(page) == ""


def test_a_touch_and_the_arrow_keys_read_them_too(page):
    show(page, *CURVES)
    page.touchscreen.tap(*place(page, 1, 6))
    assert readout(page) == "Time 1 Size low 1 high 6"
    page.keyboard.press("ArrowRight")
    assert readout(page) == "Time 5 Size low 2.5 high 7"
    page.keyboard.press("Escape")
    assert readout(page) == ""


def legend(page):
    return page.locator(".crm-legend span:not(.crm-unseen)").all_text_contents()


@pytest.mark.parametrize("width", [340, 800])
def test_lines_bear_their_labels_and_a_screen_reader_is_told_them_all(browser, width):
    with browser.new_page(viewport={"width": width, "height": 600}) as page:
        show(page, *CURVES, Rule(x=2, label="<b>x</b>"), Band([0, 10], [0, 0], [1, 1], "band"))
        assert legend(page) == ["band"]
        assert "low high <b>x</b> band" in page.locator(".crm-legend").aria_snapshot()
        boxes = {label.text_content(): label.bounding_box() for label in page.locator(".crm-label").all()}
        assert boxes.keys() == {"low", "high", "<b>x</b>"}
        for name, heights in {"low": [1, 2.5, 3], "high": [6, 7, 8]}.items():
            box = boxes[name]
            xs, ys = np.transpose([place(page, x, y) for x, y in zip([1, 5, 9], heights, strict=True)])
            line = np.interp([box["x"], box["x"] + box["width"]], xs, ys)
            gaps = np.abs(line - box["y"] - box["height"] / 2)
            assert 6 < gaps.min() < 20
        rule, box = place(page, 2, 0)[0], boxes["<b>x</b>"]
        assert 0 < max(box["x"] - rule, rule - box["x"] - box["width"]) < 12


def test_the_plot_stays_put_when_a_legend_appears(page):
    def draw(dots):
        return Plot(*CURVES, *[Points([5], [5], "dot")] * dots, xlabel="x", ylabel="y")

    page.set_content(explore(draw, dots=Slider("Dots", [0, 1]), alt="A.").html)
    before = page.locator(".crm-plot").bounding_box()
    page.get_by_label("Dots").press("End")
    assert legend(page) == ["dot"]
    assert page.locator(".crm-plot").bounding_box() == before


def test_a_label_too_wide_for_its_room_in_the_pages_font_goes_in_the_legend(page):
    show(page, Line([0, 10], [5, 5], "i" * 30), Line([0, 10], [8, 8], "WWW"))
    assert legend(page) == []
    page.add_style_tag(content="body { font-family: monospace }")
    page.add_style_tag(
        content=".crm-panels { margin-right: 1px }"
    )  # the font is read whenever the width changes
    page.locator(".crm-label", has_text="iii").wait_for(state="detached")
    assert legend(page) == ["i" * 30]
    assert page.locator(".crm-label").all_text_contents() == ["WWW"]


@pytest.mark.parametrize(("ground", "ink"), [("#ffffff", "#222832"), ("#14181e", "#ced6dd")])
def test_a_label_stands_out_from_a_light_page_and_a_dark_one(page, ground, ink):
    colours = [*COLOURS.values(), "ink"]
    show(page, *(Line([0, 10], [1.3 * i + 0.5] * 2, f"Line {i}", colour=c) for i, c in enumerate(colours)))
    page.add_style_tag(content=f"body {{ color: {ink} }}")
    fills = page.locator(".crm-label").evaluate_all("all => all.map((label) => getComputedStyle(label).fill)")
    assert len(set(fills)) == len(colours)

    def luminance(shares):  # as WCAG defines it, with its allowance for glare
        return 0.05 + ((np.array(shares, float) + 0.055) / 1.055) ** 2.4 @ [0.2126, 0.7152, 0.0722]

    for fill in fills:
        pair = luminance(re.findall(r"[\d.]+", fill)), luminance(to_rgb(ground))
        assert max(pair) / min(pair) > 4.5, fill


def test_a_diverging_map_is_not_white_on_a_dark_page(page):
    show(page, HeatMap([0, 10], [0, 10], [[0, 0], [0, 0]], "z", limits=(-1, 1), diverging=True))
    x, y = place(page, 5, 5)

    def brightness():
        patch = page.screenshot(clip={"x": x, "y": y, "width": 4, "height": 4})
        return np.mean(Image.open(io.BytesIO(patch)).convert("L"))

    assert brightness() > 200
    page.evaluate("document.body.dataset.theme = 'dark'")
    assert brightness() < 60


def test_play_waits_to_be_asked_pauses_ends_and_is_slow_for_reduced_motion(browser):
    def draw(t):
        return [Plot(Line([0, 1], [0, t]), xlabel="x", ylabel="y"), str(t)]

    with browser.new_page() as page:
        page.clock.install(time=0)
        page.clock.pause_at(3600)
        page.set_content(explore(draw, t=Slider("Time", range(11), play=True), alt="A.").html)

        def after(seconds, pressing=None):
            if pressing:
                page.get_by_role("button", name=pressing).press("Enter")
            page.clock.run_for(1000 * seconds)
            return int(page.locator(".crm-caption").inner_text())

        assert after(5) == 0
        assert after(2, "Play") == after(5, "Pause") == 4
        assert after(20, "Play") == 10
        page.emulate_media(reduced_motion="reduce")
        assert after(2, "Play") == 1
