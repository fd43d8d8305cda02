"""A live explorer and the dashboard, in JupyterLab itself."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import nbformat
from playwright.sync_api import expect
from site_support import NO_SPINNERS

from crmlib.display import Line, Plot, Slider, explore

EXPLORER = """
from crmlib.display import Line, Plot, Slider, explore
def draw(t):
    return [Plot(Line([0, 1], [0, 1 / (t - 1)]), xlabel="x", ylabel="y"), f"At {t}"]
explore(draw, t=Slider("Time", [0, 1, 2, 3], play=True), alt="A line.")
"""
DASHBOARD = """
import crmlib
from crmlib.display.dashboard import dashboard
dashboard(crmlib.Parameters(horizon=0.25), n_paths=50, grid=crmlib.Grid(resolution=0.5, check_edges=False))
"""
QUESTION = (
    "**Question 1.1.** Why?\n\n<details><summary>Because</summary>\n\n**No.** Think again.\n\n</details>"
)
OPTIONS = [
    "--no-browser",
    "--allow-root",
    "--expose-app-in-browser",
    "--ip=127.0.0.1",
    "--IdentityProvider.token=test",
    "--ServerApp.port_retries=0",
    "--LabApp.extension_manager=readonly",
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
]
KERNEL_IS_IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
PATIENCE_MS = 180_000
READER = {"CRMLIB_BUILD": "", "JUPYTER_NO_CONFIG": "1"}  # unconfigured, no other server extension loads


@contextmanager
def jupyterlab(folder):
    """Serve a folder, as for a reader with no settings of their own, and give the address."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    homes = ("JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    variables = os.environ | {name: str(folder / ".home" / name) for name in homes} | READER
    command = [sys.executable, "-m", "jupyterlab", f"--port={port}", *OPTIONS]
    with subprocess.Popen(command, cwd=folder, env=variables) as server:
        try:
            while not listening(port):
                assert server.poll() is None, "JupyterLab did not start"
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


def listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def executed_elsewhere():
    """A notebook whose stored explorer this JupyterLab has no reason to trust."""
    stored = explore(
        lambda t: Plot(Line([0, 1], [0, t]), xlabel="x", ylabel="y"), t=Slider("t", [1, 2]), alt="Still."
    )
    output = nbformat.v4.new_output("display_data", stored._repr_mimebundle_())
    cells = [nbformat.v4.new_code_cell(EXPLORER, outputs=[output]), nbformat.v4.new_code_cell(DASHBOARD)]
    cells.insert(0, nbformat.v4.new_markdown_cell(QUESTION))
    return nbformat.v4.new_notebook(
        cells=cells, metadata={"kernelspec": {"name": "python3", "display_name": "Python"}}
    )


def test_a_teacher_opens_a_notebook_moves_an_explorer_and_compares_two_runs(browser, tmp_path):
    nbformat.write(executed_elsewhere(), tmp_path / "lecture.ipynb")
    with jupyterlab(tmp_path) as address, browser.new_page(viewport={"width": 1366, "height": 1600}) as page:

        def sees(locator, text=""):
            expect(locator.filter(has_text=text).first).to_be_visible(timeout=PATIENCE_MS)

        page.set_default_timeout(PATIENCE_MS)
        page.add_init_script(NO_SPINNERS)
        page.goto(f"{address}/lab/tree/lecture.ipynb?token=test")
        page.wait_for_function(KERNEL_IS_IDLE, polling=200)
        assert page.get_by_alt_text("Still.").evaluate("image => image.naturalWidth") > 0
        expect(page.locator("details p")).to_be_hidden()
        page.locator("summary", has_text="Because").press("Space")  # Enter would edit the cell
        sees(page.locator("details p"), "Think again")
        page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells'); }")

        explorer, board = page.locator(".crm-live"), page.locator(".crm-dashboard")
        sees(explorer.locator(".crm-caption"), "At 0")
        explorer.get_by_role("slider").press("ArrowRight")
        sees(explorer.get_by_role("alert"), "ZeroDivisionError")
        explorer.locator(".widget-play button").first.click()
        sees(explorer.locator(".crm-caption"), "At 3")

        board.get_by_role("button", name="Solve").click()
        sees(board.locator("th"), "Optimal contract")
        board.get_by_label("Design", exact=True).select_option("Capacity payment")
        board.locator(".crm-selector", has_text="Number of firms").get_by_role("slider").press("ArrowRight")
        board.get_by_role("button", name="Solve").click()
        sees(board.locator("th"), "Previous run")
        sees(board.locator("p"), "firms from 1 to 2")
        sees(board.locator(".crm-label, .crm-legend span:not(.crm-unseen)"), "Previous run")
        inputs, outputs = (board.locator(part).bounding_box() for part in (".crm-inputs", ".crm-outputs"))
        assert outputs["y"] == inputs["y"] and outputs["x"] > inputs["x"]
        expect(board.get_by_label("sigma_d")).to_be_hidden()
