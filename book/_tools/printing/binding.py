"""Give the printed pages their bookmarks, title and author."""

from bs4 import Tag
from pypdf import PdfReader, PdfWriter
from pypdf.generic import Fit, IndirectObject

from printing.manuscript import Manuscript


def bind(printed: PdfReader, manuscript: Manuscript) -> PdfWriter:
    book = PdfWriter(printed, incremental=True)  # Appends, and leaves the pages as printed.
    places = printed.named_destinations

    def mark(
        title: str, name: str, parent: IndirectObject | None, is_open: bool = False
    ) -> IndirectObject:
        place = places[f"/{name}"]
        page, fit = printed.get_destination_page_number(place), Fit.xyz(top=place.top)
        return book.add_outline_item(
            title=title, page_number=page, parent=parent, fit=fit, is_open=is_open
        )

    def mark_sections(section: Tag, parent: IndirectObject) -> None:
        for inner in section.find_all("section", recursive=False):
            title = inner.find(["h2", "h3", "h4", "h5", "h6"]).get_text()
            mark_sections(inner, mark(title, inner["id"], parent))

    book.add_outline_item(title="Contents", page_number=1)
    for part, chapters in manuscript.parts:
        parent = mark(part, chapters[0].key, None, is_open=True) if part else None
        for chapter in chapters:
            mark_sections(chapter.body, mark(chapter.title, chapter.key, parent))

    book.metadata = {"/Title": manuscript.title, "/Author": manuscript.author}
    book.page_mode = "/UseOutlines"
    return book
