"""The landing page's scene, and a slider plot, run in a real JupyterLab."""

import json
import os
import re
import secrets
import subprocess
import sys
import time
from contextlib import contextmanager

import nbformat
import pytest
from playwright.sync_api import expect

from pages import BOOK
from tests.site.browsing import PATIENCE_MS, visit

pytestmark = [pytest.mark.browser, pytest.mark.slow]

KERNEL_IS_IDLE = """() => {
    const kernel = window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
    return kernel?.status === "idle" && kernel.connectionStatus === "connected";
}"""
PLOT = """
from crlib.display import Slider, sliders
words = dict(xlabel="x", ylabel="y", caption="A line.", alt="A rising line.")
sliders(lambda a: {"y": [0, a]}, x=[0, 1], controls={"a": Slider("Slope", [1, 2])}, **words)
"""


@pytest.fixture
def lab(browser, tmp_path):
    """The address of a copy of the notebook, in a JupyterLab with none of the user's settings."""
    notebook = nbformat.read(BOOK / "index.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(PLOT))
    nbformat.write(notebook, tmp_path / "index.ipynb")
    token, runtime, log = secrets.token_hex(16), tmp_path / "runtime", tmp_path / "lab.log"
    environment = os.environ | {
        "JUPYTER_TOKEN": token,
        "JUPYTER_RUNTIME_DIR": str(runtime),
        "JUPYTER_CONFIG_DIR": str(tmp_path / "config"),
        "JUPYTER_DATA_DIR": str(tmp_path / "data"),
        "CRLIB_STATIC_SITE": "",
    }
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--LabApp.expose_app_in_browser=True",
        # Each of these would otherwise reach for the internet.
        "--LabApp.news_url=",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with log.open("w") as output:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *options],
            cwd=tmp_path,
            env=environment,
            stdout=output,
            stderr=output,
        )
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while "is running at" not in log.read_text() or not list(runtime.glob("*open.html")):
            assert server.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        port = json.loads(next(runtime.glob("jpserver-*.json")).read_text())["port"]
        yield f"http://127.0.0.1:{port}/lab/tree/index.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait()


@contextmanager
def redrawn(widget, picture):
    """Wait, after the block, for a picture to differ from what it was."""
    before = widget.locator(picture).evaluate("picture => picture.outerHTML")
    yield
    widget.page.wait_for_function(
        "([widget, picture, before]) => widget.querySelector(picture).outerHTML !== before",
        arg=[widget.element_handle(), picture, before],
    )


def test_each_control_redraws_its_picture_in_a_live_kernel(browser, lab):
    with visit(browser, lab) as opened:
        page = opened.page
        # JupyterLab draws only the cells that are in view.
        page.set_viewport_size({"width": 1280, "height": 4000})
        page.wait_for_function(KERNEL_IS_IDLE)
        page.evaluate(
            "async () => { await jupyterapp.commands.execute('notebook:run-all-cells'); }"
        )
        study, plot = (page.locator(".widget-vbox").nth(i) for i in range(2))
        for widget, picture in [(study, ".crlib-stage svg"), (plot, ".crlib-figure img")]:
            expect(widget.locator(picture)).to_be_visible(timeout=PATIENCE_MS)
            assert widget.get_by_role("img", name=re.compile("dots|rising")).count() == 1
            handles = widget.locator(".noUi-handle").all()
            assert handles
            for handle in handles:
                with redrawn(widget, picture):
                    handle.press("ArrowRight")
        with redrawn(study, ".crlib-stage svg"):
            study.locator(".widget-play button").first.click()
        expect(study.locator(".crlib-stage path.c0").first).to_have_css("fill", "rgb(0, 114, 178)")
        complaints = page.locator("[data-mime-type$='.stderr'], [data-mime-type$='.error']")
        assert complaints.all_inner_texts() == []
        assert opened.outside_requests == []
