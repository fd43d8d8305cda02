"""Every page address of every release still leads to its page."""

import posixpath
import re
from pathlib import Path

import pytest
import yaml
from site_support import PAGES

from run import ROOT

ADDRESSES = Path(__file__).with_name("released_addresses.txt").read_text(encoding="utf-8").splitlines()[1:]
REDIRECTS = yaml.safe_load((ROOT / "_config.yml").read_bytes())["sphinx"]["config"]["redirects"]
MADE_BY_SPHINX = ("index", "genindex", "py-modindex", "search")


def destination(address):
    """Where the redirects in _config.yml take a reader in the end."""
    for _ in REDIRECTS:
        if target := REDIRECTS.get(address.removesuffix(".html")):
            address = posixpath.normpath(posixpath.join(posixpath.dirname(address), target))
    return address


def subject(address):
    return re.sub(r"^\d+_", "", posixpath.basename(address))


@pytest.mark.parametrize("address", ADDRESSES)
def test_an_address_is_a_page_or_is_redirected_to_the_page_on_its_subject(address):
    assert destination(address).removesuffix(".html") in (*PAGES, *MADE_BY_SPHINX)
    assert subject(destination(address)) == subject(address)


def test_no_redirect_overwrites_a_page():
    assert set(REDIRECTS).isdisjoint(PAGES)


def test_the_built_site_has_every_address(site):
    assert [address for address in ADDRESSES if not (site / address).is_file()] == []


@pytest.mark.parametrize("scripts", [True, False], ids=["with scripts", "without"])
def test_a_browser_follows_each_redirect(visit, base, scripts):
    anchor = "#summary" * scripts  # only a script can pass it on
    with visit(java_script_enabled=scripts) as opened:
        opened.context.route("**/_static/**", lambda route: route.abort())  # arriving is all that counts
        for name in REDIRECTS:
            opened.page.goto(f"{base}{name}.html{anchor}", wait_until="commit")
            opened.page.wait_for_url(f"{base}{destination(f'{name}.html')}{anchor}", wait_until="commit")
            opened.page.locator("article h1").wait_for(state="attached")
