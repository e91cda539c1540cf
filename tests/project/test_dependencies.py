"""An edit to crlib reruns the notebooks that can reach it, and no others."""

import shutil

import pytest

from book_site.cells import as_built
from book_site.dependencies import PACKAGE, parts_reached
from pages import BOOK

FILE_HANDLING = {"readers", "reporting", "cli"}


def parts_of(name):
    first = next(cell for cell in as_built(BOOK / name).cells if cell.cell_type == "code")
    return set(first.metadata["crlib"])


@pytest.mark.parametrize(
    "name",
    [
        "likelihood/simulation-study.ipynb",
        "covariates/simulation-study.ipynb",
        "covariates/trap-happy.ipynb",
        "linking/planning.ipynb",
        "practice/capstone.ipynb",
    ],
)
def test_a_study_depends_on_the_estimators_and_not_on_files_or_commands(name):
    assert {"estimators", "simulation", "display"} <= parts_of(name)
    assert not FILE_HANDLING & parts_of(name)


@pytest.mark.parametrize(
    "code",
    [
        "import crlib\ncrlib.read('a.csv')",
        "from crlib import fit, read",
        "from crlib.readers.dates import x",
        "import crlib.readers as r",
        "import crlib\ncrlib.report('a.csv')",
        "import crlib as c",
        "import crlib\ngetattr(crlib, 'read')",
        "from crlib import *",
        "import subprocess",
        "!crlib fit a.csv",
    ],
)
def test_every_way_of_reaching_the_readers_is_seen(code):
    assert "readers" in parts_reached(code)


@pytest.mark.parametrize(
    ("edited", "reruns"),
    [("readers/dates.py", False), ("estimators/full.py", True), ("datasets/prinia.csv", True)],
)
def test_only_an_edit_within_reach_changes_the_key(edited, reruns, tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "crlib")
    with (copy / edited).open("a") as file:
        file.write("\n")
    code = "import crlib\ncrlib.fit(crlib.datasets.prinia(), 'Mt')  # crlib.read"
    assert (parts_reached(code, copy) != parts_reached(code)) == reruns
