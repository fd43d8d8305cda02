"""What a reader can do with a chapter's page."""

import re

import pytest
from playwright.sync_api import expect
from site_support import CHAPTERS, PHONE

from run import ROOT

FOLDED = """[...document.querySelectorAll("article details > :is(p, div)")]
    .filter((part) => !part.checkVisibility()).length"""

CONTENTS = """() => {
    const all = (selector) => [...document.querySelectorAll(selector)];
    const [shown, held] = [(node) => node.innerText.trim(), (node) => node.textContent.trim()];
    const stills = all(".crm-explorer").map((explorer) => explorer.querySelector("img"));
    return {
        solutions: all("details.solution").map((fold) => [shown(fold), held(fold) !== shown(fold)]),
        answers: all(".question .answer").map((fold) => {
            const [summary, reply] = fold.children;
            return [shown(fold), shown(summary), held(reply)];
        }),
        stills: stills.map((still) => [still.getBoundingClientRect().height, still.alt]),
    };
}"""


@pytest.fixture(scope="module")
def scriptless(visit):
    with visit(java_script_enabled=False, reduced_motion="reduce") as opened:
        yield opened


# One template makes every chapter's folds and stills, and test_site_files.py counts them in each.
@pytest.mark.parametrize("chapter", CHAPTERS[::5])
def test_with_scripts_off_pictures_and_solutions_remain(scriptless, chapter):
    page = scriptless.open(chapter)
    found = page.evaluate(CONTENTS)
    assert found["solutions"] and all(fold == ["Solution", True] for fold in found["solutions"])
    assert found["answers"]
    for shown, summary, reply in found["answers"]:
        assert shown == summary and re.match(r"(Yes|No)\.\s\S", reply)
    assert all(height > 100 and alt for height, alt in found["stills"])
    page.emulate_media(media="print")
    assert page.evaluate(FOLDED) == 0
    page.emulate_media(media="screen")


def test_with_scripts_off_folds_open_and_the_notebook_downloads_by_keyboard(scriptless):
    page = scriptless.open("chapters/03_model")
    for solution in page.locator("details.solution").all():
        solution.locator("> summary").press("Enter")
        assert solution.inner_text().strip() != "Solution"
    for answer in page.locator(".question .answer").all():
        answer.locator("summary").press("Enter")
        assert re.match(r"(Yes|No)\.\s\S", answer.locator("p").first.inner_text())
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the notebook").press("Enter")
    assert download.value.suggested_filename == "03_model.ipynb"
    assert download.value.path().read_bytes() == (ROOT / "_build/executed/03_model.ipynb").read_bytes()


def test_the_front_door_leads_to_the_introduction(visit):
    with visit() as opened:
        opened.page.goto(opened.base)
        opened.page.wait_for_url("**/chapters/intro.html")
        assert opened.page.locator("article h1").first.is_visible()

        explorer = opened.page.locator(".crm-explorer").first
        for part in ("input, select", ".crm-panels"):
            expect(explorer.locator(part).first).to_be_in_viewport()
        assert opened.page.get_by_role("button", name="Search").count() == 1
        assert opened.page.locator(".bd-header-article").bounding_box()["y"] == 0


def test_search_finds_a_chapter(visit):
    with visit() as opened:
        for word in ("theorem", "LOLE", "VoLL"):
            opened.page.goto(f"{opened.base}search.html?q={word}")
            opened.page.locator("#search-results a[href*='chapters/']").first.wait_for()
        assert opened.failures == []


def test_both_menus_open_on_a_phone_and_lead_somewhere(visit):
    with visit(viewport=PHONE, has_touch=True) as opened:
        page = opened.open("docs/status")
        page.locator(".primary-toggle").tap()
        page.get_by_role("dialog").get_by_role("link", name="Bibliography").tap()
        page.wait_for_url("**/docs/bibliography.html")
        page.locator(".secondary-toggle").tap()
        page.get_by_role("dialog").get_by_role("link", name="Contract theory").tap()
        expect(page.get_by_role("heading", name="Contract theory")).to_be_in_viewport()
        assert opened.failures == []


def test_a_phone_shows_the_contract_in_the_main_table(visit):
    with visit(viewport=PHONE, java_script_enabled=False) as opened:
        table = opened.open("chapters/09_three_policies").locator("table.dataframe").first
        column = table.get_by_role("columnheader", name="With a CRM").first.bounding_box()
        assert column["x"] + column["width"] <= PHONE["width"]


def test_a_figure_enlarges_on_a_phone_by_tap_or_by_key(visit):
    with visit(viewport=PHONE, has_touch=True) as opened:
        page = opened.open("chapters/09_three_policies")
        address, dialog = page.url, page.get_by_role("dialog", name="Enlarged figure")
        button = page.locator("button:has(> img.crm-figure)").first
        drawn_for = int(button.locator("img").get_attribute("width"))
        button.tap()
        assert dialog.locator("img").bounding_box()["width"] >= drawn_for > PHONE["width"]
        dialog.get_by_role("button", name="Close").tap()
        expect(dialog).to_have_count(0)

        button.press("Enter")
        page.keyboard.press("ArrowRight")
        page.wait_for_function("document.querySelector('dialog.enlarged > div').scrollLeft > 0")
        page.keyboard.press("Escape")
        expect(button).to_be_focused()
        assert (page.url, opened.failures) == (address, [])
