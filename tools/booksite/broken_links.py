"""Fails the build if a link within the site leads nowhere, whether or not its page has changed."""

import html
import posixpath
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

from sphinx.application import Sphinx
from sphinx.util.logging import getLogger

LOGGER = getLogger(__name__)
LINK = re.compile(r'<a\s[^>]*?href="([^"]*)"[^>]*>(.*?)</a>', re.DOTALL)
ANCHOR = re.compile(r' id="([^"]+)"')


def connect(app: Sphinx) -> None:
    """Register the check."""
    app.connect("build-finished", check)


def check(app: Sphinx, error: Exception | None) -> None:
    """Warn of each broken link."""
    if error is None and app.builder.format == "html":
        site = Path(app.outdir)
        pages = {name: (site / f"{name}.html").read_text(encoding="utf-8") for name in app.env.found_docs}
        for page, fault in broken_links(pages):
            LOGGER.warning("%s", fault, location=page)


def broken_links(pages: dict[str, str]) -> list[tuple[str, str]]:
    """Each link to an anchor that its page lacks, with the page that holds it. MyST checks whole pages."""
    anchors = {name: set(ANCHOR.findall(text)) for name, text in pages.items()}
    faults = set()
    for name, text in pages.items():
        for address, label in LINK.findall(text):
            link = urlsplit(html.unescape(address))
            if link.scheme or not link.fragment:
                continue
            path = posixpath.normpath(posixpath.join(posixpath.dirname(name), link.path))
            target = path.removesuffix(".html") if link.path else name
            if unquote(link.fragment) not in anchors.get(target, ()):
                shown = " ".join(re.sub("<.*?>", "", label).split())
                faults.add((name, f"{shown!r} is a broken link: {target} has no {link.fragment}"))
    return sorted(faults)
