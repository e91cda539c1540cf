"""Build the wheel of today's code, and those of the releases that downloaded notebooks ask for."""

import io
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

from pages import ROOT

#: Each earlier release and its commit. A downloaded notebook installs the wheel of its own day.
RELEASES = {"0.1.0": "c8e4893", "0.2.0": "5796831"}
PACKED = ("crlib", "book/crbook", "LICENSES", "LICENSE", "pyproject.toml")


def build_wheel(folder: Path) -> Path:
    """Build today's wheel in a folder, from a copy, so that no stale file gets into it."""
    with TemporaryDirectory() as source:
        for name in PACKED:
            if (ROOT / name).is_dir():
                ignore = shutil.ignore_patterns("__pycache__")
                shutil.copytree(ROOT / name, Path(source) / name, ignore=ignore)
            else:
                shutil.copy(ROOT / name, source)
        return _pack(source, folder)


def build_released_wheels(folder: Path) -> None:
    """Build each release's wheel from the git history, or say that the history is not at hand."""
    for version, commit in RELEASES.items():
        command = ["git", "archive", "--format=zip", commit]
        found = shutil.which("git") and subprocess.run(command, cwd=ROOT, capture_output=True)
        if not found or found.returncode:
            print(f"The site will lack the wheel of {version}: commit {commit} is not at hand.")
            continue
        with TemporaryDirectory() as source:
            zipfile.ZipFile(io.BytesIO(found.stdout)).extractall(source)
            _pack(source, folder)


def _pack(source: str, folder: Path) -> Path:
    # Asking the backend itself takes a third of the time that `pip wheel` does.
    code = "from setuptools.build_meta import build_wheel; build_wheel('built')"
    result = subprocess.run(
        [sys.executable, "-c", code], cwd=source, capture_output=True, text=True
    )
    if result.returncode:
        raise RuntimeError(f"The wheel could not be built:\n{result.stderr}")
    folder.mkdir(parents=True, exist_ok=True)
    return Path(shutil.copy(next(Path(source).glob("built/*.whl")), folder))
