"""crlib installs without the book's tools, and works away from the checkout."""

import json
import os
import subprocess
import sys
import tomllib
import zipfile

import pytest
import yaml

from course import build_wheel
from pages import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]

USE = """
import importlib.util, sys
import crlib
assert crlib.__file__.startswith(sys.prefix), crlib.__file__
for tool in ("sphinx", "jupyter_book", "jupyterlab", "pytest", "sympy"):
    assert importlib.util.find_spec(tool) is None, tool
import crlib.display, crlib.teaching
print(round(crlib.fit(crlib.datasets.house_mouse(), "Mt").population, 2))
"""


def test_conda_and_the_citation_agree_with_the_project():
    environment = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))
    assert environment["dependencies"][-1] == {"pip": ["-r requirements.txt", "-e ."]}
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert citation["version"] == PROJECT["version"]


def test_the_wheel_holds_the_whole_package_and_nothing_else(tmp_path):
    with zipfile.ZipFile(build_wheel(tmp_path)) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    files = [path for path in (ROOT / "crlib").rglob("[!.]*") if path.is_file()]
    assert packed == {path.relative_to(ROOT).as_posix() for path in files if path.suffix != ".pyc"}


@pytest.mark.install
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_fresh_install_fits_the_mice_and_has_the_command(source, tmp_path):
    def run(*command):
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr
        return result.stdout

    run(sys.executable, "-m", "venv", "env")
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    package = build_wheel(tmp_path) if source == "wheel" else f"git+{ROOT.as_uri()}"
    run(scripts / "pip", "install", "--no-compile", "-c", ROOT / "requirements.txt", package)
    assert run(scripts / "python", "-I", "-c", USE).strip() == "173.73"

    (tmp_path / "captures.csv").write_text("id,time\na,1\nb,2\na,3\nc,4\nb,5\nd,6\na,7\n")
    report = json.loads(run(scripts / "crlib", "fit", "captures.csv", "--tau", "8", "--json"))
    assert (report["animals"], report["captures"]) == (4, 7)
