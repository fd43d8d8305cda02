import functools
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright
from site_support import Visit, unavailable

from freshness import site_is_current
from in_browser import OFFLINE, chromium_path, serving
from run import ROOT, SITE


@pytest.fixture(scope="session")
def site():
    if not SITE.is_dir():
        unavailable("the site is not built; run `python tools/run.py book`")
    if not site_is_current(ROOT):
        pytest.fail("the site is out of date; run `python tools/run.py book`", pytrace=False)
    return SITE


@pytest.fixture(scope="module")
def base(site):
    with serving(site) as address:
        yield address


# Not for the whole session: Playwright keeps an event loop running, which would get in other tests' way.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        program = chromium_path(playwright)
        if not Path(program).is_file():
            unavailable("no Chromium was found; install it, or set CRMLIB_CHROMIUM to its path")
        chromium = playwright.chromium.launch(executable_path=program, args=OFFLINE)
        yield chromium
        chromium.close()


@pytest.fixture(scope="module")
def visit(browser, base):
    return functools.partial(Visit, browser, base)
