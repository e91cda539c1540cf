"""Have Chromium typeset the manuscript and print it, with its page references filled in."""

import io
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, Page
from pypdf import PdfReader

from printing import PrintError

OLDEST_CHROMIUM = 131  # The first to print running heads from a style sheet.
PIXEL_DENSITY = 3  # Keeps a plot sharp if a browser prints its canvas as pixels.
MOST_PRINTINGS = 4
MOST_FAULTS_SHOWN = 20
FILL_IN = """pages => {
    const blanks = [...document.querySelectorAll("[data-page-of]")];
    const wrong = blanks.filter(blank => blank.textContent !== String(pages[blank.dataset.pageOf]));
    for (const blank of wrong) blank.textContent = pages[blank.dataset.pageOf];
    return wrong.length;
}"""


def print_pages(browser: Browser, html: str) -> PdfReader:
    """Print until every page reference is right, which takes two printings."""
    if int(browser.version.split(".")[0]) < OLDEST_CHROMIUM:
        raise PrintError(
            f"The browser is version {browser.version}. Update it to {OLDEST_CHROMIUM} or later."
        )
    with (
        tempfile.TemporaryDirectory() as folder,
        browser.new_context(device_scale_factor=PIXEL_DENSITY, reduced_motion="reduce") as context,
    ):
        file = Path(folder) / "book.html"
        file.write_text(html, encoding="utf-8")
        page = context.new_page()
        _typeset(page, file)
        for _ in range(MOST_PRINTINGS):
            printed = page.pdf(prefer_css_page_size=True, print_background=True)
            reader = PdfReader(io.BytesIO(printed))
            if not page.evaluate(FILL_IN, _page_numbers(reader)):
                return reader
    raise PrintError(f"The page numbers were still changing after {MOST_PRINTINGS} printings.")


def _typeset(page: Page, file: Path) -> None:
    faults = []
    page.on("pageerror", lambda error: faults.append(f"a script failed: {error.message}"))
    page.on("requestfailed", lambda request: faults.append(f"could not load {request.url}"))
    page.emulate_media(media="print")
    page.goto(file.as_uri(), timeout=0)
    found = page.evaluate("typeset()")
    if faults := faults + found:
        shown = faults[:MOST_FAULTS_SHOWN]
        heading = f"The book did not render ({len(shown)} of {len(faults)} faults):"
        raise PrintError("\n  ".join([heading, *shown]))


def _page_numbers(reader: PdfReader) -> dict[str, int]:
    return {
        name.removeprefix("/"): reader.get_destination_page_number(place) + 1
        for name, place in reader.named_destinations.items()
    }
