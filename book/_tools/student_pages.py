"""Turn a page of the book into a notebook for students."""

import posixpath
import re
from collections.abc import Collection, Mapping
from pathlib import Path, PurePosixPath
from urllib.parse import quote

import nbformat
from myst_parser.mdit_to_docutils.base import default_slugify
from nbformat.v4 import new_markdown_cell, new_notebook

from crlib.teaching.chapters import with_number
from pages import (
    BOOK,
    CLOSING,
    SUFFIXES,
    Cells,
    markdown_of,
    numbered_pages,
    split_at_closing,
    tags,
)
from plain_markdown import without_directives
from support_files import moved_out
from tidy import tidied

ANSWER_SPACE = "*Your answer: double-click here to write it.*"
IN_PLACE_OF_CLOSING = f"## {CLOSING}\n\nThe comparisons with the paper are on the book's website."
LOCAL_LINK = re.compile(r"\[([^\[\]]+)\]\((?!\))([\w./-]+\.\w+)?(?:#([^)\s]+))?\)")
QUOTED_PATH = re.compile(r'(?<=")\.\./[\w./-]+(?=")')

Places = Mapping[Path, PurePosixPath]


def places(files: Collection[Path]) -> dict[Path, PurePosixPath]:
    """Say where each file goes in the zip, under names that sort in the book's order."""
    numbers = numbered_pages()
    found = {}
    for path in files:
        place = PurePosixPath(path.relative_to(BOOK).as_posix())
        if path.suffix in SUFFIXES:
            place = place.with_suffix(".ipynb")
        if path in numbers:
            place = place.with_name(f"{numbers[path]:02}-{place.name}")
        top, *rest = place.parts
        if inside := [number for page, number in numbers.items() if page.parent == BOOK / top]:
            top = f"{min(inside):02}-{max(inside):02}-{top}"
        found[path] = PurePosixPath(top, *rest)
    return found


def student_notebook(
    page: Path, handed_out: Places
) -> tuple[nbformat.NotebookNode, dict[str, str]]:
    """Give the students' copy of a page, and the files that hold its folded code.

    Markdown pages become notebooks too, because JupyterLab opens a .md file as raw text.
    """
    if page.suffix == ".md":
        sections = re.split(r"(?m)^(?=## )", without_directives(page.read_text("utf-8")))
        cells = [new_markdown_cell(section.strip()) for section in sections]
    else:
        cells = student_cells(nbformat.read(page, as_version=4).cells)
    if number := numbered_pages().get(page):
        cells[0].source = with_number(cells[0].source, number)
    for cell in cells:
        cell.source = relinked(cell.source, page, handed_out)
    cells, files = moved_out(cells, f"support/{page.stem}")
    return tidied(new_notebook(cells=cells)), files


def student_cells(cells: Cells) -> Cells:
    """Drop the solutions, and all that only checks the book or the paper."""
    story, closing = split_at_closing(cells)
    kept = without_solutions([cell for cell in story if "audit" not in tags(cell)])
    return [*kept, new_markdown_cell(IN_PLACE_OF_CLOSING)] if closing else kept


def without_solutions(cells: Cells) -> Cells:
    """Drop the solutions. An exercise with no cell to fill in gets a space for the answer."""
    kept, has_space = [], False
    for cell in cells:
        if "solution" not in tags(cell):
            kept.append(cell)
            starts_exercise = re.search(r"(?m)^#+ Exercise ", cell.source)
            has_space = "exercise" in tags(cell) or (has_space and not starts_exercise)
        elif not has_space:
            kept.append(new_markdown_cell(ANSWER_SPACE))
            has_space = True
    return kept


def relinked(text: str, page: Path, handed_out: Places) -> str:
    """Point links and paths into the zip. A link to a file that is not there becomes its text."""

    def moved(name: str) -> str:
        place = handed_out.get((page.parent / name).resolve())
        return posixpath.relpath(place, handed_out[page].parent) if place else name

    def replace(link: re.Match[str]) -> str:
        label, name, slug = link.groups("")
        target = (page.parent / name).resolve() if name else page
        if not target.exists():
            return link[0]  # Such as the Python expression rates[key](self.tau).
        if target not in handed_out:
            return label
        return f"[{label}]({moved(name)}{lab_fragment(target, slug) if slug else ''})"

    return QUOTED_PATH.sub(lambda path: moved(path[0]), LOCAL_LINK.sub(replace, text))


def lab_fragment(page: Path, slug: str) -> str:
    """Translate the site's name for a heading into JupyterLab's, which keeps capitals."""
    for heading in re.findall(r"(?m)^#+ (.*)", markdown_of(page)):
        if default_slugify(heading) == slug:
            return "#" + quote(re.sub(r"[`*]", "", heading).replace(" ", "-"))
    return ""
