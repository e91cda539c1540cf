"""Getting about the served site: search, menu, downloads and the theme switch."""

import zipfile

import nbformat
import pytest
from playwright.sync_api import expect

from tests.site.browsing import PATIENCE_MS, PHONE, drawing, settle, visit

pytestmark = [pytest.mark.browser, pytest.mark.site]

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="module")
def landing(serve, site):
    return f"{serve(site)}/book/index.html"


def test_front_door_leads_to_a_slider(browser, landing):
    with visit(browser, landing.removesuffix("book/index.html")) as opened:
        opened.page.wait_for_url(landing)
        expect(opened.page.locator("figure.crlib-sliders[data-ready]").first).to_be_visible()


def test_search_finds_a_word(browser, landing):
    with visit(browser, landing) as opened:
        page = opened.page
        page.locator("button.search-button__button:visible").first.click()
        page.locator("input[type=search]:visible").fill("mice")
        page.keyboard.press("Enter")
        page.locator("#search-results a[href*='how-many-mice']").first.click()
        expect(page.locator("article h1")).to_contain_text("mice")
        assert opened.outside_requests == []


def test_a_ledger_link_shows_its_row_even_inside_a_fold(browser, landing):
    with visit(browser, landing.replace("index", "self-marking/one-visit")) as opened:
        anchor = opened.page.locator("details .ledger-row").first.get_attribute("id")
    with visit(browser, landing.replace("index", "reference/ledger")) as opened:
        opened.page.locator(f"a[href$='#{anchor}']").click()
        opened.page.wait_for_url("**/one-visit.html#*")
        expect(opened.page.locator(f"#{anchor}")).to_be_visible()


def test_notebook_downloads(browser, landing):
    with visit(browser, landing) as opened:
        page = opened.page
        page.get_by_label("Download this page").click()
        with page.expect_download() as download:
            page.locator("a.btn-download-source-button[href$='.ipynb']").click()
        assert download.value.suggested_filename == "index.ipynb"
        nbformat.validate(nbformat.read(download.value.path(), as_version=4))


def test_a_chapter_leads_to_the_zip_and_the_wheel(browser, landing):
    with visit(browser, landing.replace("index", "start/how-many-mice")) as opened:
        page = opened.page
        page.locator(".run-links").get_by_text("Run the book").click()
        for label in ("The course zip", "The wheel of crlib"):
            with page.expect_download() as download:
                page.get_by_role("link", name=label).click()
            assert zipfile.is_zipfile(download.value.path())
        expect(page.locator("article")).to_contain_text(download.value.suggested_filename)


def test_phone_menu_opens_and_leads_to_a_chapter(browser, landing):
    with visit(browser, landing, PHONE) as opened:
        page = opened.page
        chapter = page.locator(".bd-sidebar-primary a[href*='how-many-mice']")
        expect(chapter).not_to_be_in_viewport()
        page.locator(".primary-toggle:visible").first.click()
        expect(chapter).to_be_in_viewport()
        chapter.click()
        page.wait_for_url("**/how-many-mice.html")


def test_theme_button_repaints_the_plot(browser, landing):
    # The landing page has a scene, which the style sheet recolours. A plot must be drawn again.
    with visit(browser, landing.replace("index", "linking/efficiency")) as opened:
        page = opened.page
        figure = page.locator("figure.crlib-sliders").first
        settle(page)
        light = drawing(figure)
        page.locator(".theme-switch-button:visible").first.click()
        expect(page.locator("html")).to_have_attribute("data-theme", "dark")
        settle(page)
        assert drawing(figure) != light
