"""The page of `crlib report`, opened from a file in Chromium."""

import re
import warnings

import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe

import crlib
from pages import BOOK
from tests.site.browsing import DESKTOP, PHONE, visit

pytestmark = pytest.mark.browser

MARKUP = "<img src=x><b>$\\y$&amp;"
A4_TEXT = {"width": 658, "height": 980}
OVERFLOW = """[document.documentElement, ...document.querySelectorAll('.crlib-scroll')]
    .map(box => box.scrollWidth - box.clientWidth)"""


def voles():
    study = {"start": "2024-09-09 12:00", "end": "2024-09-19 12:00"}
    return crlib.report(BOOK / "practice" / "simulated-voles.csv", **study)


def awkward_text():
    """Markup, maths, long words and other scripts, wherever a file can put text on the page."""
    events = crlib.simulate(40, 2, tau=1, rng=1).events()
    animal = events["animal"]
    frame = pd.DataFrame(
        {
            "tag": MARKUP + "田鼠" + animal.astype(str),
            "time": events["time"],
            f"sex {MARKUP}": animal.map(lambda n: MARKUP if n % 4 < 2 else "f"),
            f"site {MARKUP}": animal.map(lambda n: MARKUP if n % 2 else "long" * 30),
        }
    )
    frame.loc[len(frame)] = ["late", 9.0, "f", "<i>refused"]
    options = {"tau": 1, "title": MARKUP, "covariates": [f"sex {MARKUP}"]}
    return crlib.report(frame, by=f"site {MARKUP}", **options)


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    reports = {
        "voles": voles(),
        "awkward": awkward_text(),
        "hopeless": crlib.report(crlib.CaptureData.from_counts([1] * 7)),
    }
    for name, report in reports.items():
        with warnings.catch_warnings(action="error", category=UserWarning):
            report.save(folder / f"{name}.html")
    return {name: (folder / f"{name}.html").as_uri() for name in reports}


@pytest.mark.parametrize("name", ["voles", "awkward", "hopeless"])
def test_the_page_stands_alone_and_fits_a_phone_and_paper(name, pages, browser):
    with visit(browser, pages[name]) as opened:
        page, requests = opened.page, []
        page.on("request", lambda request: requests.append(request.url))
        page.reload()
        for viewport, media in [(DESKTOP, "screen"), (PHONE, "screen"), (A4_TEXT, "print")]:
            page.set_viewport_size(viewport)
            page.emulate_media(media=media)
            assert not any(page.evaluate(OVERFLOW)), viewport
            page.wait_for_function("[...document.images].every(image => image.naturalWidth)")
        assert [url for url in requests if not url.startswith("data:")] == [pages[name]]
        assert (opened.outside_requests, opened.errors) == ([], [])


def test_the_answer_is_on_the_first_screen_and_the_page_is_accessible(pages, browser):
    with visit(browser, pages["voles"], PHONE) as opened:
        box = opened.page.locator(".crlib-answer").bounding_box()
        assert box["y"] + box["height"] < PHONE["height"]
        results = Axe().run(opened.page)
        assert not results.violations_count, results.generate_report()
        assert 3 <= len(re.findall(rb"/Type /Page\b", opened.page.pdf(format="A4"))) <= 6


def test_text_from_the_file_stays_text(pages, browser):
    with visit(browser, pages["awkward"]) as opened:
        page = opened.page
        assert page.title() == page.inner_text("h1") == MARKUP
        assert f"site {MARKUP}: {MARKUP}" in page.locator("h2").all_inner_texts()
        assert f"site {MARKUP}: <i>refused" in page.locator("h2").all_inner_texts()
        assert f"sex {MARKUP}" in page.locator(".crlib-appendix").first.inner_text()
        assert page.locator("script, img:not([src^='data:image/png'])").count() == 0
