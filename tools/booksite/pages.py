"""Finishes the body of each page as Sphinx writes it."""

from typing import Any

from bs4 import BeautifulSoup
from bs4.formatter import HTMLFormatter
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger

from booksite import links, numbered, tables, terms
from booksite.markup import element
from booksite.mentions import chapter_number

LOGGER = getLogger(__name__)


class CompactQuotes(HTMLFormatter):
    """Leaves an explorer's JSON in single quotes, where escaping its double ones would swell the page."""

    @classmethod
    def quoted_attribute_value(cls, value: str) -> str:
        return "'" + value.replace("'", "&#39;") + "'" if '"' in value else f'"{value}"'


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
    body = BeautifulSoup(context["body"], "html.parser")
    if page == terms.INDEX:
        terms.fill_index(app, body)
    if page == app.config.root_doc and context["extras"]:  # a phone keeps the menu's links out of sight
        extras = [element("a", name, href=address) for name, address in context["extras"].items()]
        body.select("h1, .borrowed")[-1].insert_after(element("p", *extras, class_="chapter-links"))
    for summary in body.select("summary[aria-label]"):
        del summary["aria-label"]  # it would hide the visible words from a screen reader
    tables.make_readable(body)
    faults = numbered.label(body, chapter_number(page)) + links.Linker(app, page).link(body)
    for fault in faults:
        LOGGER.warning("%s", fault, location=page)
    context["body"] = body.decode(formatter=CompactQuotes(entity_substitution=HTMLFormatter.substitute_xml))
