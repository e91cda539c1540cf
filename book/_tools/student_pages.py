"""Turn a page of the book into a notebook for students."""

import re
from collections.abc import Collection
from pathlib import Path
from urllib.parse import quote

import nbformat
from myst_parser.mdit_to_docutils.base import default_slugify
from nbformat.v4 import new_markdown_cell, new_notebook

from pages import CLOSING, Cells, markdown_of, split_at_closing, tags
from plain_markdown import without_directives
from tidy import tidied

ANSWER_SPACE = "*Your answer: double-click here to write it.*"
IN_PLACE_OF_CLOSING = f"## {CLOSING}\n\nThe comparisons with the paper are on the book's website."
LOCAL_LINK = re.compile(r"\[([^\[\]]+)\]\((?!\))([\w./-]+\.\w+)?(?:#([^)\s]+))?\)")


def student_notebook(page: Path, handed_out: Collection[Path]) -> nbformat.NotebookNode:
    """Give the students' copy of a page.

    Markdown pages become notebooks too, because JupyterLab opens a .md file as raw text.
    """
    if page.suffix == ".md":
        sections = re.split(r"(?m)^(?=## )", without_directives(page.read_text("utf-8")))
        cells = [new_markdown_cell(section.strip()) for section in sections]
    else:
        cells = student_cells(nbformat.read(page, as_version=4).cells)
    for cell in cells:
        cell.source = relinked(cell.source, page, handed_out)
    return tidied(new_notebook(cells=cells))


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


def relinked(text: str, page: Path, handed_out: Collection[Path]) -> str:
    """Point links at the notebooks. A link to a file that is not handed out becomes its text."""

    def replace(link: re.Match[str]) -> str:
        label, name, slug = link.groups("")
        target = (page.parent / name).resolve() if name else page
        if not target.exists():
            return link[0]  # Such as the Python expression rates[key](self.tau).
        if target not in handed_out:
            return label
        name = re.sub(r"\.md$", ".ipynb", name)
        return f"[{label}]({name}{lab_fragment(target, slug) if slug else ''})"

    return LOCAL_LINK.sub(replace, text)


def lab_fragment(page: Path, slug: str) -> str:
    """Translate the site's name for a heading into JupyterLab's, which keeps capitals."""
    for heading in re.findall(r"(?m)^#+ (.*)", markdown_of(page)):
        if default_slugify(heading) == slug:
            return "#" + quote(re.sub(r"[`*]", "", heading).replace(" ", "-"))
    return ""
