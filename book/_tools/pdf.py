"""Print the built site as one PDF: python book/_tools/pdf.py [PAGE ...]"""

import argparse
import sys
from pathlib import Path

from playwright.sync_api import Browser
from playwright.sync_api import Error as BrowserError

from chromium import find_chromium, launch
from pages import ROOT, toc_pages
from printing import PrintError
from printing.binding import bind
from printing.manuscript import assemble
from printing.press import print_pages

NO_BROWSER = (
    "The PDF is printed by Chromium, Google Chrome or Microsoft Edge, and none was found. "
    "Install one (on Debian: sudo apt install chromium), or give its path with --browser."
)


def make_pdf(browser: Browser, site: Path, pages: list[Path], out: Path) -> int:
    """Write the PDF and count its pages. Nothing is written if anything fails to render."""
    manuscript = assemble(site.resolve(), pages)
    book = bind(print_pages(browser, manuscript.html), manuscript)
    out.parent.mkdir(parents=True, exist_ok=True)
    book.write(out)
    return len(book.pages)


def main() -> None:
    built = ROOT / "_build"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path, help="pages under book/ (default: all)")
    parser.add_argument("--site", type=Path, default=built / "html", help="the built site")
    parser.add_argument("--out", type=Path, default=built / "continuous-time-capture-recapture.pdf")
    parser.add_argument("--browser", help="the path of Chromium, Chrome or Edge, if not found")
    arguments = parser.parse_args()
    pages = [page.resolve() for page in arguments.pages] or toc_pages()
    if strays := set(pages) - set(toc_pages()):
        parser.error(f"not a page in _toc.yml: {', '.join(sorted(map(str, strays)))}")
    if arguments.browser and not Path(arguments.browser).is_file():
        parser.error(f"there is no browser at {arguments.browser}")
    if (executable := arguments.browser or find_chromium()) is None:
        sys.exit(NO_BROWSER)

    try:
        with launch(executable) as browser:
            count = make_pdf(browser, arguments.site, pages, arguments.out)
    except (PrintError, BrowserError, OSError) as error:
        sys.exit(f"No PDF was written. {error}")
    print(f"{arguments.out}: {count} pages, {arguments.out.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
