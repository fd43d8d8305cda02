"""What the site's tests share, other than fixtures."""

import json
import os
from pathlib import Path

import pytest

from run import ROOT, SiteHandler

CHAPTERS = [f"chapters/{path.stem}" for path in sorted(ROOT.glob("chapters/*.ipynb"))]
PAGES = ["chapters/intro", *CHAPTERS, *(f"docs/{path.stem}" for path in sorted(ROOT.glob("docs/*.md")))]
SUB_PATH = "/some/book/"
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 360, "height": 740}
PAPER = {"width": 703, "height": 1000}  # A4, less the margins in print.css
PROBES = Path(__file__).with_name("probes.js").read_text(encoding="utf-8")


def unavailable(reason):
    """Skip a test that lacks something, unless this run has promised to provide everything."""
    if os.environ.get("CRMLIB_REQUIRE_BROWSER"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


def pyodide_folder():
    return Path(os.environ["CRMLIB_PYODIDE"]).resolve() if os.environ.get("CRMLIB_PYODIDE") else None


class SubPathHandler(SiteHandler):
    """Serves the site below SUB_PATH only, with the browser's kernel pointed at the local Pyodide."""

    def do_GET(self):
        path = self.path.partition("?")[0]
        if path == f"{SUB_PATH}lite/jupyter-lite.json":
            self.send_lite_settings()
        elif path.startswith(SUB_PATH) or (path.startswith("/pyodide/") and pyodide_folder()):
            super().do_GET()
        else:
            self.send_error(404)

    def translate_path(self, path):
        if path.startswith("/pyodide/"):
            return str(pyodide_folder() / Path(path).name)
        return super().translate_path(path.removeprefix(SUB_PATH[:-1]))

    def send_lite_settings(self):
        settings = json.loads(Path(self.translate_path(self.path)).read_bytes())
        lite = settings["jupyter-config-data"]
        lite["exposeAppInBrowser"] = True
        kernel = lite["litePluginSettings"]["@jupyterlite/pyodide-kernel-extension:kernel"]
        kernel["pyodideUrl"] = f"http://{self.headers['Host']}/pyodide/pyodide.js"
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(settings).encode())


class Visit:
    """A page in a fresh browser profile, with a record of all that it asked for and all that went wrong."""

    def __init__(self, browser, base, **options):
        self.base, self.failures, self.outside, self.responses = base, [], [], []
        self.context = browser.new_context(**{"viewport": LAPTOP} | options)
        self.context.set_default_timeout(120_000)
        self.context.on("request", self._note_request)
        self.context.on("response", lambda response: self.responses.append(response))
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.failures.append(str(error)))

    def _note_request(self, request):
        origin = self.base.removesuffix(SUB_PATH)
        if not request.url.startswith((f"{origin}/", "data:", "blob:")):
            self.outside.append(request.url)

    def open(self, name):
        self.page.goto(f"{self.base}{name}.html")
        return self.page

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.context.close()
