"""Finishes the body of each page as Sphinx writes it."""

import re
from typing import Any

from bs4 import BeautifulSoup
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger

from booksite import links, numbered, tables, terms
from booksite.markup import element
from booksite.mentions import chapter_number

LOGGER = getLogger(__name__)
# Highlighted code, scripts and pictures are most of a page, and would be most of the time spent parsing it.
BULK = re.compile(r"""(?s)<pre>.*?</pre>|<script.*?</script>|data-content='[^']*'|src="data:[^"]*["]""")
STAND_IN = re.compile('\ue000([0-9]+)\ue000(?:="")?')  # in a tag, it becomes an empty attribute


def connect(app: Sphinx) -> None:
    """Register the changes."""
    app.connect("doctree-read", keep_tagged_equations)
    app.connect("doctree-read", links.accept_written_anchors)
    app.connect("html-page-context", finish_page)


def keep_tagged_equations(app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx would wrap an equation of several lines in `split`, where MathJax allows no tag."""
    for equation in list(doctree.findall(nodes.math_block)):
        if r"\tag" in equation.astext() and not equation.get("nowrap"):
            equation[:] = [nodes.Text(rf"\[{equation.astext()}\]")]
            equation["nowrap"] = True


def finish_page(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object) -> None:
    """Number, caption and link a page. Each fault is a warning, and so fails the build."""
    if doctree is None:
        return
    bulk: list[str] = []
    linker = links.Linker(app, page)

    def set_aside(found: re.Match[str]) -> str:
        bulk.append(linker.link_code(found[0]) if found[0].startswith("<pre>") else found[0])
        return f"\ue000{len(bulk) - 1}\ue000"

    body = BeautifulSoup(BULK.sub(set_aside, context["body"]), "html.parser")
    if page == terms.INDEX:
        terms.fill_index(app, body)
    if page == app.config.root_doc and context["extras"]:  # a phone keeps the menu's links out of sight
        extras = [element("a", name, href=address) for name, address in context["extras"].items()]
        body.select("h1, .borrowed")[-1].insert_after(element("p", *extras, class_="chapter-links"))
    for summary in body.select("summary[aria-label]"):
        del summary["aria-label"]  # it would hide the visible words from a screen reader
    tables.make_readable(body)
    faults = numbered.label(body, chapter_number(page)) + linker.link(body)
    for fault in faults:
        LOGGER.warning("%s", fault, location=page)
    context["body"] = STAND_IN.sub(lambda found: bulk[int(found[1])], body.decode())
