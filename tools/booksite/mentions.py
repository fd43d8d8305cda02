"""Finds where a text mentions a chapter, or one of its numbered equations, statements or figures."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

KINDS = "Theorem|Proposition|Lemma|Corollary|Definition|Assumption|Algorithm|Exercise|Question|Figure|Table"
NUMBER = r"\d+\.\d+(?!\.?\d)"
WHOLE = r"\d+(?![.,]?\d)"
AND = r"(?:,\s+|,?\s+(?:and|or|to)\s+|–)"
LABEL = re.compile(rf"(?P<kind>{KINDS})\s+(?P<number>{NUMBER})")
MENTION = re.compile(
    rf"(?<!paper['’]s\s)(?:\b(?P<kind>{KINDS})(?:\s+{NUMBER}|s\s+{NUMBER}(?:{AND}{NUMBER})*)"
    rf"|\b(?P<chapter>chapter)(?:\s+{WHOLE}|s\s+{WHOLE}(?:{AND}{WHOLE})*)"
    # After a number or a name, as in "1.75 (2.2)" or "exp(1.5)", brackets hold a value.
    rf"|(?<!\w)(?<!\d\s)\({NUMBER}\))",
    re.IGNORECASE,
)


class Mention(NamedTuple):
    """A stretch of text, and the place that it names. The anchor of a whole chapter is empty."""

    start: int
    end: int
    chapter: int
    anchor: str


def anchor(kind: str, number: str) -> str:
    """The id of a numbered thing, such as `theorem-7-2` or `equation-7-3`."""
    return f"{kind.lower()}-{number.replace('.', '-')}"


def chapter_number(name: str) -> int | None:
    """The number in a name such as `chapters/07_consumer`, if it has one."""
    found = re.search(r"(?:^|/)(\d+)_[^/]*$", name)
    return int(found[1]) if found else None


def mentions(text: str, chapters: Container[int]) -> Iterator[Mention]:
    """Each mention in `text`. A bracketed number is an equation only if it starts with one of `chapters`."""
    for found in MENTION.finditer(text):
        kind = found["kind"] or found["chapter"]
        for place, number in enumerate(re.finditer(r"(\d+)(\.\d+)?", found[0])):
            start = found.start() + (number.start() if place else 0)
            end = found.start() + number.end() if kind else found.end()
            if kind or int(number[1]) in chapters:
                name = "" if found["chapter"] else anchor(kind or "equation", number[0])
                yield Mention(start, end, int(number[1]), name)
