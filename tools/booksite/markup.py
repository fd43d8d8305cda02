"""Small helpers for editing a page's HTML."""

from bs4 import BeautifulSoup, Tag

_FACTORY = BeautifulSoup("", "html.parser")


def element(name: str, *children: Tag | str, **attributes: str) -> Tag:
    """A new element. Write `class_` for the attribute `class`."""
    made = _FACTORY.new_tag(name, attrs={key.rstrip("_"): value for key, value in attributes.items()})
    made.extend(children)
    return made


def classes(tag: Tag) -> list[str]:
    """An element's classes."""
    return tag.get_attribute_list("class") if tag.has_attr("class") else []


def add_class(tag: Tag, name: str) -> None:
    """Give an element one more class."""
    tag["class"] = " ".join([*classes(tag), name])


def words(tag: Tag) -> str:
    """An element's text, on one line."""
    return " ".join(tag.get_text().split())
