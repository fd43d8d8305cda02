"""A solving chapter, run from the top by the kernel in the browser."""

from playwright.sync_api import expect
from site_support import NO_SPINNERS, unavailable

from in_browser import CODE_CELLS, MINUTE, NOTEBOOK, pyodide_folder, run_all, wait_for_kernel

SAVE = """
import pathlib, crmlib
from crmlib.base.files import write_atomically
crmlib.Parameters().save("mine.toml")
for name, content in {"case.json": '{"€": 1.0}'.encode(), "study.zip": bytes(range(256))}.items():
    write_atomically(name, content)
    assert pathlib.Path(name).read_bytes() == content
"""
EXECUTE = f"code => {NOTEBOOK}.sessionContext.session.kernel.requestExecute({{code}}).done"
OPEN = "path => jupyterapp.serviceManager.contents.get(path, {content: true, format: 'text', type: 'file'})"


def test_a_chapter_runs_in_the_browser(visit):
    if not pyodide_folder():
        unavailable("set CRMLIB_PYODIDE to a folder made by tools/assemble_pyodide.py")
    with visit() as opened:
        page = opened.open("chapters/03_model")
        page.add_init_script(NO_SPINNERS)
        page.get_by_role("link", name="Run in your browser").click()
        wait_for_kernel(page)
        assert "image/png" in str([cell["outputs"] for cell in page.evaluate(CODE_CELLS)])
        assert run_all(page) == []

        first = next(cell for cell in page.evaluate(CODE_CELLS) if "Slider(" in cell["source"])
        page.evaluate(f"id => {NOTEBOOK}.content.setFragment('#cell-id=' + id)", first["id"])
        explorer = page.locator(".crm-live:has(.noUi-handle)").first
        slider, panels = explorer.locator(".noUi-handle").first, explorer.locator(".crm-panels")
        expect(panels.locator("svg").first).to_be_visible(timeout=MINUTE)
        before = panels.inner_html()
        # JupyterLab has its own use for these keys.
        slider.press("ArrowLeft" if float(slider.get_attribute("aria-valuenow")) else "ArrowRight")
        changed = (
            "before => document.querySelector('.crm-live:has(.noUi-handle) .crm-panels').innerHTML !== before"
        )
        page.wait_for_function(changed, arg=before, polling=250)
        assert opened.outside == []

        # What the library saves there opens in the editor as text, and reads back unchanged.
        assert page.evaluate(EXECUTE, SAVE)["content"]["status"] == "ok"
        assert page.evaluate(OPEN, "chapters/mine.toml")["content"].startswith("format_version = ")
        assert page.evaluate(OPEN, "chapters/case.json")["content"] == '{"€": 1.0}'
