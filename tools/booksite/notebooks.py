"""Gives Sphinx the chapters as they were run, and offers them for download."""

import json
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError
from sphinx.util.logging import getLogger

from booksite.conventions import BORROWED, for_site, tags
from booksite.lite import SLOW

LOGGER = getLogger(__name__)
WIDGET = "application/vnd.jupyter.widget-view+json"


def connect(app: Sphinx) -> None:
    """Register the changes."""
    app.connect("source-read", read_page)
    app.connect("doctree-read", check_outputs)
    app.connect("build-finished", copy_downloads)


def executed_path(app: Sphinx, name: str) -> Path:
    """Where the build keeps a chapter with all its outputs."""
    return Path(app.srcdir, "_build", "executed", f"{Path(name).name}.ipynb")


def read_page(app: Sphinx, docname: str, text: list[str]) -> None:
    """Translate a chapter's conventions, or put into a plain page the figures that it borrows."""
    if _is_notebook(app, docname):
        notebook = _executed(app, docname)
        cells = for_site(notebook["cells"], _chapter_links(docname))
        text[0] = json.dumps(notebook | {"cells": cells, "nbformat_minor": 5})
    else:
        text[0] = BORROWED.sub(lambda wanted: _borrowed(app, wanted["name"], wanted["tag"]), text[0])


def _is_notebook(app: Sphinx, docname: str) -> bool:
    return str(app.env.doc2path(docname)).endswith(".ipynb")


def _executed(app: Sphinx, name: str) -> Any:
    path = executed_path(app, name)
    if not path.is_file():
        raise ExtensionError(f"{name} has not been run; build the book with `python tools/run.py book`")
    app.env.note_dependency(str(path))
    return json.loads(path.read_bytes())


def _chapter_links(docname: str) -> str:
    root = "../" * docname.count("/")
    minutes = SLOW.get(Path(docname).name)
    wait = f" (about {minutes} minutes)" if minutes else ""
    return (
        f'<p class="chapter-links"><a href="{root}lite/lab/index.html?path={docname}.ipynb">'
        f"Run in your browser{wait}</a> "
        f'<a href="{root}_sources/{docname}.ipynb" download>Download the notebook</a></p>'
    )


def _borrowed(app: Sphinx, name: str, tag: str) -> str:
    pictures = [
        "".join(output["data"]["text/html"])
        for cell in _executed(app, name)["cells"]
        if tag in tags(cell)
        for output in cell["outputs"]
        if "text/html" in output.get("data", {})
    ]
    if not pictures:
        LOGGER.warning("no cell of %s that draws has the tag %s", name, tag, location=app.env.docname)
    fence = "`" * 8  # longer than any run of backticks in a script
    return f'{fence}{{raw}} html\n<div class="borrowed">{"".join(pictures)}</div>\n{fence}'


def check_outputs(app: Sphinx, doctree: nodes.document) -> None:
    """Drop widgets, which are dead without a kernel, and warn of figures with no alt text."""
    app.env.nb_metadata[app.env.docname].pop("js_files", None)  # type: ignore[attr-defined]
    for bundle in list(doctree.findall(nodes.container)):
        if bundle.get("nb_element") != "mime_bundle":
            continue
        formats = {child["mime_type"] for child in bundle.children if isinstance(child, nodes.Element)}
        if WIDGET in formats:
            bundle.parent.remove(bundle)
        elif "image/png" in formats and "text/html" not in formats:
            LOGGER.warning("a figure has no alt text; pass it to crmlib.display.show", location=bundle)
        elif "text/html" in formats:
            for child in bundle.children[:]:  # or Sphinx would copy images that no page shows
                if isinstance(child, nodes.Element) and child["mime_type"] != "text/html":
                    bundle.remove(child)


def copy_downloads(app: Sphinx, error: Exception | None) -> None:
    """Serve each chapter with its figures."""
    for docname in () if error else app.env.found_docs:
        if _is_notebook(app, docname):
            target = Path(app.outdir, "_sources", f"{docname}.ipynb")
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(executed_path(app, docname), target)
