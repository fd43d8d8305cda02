"""Links each mention of a numbered thing, a source or a library name to that very thing."""

import re
from collections import defaultdict
from collections.abc import Iterator

from bs4 import BeautifulSoup, NavigableString, Tag
from docutils import nodes
from sphinx.application import Sphinx

from booksite.markup import classes, element, words
from booksite.mentions import chapter_number, mentions

BIBLIOGRAPHY = "docs/bibliography"
WRITTEN_ANCHOR = re.compile(r'<a id="([\w-]+)">')
UNLINKED_TAGS = {"a", "code", "pre", "script", "style", "summary", "dt", "h1", "h2", "h3", "h4", "svg"}
UNLINKED_CLASSES = {"math", "admonition-title", "caption-number", "crm-explorer"}
HIGHLIGHTED_NAME = re.compile(
    r'<span class="n">crmlib</span>(<span class="o">\.</span><span class="n">\w+</span>)+'
)
WORTH_READING = re.compile(r"[\d±]")  # every mention and dated citation holds a digit
CO_AUTHORS = r"(?:(?:,\s+|\s+and\s+)[A-Z]\w+(?:\s[A-Z]\w+)?)*(?:\s+et\s+al\.|\s+and\s+others)?"


def accept_written_anchors(app: Sphinx, doctree: nodes.document) -> None:
    """Let other pages link to an `<a id="…">`, as they can on GitHub. MyST knows only headings."""
    known = app.env.metadata[app.env.docname].setdefault("myst_slugs", {})
    for raw in doctree.findall(nodes.raw):
        if found := WRITTEN_ANCHOR.match(raw.astext()):
            line = "".join(part.astext() for part in raw.parent.children if not isinstance(part, nodes.raw))
            known[found[1]] = (raw.line, found[1], line)


class Linker:
    """Adds one page's links. Whether they lead anywhere is checked once all the pages are written."""

    def __init__(self, app: Sphinx, page: str) -> None:
        self.app, self.page = app, page
        self.faults: list[str] = []
        numbers = {name: chapter_number(name) for name in app.env.found_docs}
        self.chapters = {number: name for name, number in numbers.items() if number is not None}
        self.sources = dict(self._sources())
        self.library = self._library()

    def link(self, body: BeautifulSoup) -> list[str]:
        """Link everything, and list the faults."""
        for link in body.find_all("a", class_="internal"):
            self._sharpen(link)
        for text in body.find_all(string=True):
            if type(text) is NavigableString and WORTH_READING.search(text) and _may_link(text):
                self._link_prose(text)
        for code in body.find_all("code"):
            if _may_link(code) and (address := self._library_address(words(code))):
                code.wrap(element("a", class_="library", href=address))
        return self.faults

    def _address(self, page: str, anchor: str) -> str:
        return self.app.builder.get_relative_uri(self.page, page) + (f"#{anchor}" if anchor else "")

    def _sources(self) -> Iterator[tuple[re.Pattern[str], str]]:
        """How each dated entry is cited: "Joskow (2008)" or "Joskow, 2008", with any co-authors."""
        for _, anchor, entry in self.app.env.metadata.get(BIBLIOGRAPHY, {}).get("myst_slugs", {}).values():
            if dated := re.match(r"([^,(]+?)(?:,.*)? \((\d{4}[a-z]?)\)", entry):
                author, year = r"\s+".join(map(re.escape, dated[1].split())), dated[2]
                citation = re.compile(rf"\b{author}{CO_AUTHORS}(?:\s+\({year}\)|,\s+{year}\b)")
                yield citation, self._address(BIBLIOGRAPHY, anchor)

    def _targets(self, text: str) -> list[tuple[int, int, str]]:
        targets = []
        for start, end, chapter, anchor in mentions(text, self.chapters):
            if chapter not in self.chapters:
                self.faults.append(f"{text[start:end]!r} is in no chapter of the book")
            elif anchor or self.chapters[chapter] != self.page:
                targets.append((start, end, self._address(self.chapters[chapter], anchor)))
        for citation, address in self.sources.items():
            targets += [(*found.span(), address) for found in citation.finditer(text)]
        return sorted(targets)

    def _sharpen(self, link: Tag) -> None:
        """A link that the author aimed at a whole page goes to the thing that its words name."""
        address, text = str(link["href"]), words(link)
        if address.partition("#")[2]:
            return
        page = address.rstrip("#")
        if named := [target for start, _, target in self._targets(text) if start == 0]:
            if named[0].partition("#")[0] == page:
                link["href"] = named[0]
            else:
                self.faults.append(f"the link {text!r} leads to {address}")
        elif page == self._address(BIBLIOGRAPHY, "") and not re.search("(?i)bibliography|sources", text):
            self.faults.append(f"the link {text!r} needs the anchor of its entry in the bibliography")

    def _link_prose(self, text: NavigableString) -> None:
        whole = re.sub(r"\s±\s", "\xa0±\xa0", text)  # an estimate stays on one line with its error
        pieces: list[Tag | str] = []
        done = 0
        for start, end, address in self._targets(whole):
            if start >= done:
                pieces += [whole[done:start], element("a", whole[start:end], class_="mention", href=address)]
                done = end
        if pieces or whole != text:
            text.replace_with(*pieces, whole[done:])

    def _library(self) -> dict[str, str]:
        """The address of each documented name, under each ending of it that means nothing else."""
        meanings = defaultdict(set)
        for name, entry in self.app.env.domaindata["py"]["objects"].items():
            parts = name.split(".")
            # A member of one word goes with its class, since a bare `payment` or `value` may be anything.
            common = entry.objtype in ("method", "attribute", "property", "module") and "_" not in parts[-1]
            last = len(parts) - 1 - common
            endings = [".".join(parts[first:]) for first in range(last + 1)]
            for ending in {name, *endings}:
                meanings[ending].add((entry.docname, entry.node_id))
        return {name: self._address(*min(places)) for name, places in meanings.items() if len(places) == 1}

    def _library_address(self, code: str) -> str | None:
        """`contract.payment` means `Contract.payment`, and a field is described under its class."""
        if not (found := re.fullmatch(r"(?:with )?([\w.]+)(\(.*\))?:?", code)):
            return None
        name = found[1]
        owner, _, member = name.rpartition(".")
        guesses = [name, name.removeprefix("crmlib.")]
        if owner:
            guesses += [f"{owner.capitalize()}.{member}", *([member] if "_" in member else []), owner]
        return next((self.library[guess] for guess in guesses if guess in self.library), None)

    def link_code(self, html: str) -> str:
        """In highlighted code, link each name such as `crmlib.solve_producer`."""

        def linked(found: re.Match[str]) -> str:
            address = self._library_address(re.sub("<.*?>", "", found[0]))
            return f'<a class="library" href="{address}">{found[0]}</a>' if address else found[0]

        return HIGHLIGHTED_NAME.sub(linked, html)


def _may_link(item: Tag | NavigableString) -> bool:
    return not any(
        parent.name in UNLINKED_TAGS or UNLINKED_CLASSES.intersection(classes(parent))
        for parent in item.parents
    )
