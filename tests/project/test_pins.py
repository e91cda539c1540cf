"""requirements.txt pins all that the book needs, to versions that install without a compiler."""

import subprocess
import sys
import tomllib
from importlib.metadata import version

import pytest
from packaging.requirements import Requirement

from pages import ROOT

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
LINES = (ROOT / "requirements.txt").read_text("utf-8").splitlines()
PINS = [Requirement(line) for line in LINES if not line.startswith("#")]

PYTHONS = ["3.11.2", "3.11.9", "3.12", "3.13", "3.14"]
SYSTEMS = [
    "x86_64-manylinux_2_28",
    "x86_64-pc-windows-msvc",
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
]


def applies_here(requirement):
    return not requirement.marker or requirement.marker.evaluate()


def test_every_dependency_is_pinned_to_a_version_that_it_allows():
    here = {pin.name: pin.specifier for pin in filter(applies_here, PINS)}
    wanted = PYPROJECT["project"]["dependencies"] + PYPROJECT["dependency-groups"]["book"]
    for needed in filter(applies_here, map(Requirement, wanted)):
        assert here[needed.name] == f"=={version(needed.name)}"
        assert version(needed.name) in needed.specifier


def test_the_pins_name_no_index_and_no_path():
    assert not [line for line in LINES if "/" in line]


@pytest.mark.install
@pytest.mark.parametrize("python", PYTHONS)
@pytest.mark.parametrize("system", SYSTEMS)
def test_the_pins_resolve_to_wheels_and_leave_nothing_unpinned(system, python):
    command = [sys.executable, "-m", "uv", "pip", "compile", "requirements.txt", "pyproject.toml"]
    target = ["--python-platform", system, "--python-version", python, "--only-binary", ":all:"]
    options = ["--group", "book", "--no-header", "--no-annotate"]
    done = subprocess.run([*command, *target, *options], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    resolved = set(done.stdout.split())
    assert f"numpy=={version('numpy')}" in resolved
    assert resolved <= {f"{pin.name}{pin.specifier}" for pin in PINS}
