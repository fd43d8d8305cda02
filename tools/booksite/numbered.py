"""Gives equations, statements, exercises, figures and tables their anchors, and checks their numbers."""

import re
from collections import Counter

from bs4 import BeautifulSoup, Tag

from booksite.markup import add_class, classes, element, words
from booksite.mentions import LABEL, anchor

TAG = re.compile(r"\\tag\{(\d+\.\d+)\}")
EXHIBITS = {"Figure": ".crm-explorer, img.crm-figure", "Table": "table"}
# What a chapter may caption: the outputs of its code, and tables in its prose.
CANDIDATES = "div.output.text_html, section > .wide-table, .cell_output > .wide-table"

Label = tuple[str, str]  # a kind and a number


def label(body: BeautifulSoup, chapter: int | None) -> list[str]:
    """Anchor each numbered thing on a page, and list the faults."""
    labels = _equations(body) + _titles(body)
    faults = [fault for question in body.find_all("div", class_="question") for fault in _quiz(question)]
    if chapter is None:
        return faults
    captions, uncaptioned = _captions(body)
    labels += captions
    faults += uncaptioned
    faults += [
        f"two things are called {' '.join(name)}" for name, count in Counter(labels).items() if count > 1
    ]
    faults += [f"{kind} {n} is in chapter {chapter}" for kind, n in labels if not n.startswith(f"{chapter}.")]
    for series in (*EXHIBITS, "Question"):
        numbers = [number for kind, number in labels if kind == series]
        if numbers != [f"{chapter}.{place + 1}" for place in range(len(numbers))]:
            faults.append(f"number each {series} in order from {chapter}.1, and not {', '.join(numbers)}")
    return faults


def _equations(body: BeautifulSoup) -> list[Label]:
    """A lone number is set beside the box that scrolls, so that no width of screen can hide it."""
    labels = []
    for maths in body.find_all("div", class_="math"):
        numbers = TAG.findall(maths.get_text())
        labels += [("Equation", number) for number in numbers]
        box = maths.wrap(element("div", class_="wide equation"))
        add_class(maths, "wide-view")
        if len(numbers) == 1:
            maths.string = TAG.sub("", maths.get_text())
            box["id"] = anchor("equation", numbers[0])
            box.append(element("a", f"({numbers[0]})", class_="equation-number", href=f"#{box['id']}"))
        else:
            for number in numbers:
                box.insert_before(element("span", id=anchor("equation", number)))
    return labels


def _titles(body: BeautifulSoup) -> list[Label]:
    labels = []
    for title in body.select(".admonition > .admonition-title, h3"):
        if (found := LABEL.match(words(title))) and title.parent:
            labels.append((found["kind"], found["number"]))
            holder = title if title.name == "h3" else title.parent  # a section has an id already
            holder["id"] = anchor(*labels[-1])
    return labels


def _quiz(question: Tag) -> list[str]:
    """Each answer is a `details` element, so it opens by keyboard and with no script."""
    name = words(question.select(".admonition-title")[0])
    question.attrs |= {"role": "group", "aria-label": name}
    verdicts = []
    for answer in question.select("details"):
        verdict = answer.select_one("summary + p > strong")
        verdicts.append(words(verdict).rstrip(".") if verdict else "")
        add_class(answer, "answer right" if verdicts[-1] == "Yes" else "answer wrong")
    if set(verdicts) != {"Yes", "No"} or verdicts.count("Yes") > 1:
        return [f"{name} needs one answer that opens with **Yes.** and others that open with **No.**"]
    return []


def _captions(body: BeautifulSoup) -> tuple[list[Label], list[str]]:
    """Join each caption to the first figure or table of its kind in the cell before it."""
    labels, faults = [], []
    shown: list[tuple[str, Tag]] = []
    for item in body.select(f"{CANDIDATES}, p:has(> strong:first-child)"):
        if item.name != "p":
            shown += [(kind, item) for kind, selector in EXHIBITS.items() if item.select_one(selector)][:1]
        elif caption := _caption_label(item):
            labels.append(caption)
            cell = _block(item).find_previous_sibling()
            near = [pair for pair in shown if _block(pair[1]) is cell or _block(pair[1]) is _block(item)]
            if pair := next((pair for pair in near if pair[0] == caption[0]), None):
                shown = [other for other in shown if other is not pair]
                _join(pair[1], item, caption)
            else:
                faults.append(f"the caption of {' '.join(caption)} follows no {caption[0].lower()}")
    for kind, item in shown:
        if not item.find_parent("details", class_="solution"):
            picture = item.find("img")
            hint = str(picture.get("alt")) if picture else words(item)
            faults.append(f"a {kind.lower()} has no caption: {hint[:70]}")
    return labels, faults


def _caption_label(paragraph: Tag) -> Label | None:
    found = LABEL.match(words(paragraph))
    if found and found["kind"] in EXHIBITS and words(paragraph.select("strong")[0]) == f"{found[0]}.":
        return found["kind"], found["number"]
    return None


def _block(item: Tag) -> Tag:
    return next((parent for parent in item.parents if "cell" in classes(parent)), item)


def _join(exhibit: Tag, paragraph: Tag, caption: Label) -> None:
    figure = exhibit.wrap(element("figure", id=anchor(*caption), class_="exhibit"))
    paragraph.name = "figcaption"
    add_class(paragraph.select("strong")[0], "caption-number")
    figure.insert(0 if caption[0] == "Table" else 1, paragraph.extract())
