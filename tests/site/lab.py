"""Start JupyterLab, run a notebook in it, and drag its sliders."""

import json
import os
import secrets
import subprocess
import sys
import time
from contextlib import contextmanager

from tests.site.browsing import PATIENCE_MS

OPTIONS = [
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
# JupyterLab draws only the cells that are in view.
TALL = {"width": 1280, "height": 2400}

OPEN = """async ([path, kernelPreference]) => {
    await jupyterapp.restored;
    jupyterapp.shell.currentWidget?.dispose();
    const panel = await jupyterapp.commands.execute("docmanager:open", {path, kernelPreference});
    await panel.context.ready;
}"""
KERNEL_IS_IDLE = """() => {
    const kernel = jupyterapp.shell.currentWidget?.sessionContext?.session?.kernel;
    return kernel?.status === "idle" && kernel.connectionStatus === "connected";
}"""


@contextmanager
def serve_lab(folder):
    """Serve a folder in a JupyterLab with none of the user's settings, and give its address."""
    token, runtime, log = secrets.token_hex(16), folder / "runtime", folder / "lab.log"
    environment = os.environ | {
        "JUPYTER_TOKEN": token,
        "JUPYTER_RUNTIME_DIR": str(runtime),
        "JUPYTER_CONFIG_DIR": str(folder / "config"),
        "JUPYTER_DATA_DIR": str(folder / "data"),
        "CRLIB_STATIC_SITE": "",
    }
    with log.open("w") as output:
        command = [sys.executable, "-m", "jupyterlab", *OPTIONS]
        server = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while "is running at" not in log.read_text() or not list(runtime.glob("*open.html")):
            assert server.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        port = json.loads(next(runtime.glob("jpserver-*.json")).read_text())["port"]
        yield f"http://127.0.0.1:{port}/lab?token={token}"
    finally:
        server.terminate()
        server.wait()


def open_notebook(page, name, *, kernel=True):
    """Show a notebook in place of the one that is open."""
    page.wait_for_function("window.jupyterapp")
    page.evaluate(OPEN, [name, {"shouldStart": kernel, "canStart": kernel}])


def run_notebook(page, name):
    """Open a notebook and run it. Return its last panel of widgets, once that has a picture."""
    open_notebook(page, name)
    page.wait_for_function(KERNEL_IS_IDLE)
    page.evaluate("async () => { await jupyterapp.commands.execute('notebook:run-all-cells'); }")
    panel = page.locator(".widget-vbox").last
    panel.locator("[role=img], img").wait_for()
    return panel


@contextmanager
def holding(slider):
    """Hold a slider's handle down. Gives a function that drags it to a share of its track."""
    mouse = slider.page.mouse
    slider.locator(".noUi-handle").hover()
    track = slider.locator(".noUi-base").bounding_box()
    mouse.down()
    try:
        yield lambda share: mouse.move(track["x"] + share * track["width"], track["y"])
    finally:
        mouse.up()
