"""Every page in Chromium, served under a sub-path, with no kernel and no network."""

from importlib.resources import files
from urllib.parse import urlsplit

import pytest
from site_support import LAPTOP, PAGES, PAPER, PHONE, PROBES

from in_browser import SUB_PATH

AXE = files("axe_playwright_python").joinpath("axe.min.js").read_text(encoding="utf-8")
# axe is slow, and the pages share their markup, so it sees a few of each kind.
AUDITED = ("intro", "consumer", "three_policies", "your_system", "api", "bibliography", "subject-index")
# Contrast has a probe of its own, which is far quicker.
AUDIT = """async () => {
    const rules = { "color-contrast": { enabled: false }, "label-content-name-mismatch": { enabled: true } };
    const options = { rules, preload: false, resultTypes: ["violations"] };
    const { violations } = await axe.run(options);
    return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 150)}`);
}"""
# Glyphs, shapes and the colours of code are most of a page's elements, and most of axe's time.
SIMPLIFY = """() => {
    document.querySelectorAll("mjx-container > *, .crm-panels svg").forEach((part) => part.remove());
    document.querySelectorAll("pre:not(:has(a)), code").forEach((code) => (code.textContent += ""));
}"""
SETTLE = """async () => {
    await window.MathJax?.startup?.promise;
    for (const animation of document.getAnimations()) animation.finish();
    await document.fonts.ready;
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
}"""
UNFOLD = "document.querySelectorAll('article details').forEach((fold) => (fold.open = true))"
WALK = """(control) => {
    const root = control.closest(".crm-explorer");
    const [last, pictures] = [control.max ?? control.length - 1, new Set()];
    for (let value = 0; value <= last; value++) {
        control.value = value;
        control.dispatchEvent(new Event("input"));
        pictures.add([...root.querySelectorAll(".crm-panels svg")].map((svg) => svg.outerHTML).join());
    }
    return pictures.size > 1 && ![...pictures].some((picture) => /[", ]NaN/.test(picture));
}"""
AT_ANY_WIDTH = ("sidewaysScroll", "lostEquationNumbers", "wrappedCode", "brokenEstimates", "confusingTables")


@pytest.fixture(scope="module")
def seen(visit):
    """One tab for all the pages, so that their scripts are compiled once."""
    with visit(color_scheme="dark", reduced_motion="reduce") as opened:
        yield opened


@pytest.mark.parametrize("name", PAGES)
def test_page_is_sound(site, seen, name, subtests):
    """One visit, in the dark theme: on a laptop, then on a phone, then on paper."""

    def ask(place, *questions):
        page.evaluate(SETTLE)
        for question in questions:
            with subtests.test(f"{question} {place}"):
                assert page.evaluate(PROBES, question) == []

    seen.page.evaluate("document.body.style.display = 'none'")  # or the last page would be laid out again
    seen.page.set_viewport_size(LAPTOP)
    seen.page.emulate_media(media="screen")
    page = seen.open(name)
    assert page.locator("html").get_attribute("data-theme") == "dark"
    with subtests.test("imports are folded"):
        assert page.evaluate(PROBES, "importsOnShow") == []
    page.evaluate(UNFOLD)
    ask("on a laptop", "rawMaths", "unreadableInTheDark", "glaringFigures", *AT_ANY_WIDTH)
    ask("on a laptop", "overflowingBoxes")
    with subtests.test("it weighs under 10 MB, with its scripts and fonts"):
        paths = {urlsplit(response.url).path.removeprefix(SUB_PATH) for response in seen.responses}
        assert sum((site / path).stat().st_size for path in paths) < 10_000_000
    with subtests.test("each control changes its picture, by keyboard"):
        assert dead_controls(page) == []
    page.set_viewport_size(PHONE)
    ask("on a phone", *AT_ANY_WIDTH)
    present(page, PAPER, "print")
    ask("on paper", "lostOnPaper", "lostEquationNumbers")
    if name.endswith(AUDITED):
        with subtests.test("axe finds no barrier"):
            page.evaluate(SIMPLIFY)
            present(page, LAPTOP, "screen")
            page.evaluate(AXE)
            page.evaluate(SETTLE)
            assert page.evaluate(AUDIT) == []
    assert seen.outside == []
    assert [response.url for response in seen.responses if response.status >= 400] == []
    assert seen.failures == []


