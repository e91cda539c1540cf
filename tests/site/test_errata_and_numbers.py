"""What only the whole built book can show: the errata's length and the chapters' numbers."""

import re

import pytest

from pages import ROOT, numbered_pages
from tests.site.browsing import visit

pytestmark = pytest.mark.site

SCREEN = {"width": 1280, "height": 800}


@pytest.mark.browser
def test_every_difference_is_graded_and_the_weightiest_fit_on_one_screen(browser, serve, site):
    with visit(browser, f"{serve(site)}/book/reference/errata.html") as opened:
        page = opened.page
        page.set_viewport_size(SCREEN)
        assert page.locator("ol.findings-major").bounding_box()["height"] <= SCREEN["height"]
        assert page.locator("#differences-without-a-grade").count() == 0


def test_chapters_have_the_numbers_of_the_students_copies(site):
    for page, number in numbered_pages().items():
        built = site / page.relative_to(ROOT).with_suffix(".html")
        assert re.search(rf"<title>{number}\. ", built.read_text("utf-8")), page.name
