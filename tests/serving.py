"""Find the built site, and serve a folder on the loopback interface."""

import os
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import ProxyHandler, build_opener

import pytest
from bs4 import BeautifulSoup, SoupStrainer

from pages import ROOT


def unavailable(reason):
    """Skip on a reader's machine, but never let CI pass without these tests."""
    if os.environ.get("CI", "").lower() not in ("", "0", "false"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


def site_folder():
    return Path(os.environ.get("CRLIB_SITE_DIR", ROOT / "_build" / "html")).resolve()


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@contextmanager
def served(folder):
    """Give the address at which a folder is served."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def fetch(address):
    with build_opener(ProxyHandler({})).open(address) as response:
        return response.read()


def offered(page, suffix):
    """Give the address of the one file of a kind that a served page offers for download."""
    links = BeautifulSoup(fetch(page), "html.parser", parse_only=SoupStrainer("a", download=True))
    (link,) = links.select(f"[href$='{suffix}']")
    return urljoin(page, link["href"])
