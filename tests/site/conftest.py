"""The browser, and the pages that it reads."""

import pytest

from chromium import find_chromium, launch
from pages import ROOT, toc_pages
from tests.serving import unavailable


# Playwright keeps an event loop running, so it must not outlive the module that uses it.
@pytest.fixture(scope="module")
def browser():
    executable = find_chromium()
    if executable is None:
        unavailable("Chromium is not on PATH")
    with launch(executable) as chromium:
        yield chromium


@pytest.fixture(scope="module", params=toc_pages(), ids=lambda p: f"{p.parent.name}/{p.stem}")
def source(request):
    """The source of each page in turn."""
    return request.param


@pytest.fixture(scope="module")
def built(site, source):
    """The HTML file of each page in turn."""
    return site / source.relative_to(ROOT).with_suffix(".html")
