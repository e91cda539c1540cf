"""What every page must be, whoever wrote it."""

import re
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from chapter_rules import faults_of_form
from pages import BOOK, ROOT, source_pages, toc_pages
from tidy import tidied, tidy

NOTEBOOKS = [page for page in source_pages() if page.suffix == ".ipynb"]
CHAPTERS = [page for page in NOTEBOOKS if page.parent not in (BOOK, BOOK / "reference")]


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(BOOK)))


def test_the_table_of_contents_lists_every_page_and_no_other():
    assert sorted(toc_pages()) == source_pages()


def test_nbval_collects_every_page_with_code():
    command = [sys.executable, "-m", "pytest", "--collect-only", "-q", "--ignore=tests"]
    listing = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    for page in toc_pages():
        text = page.read_text("utf-8")
        if page.suffix == ".md":
            assert "{code-cell}" not in text, f"nbval runs only .ipynb files, so not {page.name}"
            continue
        code = [cell for cell in nbformat.reads(text, 4).cells if cell.cell_type == "code"]
        assert listing.count(f"{page.relative_to(ROOT).as_posix()}::") == len(code), page.name
        escapes = re.findall(r"(?i)nbval[-_](?:skip|raises)|raises-exception|skip-execution", text)
        assert not escapes, page.name


@each(NOTEBOOKS)
def test_notebook_is_tidy(page):
    notebook = nbformat.read(page, as_version=4)
    is_tidy = notebook == tidied(notebook)
    assert is_tidy, "Run `make tidy`, which strips outputs and folds solutions."


def test_tidying_strips_outputs_formats_and_folds(tmp_path):
    output = new_output("stream", text="1")
    cells = [
        new_code_cell("x=1", outputs=[output], execution_count=3),
        new_markdown_cell("**Solution.**", metadata={"tags": ["solution"]}),
        new_code_cell("x=1", metadata={"tags": ["hide-input"], "scrolled": True}),
    ]
    path = tmp_path / "page.ipynb"
    nbformat.write(new_notebook(cells=cells), path)
    tidy(path)
    notebook = nbformat.read(path, as_version=4)
    first, *folded = notebook.cells
    assert (first.source, first.outputs, first.execution_count) == ("x = 1", [], None)
    assert first.metadata == {}
    assert all(cell.metadata.jupyter.source_hidden for cell in folded)
    assert len({cell.id for cell in notebook.cells}) == 3
    assert notebook == tidied(notebook)


@each(CHAPTERS)
def test_chapter_keeps_the_rules_of_form(page):
    assert faults_of_form(nbformat.read(page, as_version=4).cells) == []