def present(page, size, media):
    """Change both while the page is hidden, so that it is laid out once."""
    page.evaluate("document.body.style.display = 'none'")
    page.set_viewport_size(size)
    page.emulate_media(media=media)
    page.evaluate("document.body.style.display = ''")


def dead_controls(page):
    """Name the controls that ignore the keyboard, or whose values all give one picture."""
    assert page.locator(".crm-explorer[data-content]").count() == 0, "an explorer did not start"
    dead = []
    for label in page.locator(".crm-explorer label").all():
        control = label.locator("input, select")
        start = control.input_value()
        draws = control.evaluate(WALK)  # this leaves it at its last value
        control.press("Home")
        if not draws or control.input_value() != "0":
            dead.append(label.inner_text())
        control.evaluate("(c, v) => { c.value = v; c.dispatchEvent(new Event('input')); }", start)
    return dead


@pytest.fixture(scope="module")
def scratch(visit):
    with visit(color_scheme="dark") as opened:
        yield opened.open("docs/status")


WIDE = "<table style='width: 200rem'><tr><td>wide</td></tr></table>"
WHITE = "data:image/svg+xml,<svg xmlns='http://www.w3.org/2000/svg' width='9' height='9'><rect width='9' height='9' fill='white'/></svg>"  # noqa: E501
FAULTS = [
    ("rawMaths", "<p>$x^2$</p>"),
    ("rawMaths", "<span class='math'>x</span>"),
    ("unreadableInTheDark", "<p style='color: #333'>dim</p>"),
    ("sidewaysScroll", "<p style='width: 200rem'>wide</p>"),
    ("overflowingBoxes", f"<div class='wide-view'>{WIDE}</div>"),
    ("confusingTables", f"<div class='wide-table'><div class='wide-view'>{WIDE}</div></div>"),
    ("lostEquationNumbers", "<a class='equation-number' style='margin-left: 200rem'>(1.1)</a>"),
    ("wrappedCode", "<pre style='white-space: pre-wrap'>x</pre>"),
    ("importsOnShow", f"<div class='cell_input'>{'<span class=kn>import</span>' * 5}</div>"),
    ("brokenEstimates", "<p style='width: 1px'>30.502 ± 0.023</p>"),
    ("glaringFigures", f'<img class="crm-figure" style="filter: brightness(0.8)" src="{WHITE}">'),
    ("lostOnPaper", "<details><summary>Fold</summary><p>hidden</p></details>"),
    ("lostOnPaper", WIDE),
]


@pytest.mark.parametrize(("question", "fault"), FAULTS, ids=[question for question, _ in FAULTS])
def test_the_probes_notice_a_fault(scratch, question, fault):
    fill = """async (article, html) => {
        article.innerHTML = html;
        await article.querySelector("img")?.decode();
    }"""
    scratch.locator("article.bd-article").evaluate(fill, fault)
    assert scratch.evaluate(PROBES, question)


def test_printing_opens_the_folds_on_white_and_then_restores_the_page(seen):
    page = seen.open("chapters/intro")
    page.locator("article.bd-article").evaluate(
        "article => article.append(document.createElement('details'))"
    )
    state = """({
        open: document.querySelector("article details").open,
        theme: document.documentElement.dataset.theme,
        shrinks: document.querySelector(".crm-plot").hasAttribute("viewBox"),
    })"""
    page.evaluate(f"addEventListener('beforeprint', () => (window.printed = {state}))")
    page.pdf()
    assert page.evaluate("printed") == {"open": True, "theme": "light", "shrinks": True}
    after = page.evaluate(state)
    assert (after["open"], after["theme"]) == (False, "dark")
