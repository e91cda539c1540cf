"""The notebook that each page offers. tests/as_downloaded.py runs them."""

import re
from urllib.parse import unquote

import nbformat
import pytest
from markdown_it import MarkdownIt

from links import relinked
from pages import BOOK, ROOT, source_pages, tags

pytestmark = pytest.mark.site

NOTEBOOKS = [page for page in source_pages() if page.suffix == ".ipynb"]
CAPTION = re.compile(r"<(?:fig)?caption")
LINK_TARGET = re.compile(r"(?<=\])\([^)\s]*\)|[\[\]*]")


@pytest.fixture(scope="module", params=NOTEBOOKS, ids=lambda page: str(page.relative_to(BOOK)))
def page(request):
    return request.param


@pytest.fixture(scope="module")
def download(site, page):
    return nbformat.read(site / "_sources" / page.relative_to(ROOT), as_version=4).cells


def links_in(markdown):
    tokens = (token for block in MarkdownIt().parse(markdown) for token in block.children or [])
    return [token.attrs["href"] for token in tokens if token.type == "link_open"]


def shown(cells):
    return [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]


def test_it_is_the_source_after_a_set_up_that_its_note_names(download, page):
    note, set_up, *cells = download
    (package,) = re.findall(r"%pip install --quiet (\S+ sympy)\n", set_up.source)
    assert f"`%pip install {package}`" in note.source
    for ours, theirs in zip(nbformat.read(page, as_version=4).cells, cells, strict=True):
        assert tags(theirs) == tags(ours)
        if ours.cell_type == "code":
            assert theirs.source == ours.source
        else:
            assert LINK_TARGET.sub("", theirs.source) == LINK_TARGET.sub("", ours.source)


def test_it_has_the_outputs_of_the_build_and_they_need_no_script(download, page, site):
    counts = [cell.execution_count for cell in download[2:] if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    html = "".join(output.get("text/html", "") for output in shown(download))
    built = (site / page.relative_to(ROOT).with_suffix(".html")).read_text("utf-8")
    assert len(CAPTION.findall(html)) >= len(CAPTION.findall(built)) > 0
    assert "<script" not in html


def test_no_link_needs_a_neighbour(download):
    prose = [cell.source for cell in download if cell.cell_type == "markdown"]
    headings = re.findall(r"(?m)^#+ (.*)", "\n".join(prose))
    anchors = {"#" + re.sub("[`*]", "", heading).replace(" ", "-") for heading in headings}
    text = "\n\n".join(prose + [output.get("text/markdown", "") for output in shown(download)])
    html = "".join(output.get("text/html", "") for output in shown(download))
    links = links_in(text) + re.findall(r'<a href="([^#].*?)"', text + html)
    assert {unquote(link) for link in links if not link.startswith("http")} <= anchors


def test_with_the_sites_address_each_link_leads_to_its_page_and_heading(site):
    address, links = "https://book.invalid", set()
    for page in NOTEBOOKS:
        cells = nbformat.read(page, as_version=4).cells
        prose = "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        before, after = links_in(prose), links_in(relinked(prose, page, {}, address))
        assert ["#" in link for link in after] == ["#" in link for link in before], page
        links |= {link for link in after if link.startswith(address)}
    assert len(links) > len(NOTEBOOKS)
    for link in links:
        path, _, anchor = link.removeprefix(f"{address}/").partition("#")
        html = (site / path).read_bytes()
        assert not anchor or f'id="{anchor}"'.encode() in html, link
