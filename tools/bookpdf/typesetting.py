"""From Markdown to Typst, with numbered equations and links, and from Typst to a PDF."""

import json
import re
import shutil
import subprocess
from collections.abc import Collection, Iterator, Mapping
from itertools import groupby
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import urlsplit

import pypandoc
import typst

from bookpdf.formulas import for_typst
from booksite.mentions import LABEL, anchor, chapter_number, mentions

Node = dict[str, Any]  # of pandoc's tree: a type "t" and its contents "c"

MARKDOWN = "commonmark+tex_math_dollars+pipe_tables+definition_lists+fancy_lists+raw_attribute+smart"
CODE_OR_DISPLAY = re.compile(r"(`+).*?\1|\$\$.*?\$\$", re.DOTALL)
TAG = re.compile(r"\\tag\{(.*?)\}")
WRITTEN_ANCHOR = re.compile(r'<a id="([\w-]+)">')
WORDS = ("Str", "Space", "SoftBreak")
TERM = re.compile(r"[^\W\d][^\d\s]*(?: [^\d\s]+){0,4}(?<=[\w)])")


def pandoc(text: str, source: str, target: str) -> str:
    """Convert a text. Any warning is an error, such as one of mathematics that pandoc cannot read."""
    command = [pypandoc.get_pandoc_path(), f"--from={source}", f"--to={target}", "--wrap=none"]
    done = subprocess.run([*command, "--fail-if-warnings"], input=text, capture_output=True, encoding="utf-8")
    if done.returncode:
        raise ValueError(done.stderr)
    return done.stdout


class Page:
    """Converts the Markdown of one page. Links to any page but `pages` become plain words."""

    def __init__(self, name: str, pages: Collection[str] = ()) -> None:
        self.name, self.pages = name, pages
        self.chapters = {number: page for page in pages if (number := chapter_number(page))}

    def to_typst(self, markdown: str) -> str:
        # Or a line of a formula that starts with a sign would start a list.
        joined = CODE_OR_DISPLAY.sub(
            lambda found: found[0] if found[1] else " ".join(found[0].split()), markdown
        )
        try:
            tree = json.loads(pandoc(joined, f"{MARKDOWN}+gfm_auto_identifiers", "json"))
            return pandoc(json.dumps(tree | {"blocks": self._walk(tree["blocks"], True)}), "json", "typst")
        except ValueError as error:
            raise ValueError(f"in {self.name}: {error}") from None

    def _walk(self, items: Any, linking: bool) -> Any:
        if not isinstance(items, list):
            return items
        walked: list[Any] = []
        for is_text, run in groupby(items, lambda item: isinstance(item, dict) and item.get("t") in WORDS):
            if is_text:
                walked += self._text(_plain(list(run)), linking)
                continue
            for item in run:
                walked += self._node(item, linking) if isinstance(item, dict) else [self._walk(item, linking)]
        return walked

    def _node(self, node: Node, linking: bool) -> list[Node]:
        match node["t"], node.get("c"):
            case "Math", [{"t": "DisplayMath"} as style, formula]:
                tag = TAG.search(formula)
                opening = _raw(f"#equation({json.dumps(tag[1]) if tag else 'none'})[")
                closing = _raw(f"]<{anchor('equation', tag[1])}> " if tag else "];")
                return [opening, {"t": "Math", "c": [style, for_typst(TAG.sub("", formula))]}, closing]
            case "Math", [style, formula]:
                return [{"t": "Math", "c": [style, for_typst(formula)]}]
            case "Header", [level, [slug, *_], words]:
                named = LABEL.match(_plain(words))
                label = anchor(*named.groups()) if named else self._label(self.name, slug * (level > 1))
                # Level 1 is for the parts of the book.
                return [{"t": "Header", "c": [level + 1, [label, [], []], self._walk(words, False)]}]
            case "Link", [_, words, [address, _]]:
                return self._link(self._walk(words, False), address)
            case "Strong", [*words]:
                is_term = chapter_number(self.name) and all(word["t"] in WORDS for word in words)
                marks = [_raw(f"#term({json.dumps(_plain(words), ensure_ascii=False)});")]
                return [node, *(marks if is_term and TERM.fullmatch(_plain(words)) else [])]
            case "RawInline", ["html", text] if written := WRITTEN_ANCHOR.match(text):
                return [_raw(f"#metadata(none)<{self._label(self.name, written[1])}>")]
            case "RawInline", ["html", text] if text.startswith("<br"):
                return [{"t": "LineBreak"}]
            case "RawBlock", ["html", text]:
                return self._walk(json.loads(pandoc(text, "html+tex_math_dollars", "json"))["blocks"], False)
        return [node | {"c": self._walk(node["c"], linking)} if "c" in node else node]

    def _text(self, text: str, linking: bool) -> Iterator[Node]:
        text = text.replace(" ± ", "\xa0±\xa0")
        done = 0
        for start, end, chapter, label in mentions(text, self.chapters) if linking and self.pages else ():
            if chapter not in self.chapters:
                raise ValueError(f"{text[start:end]!r} is in no chapter of the book")
            yield from _words(text[done:start])
            yield _linked(_words(text[start:end]), f"#{label or self._label(self.chapters[chapter])}")
            done = end
        yield from _words(text[done:])

    def _link(self, words: list[Node], address: str) -> list[Node]:
        link = urlsplit(address)
        page = PurePosixPath(link.path).stem or self.name
        if link.scheme:
            return [_linked(words, address)]
        if page not in self.pages:
            return words
        named = next(
            (found.anchor for found in mentions(_plain(words), self.chapters) if not found.start), ""
        )
        label = named or self._label(page, link.fragment)
        # On paper a chapter or a source is found by its name, and anything else by its page.
        unnumbered = not chapter_number(page) and page not in ("bibliography", self.name)
        return [_linked(words, f"#{label}"), *[_raw(f"#on-page(<{label}>);")] * unnumbered]

    @staticmethod
    def _label(page: str, fragment: str = "") -> str:
        return f"page-{page}" + (f":{re.sub('[^A-Za-z0-9]+', '-', fragment).strip('-')}" if fragment else "")


def _plain(words: list[Node]) -> str:
    return "".join(word["c"] if word["t"] == "Str" else " " for word in words)


def _words(text: str) -> list[Node]:
    return [
        {"t": "Space"} if part == " " else {"t": "Str", "c": part} for part in re.split("( )", text) if part
    ]


def _raw(code: str) -> Node:
    return {"t": "RawInline", "c": ["typst", code]}


def _linked(words: list[Node], address: str) -> Node:
    return {"t": "Link", "c": [["", [], []], words, [address, ""]]}


def write_pdf(template: str, body: str, inputs: Mapping[str, str], folder: Path, target: Path) -> None:
    """Set `body` in the style of a template. It uses only Typst's own fonts, which any machine has."""
    for path in Path(__file__).parent.glob("*.typ"):
        shutil.copyfile(path, folder / path.name)
    main = folder / f"{target.stem}-text.typ"
    main.write_text(f'#import "{template}": *\n#show: style\n\n{body}', encoding="utf-8")
    try:
        content, warnings = typst.compile_with_warnings(
            main, ignore_system_fonts=True, sys_inputs=dict(inputs)
        )
    except typst.TypstError as error:
        raise ValueError(error.diagnostic) from None
    if warnings:
        raise ValueError(warnings[0].diagnostic)
    target.write_bytes(content)
