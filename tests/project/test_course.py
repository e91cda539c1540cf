"""The students' zip, fetched from the built site and unpacked outside the repository.

That each check passes on its solution is tested by nbval, under which a failed check raises.
"""

import ast
import os
import re
import shutil
import subprocess
import symtable
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from course import NAME, WITHHELD, readme
from links import page_address, relinked
from pages import (
    BOOK,
    ROOT,
    RUN_PAGE,
    SUFFIXES,
    is_visible,
    numbered_pages,
    source_files,
    split_at_closing,
    tags,
)
from plain_markdown import without_directives
from student_pages import ERRATA, markdown_cells, places, student_notebook, without_solutions
from support_files import moved_out
from tests.serving import fetch, offered
from tinkering import faults_for_students, run, tinker

FILES = [path for path in source_files() if path not in WITHHELD]
PLACES = places(FILES)
PAGES = [path for path in FILES if path.suffix in SUFFIXES]
NOTEBOOKS = [path for path in FILES if path.suffix == ".ipynb"]
TO_THE_SITE = re.compile(r"\[([^\]]+)\]\(http[^)]+/book/[\w/-]+\.html[^)]*\)")


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(BOOK)))


@pytest.fixture(scope="module")
def course(tmp_path_factory, site, serve):
    folder = tmp_path_factory.mktemp("student")
    (folder / "course.zip").write_bytes(fetch(offered(page_address(RUN_PAGE, serve(site)), ".zip")))
    shutil.unpack_archive(folder / "course.zip", folder)
    return folder / NAME


@pytest.fixture(scope="module")
def student_environment(course):
    """Variables under which crlib comes from the zip's wheel, and nothing is strict."""
    (wheel,) = course.glob("*.whl")
    target = course.parent / "installed"
    options = ["--quiet", "--no-deps", "--no-index", "--target", target]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, wheel], check=True)
    variables = {name: value for name, value in os.environ.items() if not name.startswith("CRLIB")}
    return variables | {"PYTHONPATH": str(target), "LOKY_MAX_CPU_COUNT": "1"}


def handed_out(course, page):
    return nbformat.read(course / PLACES[page], as_version=4)


def support_of(course, page):
    files = (course / PLACES[page]).parent.glob(f"support/{page.stem}/*.py")
    return "\n".join(path.read_text("utf-8") for path in files)


def test_the_zip_holds_the_data_files_and_says_how_to_install_its_wheel(course):
    (wheel,) = course.glob("*.whl")
    assert wheel.name in (course / "README.txt").read_text("utf-8")
    for path in set(FILES) - set(PAGES):
        assert (course / PLACES[path]).read_bytes() == path.read_bytes()
    assert not list(course.rglob("*instructors.*"))


def test_chapters_sort_in_the_order_of_their_numbers(course):
    chapters = sorted(course.glob("[0-9]*/*.ipynb"))
    numbers = [number for page, number in numbered_pages().items() if page in PAGES]
    for number, path in zip(numbers, chapters, strict=True):
        assert path.name.startswith(f"{number:02}-")
        assert nbformat.read(path, as_version=4).cells[0].source.startswith(f"# {number}. ")


@each(NOTEBOOKS)
def test_solutions_and_audits_are_gone_and_nothing_else_is_lost(course, page):
    story, closing = split_at_closing(nbformat.read(page, as_version=4).cells)
    student = handed_out(course, page).cells
    assert all(is_visible(cell) for cell in student)
    in_notebook = "\n".join(cell.source for cell in student)
    text = in_notebook + support_of(course, page).replace("_value = ", "")
    assert "**Solution" not in text
    # A link to a page that is not handed out leads to the site, if the build knew its address.
    in_notebook, text = (TO_THE_SITE.sub(r"*\1*", words) for words in (in_notebook, text))
    for cell in story[1:]:
        source = relinked(cell.source, page, PLACES)
        if not {"solution", "audit"} & set(tags(cell)):
            assert source in (in_notebook if is_visible(cell) else text), source
        # A line as short as `fit.summary()` may well be in the chapter too.
        if not is_visible(cell) and len(source) > 40:
            assert source not in in_notebook, source
    assert not closing or "Ledger(" not in text


