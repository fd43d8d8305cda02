"""Checks of the built site that need no browser."""

import functools
import re
from collections import Counter
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from site_support import CHAPTERS, PAGES

from run import ROOT


class Outline(HTMLParser):
    """A page's addresses, anchors and classes."""

    def __init__(self):
        super().__init__()
        self.addresses, self.anchors, self.classes = [], {""}, Counter()
        self.stills, self._after_explorer = 0, False  # the explorers that open with a picture and its alt

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.addresses += [attributes[name] for name in ("href", "src") if attributes.get(name)]
        self.anchors.add(attributes.get("id"))
        self.classes.update(classes := (attributes.get("class") or "").split())
        self.stills += self._after_explorer and tag == "img" and bool(attributes.get("alt"))
        self._after_explorer = "crm-explorer" in classes


@functools.cache
def outline(path):
    parsed = Outline()
    parsed.feed(path.read_text(encoding="utf-8"))
    return parsed


@pytest.mark.parametrize("name", PAGES)
def test_internal_links_lead_somewhere(site, name):
    page = site / f"{name}.html"
    broken = []
    for link in map(urlsplit, outline(page).addresses):
        if link.scheme or link.netloc:
            continue
        target = (page.parent / unquote(link.path)).resolve() if link.path else page
        found = target.is_relative_to(site) and target.is_file()
        if not found or (link.fragment and unquote(link.fragment) not in outline(target).anchors):
            broken.append(link.geturl())
    assert broken == []


def test_at_least_six_chapters_have_controls(site):
    assert sum("crm-explorer" in outline(site / f"{name}.html").classes for name in CHAPTERS) >= 6


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_page_holds_its_solutions_questions_and_download_before_any_script_runs(site, chapter):
    page, original = outline(site / f"{chapter}.html"), (ROOT / f"{chapter}.ipynb").read_bytes()
    assert page.classes["solution"] == original.count(b'"#### Solution"')
    assert page.classes["question"] == len(re.findall(rb'"\*\*Question \d', original))
    assert page.stills == page.classes["crm-explorer"]
    assert f"../_sources/{chapter}.ipynb" in page.addresses
    download = (site / "_sources" / f"{chapter}.ipynb").read_bytes()
    assert download == (ROOT / "_build/executed" / f"{chapter.removeprefix('chapters/')}.ipynb").read_bytes()
    assert b"image/png" in download


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_no_widget_waits_for_a_kernel(site, chapter):
    text = (site / f"{chapter}.html").read_text(encoding="utf-8")
    assert re.search(r"vnd\.jupyter\.widget-(view|state)", text) is None


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_run_in_your_browser_points_at_the_original_notebook(site, chapter):
    assert f"../lite/lab/index.html?path={chapter}.ipynb" in outline(site / f"{chapter}.html").addresses
    served, downloaded, original = (
        nbformat.read(folder / f"{chapter}.ipynb", 4)
        for folder in (site / "lite/files", site / "_sources", ROOT)
    )
    assert served == downloaded
    assert [cell.source for cell in served.cells] == [cell.source for cell in original.cells]
