"""The subject index: terms in bold, the titles of numbered statements, and the glossary."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from bs4 import BeautifulSoup, Tag
from docutils import nodes
from sphinx.application import Sphinx

from booksite.conventions import OPTIONAL
from booksite.markup import element
from booksite.mentions import LABEL, anchor, chapter_number

INDEX = "docs/subject-index"
GLOSSARY = "docs/notation"
MOST_WORDS = 5  # a longer phrase in bold is stress, and no term
MOST_CHAPTERS = 3  # for a term of the glossary that no chapter sets in bold
ALTERNATIVES = r" \(.*?\)|, or .*"
STATEMENT = re.compile(rf"({LABEL.pattern})(?: \((?P<name>.+)\)|: (?P<folded>.+) {re.escape(OPTIONAL)})")
PROSE = (
    nodes.title,
    nodes.paragraph,
    nodes.bullet_list,
    nodes.enumerated_list,
    nodes.table,
    nodes.admonition,
)

Entry = tuple[str, str, str]  # a term, its anchor, and the words of the link


def connect(app: Sphinx) -> None:
    """Register the search for terms."""
    app.connect("doctree-read", collect)


def collect(app: Sphinx, doctree: nodes.document) -> None:
    """Keep a page's terms with its metadata, which Sphinx renews whenever the page changes."""
    page = app.env.docname
    if page == GLOSSARY:
        app.env.metadata[page]["terms"] = [
            _anchored(term, "glossary") for term in doctree.findall(nodes.term)
        ]
    elif chapter := chapter_number(page):
        app.env.metadata[page]["terms"] = [*_defined(doctree, chapter), *_stated(doctree)]
        app.env.metadata[page]["prose"] = dict(_prose(doctree))


def _anchored(node: nodes.Element, place: str) -> Entry:
    term = " ".join(node.astext().split())
    node["ids"].append(f"term-{nodes.make_id(term)}")
    return term, node["ids"][-1], place


def _defined(doctree: nodes.document, chapter: int) -> Iterator[Entry]:
    seen = set()
    for bold in doctree.findall(nodes.strong):
        text = bold.astext()
        is_term = re.fullmatch(r"[^\W\d][^\d]*[\w)]", text) and len(text.split()) <= MOST_WORDS
        if is_term and not any(bold.findall(nodes.math)) and nodes.make_id(text) not in seen:
            seen.add(nodes.make_id(text))
            yield _anchored(bold, f"chapter {chapter}")


def _stated(doctree: nodes.document) -> Iterator[Entry]:
    for title in doctree.findall(nodes.title):
        found = STATEMENT.fullmatch(title.astext())
        if found and not any(title.findall(nodes.math)):
            yield found["name"] or found["folded"], anchor(found["kind"], found["number"]), found[1]


def _prose(doctree: nodes.document) -> Iterator[tuple[str, str]]:
    """The anchor of each section, and its own paragraphs in lower case."""
    for section in doctree.findall(nodes.section):
        text = " ".join(part.astext() for part in section.children if isinstance(part, PROSE))
        yield section["ids"][0], " ".join(text.lower().split())


def _discussions(app: Sphinx, term: str) -> Iterator[tuple[str, str]]:
    """The few sections, each in another chapter, that use a term most."""
    words = re.sub(ALTERNATIVES, "", term).lower()
    best = []
    for page in app.env.found_docs:
        uses = [(text.count(words), name) for name, text in app.env.metadata[page].get("prose", {}).items()]
        if total := sum(count for count, _ in uses):
            best.append((-total, page, max(uses)[1]))
    yield from sorted((page, section) for _, page, section in sorted(best)[:MOST_CHAPTERS])


def _key(term: str) -> str:
    """What the forms of one term share: "The reservation values (R)" gives "reservation-value"."""
    return re.sub("ies$", "y", nodes.make_id(re.sub(ALTERNATIVES, "", term))).removesuffix("s")


def fill_index(app: Sphinx, body: BeautifulSoup) -> None:
    """Add the index to its page, under a heading for each letter."""

    def link(page: str, target: str, words: str) -> Tag:
        return element("a", words, href=f"{app.builder.get_relative_uri(INDEX, page)}#{target}")

    names, places = {}, defaultdict(list)
    for page in sorted(app.env.found_docs):
        for written, target, place in app.env.metadata[page].get("terms", ()):
            term = re.sub(r"^([Tt]he|[Aa]n?) ", "", written)
            names[_key(term)] = term[0].upper() + term[1:]  # the glossary comes last, so its form is kept
            if page == GLOSSARY and _key(term) not in places:
                for chapter, section in _discussions(app, term):
                    places[_key(term)].append(link(chapter, section, f"chapter {chapter_number(chapter)}"))
            places[_key(term)].append(link(page, target, place))
    letters, index = element("p", class_="index-letters"), element("div", class_="subject-index")
    for letter, keys in groupby(sorted(names), lambda key: key[0].upper()):
        lines = [element("li", names[key], *(x for to in places[key] for x in (", ", to))) for key in keys]
        letters.append(element("a", letter, href=f"#letter-{letter}"))
        index.extend([element("h2", letter, id=f"letter-{letter}"), element("ul", *lines)])
    body.select("section")[0].extend([letters, index])