def plain_outputs(cells):
    outputs = (output for cell in cells for output in cell.get("outputs", []))
    return [output.get("text") or output.data["text/plain"] for output in outputs]


@each(NOTEBOOKS)
def test_outputs_are_those_of_the_story_and_none_is_from_an_answer(course, site, page):
    download = nbformat.read(site / "_sources" / page.relative_to(ROOT), as_version=4).cells
    answers = {"exercise", "solution", "check", "audit"}
    story = [cell for cell in split_at_closing(download)[0] if not answers & set(tags(cell))]
    student = handed_out(course, page).cells
    assert plain_outputs(student) == plain_outputs(story) != []
    for cell in student:
        if cell.cell_type == "code":
            is_left_to_run = bool({"exercise", "runs-check"} & set(tags(cell)))
            assert (cell.execution_count is None) == is_left_to_run, cell.source
            assert not (is_left_to_run and cell.outputs), cell.source


def names_from_solutions(cells):
    """Give the variables that a solution sets and that a cell whose output is kept then reads."""
    from_solution, borrowed = set(), set()
    for cell in split_at_closing(cells)[0]:
        if cell.cell_type != "code" or {"exercise", "check", "audit"} & set(tags(cell)):
            continue
        symbols = symtable.symtable(cell.source, "cell", "exec").get_symbols()
        assigned = {symbol.get_name() for symbol in symbols if symbol.is_assigned()}
        if "solution" in tags(cell):
            from_solution |= assigned
        else:
            from_solution -= assigned
            nodes = ast.walk(ast.parse(cell.source))
            borrowed |= from_solution & {node.id for node in nodes if isinstance(node, ast.Name)}
    return borrowed


@each(NOTEBOOKS)
def test_no_stored_output_rests_on_a_solution(page):
    assert names_from_solutions(nbformat.read(page, as_version=4).cells) == set()


def test_a_cell_that_shows_a_solutions_value_is_noticed():
    solution = new_code_cell("size = 42", metadata={"tags": ["solution"]})
    assert names_from_solutions([solution, new_code_cell("print(size)")]) == {"size"}


@each(PAGES)
def test_page_reads_in_plain_jupyterlab(course, page):
    cells = handed_out(course, page).cells
    for cell in cells:
        if cell.cell_type == "markdown":
            myst = re.search(r"(?m)^\s*(```+|:::+)\{|\{[a-z:-]+\}`|^\(\S+\)=$", cell.source)
            assert not myst, f"Only Sphinx understands {myst[0]}"
    text = "\n".join(cell.source for cell in cells) + support_of(course, page)
    assert not re.search(r"(?i)\bclone\b", text)
    for link in re.findall(r"\]\(([\w./-]+\.(?:ipynb|md|csv|png|xlsx|py))[#)]", text):
        assert ((course / PLACES[page]).parent / link).exists(), link
        assert not link.endswith(".md"), "JupyterLab would open this as raw text."


@pytest.mark.slow
@each(NOTEBOOKS)
def test_notebook_runs_after_tinkering_and_no_check_passes(course, student_environment, page):
    """The build and nbval run the same cells with the book's own numbers."""
    notebook = handed_out(course, page)
    changes = tinker(notebook.cells)
    assert changes or page not in numbered_pages(), "There is no visible number to change."
    notebook.cells.append(new_code_cell("import crlib; print(crlib.__file__)"))
    folder = (course / PLACES[page]).parent
    run(notebook, folder, student_environment)
    assert notebook.cells[-1].outputs[0].text.startswith(student_environment["PYTHONPATH"])
    assert list(faults_for_students(notebook.cells)) == [], changes


