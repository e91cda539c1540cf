"""Make the links between the site's pages jump within one document."""

from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit

from bs4 import Tag

from printing.chapters import Chapter


def page_reference(target: str) -> str:
    """Write a link that reads "page 12", once the press has filled in the number."""
    return f'<a href="#{target}">page&nbsp;<span data-page-of="{target}"></span></a>'


def join_links(chapters: list[Chapter]) -> None:
    """Give each place a name of its own in the book, and point the links at those names.

    A link to a file that is not printed, such as a download, becomes plain text.
    """
    keys = {chapter.file.as_uri(): chapter.key for chapter in chapters}
    for chapter in chapters:
        for place in chapter.body.find_all(id=True):
            place["id"] = f"{chapter.key}--{place['id']}"
        for link in chapter.body.find_all("a", href=True):
            _repoint(link, chapter.file, keys)
        for image in chapter.body.find_all("img"):
            image["src"] = urljoin(chapter.file.as_uri(), image["src"])


def _repoint(link: Tag, file: Path, keys: dict[str, str]) -> None:
    address = urlsplit(urljoin(file.as_uri(), link["href"]))
    if address.scheme != "file":
        return
    key = keys.get(address._replace(query="", fragment="").geturl())
    if key is None:
        link.unwrap()
    else:
        link["href"] = f"#{key}--{unquote(address.fragment)}" if address.fragment else f"#{key}"
