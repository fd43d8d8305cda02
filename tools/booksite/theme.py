"""What surrounds the text of a page: styles, scripts, templates, and links to the book's other forms."""

import re
import shutil
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from booksite.repository import repository_address

HERE = Path(__file__).parent
DOWNLOADS = {
    "book.pdf": "The book as a PDF",
    "slides.pdf": "Lecture slides",
    "assignments.zip": "Assignments for students",
}
UNUSED = re.compile("thebe|toggle", re.IGNORECASE)


def connect(app: Sphinx) -> None:
    """Register the changes."""
    app.connect("config-inited", configure)
    app.connect("builder-inited", find_extras)
    app.connect("html-page-context", drop_unused_scripts, priority=900)


def configure(app: Sphinx, config: Config) -> None:
    """Serve the book's own templates, style sheets, script and icon."""
    config.templates_path = [*config.templates_path, str(HERE / "templates")]
    config.html_static_path.append(str(HERE / "static"))
    config.html_favicon = str(HERE / "static" / "favicon.svg")
    for sheet in ("book.css", "wide.css", "print.css"):
        app.add_css_file(sheet, priority=900)
    app.add_js_file("book.js", loading_method="defer")


def find_extras(app: Sphinx) -> None:
    """Serve the downloads that this build has made, and link each page to them and to the repository."""
    made = Path(app.srcdir, "_build", "downloads")
    downloads = {name: file for file, name in DOWNLOADS.items() if (made / file).is_file()}
    if downloads:
        shutil.copytree(made, Path(app.outdir, "downloads"), dirs_exist_ok=True)
    repository = repository_address(Path(app.srcdir))

    def offer(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object) -> None:
        extras = {name: context["pathto"](f"downloads/{file}", True) for name, file in downloads.items()}
        context["extras"] = extras | ({"Source repository": repository} if repository else {})

    app.connect("html-page-context", offer, priority=400)


def drop_unused_scripts(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Thebe throws errors, and togglebutton would shut every fold after printing. No page uses either."""
    for kind in ("script_files", "css_files"):
        context[kind][:] = [
            asset
            for asset in context[kind]
            if not UNUSED.search(f"{asset.filename} {asset.attributes.get('body', '')}")
        ]
