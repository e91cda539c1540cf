"""The browser, and the built site that it reads."""

import os
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from chromium import find_chromium, launch
from pages import ROOT, toc_pages


def unavailable(reason):
    """Skip on a reader's machine, but never let CI pass without these tests."""
    if os.environ.get("CI", "").lower() not in ("", "0", "false"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


# Playwright keeps an event loop running, so it must not outlive the module that uses it.
@pytest.fixture(scope="module")
def browser():
    executable = find_chromium()
    if executable is None:
        unavailable("Chromium is not on PATH")
    with launch(executable) as chromium:
        yield chromium


@pytest.fixture(scope="session")
def site():
    folder = Path(os.environ.get("CRLIB_SITE_DIR", ROOT / "_build" / "html")).resolve()
    if not (folder / "index.html").exists():
        unavailable(f"there is no built site in {folder}: run `make book`")
    return folder


@pytest.fixture(scope="module", params=toc_pages(), ids=lambda p: f"{p.parent.name}/{p.stem}")
def source(request):
    """The source of each page in turn."""
    return request.param


@pytest.fixture(scope="module")
def built(site, source):
    """The HTML file of each page in turn."""
    return site / source.relative_to(ROOT).with_suffix(".html")


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def serve():
    """A function that serves a folder on the loopback interface and returns its address."""
    servers = []

    def start(folder):
        server = ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=folder))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        servers.append(server)
        return f"http://127.0.0.1:{server.server_port}"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()