@pytest.mark.slow
def test_moved_code_shares_variables_shows_its_value_and_reports_its_errors(tmp_path):
    def folded(source):
        return new_code_cell(source, metadata={"tags": ["hide-input"]})

    sources = [
        new_code_cell("size = 10"),
        folded("twice = 2 * size\ntwice"),
        new_code_cell("twice"),
    ]
    cells, files = moved_out([*sources, folded("assert size == 10")], ".")
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    notebook = new_notebook(cells=cells)
    assert tinker(notebook.cells) == ["size = 12"]
    run(notebook, tmp_path, os.environ)
    assert [cell.outputs[0].data["text/plain"] for cell in notebook.cells[:2]] == ["24", "24"]
    (fault,) = faults_for_students(notebook.cells)
    assert fault.startswith("AssertionError")


def test_tinkering_changes_every_seed_and_only_the_first_parameter():
    cells = [
        new_code_cell("TRIALS = 500\nf('φ', rng=1, phi=1.5, tau=2)"),
        new_code_cell("g(3, rng=2)"),
    ]
    assert tinker(cells) == ["TRIALS = 20", "f('φ', rng=7, phi=1.2, tau=2)", "g(3, rng=8)"]


def test_links_follow_pages_into_the_zip():
    page = BOOK / "reference" / "ledger.ipynb"
    text = "[a](errata.md) [b](#can-a-row-fail) [c](../../Makefile.x) [d](../../_config.yml) f[0]()"
    expected = "[a](errata.ipynb) [b](#Can-a-row-fail%3F) [c](../../Makefile.x) *d* f[0]()"
    assert relinked(text, page, PLACES) == expected
    text = '[e](../start/how-many-mice.ipynb) open("../start/how-many-mice.ipynb")'
    assert relinked(text, page, PLACES).count("../01-02-start/01-how-many-mice.ipynb") == 2


@pytest.mark.parametrize("address", ["", "https://book.invalid"])
def test_a_student_is_sent_to_the_website_only_with_its_address(site, address):
    page = BOOK / "covariates" / "house-mice.ipynb"
    cells = nbformat.read(site / "_sources" / page.relative_to(ROOT), as_version=4).cells[2:]
    closing = student_notebook(page, cells, PLACES, address)[0].cells[-1].source
    errata = "".join(cell.source for cell in markdown_cells(ERRATA, {page: cells}, address))
    assert re.search(r"\d+ checks: .*\[errata\]\(../reference/errata.ipynb\)", closing)
    assert "CARE-3, " in errata
    for text in (closing, errata, readme("a.whl", address)):
        assert address in text
        assert address or not re.search("website|href", text)
    links = re.findall(r"https://book.invalid/([^#]+)#([\w-]+)", closing + errata)
    assert bool(links) == bool(address)
    for path, anchor in links:
        assert f'id="{anchor}"'.encode() in (site / path).read_bytes()


def test_labs_sort_by_the_letters_in_their_titles(course):
    for letter, path in zip("ABC", sorted(course.glob("labs/*.ipynb")), strict=True):
        assert path.name.startswith(f"{letter}-")
        assert nbformat.read(path, as_version=4).cells[0].source.startswith(f"# Lab {letter}")


def test_a_written_answer_gets_a_space_under_any_new_heading():
    blank = new_code_cell("", metadata={"tags": ["exercise"]})
    solution = new_markdown_cell("So.", metadata={"tags": ["solution"]})
    kept = without_solutions([blank, solution, new_markdown_cell("## Write it up"), solution])
    assert [cell.source[:12] for cell in kept] == ["", "## Write it ", "*Your answer"]


def test_each_reference_is_listed_once(course):
    page = handed_out(course, BOOK / "reference" / "bibliography.md")
    text = "\n".join(cell.source for cell in page.cells)
    assert len(re.findall(r"(?m)^- ", text)) == (BOOK / "references.bib").read_text().count("@")


def test_autodoc_becomes_signatures_and_docstrings():
    block = "```{eval-rst}\n.. autoclass:: crbook.teaching.Ledger\n   :members:\n```"
    plain = without_directives(block)
    assert "crbook.teaching.Ledger.unchecked(item, *, printed, why)" in plain
    assert "Record a result that cannot be checked" in plain
    assert "_record" not in plain
    with pytest.raises(ValueError, match="no plain Markdown"):
        without_directives("```{tab-set}\ntext\n```")
