"""The API reference for paper: each name's signature and description, without its arguments' details."""

import inspect
import pkgutil
import re
from collections.abc import Iterator
from typing import Any

from bookpdf.pieces import within

SPHINX_BLOCK = re.compile(r"^```\{eval-rst\}\n(.*?)^```", re.DOTALL | re.MULTILINE)
DIRECTIVE = re.compile(r"\.\. auto\w+:: (?P<name>[\w.]+)(?P<signature>\(.*\))?(?P<options>(?:\n +:.*)*)")
MEMBERS = re.compile(r":members:(.*)")
NOTE = "*This is a summary. The site, and `help` in Python, also describe each argument and field.*"
DETAILS = re.compile(r"^(?:[\w ]+\n-{3,}$|>>> )", re.MULTILINE)


def with_entries(page: str) -> str:
    """A page with its autodoc directives written out."""
    if SPHINX_BLOCK.search(page):
        page = page.replace("\n", f"\n\n{NOTE}\n", 1)
    return SPHINX_BLOCK.sub(lambda block: "".join(map(_entries, DIRECTIVE.finditer(block[1]))), page)


def _entries(directive: re.Match[str]) -> str:
    thing = pkgutil.resolve_name(directive["name"])
    members = []
    if asked := MEMBERS.search(directive["options"]):
        names = asked[1].replace(",", " ").split() or _documented(thing)
        members = [_entry(name, getattr(thing, name, None)) for name in names]
    return _entry(directive["name"], thing, directive["signature"], "".join(members))


def _documented(owner: Any) -> Iterator[str]:
    home = getattr(owner, "__module__", owner.__name__)
    for name in getattr(owner, "__all__", vars(owner)):
        member = getattr(owner, name, None)
        is_ours = getattr(member, "__module__", home) == home or hasattr(owner, "__all__")
        is_described = (
            callable(member) or inspect.isdatadescriptor(member) or inspect.ismethoddescriptor(member)
        )
        if not name.startswith("_") and is_ours and is_described and inspect.getdoc(member):
            yield name


def _entry(name: str, thing: Any, signature: str | None = None, members: str = "") -> str:
    if signature is None and callable(thing) and not _is_error(thing):
        signature = _signature(thing)
    description = DETAILS.split(inspect.getdoc(thing) or "" if thing is not None else "")[0]
    heading = within(
        "signature", f"`{name}{(signature or '').removeprefix('()' if inspect.isclass(thing) else '')}`"
    )
    return heading + within("described", description + members)


def _is_error(thing: Any) -> bool:
    return inspect.isclass(thing) and issubclass(thing, BaseException)


def _signature(thing: Any) -> str:
    """With no types, and with only the defaults that are short."""
    parts: list[str] = []
    for name, parameter in inspect.signature(thing).parameters.items():
        stars = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**"}.get(parameter.kind.name, "")
        if parameter.kind is parameter.KEYWORD_ONLY and not any(part[0] == "*" for part in parts):
            parts.append("*")
        default = repr(parameter.default) if len(repr(parameter.default)) < 20 else "…"
        if name != "self":
            parts.append(stars + name + ("" if parameter.default is parameter.empty else f"={default}"))
    return f"({', '.join(parts)})"
