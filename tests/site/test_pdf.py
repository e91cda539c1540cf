"""The PDF, made from three light pages of the built site and read back."""

import re
import shutil
import sys

import pytest
from pypdf import PdfReader

import chromium
import pdf
from pages import BOOK
from printing import PrintError

pytestmark = [pytest.mark.browser, pytest.mark.site]

FRONT = BOOK / "index.ipynb"
MICE = BOOK / "start" / "how-many-mice.ipynb"
BIBLIOGRAPHY = BOOK / "reference" / "bibliography.md"
MICE_TITLE = "1. How many mice are there?"


@pytest.fixture(scope="module")
def book(browser, site, tmp_path_factory):
    out = tmp_path_factory.mktemp("pdf") / "book.pdf"
    pdf.make_pdf(browser, site, [FRONT, MICE, BIBLIOGRAPHY], out)
    return PdfReader(out)


@pytest.fixture(scope="module")
def texts(book):
    """The text of each page, by its number."""
    return {n: " ".join(page.extract_text().split()) for n, page in enumerate(book.pages, start=1)}


def links_on(book, number):
    """The numbers of the pages that a page's links jump to."""
    links = [link.get_object() for link in book.pages[number - 1].annotations or []]
    places = book.named_destinations
    return [book.get_destination_page_number(places[a["/Dest"]]) + 1 for a in links if "/Dest" in a]


def bookmarks(book, outline, depth=0):
    for item in outline:
        if isinstance(item, list):
            yield from bookmarks(book, item, depth + 1)
        else:
            yield item.title, depth, book.get_destination_page_number(item) + 1


def first_page_with(texts, words):
    return next(number for number, text in texts.items() if number > 2 and words in text)


def test_the_contents_give_each_chapters_first_page_and_link_to_it(book, texts):
    for title in (MICE_TITLE, "Bibliography", "Solutions to the exercises"):
        listed = int(re.search(rf"{re.escape(title)} ?(\d+)", texts[2])[1])
        assert listed == first_page_with(texts, title)
        assert listed in links_on(book, 2)


def test_every_page_of_a_chapter_has_its_number_and_a_running_head(texts):
    for number in range(first_page_with(texts, MICE_TITLE), first_page_with(texts, "Bibliography")):
        assert re.search(rf"Start here ?{re.escape(MICE_TITLE)} ?{number}\b", texts[number])


def test_bookmarks_lead_to_parts_chapters_and_sections(book, texts):
    marks = list(bookmarks(book, book.outline))
    depths = {(title, depth) for title, depth, _ in marks}
    assert {("Start here", 0), (MICE_TITLE, 1), ("Use every occasion", 2)} <= depths
    assert [title for title, _, number in marks if title not in texts[number]] == []


def test_links_jump_inside_the_book_and_name_no_file(book, texts):
    citing = first_page_with(texts, "Otis et al. (1978)")
    assert first_page_with(texts, "Bibliography") in links_on(book, citing)
    links = [link.get_object() for page in book.pages for link in page.annotations or []]
    assert all(link["/A"]["/URI"].startswith("http") for link in links if "/Dest" not in link)
    assert b"file:" not in book.stream.getvalue()


def test_maths_is_typeset(texts):
    whole = " ".join(texts.values())
    assert "∏" in whole
    assert re.findall(r"\\[a-zA-Z(\[]+|\$", whole) == []


def test_a_slider_is_a_still_above_its_setting_and_caption(texts):
    text = texts[first_page_with(texts, "Different mice seen so far")]
    assert re.search(r"SETTING ?Suppose there are N mice: \d+", text)
    assert "The mice that Coulombe had seen by each occasion" in text
    assert "1 2 3 4 5 6 7 8 9 10" in text, "the axis is drawn only by the plot's script"


def test_no_control_or_plotting_code_is_printed_and_no_page_is_empty(texts):
    whole = " ".join(texts.values())
    assert re.findall(r"Show the code|Play(?! first)|Slider\(", whole) == []
    assert min(map(len, texts.values())) > 100


def test_an_answer_stands_apart_on_the_page_that_its_question_names(texts):
    asked = first_page_with(texts, "Answer 1: page")
    named = int(re.search(r"Answer 1: page ?(\d+)", texts[asked])[1])
    assert asked < named == first_page_with(texts, "You then expect only two or three recaptures")


def test_nothing_is_written_if_maths_a_slider_a_link_or_a_width_is_wrong(browser, site, tmp_path):
    shutil.copytree(site / "_static", tmp_path / "_static")
    front = (site / "book" / "index.html").read_text("utf-8")
    flaws = r'<span class="math">\(\nonsense\)</span><a href="#gone">Gone</a>'
    front = front.replace("</h1>", f"</h1>{flaws}<table><tr><td>{'wide' * 100}</table>")
    (tmp_path / "book").mkdir()
    (tmp_path / "book" / "index.html").write_text(front.replace('"frames"', '"lost"'), "utf-8")
    with pytest.raises(PrintError, match=r"(?s)nonsense.*slider was not drawn.*gone.*too wide"):
        pdf.make_pdf(browser, tmp_path, [FRONT], tmp_path / "book.pdf")
    assert not (tmp_path / "book.pdf").exists()


def test_a_missing_browser_is_named_with_what_to_install(monkeypatch):
    monkeypatch.setattr(pdf, "find_chromium", lambda: None)
    monkeypatch.setattr(sys, "argv", ["pdf.py"])
    with pytest.raises(SystemExit, match="apt install chromium"):
        pdf.main()


@pytest.mark.parametrize(
    "place",
    [
        "Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
        "Microsoft/Edge/Application/msedge.exe",
    ],
)
def test_a_browser_is_found_where_mac_and_windows_put_it(place, tmp_path, monkeypatch):
    for variable in ("PATH", "HOME", "PROGRAMFILES(X86)"):
        monkeypatch.setenv(variable, str(tmp_path))
    program = tmp_path / place
    program.parent.mkdir(parents=True)
    program.touch(mode=0o755)
    assert str(program) in map(shutil.which, map(str, chromium.installed_places()))
