"""Runs chapters of the built site in the browser's kernel, and reports their failures and times.

Pyodide comes from the folder that CRMLIB_PYODIDE names, or else from its public server.
"""

import argparse
import functools
import json
import os
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import ThreadingHTTPServer
from pathlib import Path

from playwright.sync_api import Error, Page, Playwright, sync_playwright

from booksite.lite import SLOW
from crmlib.display.output import STALE
from execution import complaints, describe
from rerun import chapter
from run import ROOT, SITE, SiteHandler

SUB_PATH = "/some/book/"  # as on GitHub Pages, the site is not at the root
# No name resolves and no proxy is used, so not even a web worker can reach beyond this computer.
OFFLINE = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
# The first is Chromium without its windows and menus, which loads a page in half the time.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
MINUTE = 60_000
SLOW_SECONDS = 90
NOTEBOOK = "window.jupyterapp?.shell.currentWidget"
CODE_CELLS = f"{NOTEBOOK}.model.toJSON().cells.filter((cell) => cell.cell_type === 'code')"
KERNEL_IS_IDLE = f"{NOTEBOOK}?.sessionContext?.session?.kernel?.status === 'idle'"
RUN_ALL = """async () => {
    await jupyterapp.commands.execute('notebook:clear-all-cell-outputs');
    jupyterapp.commands.execute('notebook:run-all-cells').finally(() => (window.ran = true));
}"""


def pyodide_folder() -> Path | None:
    return Path(os.environ["CRMLIB_PYODIDE"]).resolve() if os.environ.get("CRMLIB_PYODIDE") else None


def chromium_path(playwright: Playwright) -> str:
    """Where Chromium should be. There may be no such file."""
    on_path = filter(None, map(shutil.which, BROWSERS))
    return os.environ.get("CRMLIB_CHROMIUM") or next(on_path, playwright.chromium.executable_path)


class SubPathHandler(SiteHandler):
    """Serves the site below SUB_PATH only, with the browser's kernel pointed at any local Pyodide."""

    def do_GET(self) -> None:
        path = self.path.partition("?")[0]
        if path == f"{SUB_PATH}lite/jupyter-lite.json":
            self.send_lite_settings()
        elif path.startswith(SUB_PATH) or (path.startswith("/pyodide/") and pyodide_folder()):
            super().do_GET()
        else:
            self.send_error(404)

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "max-age=600")  # as GitHub Pages does
        super().end_headers()

    def translate_path(self, path: str) -> str:
        if path.startswith("/pyodide/") and (folder := pyodide_folder()):
            return str(folder / Path(path).name)
        return super().translate_path(path.removeprefix(SUB_PATH[:-1]))

    def send_lite_settings(self) -> None:
        settings = json.loads(Path(self.translate_path(self.path)).read_bytes())
        lite = settings["jupyter-config-data"]
        lite["exposeAppInBrowser"] = True
        if pyodide_folder():
            kernel = lite["litePluginSettings"]["@jupyterlite/pyodide-kernel-extension:kernel"]
            kernel["pyodideUrl"] = f"http://{self.headers['Host']}/pyodide/pyodide.js"
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(settings).encode())


@contextmanager
def serving(site: Path) -> Iterator[str]:
    """Serve a site to this computer alone, and give its address."""
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), functools.partial(SubPathHandler, directory=str(site))
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}{SUB_PATH}"
        finally:
            server.shutdown()


def wait_for_kernel(page: Page) -> None:
    page.wait_for_function(KERNEL_IS_IDLE, timeout=5 * MINUTE, polling=250)


def run_all(page: Page) -> list[str]:
    """Run the open notebook from the top. List its errors, its warnings and the claims that do not hold."""
    page.evaluate(RUN_ALL)
    page.wait_for_function("window.ran", timeout=30 * MINUTE, polling=250)
    cells = page.evaluate(CODE_CELLS)
    problems = [problem for cell in cells for problem in complaints(cell)]
    problems += [
        f"{describe(cell)} has a claim that fails" for cell in cells if STALE in str(cell["outputs"])
    ]
    if not problems and [cell["execution_count"] for cell in cells] != list(range(1, len(cells) + 1)):
        problems.append("not every cell has run")
    return problems


def try_chapter(page: Page, base: str, name: str) -> bool:
    """Run one chapter, print how it went, and tell whether it passed."""
    started = time.perf_counter()
    try:
        page.goto(f"{base}lite/lab/index.html?path=chapters/{name}.ipynb")
        wait_for_kernel(page)
        problems = run_all(page)
    except Error as error:
        problems = [error.message]
    seconds = time.perf_counter() - started
    print(
        f"{name} {'FAILED after' if problems else 'ran in'} {seconds:.0f} s", *problems, sep="\n", flush=True
    )
    if not problems and (seconds > SLOW_SECONDS) != (name in SLOW):
        print(f"    SLOW in tools/booksite/lite.py should list those that take over {SLOW_SECONDS} s")
    return not problems


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/run.py browser", description=__doc__)
    parser.add_argument("chapters", nargs="*", type=chapter, help="numbers or paths (all)")
    paths = parser.parse_args().chapters or sorted(ROOT.glob("chapters/*.ipynb"))
    passed = 0
    with serving(SITE) as base, sync_playwright() as playwright:
        if not Path(program := chromium_path(playwright)).is_file():
            sys.exit("No Chromium was found; install it, or set CRMLIB_CHROMIUM to its path")
        browser = playwright.chromium.launch(
            executable_path=program, args=OFFLINE if pyodide_folder() else []
        )
        for path in paths:
            with browser.new_context() as profile:
                passed += try_chapter(profile.new_page(), base, path.stem)
    print(f"{passed} passed, {len(paths) - passed} failed")
    sys.exit(passed < len(paths))


if __name__ == "__main__":
    main()
