"""What the site's tests share, other than fixtures."""

import os
from pathlib import Path

import pytest

from in_browser import SUB_PATH
from run import ROOT

CHAPTERS = [f"chapters/{path.stem}" for path in sorted(ROOT.glob("chapters/*.ipynb"))]
PAGES = ["chapters/intro", *CHAPTERS, *(f"docs/{path.stem}" for path in sorted(ROOT.glob("docs/*.md")))]
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 360, "height": 740}
PAPER = {"width": 703, "height": 1000}  # A4, less the margins in print.css
PROBES = Path(__file__).with_name("probes.js").read_text(encoding="utf-8")

# JupyterLab's spinners, drawn with no graphics card, take a tenth of the time that its kernel runs for.
NO_SPINNERS = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync("[class*=pinner], #jupyterlab-splash * { animation: none !important; }");
    document.adoptedStyleSheets.push(sheet);
}"""


def unavailable(reason):
    """Skip a test that lacks something, unless this run has promised to provide everything."""
    if os.environ.get("CRMLIB_REQUIRE_BROWSER"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


class Visit:
    """A page in a fresh browser profile, with a record of all that it asked for and all that went wrong."""

    def __init__(self, browser, base, **options):
        self.base, self.failures, self.outside, self.responses = base, [], [], []
        self.context = browser.new_context(**{"viewport": LAPTOP} | options)
        self.context.set_default_timeout(120_000)
        self.context.on("request", self._note_request)
        self.context.on("response", lambda response: self.responses.append(response))
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.failures.append(str(error)))

    def _note_request(self, request):
        origin = self.base.removesuffix(SUB_PATH)
        if not request.url.startswith((f"{origin}/", "data:", "blob:")):
            self.outside.append(request.url)

    def open(self, name):
        """Go to a page, with a clean record."""
        for record in (self.failures, self.outside, self.responses):
            record.clear()
        self.page.goto(f"{self.base}{name}.html")
        return self.page

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.context.close()
